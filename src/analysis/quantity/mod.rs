//! Quantities with units, in files and in flags. Inside, all are in base units.

pub(crate) mod flags;
mod numeral;
mod unit;

use crate::base::diagnostic::{Diagnostic, error};
pub(crate) use numeral::{Marks, Unreadable};
pub(crate) use unit::{DAY, Dimension, FIT, HOUR, Unit, YEAR, multiplier};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quantity {
    pub value: f64,
    pub dimension: Dimension,
}

/// What a column or a flag holds.
#[derive(Clone, Copy)]
pub(crate) struct Kind {
    /// With its article.
    pub name: &'static str,
    /// The dimensions that it may have.
    pub dimensions: &'static [Dimension],
    /// Whether a bare number is in the base unit of the first, as it is all over the field.
    pub has_usual_unit: bool,
    pub example: &'static str,
}

const fn kind(name: &'static str, dimensions: &'static [Dimension], example: &'static str) -> Kind {
    Kind { name, dimensions, has_usual_unit: false, example }
}

impl Kind {
    pub const NUMBER: Self = kind("a number", &[Dimension::NONE], "0.25, 2.5e-1, 25% or 1/4");
    pub const TIME: Self = kind("a time", &[Dimension::TIME], "5ms or 10h");
    pub const SPAN: Self = kind("a time", &[Dimension::TIME, Dimension::CYCLES], "5ms or 20cycles");
    pub const CLOCK: Self = kind("a clock", &[Dimension::RATE, Dimension::TIME], "40MHz or 25ns");
    pub const RATE: Self =
        kind("a rate", &[Dimension::RATE, Dimension::PER_CYCLE], "2/day, 150FIT or 1e-3/cycle");
    pub const FLUX: Self = kind("a flux", &[Dimension::FLUX], "13/cm2/h or 1e4/cm2/s");
    pub const FLUENCE: Self = kind("a fluence", &[Dimension::FLUENCE], "1e7/cm2").usually();
    pub const LET: Self = kind("an LET", &[Dimension::LET], "14.1 MeV cm2/mg").usually();
    pub const ENERGY: Self = kind("an energy", &[Dimension::ENERGY], "200MeV").usually();
    pub const CROSS_SECTION: Self = kind(
        "a cross-section",
        &[Dimension::AREA, Dimension::AREA_PER_BIT],
        "2.7e-3cm2 or 1.2e-14cm2/bit",
    )
    .usually();

    pub const fn usually(self) -> Self {
        Self { has_usual_unit: true, ..self }
    }

    /// `number` in `unit`, or in none. The error completes a sentence about the text.
    pub fn of(self, number: f64, unit: Option<Unit>) -> Result<Quantity, String> {
        let Unit { factor, mut dimension } =
            unit.unwrap_or(Unit { factor: 1.0, dimension: Dimension::NONE });
        if dimension == Dimension::NONE && factor == 1.0 && self.has_usual_unit {
            dimension = self.dimensions[0];
        }
        let value = number * factor;
        if !self.dimensions.contains(&dimension) {
            return Err(match unit {
                None => "has no unit".to_owned(),
                Some(_) => format!("is not {}, by its unit", self.name),
            });
        }
        // Products of a few such values then neither overflow nor vanish.
        match value {
            0.0 | 1e-60..=1e60 => Ok(Quantity { value, dimension }),
            ..0.0 => Err("is negative".to_owned()),
            _ => Err("is out of range".to_owned()),
        }
    }

    /// Reads a number and its own unit, or else gives it `otherwise`.
    pub fn read(
        self,
        text: &str,
        marks: Marks,
        otherwise: Option<Unit>,
    ) -> Result<Quantity, String> {
        let (number, rest) = marks.read(text, false).map_err(|cause| cause.describe(self.name))?;
        let unknown = || format!("has the unknown unit `{rest}`");
        let own = (!rest.is_empty()).then(|| Unit::parse(rest).ok_or_else(unknown)).transpose()?;
        self.of(number, own.or(otherwise))
    }
}

impl Unreadable {
    pub fn describe(&self, wanted: &str) -> String {
        match self {
            Self::NotANumber => format!("is not {wanted}"),
            Self::Ambiguous => "could have a decimal mark or a thousands separator".to_owned(),
        }
    }
}

pub(crate) fn needs_period() -> Diagnostic {
    error!("some times are in cycles, and some are not")
        .help("give the clock's period, as in `--period 25ns`")
}

/// Times in seconds or in cycles, and the clock's period that turns one into the other.
#[derive(Clone, Copy)]
pub(crate) struct Timebase {
    pub is_in_cycles: bool,
    pub period: Option<f64>,
}

impl Timebase {
    /// The seconds in one of its own units.
    pub fn seconds(self) -> Option<f64> {
        if self.is_in_cycles { self.period } else { Some(1.0) }
    }

    /// A time, or a rate, in its own units.
    pub fn convert(self, quantity: Quantity) -> Option<f64> {
        let size = match quantity.dimension {
            Dimension::CYCLES | Dimension::PER_CYCLE if self.is_in_cycles => 1.0,
            Dimension::CYCLES | Dimension::PER_CYCLE => self.period?,
            _ => 1.0 / self.seconds()?,
        };
        let is_rate = matches!(quantity.dimension, Dimension::RATE | Dimension::PER_CYCLE);
        Some(if is_rate { quantity.value / size } else { quantity.value * size })
    }

    pub fn show(self, time: f64) -> String {
        use super::findings::format;
        match self.seconds() {
            Some(seconds) => format::time(time * seconds),
            None if time.is_finite() => format!("{} cycles", format::number(time)),
            None => format::number(time),
        }
    }

    /// The name and the size of a unit that suits `time`.
    pub fn unit_for(self, time: f64) -> (&'static str, f64) {
        self.seconds().map_or(("cycles", 1.0), |seconds| {
            let (name, size) = super::findings::format::time_unit(time * seconds);
            (name, size / seconds)
        })
    }

    /// What JSON gives times in: its name, and how many of it there are in one of its own units.
    pub fn json_unit(self) -> (&'static str, f64) {
        self.seconds().map_or(("cycles", 1.0), |seconds| ("s", seconds))
    }
}
