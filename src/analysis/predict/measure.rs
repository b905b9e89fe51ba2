//! A measured value, and how far a prediction is from it.

use crate::analysis::statistics::student;
use crate::analysis::statistics::{Sampler, Uncertain};
use crate::results::estimate::Interval;

/// A cross-section, or the errors for each upset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Measure {
    /// Events in a fluence.
    Counted(u64, f64),
    /// Errors in so many upsets.
    OutOf(u64, u64),
    Given(Interval),
}

impl Measure {
    pub fn estimate(self) -> f64 {
        match self {
            Self::Counted(events, fluence) => events as f64 / fluence,
            Self::OutOf(errors, upsets) => errors as f64 / upsets as f64,
            Self::Given(interval) => interval.estimate,
        }
    }

    /// How far `expected` is from it: in standard errors, or without limits as a logarithm.
    pub fn residual(self, expected: f64, risk: f64) -> f64 {
        let (expected, z) = (expected.max(1e-200), || student(f64::INFINITY, risk));
        match self {
            Self::Counted(0, fluence) => -(2.0 * expected * fluence).sqrt(),
            // The root of the Poisson deviance, so that the least squares are the likeliest fit.
            Self::Counted(events, _) => {
                let ratio = expected / self.estimate();
                (2.0 * events as f64 * (ratio - 1.0 - ratio.ln()).max(0.0))
                    .sqrt()
                    .copysign(1.0 - ratio)
            }
            Self::Given(Interval { estimate: 0.0, high, .. }) => {
                if high > 0.0 {
                    -z() * (expected / high).sqrt()
                } else {
                    0.0
                }
            }
            Self::Given(Interval { estimate, high, .. }) if high > estimate => {
                (estimate / expected).ln() * z() / (high / estimate).ln()
            }
            _ => (self.estimate() / expected).ln(),
        }
    }

    pub fn has_limits(self) -> bool {
        !matches!(self, Self::Given(Interval { estimate, high, .. }) if high <= estimate)
    }

    pub fn uncertain(self, sampler: &mut Sampler) -> Uncertain {
        match self {
            Self::Counted(events, fluence) => sampler.count(events).scaled(1.0 / fluence),
            Self::OutOf(errors, upsets) => sampler.proportion(errors, upsets),
            Self::Given(interval) => sampler.between(interval),
        }
    }
}

/// Reads `4888/50088` as counts.
pub(super) fn out_of(text: &str) -> Option<Measure> {
    let text = text.replace(|letter: char| letter.is_whitespace() || letter == '_', "");
    let (errors, upsets) = text.split_once('/')?;
    let (errors, upsets) = (errors.parse().ok()?, upsets.parse().ok()?);
    (errors <= upsets && (1..1 << 40).contains(&upsets)).then_some(Measure::OutOf(errors, upsets))
}

/// The sum of squares at an interval's ends, and whether the scatter widened it.
pub(super) fn sum_of_squares_limit(
    sum_of_squares: f64,
    freedom: usize,
    has_own_limits: bool,
    risk: f64,
) -> (Option<f64>, bool) {
    let by_scatter = (freedom > 0)
        .then(|| sum_of_squares / freedom as f64 * student(freedom as f64, risk).powi(2));
    let by_limits = has_own_limits.then(|| student(f64::INFINITY, risk).powi(2));
    let is_scattered = has_own_limits && freedom > 0 && sum_of_squares > freedom as f64;
    let rise = if has_own_limits && !is_scattered { by_limits } else { by_scatter };
    (rise.map(|rise| sum_of_squares + rise + 1e-14), is_scattered)
}
