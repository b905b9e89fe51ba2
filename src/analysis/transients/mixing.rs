//! The figures at single durations, mixed over a distribution of durations.

use std::str::FromStr;

use statrs::function::gamma::gamma;

use super::moments::{Moments, Tallies, Tally, mean_and_deviation};
use super::time_unit::TimeUnit;
use crate::analysis::quantity::{Quantity, flags};
use crate::base::diagnostic::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    Exponential,
    /// From 0 to twice the mean.
    Uniform,
    /// With this shape.
    Weibull(f64),
}

/// A distribution of durations, as `--mix` gives it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mix {
    family: Family,
    mean: Quantity,
}

pub(super) struct Mixed {
    pub family: Family,
    pub mean: f64,
    /// The share of the faults that each measured duration stands for.
    pub shares: Vec<f64>,
    /// The share that lasts longer than any.
    pub beyond: f64,
    pub p_r: f64,
    /// Means and deviations.
    pub r: Option<[f64; 2]>,
    pub z: Option<[f64; 2]>,
}

impl FromStr for Mix {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let time = |text| flags::positive(crate::analysis::quantity::Kind::SPAN, text);
        let lower_case = text.to_lowercase();
        match lower_case.split([':', '=']).map(str::trim).collect::<Vec<_>>()[..] {
            ["exponential", mean] => Ok(Self { family: Family::Exponential, mean: time(mean)? }),
            ["uniform", range] if range.starts_with("0..") => {
                let longest = time(&range[3..])?;
                Ok(Self { family: Family::Uniform, mean: Quantity { value: longest.value / 2.0, ..longest } })
            }
            ["weibull", mean, shape] => match flags::number(shape)? {
                shape @ 0.05..=50.0 => Ok(Self { family: Family::Weibull(shape), mean: time(mean)? }),
                _ => Err("a Weibull shape is from 0.05 to 50".to_owned()),
            },
            _ => Err("write exponential:MEAN, uniform:0..LONGEST or weibull:MEAN:SHAPE, as in uniform:0..2ms".to_owned()),
        }
    }
}

impl Mix {
    pub fn of(self, all: &Tallies, unit: &TimeUnit, as_memo: bool) -> Result<Mixed> {
        Ok(self.family.mix(unit.convert(self.mean)?, all, as_memo))
    }
}

impl Family {
    /// Those that the memo tries.
    pub const USUAL: [Self; 4] =
        [Self::Exponential, Self::Uniform, Self::Weibull(2.0), Self::Weibull(0.5)];

    pub fn name(self) -> String {
        match self {
            Self::Exponential => "exponential".to_owned(),
            Self::Uniform => "uniform".to_owned(),
            Self::Weibull(shape) => format!("Weibull, shape {shape}"),
        }
    }

    /// The share of the faults that last longer than `duration`.
    fn longer_than(self, duration: f64, mean: f64) -> f64 {
        match self {
            Self::Exponential => (-duration / mean).exp(),
            Self::Uniform => (1.0 - duration / (2.0 * mean)).max(0.0),
            Self::Weibull(shape) => {
                (-(duration * gamma(1.0 + 1.0 / shape) / mean).powf(shape)).exp()
            }
        }
    }

    /// Each measured duration stands for those down to the one before, and the last for all beyond.
    pub fn mix(self, mean: f64, all: &Tallies, as_memo: bool) -> Mixed {
        let (mut shares, mut beyond) = (Vec::new(), 1.0);
        for (duration, _) in all.durations() {
            let longer = self.longer_than(duration, mean);
            shares.push(beyond - longer);
            beyond = longer;
        }
        shares.last_mut().into_iter().for_each(|last| *last += beyond);
        let parts = || all.durations().zip(&shares).map(|((_, tally), share)| (tally, share));
        let mixed = |pick: fn(&Tally) -> &Moments| {
            let (mut sums, mut whole, mut has_any) = ([0.0; 2], 0.0, false);
            for (tally, share) in parts() {
                // A moment holds given that its event happens, which is likelier at some durations.
                let weight =
                    share * if as_memo { 1.0 } else { pick(tally).weighted.sum / tally.all.sum };
                let [mean, square] = pick(tally).both().unwrap_or_default();
                (sums, whole) =
                    ([sums[0] + weight * mean, sums[1] + weight * square], whole + weight);
                has_any |= weight > 0.0 && pick(tally).weighted.sum > 0.0;
            }
            has_any.then(|| mean_and_deviation(sums.map(|sum| sum / whole)))
        };
        let p_r = parts().map(|(tally, share)| share * tally.p_r()).sum::<f64>().min(1.0);
        let (r, z) = (mixed(|tally| &tally.r), mixed(|tally| &tally.z));
        Mixed { family: self, mean, shares, beyond, p_r, r, z }
    }
}
