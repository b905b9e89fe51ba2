//! Times and rates, written with their units.

use std::fmt;
use std::str::FromStr;

use crate::base::time_units::{FEMTOSECONDS, seconds_or_ratio};

/// A length of time, written as in `1.5ns`, or as the frequency whose period it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time {
    pub(crate) femtoseconds: u64,
}

/// How often faults arrive, written `0.01` for each cycle, `2/run` or `1e6/s`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate {
    faults: f64,
    per: Per,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Per {
    Cycle,
    Run,
    Second,
}

impl Time {
    /// This time in seconds.
    pub fn seconds(self) -> f64 {
        self.femtoseconds as f64 / FEMTOSECONDS
    }

    pub(crate) fn from_nanoseconds(nanoseconds: f64) -> Self {
        Self { femtoseconds: ((nanoseconds * 1e6).round() as u64).max(1) }
    }

    /// This time in nanoseconds.
    pub fn nanoseconds(self) -> f64 {
        self.femtoseconds as f64 / 1e6
    }
}

impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match seconds_or_ratio(text) {
            Some((seconds @ 1e-15..=10.0, true)) => {
                Ok(Self { femtoseconds: (seconds * FEMTOSECONDS).round() as u64 })
            }
            _ => Err(format!("`{text}` is not a time from 1fs to 10s with its unit, like 1.5ns")),
        }
    }
}

impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}ns", self.nanoseconds())
    }
}

impl Rate {
    /// Faults in a cycle of `period`, where a run has faults in so many `cycles`.
    pub(crate) fn per_cycle(self, cycles: u32, period: Option<Time>) -> Option<f64> {
        match self.per {
            Per::Cycle => Some(self.faults),
            Per::Run => Some(self.faults / f64::from(cycles)),
            Per::Second => period.map(|period| self.faults * period.seconds()),
        }
    }
}

impl FromStr for Rate {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (number, unit) = text.split_once('/').unwrap_or((text, "cycle"));
        let read = || {
            let faults: f64 = number.trim().parse().ok()?;
            let (faults, per) = match unit.trim().to_lowercase().as_str() {
                "cycle" => (faults, Per::Cycle),
                "run" => (faults, Per::Run),
                unit if unit.ends_with('s') => {
                    let one = if unit.starts_with(char::is_alphabetic) { "1" } else { "" };
                    (faults / seconds_or_ratio(&format!("{one}{unit}"))?.0, Per::Second)
                }
                _ => return None,
            };
            (faults.is_normal() && faults > 0.0).then_some(Self { faults, per })
        };
        read().ok_or(format!("`{text}` is not a rate above 0, like 0.01/cycle, 2/run or 1e6/s"))
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = match self.per {
            Per::Cycle => "cycle",
            Per::Run => "run",
            Per::Second => "s",
        };
        write!(formatter, "{}/{unit}", self.faults)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_read_back_as_they_print() {
        for (text, femtoseconds) in [("1.5ns", 1_500_000), ("40 MHz", 25_000_000), ("7fs", 7)] {
            let time = Time { femtoseconds };
            assert_eq!(text.parse(), Ok(time));
            assert_eq!(time.to_string().parse(), Ok(time));
        }
        for bad in ["1.5", "0ns", "-1ns", "ns", "1e99s"] {
            assert!(bad.parse::<Time>().is_err(), "{bad}");
        }
    }

    #[test]
    fn a_rate_is_the_same_in_any_unit() {
        for text in ["0.02", "0.02/cycle", "2/run", "2e6/s", "2 / us", "1/500ns", "5/2.5 us"] {
            let rate: Rate = text.parse().unwrap();
            assert_eq!(rate.to_string().parse(), Ok(rate));
            approx::assert_relative_eq!(rate.per_cycle(100, "10ns".parse().ok()).unwrap(), 0.02);
        }
    }
}
