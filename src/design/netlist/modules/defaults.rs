//! Cells whose parameters a tool has left out, so that defaults would silently change the design.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Result, counted, error, first_few, warning};
use crate::base::input::{Source, Sources, Span};
use crate::design::cells::{KnownParameters, Parameters};
use crate::design::netlist::blif;

const BLIF_ADVICE: &str = "have Yosys write the parameters too, with `write_blif -param`";

/// What an instance gives of the parameters that its class has.
#[derive(Clone, Copy)]
pub(super) enum Given {
    /// It is no LUT, and gives some or has none.
    Enough,
    NoParameters,
    Table,
    NoTable,
}

#[derive(Default)]
pub(super) struct Defaults {
    has_tables: bool,
    /// LUTs, by their names.
    without_table: Vec<(String, Span)>,
    /// For each file, the classes of other cells.
    without_parameters: FxHashMap<u32, (IndexSet<String>, Span)>,
}

impl Given {
    pub fn of(known: &KnownParameters, given: &Parameters) -> Self {
        match &known.tables[..] {
            [] if given.0.is_empty() && !known.names.is_empty() => Self::NoParameters,
            [] => Self::Enough,
            tables if tables.iter().any(|table| given.has(table)) => Self::Table,
            _ => Self::NoTable,
        }
    }
}

impl Defaults {
    pub fn note(&mut self, given: Given, name: &str, class: &str, span: Span) {
        match given {
            Given::Enough => {}
            Given::Table => self.has_tables = true,
            Given::NoTable => self.without_table.push((name.to_owned(), span)),
            Given::NoParameters => {
                let (classes, _) =
                    self.without_parameters.entry(span.file).or_insert((IndexSet::new(), span));
                if !classes.contains(class) {
                    classes.insert(class.to_owned());
                }
            }
        }
    }

    /// One LUT may well be a constant 0, but not all of them.
    pub fn check(&self, sources: &Sources, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        if let Some(&(_, span)) = self.without_table.first() {
            let names = first_few(self.without_table.iter().map(|(name, _)| name));
            let help = match blif::recognises(sources.get(span.file)) {
                true => BLIF_ADVICE,
                false => {
                    "give each its `INIT` or `LUT_INIT` as a parameter; attributes and comments are not read"
                }
            };
            if !self.has_tables || lacks_all_parameters(sources.get(span.file)) {
                let error = error!("these LUTs have no truth table: {names}");
                return Err(error.at(sources.locate(span)).help(help));
            }
            let count = counted(self.without_table.len(), "LUT");
            let warning = warning!("{count} without a truth table will give 0: {names}");
            warnings.push(warning.at(sources.locate(span)).help(help));
        }
        for (file, source) in (0..).zip(sources.iter()) {
            if let Some((classes, span)) =
                self.without_parameters.get(&file).filter(|_| lacks_all_parameters(source))
            {
                let (file, classes) = (source.file_name(), first_few(classes));
                let warning = warning!(
                    "{file} has no parameters, so these classes have their default modes and initial values: {classes}"
                );
                warnings.push(warning.at(sources.locate(*span)).help(BLIF_ADVICE));
            }
        }
        Ok(())
    }
}

fn lacks_all_parameters(source: &Source) -> bool {
    blif::recognises(source) && !source.text.contains(".param")
}
