//! CSV files of measurements, whose columns are found by name and carry units.

mod row;

use std::cell::Cell;
use std::path::Path;

use super::findings::Findings;
use super::quantity::{Dimension, Marks, Unit, Unreadable};
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::base::input::{Source, Table};
pub(crate) use row::Row;

pub(crate) struct Sheet {
    source: Source,
    /// Every name that the analysis has a use for.
    known: Vec<&'static str>,
    headings: Vec<Heading>,
    marks: Marks,
}

struct Heading {
    text: String,
    /// In lower case, with `_` between its words, and without what is in brackets.
    name: String,
    in_brackets: Option<String>,
    offset: usize,
    is_used: Cell<bool>,
    /// Whether any value below it starts like a number.
    has_numbers: bool,
}

/// A column that the sheet may or may not have. One that it lacks is empty in every row.
#[derive(Clone, Default)]
pub(crate) struct Column {
    index: Option<usize>,
    /// As the file writes it, or as it would have to.
    pub title: String,
    unit: Option<String>,
}

impl Column {
    pub fn exists(&self) -> bool {
        self.index.is_some()
    }

    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// The title, without its unit in brackets.
    pub fn name(&self) -> &str {
        self.title.split(['(', '[']).next().unwrap_or_default().trim()
    }

    /// Gives it a unit, unless it has one.
    pub fn or_in(self, unit: Option<&str>) -> Self {
        Self { unit: self.unit.or(unit.map(str::to_owned)), ..self }
    }
}

impl Heading {
    fn new(text: &str, offset: usize) -> Self {
        let (name, in_brackets) = match text.split_once(['(', '[']) {
            Some((name, rest)) => (name, Some(rest.strip_suffix([')', ']']).unwrap_or(rest))),
            None => (text, None),
        };
        let in_brackets = in_brackets.map(str::to_owned);
        Self {
            text: text.to_owned(),
            name: plain(name),
            in_brackets,
            offset,
            is_used: false.into(),
            has_numbers: false,
        }
    }

    /// If it is the column `name`, then any unit that it states.
    fn as_column(&self, name: &str) -> Option<Option<String>> {
        if self.name == name {
            return Some(self.in_brackets.clone());
        }
        // The unit is taken from the text, where a minus sign is not yet a `_`.
        let after = self.name.strip_prefix(name).and(self.text.get(name.len()..))?;
        let unit = after.strip_prefix(['_', ' ', '-', '/'])?.trim_start_matches("in ");
        (Unit::parse(unit)?.dimension != Dimension::NONE).then(|| Some(unit.to_owned()))
    }
}

/// A name as it is compared.
pub(crate) fn plain(name: &str) -> String {
    let words = name.split(|c: char| c.is_whitespace() || "_-".contains(c));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

impl Sheet {
    /// `known` lists the names of each column that the caller will look for.
    pub fn read(path: &Path, known: &[&[&'static str]]) -> Result<Self> {
        if path.is_dir() {
            return Err(error!("{} is a folder", path.display()).help("give a CSV file"));
        }
        let (source, known) = (Source::read(path)?, known.concat());
        let mut sheet = Self { source, known, headings: Vec::new(), marks: Marks::default() };
        let mut table = sheet.table()?;
        let mut headings: Vec<_> =
            table.header().map(|field| Heading::new(field.text, field.offset)).collect();
        let (mut marks, mut last_row) = (Marks::default(), None);
        while let Some(fields) = table.next_row()? {
            for (field, heading) in fields.iter().zip(&mut headings) {
                marks.notice(field.text);
                heading.has_numbers = heading.has_numbers
                    || marks.read(field.text, false) != Err(Unreadable::NotANumber);
            }
            let is_total = ["total", "totals", "sum"]
                .iter()
                .any(|word| fields[0].text.eq_ignore_ascii_case(word));
            last_row = Some(is_total.then_some(fields[0].offset));
        }
        (sheet.headings, sheet.marks) = (headings, marks);
        // A site may well be called so.
        if let Some(offset) = last_row.flatten().filter(|_| !sheet.has(&["site", "bit"])) {
            return Err(error!("this row looks like a total of the others")
                .at(sheet.source.locate(offset))
                .help("remove it"));
        }
        if last_row.is_none() {
            let error = error!("{} has no rows below its header", path.display());
            return Err(sheet.at_header(error).help("add a row for each measurement"));
        }
        Ok(sheet)
    }

    fn table(&self) -> Result<Table<'_>> {
        Table::new(&self.source, |text| {
            let heading = Heading::new(text, 0);
            self.known.iter().any(|name| heading.as_column(name).is_some())
        })
    }

    pub fn name(&self) -> String {
        self.source.file_name()
    }

    pub fn folder(&self) -> &Path {
        self.source.folder()
    }

    pub fn has(&self, names: &[&str]) -> bool {
        self.headings.iter().any(|heading| names.iter().any(|n| heading.as_column(n).is_some()))
    }

    /// The column that has one of `names`, of which the first is the usual one.
    pub fn column(&self, names: &[&str]) -> Result<Column> {
        let mut found = Column { title: names[0].to_owned(), ..Column::default() };
        for (index, heading) in self.headings.iter().enumerate() {
            let Some(unit) = names.iter().find_map(|name| heading.as_column(name)) else {
                continue;
            };
            if found.exists() {
                let error = error!("`{}` and `{}` are the same column", found.title, heading.text);
                return Err(error
                    .at(self.source.locate(heading.offset))
                    .help("remove or rename one"));
            }
            heading.is_used.set(true);
            found = Column { index: Some(index), title: heading.text.clone(), unit };
        }
        Ok(found)
    }

    /// The same, for a column that must be there. `holds` completes "it holds …".
    pub fn required(&self, names: &[&str], holds: &str) -> Result<Column> {
        let column = self.column(names)?;
        if column.exists() {
            return Ok(column);
        }
        let titles = first_few(self.headings.iter().map(|heading| &heading.text));
        Err(self
            .at_header(error!("there is no `{}` column", names[0]))
            .help(format!("it holds {holds}; this header has {titles}")))
    }

    /// The columns of numbers that nothing has asked for yet.
    pub fn other_numbers(&self) -> Vec<Column> {
        let unused = self
            .headings
            .iter()
            .enumerate()
            .filter(|(_, heading)| !heading.is_used.get() && heading.has_numbers);
        let column = |(index, heading): (usize, &Heading)| Column {
            index: Some(index),
            title: heading.text.clone(),
            unit: heading.in_brackets.clone(),
        };
        unused.map(column).collect()
    }

    /// The titles of the columns that nothing has asked for, and that hold no number.
    pub fn other_words(&self) -> Vec<String> {
        let is_words = |heading: &&Heading| !heading.is_used.get() && !heading.has_numbers;
        self.headings.iter().filter(is_words).map(|heading| heading.text.clone()).collect()
    }

    pub fn at_header(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(self.source.locate(self.headings.first().map_or(0, |first| first.offset)))
    }

    pub fn each_row(&self, mut read: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut table = self.table()?;
        while let Some(fields) = table.next_row()? {
            read(&Row { sheet: self, fields })?;
        }
        Ok(())
    }

    /// Says which columns were passed over, and warns of those that look like a slip.
    pub fn report_unused(&self, findings: &mut Findings) {
        let unused = || self.headings.iter().filter(|h| !h.is_used.get() && !h.text.is_empty());
        for heading in unused() {
            let stem = heading.name.rsplit_once('_').map_or("", |(stem, _)| stem);
            let is_near = |name: &&&str| {
                let is_slip = |own: &str| own.len() > 3 && strsim::osa_distance(name, own) <= 1;
                !self.has(&[name]) && (is_slip(&heading.name) || is_slip(stem))
            };
            if let Some(meant) = self.known.iter().find(is_near) {
                let warning = warning!("the column `{}` is not used", heading.text);
                let help = format!("did you mean `{meant}`? A unit goes after it, in brackets");
                findings.warn(warning.at(self.source.locate(heading.offset)).help(help));
            }
        }
        if unused().next().is_some() {
            let titles = first_few(unused().map(|heading| &heading.text));
            findings.assume(format!("These columns of {} play no part: {titles}.", self.name()));
        }
    }
}
