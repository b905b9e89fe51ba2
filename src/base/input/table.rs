//! CSV as people and spreadsheets write it.

use super::Source;
use crate::base::diagnostic::{Location, Result, counted, error};

/// A CSV file with a header. Title rows above it, empty rows and `#` comments are passed over.
pub(crate) struct Table<'a> {
    source: &'a Source,
    reader: csv::Reader<&'a [u8]>,
    /// Where the header's line starts, which is where the reader's positions count from.
    start: usize,
    delimiter: u8,
    header: Vec<String>,
    row: csv::StringRecord,
}

/// One field of the current row.
#[derive(Clone, Copy)]
pub(crate) struct Field<'t> {
    pub text: &'t str,
    /// Its byte offset in the file.
    pub offset: usize,
}

impl<'a> Table<'a> {
    /// `is_column` recognises a column's name, which tells the header from a title above it.
    pub fn new(source: &'a Source, is_column: impl Fn(&str) -> bool) -> Result<Self> {
        const MOST_TITLE_LINES: usize = 20;
        if let Some(line) = source.text.lines().find(|line| is_spreadsheet_error(line)) {
            return Err(error!("this row starts with a spreadsheet's error, not a value")
                .at(source.locate(source.offset_of(line)))
                .help("correct the formula, and export the file again"));
        }
        let mut first = None;
        let lines = source.text.lines().filter(|line| !is_blank(line)).take(MOST_TITLE_LINES);
        for line in lines {
            let table = Self::with_header_at(source, line)?;
            let known = table.header.iter().filter(|name| is_column(name)).count();
            if known > 0 {
                return Ok(table);
            }
            // Several fields are a misspelt header, not a title; the caller will say which.
            if table.header.len() > 2 {
                return Ok(table);
            }
            first.get_or_insert(table);
        }
        first.ok_or_else(|| {
            error!("{} is empty", source.path.display()).help("it needs a header and rows")
        })
    }

    fn with_header_at(source: &'a Source, line: &str) -> Result<Self> {
        let start = source.offset_of(line);
        let uses = |delimiter: &u8| line.bytes().filter(|byte| byte == delimiter).count();
        let delimiter = [b'|', b'\t', b';', b','].into_iter().max_by_key(uses).unwrap_or(b',');
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .comment(Some(b'#'))
            .from_reader(&source.text.as_bytes()[start..]);
        let row = csv::StringRecord::new();
        let mut table = Self { source, reader, start, delimiter, header: Vec::new(), row };
        table.read_row()?;
        table.header = table.fields().map(|field| field.text.to_owned()).collect();
        while table.header.last().is_some_and(String::is_empty) {
            table.header.pop();
        }
        Ok(table)
    }

    /// The header's names and their offsets. Call it before the first [`Self::next_row`].
    pub fn header(&self) -> impl Iterator<Item = Field<'_>> {
        self.fields().take(self.header.len())
    }

    /// Where the column of this name is, however it is spelt: `Width (ns)` is `width_ns`. One in
    /// another unit is refused, since it would otherwise be passed over as a note.
    pub fn column(&self, name: &str) -> Result<Option<usize>> {
        const TIMES: [&str; 7] = ["fs", "ps", "ns", "us", "µs", "ms", "s"];
        let wanted = words(name);
        let mut same = self.header().enumerate().filter(|(_, field)| words(field.text) == wanted);
        let is_in_other_unit = |field: &Field| match &words(field.text)[..] {
            [own, unit] => Some(own) == wanted.first() && TIMES.contains(&unit.as_str()),
            _ => false,
        };
        match (same.next(), same.next(), self.header().find(is_in_other_unit)) {
            _ if wanted.is_empty() => Ok(None),
            (Some((_, first)), Some((_, second)), _) => {
                Err(error!("`{}` and `{}` are the same column", first.text, second.text)
                    .at(self.locate(second))
                    .help("remove or rename one"))
            }
            (None, _, Some(other)) => Err(error!("`{}` is in the wrong unit", other.text)
                .at(self.locate(other))
                .help(format!("convert it to `{name}`, or rename it if it is only a note"))),
            (found, ..) => Ok(found.map(|(index, _)| index)),
        }
    }

    /// The next row's fields, one for each column.
    pub fn next_row(&mut self) -> Result<Option<Vec<Field<'_>>>> {
        if !self.read_row()? {
            return Ok(None);
        }
        let mut fields: Vec<_> = self.fields().collect();
        while fields.len() > self.header.len() && fields.last().is_some_and(|f| f.text.is_empty()) {
            fields.pop();
        }
        if fields.len() != self.header.len() {
            return Err(error!(
                "this row has {}, but the header has {}",
                counted(fields.len(), "value"),
                counted(self.header.len(), "column")
            )
            .at(self.locate(fields[0]))
            .help(format!(
                "give each column one value, separated by {:?}",
                char::from(self.delimiter)
            )));
        }
        Ok(Some(fields))
    }

    pub fn locate(&self, field: Field<'_>) -> Location {
        self.source.locate(field.offset)
    }

    fn read_row(&mut self) -> Result<bool> {
        loop {
            let found = self.reader.read_record(&mut self.row);
            let found = found.map_err(|cause| error!("{}: {cause}", self.source.path.display()))?;
            if !found || self.row.iter().any(|field| !field.trim().is_empty()) {
                return Ok(found);
            }
        }
    }

    fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        let text = &self.source.text;
        let position = self.row.position().map_or(0, |position| position.byte() as usize);
        // A row's position is that of the empty lines and comments before it.
        let mut offset = self.start + position;
        while text[offset..].starts_with(['\n', '#']) {
            offset += text[offset..].find('\n').map_or(text.len() - offset, |end| end + 1);
        }
        self.row.iter().map(move |raw| {
            let field = Field { text: unquote(raw.trim()), offset };
            let quotes = if text.as_bytes().get(offset) == Some(&b'"') { 2 } else { 0 };
            offset += raw.len() + quotes + 1;
            field
        })
    }
}

/// Its words in lower case, without the units that go without saying.
fn words(heading: &str) -> Vec<String> {
    let words = heading.split(|c: char| c.is_whitespace() || "_-/()[]".contains(c));
    let says_more = |word: &String| !["", "in", "cycles", "bits"].contains(&word.as_str());
    words.map(str::to_lowercase).filter(says_more).collect()
}

/// The CSV reader leaves the quotes on a field that has a space before them.
fn unquote(field: &str) -> &str {
    field.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(field)
}

/// `#N/A`, `#REF!`, `#NAME?` and their translations, which would otherwise pass for comments.
fn is_spreadsheet_error(line: &str) -> bool {
    let first = line.split([',', ';', '\t', '|']).next().unwrap_or_default().trim_end();
    let is_shouted =
        first.starts_with('#') && !first.contains(|c: char| c.is_lowercase() || c == ' ');
    is_shouted && (first.ends_with(['!', '?']) || ["#N/A", "#NV", "#N/D", "#N/B"].contains(&first))
        || is_shouted && first.ends_with("##") && first.len() < line.trim_end().len()
}

fn is_blank(line: &str) -> bool {
    line.starts_with('#') || line.chars().all(|c| c.is_whitespace() || ",;|\"".contains(c))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str) -> Result<Vec<(usize, Vec<String>)>> {
        let source = Source::new("t.csv", text);
        let mut table = Table::new(&source, |name| name == "a")?;
        let mut rows = Vec::new();
        while let Some(row) = table.next_row()? {
            let texts = row.iter().map(|field| field.text.to_owned()).collect();
            rows.push((source.locate(row[0].offset).line, texts));
        }
        Ok(rows)
    }

    #[test]
    fn titles_separators_and_empty_rows_change_nothing_but_the_line() {
        for (text, line) in [
            ("a,b\n1,2", 2),
            ("sep=;\na;b\n1;2\n", 3),
            ("My table,,\n\na\tb\t\n\t\n\n# note\n 1\t\"2\"\t\n", 7),
        ] {
            assert_eq!(rows(text).unwrap(), [(line, vec!["1".to_owned(), "2".to_owned()])]);
        }
    }

    #[test]
    fn a_row_of_another_length_is_refused() {
        let error = rows("a,b\n1,2\n1,0,5\n").unwrap_err().to_string();
        assert!(error.contains("t.csv:3") && error.contains("3 values"), "{error}");
    }
}
