//! CSV as people and spreadsheets write it.

use super::{Found, Header, Source, Vocabulary};
use crate::base::diagnostic::{Diagnostic, Location, Result, counted, error};
use crate::base::time_units::femtoseconds_in;

/// A CSV file with a header. Title rows above it, empty rows and `#` comments are passed over.
pub(crate) struct Table<'a> {
    source: &'a Source,
    reader: csv::Reader<&'a [u8]>,
    /// Where the header's line starts, which is where the reader's positions count from.
    start: usize,
    delimiter: u8,
    header: Header,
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
    /// For one of a campaign's tables, whose columns have `names`.
    pub fn with_columns(source: &'a Source, names: &[&[&'static str]]) -> Result<Self> {
        let is_unit = |text: &str| {
            let counts = ["cycle", "bit", "fit", "%", "k", "m"];
            femtoseconds_in(text).is_some()
                || counts.contains(&text.to_lowercase().trim_end_matches('s'))
        };
        Self::with_vocabulary(source, Vocabulary { names: names.concat(), is_unit })
    }

    pub fn with_vocabulary(source: &'a Source, vocabulary: Vocabulary) -> Result<Self> {
        Self::open(source, &vocabulary, |heading| vocabulary.recognises(heading))
    }

    /// For a table whose reader makes sense of each heading itself.
    pub fn new(source: &'a Source, is_column: impl Fn(&str) -> bool) -> Result<Self> {
        Self::open(source, &Vocabulary { names: Vec::new(), is_unit: |_| false }, is_column)
    }

    /// `is_column` recognises a column's name, which tells the header from a title above it.
    fn open(
        source: &'a Source,
        vocabulary: &Vocabulary,
        is_column: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        const MOST_TITLE_LINES: usize = 20;
        if let Some(line) = source.text.lines().find(|line| is_spreadsheet_error(line)) {
            return Err(error!("this row starts with a spreadsheet's error, not a value")
                .at(source.locate(source.offset_of(line)))
                .help("correct the formula, and export the file again"));
        }
        let mut first = None;
        let lines = source.text.lines().filter(|line| !is_blank(line)).take(MOST_TITLE_LINES);
        for line in lines {
            let table = Self::with_header_at(source, line, vocabulary)?;
            // Several fields are a misspelt header, not a title; the caller will say which.
            if table.width() > 2 || table.headings().any(|heading| is_column(heading.text)) {
                return Ok(table);
            }
            first.get_or_insert(table);
        }
        first.ok_or_else(|| {
            error!("{} is empty", source.path.display()).help("it needs a header and rows")
        })
    }

    fn with_header_at(source: &'a Source, line: &str, vocabulary: &Vocabulary) -> Result<Self> {
        let start = source.offset_of(line);
        let uses = |delimiter: &u8| line.bytes().filter(|byte| byte == delimiter).count();
        let delimiter = [b'|', b'\t', b';', b','].into_iter().max_by_key(uses).unwrap_or(b',');
        let reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .comment(Some(b'#'))
            .from_reader(&source.text.as_bytes()[start..]);
        let (row, header) =
            (csv::StringRecord::new(), Header::new(vocabulary.clone(), std::iter::empty()));
        let mut table = Self { source, reader, start, delimiter, header, row };
        table.read_row()?;
        let mut headings: Vec<_> =
            table.fields().map(|own| (own.text.to_owned(), own.offset)).collect();
        while headings.last().is_some_and(|(text, _)| text.is_empty()) {
            headings.pop();
        }
        table.header = Header::new(vocabulary.clone(), headings.into_iter());
        Ok(table)
    }

    fn width(&self) -> usize {
        self.header.headings().len()
    }

    pub fn headings(&self) -> impl Iterator<Item = Field<'_>> {
        self.header.headings().iter().map(|own| Field { text: &own.text, offset: own.offset })
    }

    pub fn into_header(self) -> Header {
        self.header
    }

    pub fn locate_header(&self) -> Option<Location> {
        self.headings().next().map(|field| self.locate(field))
    }

    pub fn has(&self, names: &[&str]) -> bool {
        self.header.has(names)
    }

    /// The column that has one of `names`, if `is_understood` accepts any unit that it states.
    /// `wanted` is a heading that would do.
    pub fn column_in(
        &self,
        names: &[&str],
        is_understood: impl Fn(&str) -> bool,
        wanted: &str,
    ) -> Result<Option<Found>> {
        let is_usable = |found: &Found| found.unit.as_deref().is_none_or(&is_understood);
        let Some(found) = self.header.find(names, is_usable, self.source)? else { return Ok(None) };
        if !is_usable(&found) {
            let heading = &self.header.headings()[found.index];
            return Err(error!("`{}` is in the wrong unit", heading.text)
                .at(self.source.locate(heading.offset))
                .help(format!("convert it to `{wanted}`, or rename it if it is only a note")));
        }
        self.header.mark_used(found.index);
        Ok(Some(found))
    }

    /// A column of numbers that have no other unit than one of `units`, or their plurals.
    pub fn numbers(&self, name: &str, units: &[&str]) -> Result<Option<usize>> {
        let is_own = |unit: &str| units.contains(&unit.to_lowercase().trim_end_matches('s'));
        Ok(self.column_in(&[name], is_own, name)?.map(|found| found.index))
    }

    /// A column of names. Words in brackets after its heading are a remark.
    pub fn names(&self, names: &[&str]) -> Result<Option<usize>> {
        let is_remark = |text: &str| !self.header.is_unit(text);
        Ok(self.column_in(names, is_remark, names[0])?.map(|found| found.index))
    }

    /// See [`Header::refuse_typos`].
    pub fn refuse_typos(&self) -> Result<()> {
        self.header.refuse_typos(self.source)
    }

    /// Names the columns that were never asked for. Call it after the last row.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.header.warnings(self.source)
    }

    /// The next row's fields, one for each column.
    pub fn next_row(&mut self) -> Result<Option<Vec<Field<'_>>>> {
        if !self.read_row()? {
            return Ok(None);
        }
        let mut fields: Vec<_> = self.fields().collect();
        while fields.len() > self.width() && fields.last().is_some_and(|f| f.text.is_empty()) {
            fields.pop();
        }
        if fields.len() != self.width() {
            return Err(error!(
                "this row has {}, but the header has {}",
                counted(fields.len(), "value"),
                counted(self.width(), "column")
            )
            .at(self.locate(fields[0]))
            .help(format!(
                "give each column one value, separated by {:?}",
                char::from(self.delimiter)
            )));
        }
        for (field, heading) in fields.iter().zip(self.header.headings()) {
            heading.has_values.update(|has| has || !field.text.is_empty());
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
