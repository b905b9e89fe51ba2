//! Uncertainty carried through sums, products and ratios of values that are 0 or more.
//!
//! Each input has two distributions, whose quantiles are its own lower and upper confidence
//! limits. A result's lower limit is a quantile of the formula over draws from the first kind, and
//! its upper limit over draws from the second. An input that is used twice keeps its draws.

use std::rc::Rc;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, Exp1, Gamma, StandardNormal};

use super::student;
use crate::results::estimate::Interval;

const DRAWS: usize = 100_000;

#[derive(Clone)]
pub(crate) struct Uncertain {
    pub interval: Interval,
    /// For the lower and the upper limit. Absent where the value is exact.
    draws: Option<Rc<[Vec<f64>; 2]>>,
    risk: f64,
}

/// Makes inputs that are independent of each other, and the same in every run of the program.
pub(crate) struct Sampler {
    random: Xoshiro256PlusPlus,
    pub risk: f64,
}

impl Sampler {
    pub fn new(confidence: f64) -> Self {
        Self { random: Xoshiro256PlusPlus::seed_from_u64(1), risk: 1.0 - confidence }
    }

    /// The mean of a Poisson count.
    pub fn count(&mut self, events: u64) -> Uncertain {
        let draws = [events, events + 1].map(|shape| self.gamma(shape));
        self.input(Interval::poisson(events, self.risk), draws)
    }

    pub fn proportion(&mut self, events: u64, trials: u64) -> Uncertain {
        let draws = [(events, trials - events + 1), (events + 1, trials - events)].map(|(a, b)| {
            self.gamma(a).into_iter().zip(self.gamma(b)).map(|(a, b)| a / (a + b)).collect()
        });
        self.input(Interval::binomial(events, trials, self.risk), draws)
    }

    /// A value of which only the limits are known. Each side is log-normal where it can be.
    pub fn between(&mut self, interval: Interval) -> Uncertain {
        if interval.is_exact() {
            return Uncertain::exact(interval.estimate);
        }
        let (Interval { estimate, low, high }, z) = (interval, student(f64::INFINITY, self.risk));
        let tail = -(self.risk / 2.0).ln();
        let mut draw = |_| {
            let normal: f64 = StandardNormal.sample(&mut self.random);
            let end = if normal < 0.0 { low } else { high };
            if estimate == 0.0 {
                high / tail * Distribution::<f64>::sample(&Exp1, &mut self.random)
            } else if end == 0.0 {
                (estimate * (1.0 + normal / z)).max(0.0)
            } else {
                estimate * (end / estimate).powf(normal.abs() / z)
            }
        };
        let upper: Vec<f64> = (0..DRAWS).map(&mut draw).collect();
        let lower = if estimate == 0.0 { vec![0.0; DRAWS] } else { upper.clone() };
        self.input(interval, [lower, upper])
    }

    fn input(&self, interval: Interval, draws: [Vec<f64>; 2]) -> Uncertain {
        Uncertain { interval, draws: Some(Rc::new(draws)), risk: self.risk }
    }

    fn gamma(&mut self, shape: u64) -> Vec<f64> {
        match Gamma::new(shape as f64, 1.0) {
            Ok(gamma) => gamma.sample_iter(&mut self.random).take(DRAWS).collect(),
            Err(_) => vec![0.0; DRAWS],
        }
    }
}

impl Uncertain {
    pub fn exact(value: f64) -> Self {
        Self { interval: Interval::exact(value), draws: None, risk: 0.0 }
    }

    pub fn scaled(&self, factor: f64) -> Self {
        self.times(&Self::exact(factor))
    }

    pub fn times(&self, other: &Self) -> Self {
        // Nothing times an unbounded value is still nothing.
        self.join(other, |a, b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b })
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.join(other, |a, b| a + b)
    }

    /// Absent where the divisor's estimate is 0.
    pub fn over(&self, other: &Self) -> Option<Interval> {
        let invert = |side: &Vec<f64>| side.iter().map(|value| value.recip()).collect();
        let draws = other.draws.as_ref().map(|draws| Rc::new([&draws[1], &draws[0]].map(invert)));
        let inverse = Self { interval: other.interval.map(f64::recip), draws, risk: other.risk };
        (other.interval.estimate > 0.0).then(|| self.times(&inverse).interval)
    }

    /// `formula` rises with both.
    fn join(&self, other: &Self, formula: impl Fn(f64, f64) -> f64) -> Self {
        let (one, two) = (self.interval, other.interval);
        let estimate = formula(one.estimate, two.estimate);
        let (low, high) = (formula(one.low, two.low), formula(one.high, two.high));
        let (mut interval, risk) = (Interval { estimate, low, high }, self.risk.max(other.risk));
        if interval.is_exact() {
            return Self::exact(estimate);
        }
        let draws = [0, 1].map(|side| -> Vec<f64> {
            (0..DRAWS).map(|n| formula(self.draw(side, n), other.draw(side, n))).collect()
        });
        // With one input in doubt, the formula of its limits is exact.
        if self.draws.is_some() && other.draws.is_some() {
            let beyond = (risk / 2.0 * DRAWS as f64) as usize;
            let nth =
                |side: usize, n| *draws[side].clone().select_nth_unstable_by(n, f64::total_cmp).1;
            interval.low = nth(0, beyond).min(estimate);
            interval.high = nth(1, DRAWS - 1 - beyond).max(estimate);
        }
        Self { interval, draws: Some(Rc::new(draws)), risk }
    }

    fn draw(&self, side: usize, number: usize) -> f64 {
        self.draws.as_ref().map_or(self.interval.estimate, |draws| draws[side][number])
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use statrs::distribution::{Binomial, Discrete, Poisson};

    use super::*;

    #[test]
    fn a_sum_of_counts_has_the_lower_limit_of_their_total() {
        let mut sampler = Sampler::new(0.95);
        let sum = sampler.count(30).plus(&sampler.count(39)).interval;
        assert_relative_eq!(sum.low, Interval::poisson(69, 0.05).low, max_relative = 0.005);
        assert_relative_eq!(sum.high, Interval::poisson(70, 0.05).high, max_relative = 0.005);
    }

    #[test]
    fn an_input_that_is_used_twice_does_not_average_out() {
        let count = Sampler::new(0.95).count(10);
        let twice = count.plus(&count).interval;
        assert_relative_eq!(twice.high, 2.0 * count.interval.high, max_relative = 0.01);
    }

    /// The coverage is summed over every likely pair of counts.
    #[test]
    fn a_product_of_few_events_is_covered() {
        let mut sampler = Sampler::new(0.95);
        let counts: Vec<_> = (0..16).map(|events| sampler.count(events)).collect();
        let shares: Vec<_> = (0..12).map(|events| sampler.proportion(events, 30)).collect();
        let mut covered = 0.0;
        for (upsets, count) in (0..).zip(&counts) {
            for (errors, share) in (0..).zip(&shares) {
                let Interval { low, high, .. } = count.times(share).interval;
                let chance = Poisson::new(5.0).unwrap().pmf(upsets)
                    * Binomial::new(0.1, 30).unwrap().pmf(errors);
                covered += chance * f64::from((low..=high).contains(&0.5));
            }
        }
        assert!((0.95..0.999).contains(&covered), "{covered}");
    }
}
