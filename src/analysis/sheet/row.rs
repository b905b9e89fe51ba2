//! The values in one row.

use crate::analysis::quantity::{Dimension, Kind, Marks, Quantity, Unit, multiplier};
use crate::base::diagnostic::{Diagnostic, Location, Result, error};
use crate::base::input::{Field, Header, Source};

/// What people and programs write for "there is none".
const BLANKS: [&str; 10] = ["", "-", "–", "—", "...", "…", "na", "n/a", "nan", "none"];
/// The limits of larger counts cannot be worked out accurately.
const LARGEST_COUNT: f64 = 1e12;
/// Words in a heading's brackets that are known not to be a unit. Any others could be one.
const REMARKS: &str = "- 0/1 0-1 0..1 yes/no y/n a.u. absolute all counted duty dynamic factor \
    fraction injected mean measured number observed ratio raw relative seen share static sum total";

/// A column that the sheet may or may not have. One that it lacks is empty in every row.
#[derive(Clone, Default)]
pub(crate) struct Column {
    pub(super) index: Option<usize>,
    /// As the file writes it, or as it would have to.
    pub title: String,
    pub(super) unit: Option<String>,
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
        self.title.split(['(', '[', '%']).next().unwrap_or_default().trim()
    }

    /// Gives it a unit, unless it has one.
    pub fn or_in(self, unit: Option<&str>) -> Self {
        Self { unit: self.unit.or(unit.map(str::to_owned)), ..self }
    }
}

pub(crate) struct Row<'a> {
    pub(super) source: &'a Source,
    pub(super) header: &'a Header,
    pub(super) marks: Marks,
    pub(super) fields: Vec<Field<'a>>,
}

impl Row<'_> {
    /// The text as it stands, where there is any.
    pub fn label(&self, column: &Column) -> Option<&str> {
        self.header.mark_used(column.index?);
        Some(self.fields[column.index?].text).filter(|text| !text.is_empty())
    }

    /// The text, unless it stands for a missing value.
    pub fn text(&self, column: &Column) -> Option<&str> {
        self.label(column).filter(|text| !BLANKS.iter().any(|b| text.eq_ignore_ascii_case(b)))
    }

    pub fn locate(&self, column: &Column) -> Location {
        self.source.locate(self.fields[column.index.unwrap_or(0)].offset)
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
        let read = kind.read(text, self.marks, self.unit_of(column, kind.dimensions)?);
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
        let is_plain = |unit: Unit| {
            unit.factor == 1.0 && [Dimension::NONE, Dimension::CYCLES].contains(&unit.dimension)
        };
        let factor = match column.unit().and_then(multiplier) {
            None => self.unit_of(column, &[Dimension::NONE])?.is_none_or(is_plain).then_some(1.0),
            factor => factor,
        };
        let read = self.marks.read(text, factor == Some(1.0));
        let cause = match read.map(|(number, rest)| (number * factor.unwrap_or(1.0), rest)) {
            _ if factor.is_none() => "is a count, which has no unit".to_owned(),
            // 1.001 thousand is not quite 1,001 in binary.
            Ok((count @ 0.0..=LARGEST_COUNT, ""))
                if (count - count.round()).abs() <= 1e-14 * count =>
            {
                return Ok(Some(count.round() as u64));
            }
            Ok(_) => "is not a count".to_owned(),
            Err(cause) => cause.describe("a count"),
        };
        Err(self.refuse(column, &cause).help("write a whole number, 0 or more, in digits alone"))
    }

    pub fn flag(&self, column: &Column) -> Result<Option<bool>> {
        if self.unit_of(column, &[Dimension::NONE])?.is_some_and(|unit| unit != Unit::ONE) {
            return Err(self
                .refuse(column, "is a yes or a no, which has no unit")
                .help("take the unit off the heading"));
        }
        match self.text(column).map(str::to_lowercase).as_deref() {
            None => Ok(None),
            Some("1" | "1.0" | "yes" | "y" | "true" | "x") => Ok(Some(true)),
            Some("0" | "0.0" | "no" | "n" | "false") => Ok(Some(false)),
            Some(_) => Err(self.refuse(column, "is neither yes nor no").help("write 1 or 0")),
        }
    }

    /// The unit in the column's heading.
    fn unit_of(&self, column: &Column, wanted: &[Dimension]) -> Result<Option<Unit>> {
        let (Some(text), Some(index)) = (&column.unit, column.index) else { return Ok(None) };
        let is_remark = |word: &str| REMARKS.split(' ').any(|own| own.eq_ignore_ascii_case(word));
        if wanted == [Dimension::NONE] {
            if let Some(factor) = multiplier(text) {
                return Ok(Some(Unit { factor, ..Unit::ONE }));
            } else if text.split_whitespace().all(is_remark) {
                return Ok(None);
            }
        }
        Unit::parse(text).map(Some).ok_or_else(|| {
            error!("`{}` has the unknown unit `{text}`", column.title)
                .at(self.source.locate(self.header.headings()[index].offset))
                .help("write units like ms, cm2/bit, 1/cm2/s, MeV cm2/mg or Mbit, and no remarks in brackets")
        })
    }
}
