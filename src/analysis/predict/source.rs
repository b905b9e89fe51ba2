//! A source of errors: one kind of particle on one class of cell.

use super::beam::Measurement;
use super::measure::Measure;
use super::weibull::Abscissa;
use crate::analysis::statistics::Uncertain;
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::plain;

pub(super) struct Source {
    pub particle: String,
    pub class: String,
    pub rows: Vec<Measurement>,
    /// What its cross-section varies over, unless it is one value.
    pub abscissa: Option<Abscissa>,
    pub is_per_bit: bool,
    /// What the cross-section is multiplied by.
    pub cells: Option<f64>,
    /// Errors for each upset, and the same if latent faults fail.
    pub tau: Option<[Uncertain; 2]>,
    pub flux: Option<f64>,
}

/// A particle's name as it is compared.
pub(super) fn particle_key(name: &str) -> String {
    plain(name).trim_end_matches('s').to_owned()
}

impl Source {
    pub fn name(&self) -> String {
        let parts: Vec<_> = [&self.particle, &self.class]
            .into_iter()
            .filter(|part| !part.is_empty())
            .map(String::as_str)
            .collect();
        if parts.is_empty() { "the design".to_owned() } else { parts.join(" on ") }
    }

    /// Whether its particles are known to have under 10 MeV.
    pub fn is_slow(&self) -> bool {
        self.particle.to_lowercase().contains("thermal")
            || self.rows.iter().all(|row| matches!(row.at, Some((Abscissa::Energy, ..10.0))))
    }

    pub fn refuse(&self, error: Diagnostic) -> Diagnostic {
        error.at(self.rows[self.rows.len() - 1].place.clone())
    }

    /// The value that those of its rows that have one agree on.
    pub fn agreed<T: PartialEq>(
        &self,
        what: &str,
        pick: impl Fn(&Measurement) -> Option<T>,
    ) -> Result<Option<T>> {
        let mut given = self.rows.iter().filter_map(|row| Some((pick(row)?, row)));
        let first = given.next().map(|(value, _)| value);
        match given.find(|(value, _)| Some(value) != first.as_ref()) {
            Some((_, row)) => {
                Err(error!("this row and one above it disagree on the {what} of {}", self.name())
                    .at(row.place.clone())
                    .help("give it once, or give the rows different classes"))
            }
            None => Ok(first),
        }
    }

    /// Repeated runs make one measurement, and are never added as if they were different sources.
    pub fn pool_runs(&mut self) -> Result<()> {
        let join = |one: Option<Measure>, other: Option<Measure>| match (one, other) {
            (Some(Measure::Counted(a, x)), Some(Measure::Counted(b, y))) => {
                Some(Some(Measure::Counted(a + b, x + y)))
            }
            (one, None) | (None, one) => Some(one),
            _ => None,
        };
        while self.abscissa.is_none() && self.rows.len() > 1
            || self.rows.len() > 1 && self.rows.iter().any(|row| row.curve.is_some())
        {
            let [.., one, other] = &self.rows[..] else { break };
            let joined =
                join(one.static_area, other.static_area).zip(join(one.measured, other.measured));
            let Some((area, measured)) =
                joined.filter(|_| one.curve.is_none() && other.curve.is_none())
            else {
                return Err(self.refuse(error!("{} has more than one cross-section", self.name()))
                    .help("tell the rows apart by `particle`, `class`, `let` or `energy`, or give `upsets` and `fluence` to pool"));
            };
            self.rows.pop();
            let last = self.rows.len() - 1;
            (self.rows[last].static_area, self.rows[last].measured) = (area, measured);
        }
        Ok(())
    }
}
