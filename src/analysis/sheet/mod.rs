//! CSV files of measurements, whose columns are found by name and carry units.

mod row;

use std::cell::Cell;
use std::path::Path;

use super::findings::Findings;
use super::quantity::{Dimension, Marks, Unit, Unreadable, multiplier};
use crate::base::diagnostic::{Diagnostic, Result, error, first_few};
use crate::base::input::{Found, Header, Source, Table, Vocabulary};
pub(crate) use row::{Column, Row};

pub(crate) struct Sheet {
    source: Source,
    vocabulary: Vocabulary,
    header: Header,
    /// For each column, whether it has a value that starts like a number and has not been asked for.
    has_other_numbers: Vec<Cell<bool>>,
    marks: Marks,
}

fn is_unit(text: &str) -> bool {
    let is_physical = |unit: Unit| unit.dimension != Dimension::NONE;
    text == "%" || multiplier(text).is_some() || Unit::parse(text).is_some_and(is_physical)
}

impl Sheet {
    /// `known` lists the names of each column that the caller will look for.
    pub fn read(path: &Path, known: &[&[&'static str]]) -> Result<Self> {
        if path.is_dir() {
            return Err(error!("{} is a folder", path.display()).help("give a CSV file"));
        }
        let (source, vocabulary) =
            (Source::read(path)?, Vocabulary { names: known.concat(), is_unit });
        let mut table = Table::with_vocabulary(&source, vocabulary.clone())?;
        let has_other_numbers = vec![Cell::new(false); table.headings().count()];
        let (mut marks, mut last_row) = (Marks::default(), None);
        while let Some(fields) = table.next_row()? {
            for (field, has_numbers) in fields.iter().zip(&has_other_numbers) {
                marks.notice(field.text);
                has_numbers.update(|has| {
                    has || marks.read(field.text, false) != Err(Unreadable::NotANumber)
                });
            }
            let is_total = ["total", "totals", "sum"]
                .iter()
                .any(|word| fields[0].text.eq_ignore_ascii_case(word));
            last_row = Some(is_total.then_some(fields[0].offset));
        }
        let header = table.into_header();
        let sheet = Self { source, vocabulary, header, has_other_numbers, marks };
        // A site may really be called `total` or `sum`.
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

    pub fn name(&self) -> String {
        self.source.file_name()
    }

    pub fn folder(&self) -> &Path {
        self.source.folder()
    }

    pub fn has(&self, names: &[&str]) -> bool {
        self.header.has(names)
    }

    /// The column that has one of `names`, of which the first is the usual one. It counts as used
    /// only once a row's value has been taken from it.
    pub fn column(&self, names: &[&str]) -> Result<Column> {
        let Some(Found { index, unit }) = self.header.find(names, |_| true, &self.source)? else {
            return Ok(Column { title: names[0].to_owned(), ..Column::default() });
        };
        self.has_other_numbers[index].set(false);
        Ok(Column { index: Some(index), title: self.header.headings()[index].text.clone(), unit })
    }

    /// The same, for a column that must be there. `holds` completes "it holds …".
    pub fn required(&self, names: &[&str], holds: &str) -> Result<Column> {
        let column = self.column(names)?;
        if column.exists() {
            return Ok(column);
        }
        let titles = first_few(self.header.headings().iter().map(|heading| &heading.text));
        Err(self
            .at_header(error!("there is no `{}` column", names[0]))
            .help(format!("it holds {holds}; this header has {titles}")))
    }

    /// The columns of numbers that nothing has asked for yet, and that are not notes.
    pub fn other_numbers(&self) -> Vec<Column> {
        let mut columns = Vec::new();
        for (index, heading) in self.header.headings().iter().enumerate() {
            if self.has_other_numbers[index].get() && !heading.is_note() {
                let title = heading.text.clone();
                let unit = title
                    .find(['(', '[', '%'])
                    .map(|start| title[start..].trim_matches(['(', '[', ']', ')']).to_owned());
                columns.push(Column { index: Some(index), title, unit });
            }
        }
        columns
    }

    pub fn at_header(&self, diagnostic: Diagnostic) -> Diagnostic {
        let first = self.header.headings().first();
        diagnostic.at(self.source.locate(first.map_or(0, |first| first.offset)))
    }

    pub fn each_row(&self, mut read: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut table = Table::with_vocabulary(&self.source, self.vocabulary.clone())?;
        while let Some(fields) = table.next_row()? {
            read(&Row { fields, source: &self.source, header: &self.header, marks: self.marks })?;
        }
        Ok(())
    }

    /// Names the columns from which no value has been taken.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.header.warnings(&self.source)
    }

    /// The same, and lists the notes too.
    pub fn report_unused(&self, findings: &mut Findings) {
        self.warnings().into_iter().for_each(|warning| findings.warn(warning));
        let titles = self.header.unused().map(|heading| &heading.text);
        let titles = first_few(titles.filter(|title| !title.is_empty()));
        if !titles.is_empty() {
            findings.assume(format!("These columns of {} play no part: {titles}.", self.name()));
        }
    }
}
