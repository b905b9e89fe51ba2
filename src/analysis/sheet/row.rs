//! The values in one row.

use super::{Column, Sheet};
use crate::analysis::quantity::{Dimension, Kind, Quantity, Unit};
use crate::base::diagnostic::{Diagnostic, Location, Result, error};
use crate::base::input::Field;

/// What people and programs write for "there is none".
const BLANKS: [&str; 10] = ["", "-", "–", "—", "...", "…", "na", "n/a", "nan", "none"];
/// The limits of larger counts cannot be worked out accurately.
const LARGEST_COUNT: f64 = 1e12;

pub(crate) struct Row<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) fields: Vec<Field<'a>>,
}

impl Row<'_> {
    /// The text as it stands, where there is any.
    pub fn label(&self, column: &Column) -> Option<&str> {
        Some(self.fields[column.index?].text).filter(|text| !text.is_empty())
    }

    /// The text, unless it stands for a missing value.
    pub fn text(&self, column: &Column) -> Option<&str> {
        self.label(column).filter(|text| !BLANKS.iter().any(|b| text.eq_ignore_ascii_case(b)))
    }

    pub fn locate(&self, column: &Column) -> Location {
        self.sheet.source.locate(self.fields[column.index.unwrap_or(0)].offset)
    }

    /// `cause` completes a sentence about the value.
    pub fn refuse(&self, column: &Column, cause: &str) -> Diagnostic {
        let text = self.label(column).unwrap_or_default();
        error!("`{text}`, under `{}`, {cause}", column.title).at(self.locate(column))
    }

    /// Turns a missing value into an error.
    pub fn needs<T>(&self, column: &Column, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| {
            let help =
                if column.exists() { "fill it in, or remove the row" } else { "add that column" };
            error!("this row has no `{}`", column.title).at(self.locate(column)).help(help)
        })
    }

    pub fn quantity(&self, column: &Column, kind: Kind) -> Result<Option<Quantity>> {
        let Some(text) = self.text(column) else { return Ok(None) };
        let read = kind.read(text, self.sheet.marks, self.unit_of(column, kind.dimensions)?);
        let help = match kind.dimensions {
            [Dimension::NONE] => "",
            _ => ", or put the unit in the header, in brackets",
        };
        let help = format!("write it like {}{help}", kind.example);
        read.map(Some).map_err(|cause| self.refuse(column, &cause).help(help))
    }

    /// A quantity in base units.
    pub fn value(&self, column: &Column, kind: Kind) -> Result<Option<f64>> {
        Ok(self.quantity(column, kind)?.map(|quantity| quantity.value))
    }

    pub fn positive(&self, column: &Column, kind: Kind) -> Result<Option<f64>> {
        match self.value(column, kind)? {
            Some(0.0) => Err(self.refuse(column, "must be more than 0").help("correct it")),
            value => Ok(value),
        }
    }

    /// A number from 0 to 1.
    pub fn share(&self, column: &Column) -> Result<Option<f64>> {
        match self.value(column, Kind::NUMBER)? {
            Some(share) if share > 1.0 => Err(self
                .refuse(column, "is more than 1")
                .help("write a share like 0.44, 44% or 14/32")),
            share => Ok(share),
        }
    }

    pub fn count(&self, column: &Column) -> Result<Option<u64>> {
        let Some(text) = self.text(column) else { return Ok(None) };
        let unit = self.unit_of(column, &[Dimension::NONE])?;
        let is_plain = |unit: Unit| {
            unit.factor == 1.0 && [Dimension::NONE, Dimension::CYCLES].contains(&unit.dimension)
        };
        let cause = match self.sheet.marks.read(text, true) {
            _ if !unit.is_none_or(is_plain) => "is a count, which has no unit".to_owned(),
            Ok((count @ 0.0..=LARGEST_COUNT, "")) if count.fract() == 0.0 => {
                return Ok(Some(count as u64));
            }
            Ok(_) => "is not a count".to_owned(),
            Err(cause) => cause.describe("a count"),
        };
        Err(self.refuse(column, &cause).help("write a whole number, 0 or more, in digits alone"))
    }

    pub fn flag(&self, column: &Column) -> Result<Option<bool>> {
        match self.text(column).map(str::to_lowercase).as_deref() {
            None => Ok(None),
            Some("1" | "1.0" | "yes" | "y" | "true" | "x") => Ok(Some(true)),
            Some("0" | "0.0" | "no" | "n" | "false") => Ok(Some(false)),
            Some(_) => Err(self.refuse(column, "is neither yes nor no").help("write 1 or 0")),
        }
    }

    /// The header's unit. Beside a plain number, words in brackets are a remark.
    fn unit_of(&self, column: &Column, wanted: &[Dimension]) -> Result<Option<Unit>> {
        let (Some(text), Some(index)) = (&column.unit, column.index) else { return Ok(None) };
        let is_remark = wanted == [Dimension::NONE] && !text.contains(|c: char| c.is_numeric());
        match Unit::parse(text) {
            None if !is_remark => Err(error!("`{}` has the unknown unit `{text}`", column.title)
                .at(self.sheet.source.locate(self.sheet.headings[index].offset))
                .help("write units like ms, cm2/bit, 1/cm2/s or MeV cm2/mg, with no multiplier")),
            unit => Ok(unit),
        }
    }
}
