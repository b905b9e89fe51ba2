//! Confidence intervals for a proportion.

use serde::Serialize;
use statrs::function::beta::beta_reg;
use statrs::function::gamma::gamma_lr;

/// An estimate and its confidence interval. For an exact value, all three are equal.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The best estimate.
    pub estimate: f64,
    /// The interval's lower end.
    pub low: f64,
    /// The interval's upper end.
    pub high: f64,
}

impl Interval {
    pub(crate) fn exact(value: f64) -> Self {
        Self { estimate: value, low: value, high: value }
    }

    /// The Clopper–Pearson interval for `events` in `trials`. It misses the true proportion with
    /// probability `risk` at most, however few the events.
    pub(crate) fn binomial(events: u64, trials: u64, risk: f64) -> Self {
        let (hits, misses) = (events as f64, (trials - events) as f64);
        let estimate = hits / trials as f64;
        // The chance of `hits` or more, and of more than `hits`, if the proportion is `p`.
        let at_least = |p| beta_reg(hits, misses + 1.0, p);
        let more_than = |p| beta_reg(hits + 1.0, misses, p);
        Self {
            estimate,
            low: if events == 0 { 0.0 } else { solve(at_least, risk / 2.0, 0.0, estimate) },
            high: if events == trials {
                1.0
            } else {
                solve(more_than, 1.0 - risk / 2.0, estimate, 1.0)
            },
        }
    }

    /// The exact interval for the mean of a Poisson count, of which `events` were seen.
    pub(crate) fn poisson(events: u64, risk: f64) -> Self {
        let estimate = events as f64;
        // The chance of so many `events` or more, if this is the mean.
        let at_least = |events: f64| move |mean| gamma_lr(events, mean);
        let far = estimate + 30.0 * (estimate + 1.0).sqrt();
        Self {
            estimate,
            low: if events == 0 {
                0.0
            } else {
                solve(at_least(estimate), risk / 2.0, 0.0, estimate)
            },
            high: solve(at_least(estimate + 1.0), 1.0 - risk / 2.0, estimate, far),
        }
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { estimate: self.estimate * factor, low: self.low * factor, high: self.high * factor }
    }

    /// The distance from the estimate to the farther end.
    pub(super) fn half_width(self) -> f64 {
        (self.high - self.estimate).max(self.estimate - self.low)
    }
}

/// Where the rising `function` reaches `target`. Bisection keeps its relative accuracy for rare events.
fn solve(function: impl Fn(f64) -> f64, target: f64, mut low: f64, mut high: f64) -> f64 {
    while high - low > 1e-13 * high {
        let middle = f64::midpoint(low, high);
        if function(middle) < target { low = middle } else { high = middle }
    }
    f64::midpoint(low, high)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn no_failures_give_the_closed_form_bound() {
        for trials in [1, 10, 10_000, 1_000_000_000] {
            let interval = Interval::binomial(0, trials, 0.05);
            assert_eq!((interval.estimate, interval.low), (0.0, 0.0));
            let bound = -(0.025f64.ln() / trials as f64).exp_m1();
            assert_relative_eq!(interval.high, bound, epsilon = 0.0, max_relative = 1e-5);
            assert_relative_eq!(
                Interval::binomial(trials, trials, 0.05).low,
                1.0 - bound,
                epsilon = 1e-12
            );
        }
    }

    /// The ends are halves of the chi-square table's entries.
    #[test]
    fn poisson_limits_are_garwoods() {
        for (events, low, high) in [(0, 0.0, 3.6889), (1, 0.0253, 5.5716), (10, 4.7954, 18.3904)] {
            let interval = Interval::poisson(events, 0.05);
            assert_relative_eq!(interval.low, low, epsilon = 1e-4);
            assert_relative_eq!(interval.high, high, epsilon = 1e-4);
        }
    }

    /// The ends are from `scipy.stats.beta.ppf`.
    #[test]
    fn intervals_match_an_independent_implementation() {
        for (events, trials, low, high) in [
            (3, 20, 3.207093718546e-02, 3.789268265453e-01),
            (4_888, 50_088, 9.500277754466e-02, 1.002204533442e-01),
            (1, 100_000_000, 2.531780798108e-10, 5.571643258042e-08),
            (300_000_000, 1_000_000_000, 2.999715975024e-01, 3.000284036554e-01),
        ] {
            let interval = Interval::binomial(events, trials, 0.05);
            let tolerance = 1e-4 * (high - low);
            assert_relative_eq!(interval.low, low, epsilon = tolerance);
            assert_relative_eq!(interval.high, high, epsilon = tolerance);
        }
    }
}
