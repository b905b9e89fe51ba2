//! The fault counts at which a campaign may stop.
//!
//! Looking at an interval again and again, and stopping when it pleases, would make it miss more
//! often than it says. So the counts are fixed beforehand, and they share the risk of a miss
//! among them: the intervals then hold at all of them at once, wherever the campaign stops.

use statrs::distribution::{ContinuousCDF, Normal};

use crate::campaign::{Margin, Sampling};
use crate::plan::Plan;

const FEWEST_FAULTS: u64 = 500;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Check {
    pub faults: u64,
    /// The probability with which the interval at this count may miss.
    pub risk: f64,
}

pub(crate) fn checks(plan: &Plan) -> Vec<Check> {
    let risk = 1.0 - plan.confidence;
    match plan.sampling {
        Sampling::Margin(margin) => for_margin(margin, plan.max_faults, risk),
        _ => vec![Check { faults: plan.numbers().end - plan.numbers().start, risk }],
    }
}

/// Counts that double up to the last.
fn for_margin(margin: Margin, max_faults: u64, risk: f64) -> Vec<Check> {
    // An absolute margin has a count that is enough at any probability. Most campaigns need
    // nearly that many, so it gets half of the risk.
    let z = Normal::standard().inverse_cdf(1.0 - risk / 4.0);
    let enough = ((z / 2.0 / margin.half_width).powi(2) + 2.0 / margin.half_width + z * z).ceil();
    let last = if margin.is_relative { max_faults } else { max_faults.min(enough as u64) };
    let halved = |&faults: &u64| Some(faults / 2).filter(|&half| half >= FEWEST_FAULTS);
    let counts: Vec<_> = std::iter::successors(Some(last), halved).collect();
    let share = |faults| match counts.len() as f64 {
        checks if margin.is_relative || checks == 1.0 => 1.0 / checks,
        _ if faults == last => 0.5,
        checks => 0.5 / (checks - 1.0),
    };
    counts.iter().rev().map(|&faults| Check { faults, risk: risk * share(faults) }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::estimate::Interval;

    #[test]
    fn the_checks_spend_the_risk_and_no_more() {
        for margin in ["0.3", "1%", "0.0001", "5%rel"] {
            let checks = for_margin(margin.parse().unwrap(), 10_000_000, 0.05);
            approx::assert_relative_eq!(
                checks.iter().map(|c| c.risk).sum::<f64>(),
                0.05,
                epsilon = 1e-12
            );
            assert!(checks.is_sorted_by_key(|check| check.faults));
        }
    }

    #[test]
    fn the_last_check_meets_an_absolute_margin_whatever_the_count_of_failures() {
        for half_width in [0.4, 0.1, 0.03] {
            let margin = Margin { half_width, is_relative: false };
            let last = for_margin(margin, u64::MAX, 0.05).pop().unwrap();
            for failures in 0..=last.faults {
                let interval = Interval::binomial(failures, last.faults, last.risk);
                assert!(interval.half_width() <= half_width, "{failures} in {last:?}");
            }
        }
    }
}
