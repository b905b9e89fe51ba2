//! Confidence limits for counts and for weighted shares.

use std::ops::{Add, AddAssign, Sub};

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::beta::beta_reg;

use crate::results::estimate::Interval;

impl Interval {
    /// Applies a function that rises, or one that falls.
    pub(crate) fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let [estimate, one, other] = [self.estimate, self.low, self.high].map(function);
        Self { estimate, low: one.min(other), high: one.max(other) }
    }

    pub(crate) fn is_exact(self) -> bool {
        self.low == self.high
    }
}

/// Where `is_past` turns true, between `near`, where it is false, and `far`.
pub(crate) fn crossing(mut is_past: impl FnMut(f64) -> bool, mut near: f64, mut far: f64) -> f64 {
    for _ in 0..200 {
        if (far - near).abs() <= 1e-10 * far.abs().max(near.abs()) {
            break;
        }
        let middle = f64::midpoint(near, far);
        if is_past(middle) { far = middle } else { near = middle }
    }
    f64::midpoint(near, far)
}

/// `count` values from `first` to `last`, in equal ratios.
pub(crate) fn log_spaced(first: f64, last: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |step| first * (last / first).powf(step as f64 / (count - 1).max(1) as f64))
}

/// The half-width of a two-sided t interval, in standard errors.
pub(crate) fn student(freedom: f64, risk: f64) -> f64 {
    if freedom > 1e5 {
        return statrs::distribution::Normal::standard().inverse_cdf(1.0 - risk / 2.0);
    }
    StudentsT::new(0.0, 1.0, freedom).map_or(f64::INFINITY, |t| t.inverse_cdf(1.0 - risk / 2.0))
}

/// Some runs, each with a statistical weight: how much it counts for in an estimate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct WeightedRuns {
    pub count: u64,
    pub sum: f64,
    squares: f64,
}

impl WeightedRuns {
    pub fn of(count: u64, run_weight: f64) -> Self {
        Self {
            count,
            sum: count as f64 * run_weight,
            squares: count as f64 * run_weight * run_weight,
        }
    }
}

impl Add for WeightedRuns {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (count, sum) = (self.count + other.count, self.sum + other.sum);
        Self { count, sum, squares: self.squares + other.squares }
    }
}

impl AddAssign for WeightedRuns {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for WeightedRuns {
    type Output = Self;

    fn sub(self, part: Self) -> Self {
        let (count, sum) = (self.count - part.count, self.sum - part.sum);
        if count == 0 || sum <= 0.0 {
            return Self { count, ..Self::default() };
        }
        // Rounding must not leave less than equal weights would.
        Self { count, sum, squares: (self.squares - part.squares).max(sum * sum / count as f64) }
    }
}

/// The share that `part` has of `part` and `rest`, where no run weighs more than `largest`.
///
/// Each side is taken for a gamma variable of its own mean and variance, and each limit allows for
/// one more run of the largest weight on the side that widens it. With equal weights, these are the
/// Clopper–Pearson limits.
pub(crate) fn weighed_share(
    part: WeightedRuns,
    rest: WeightedRuns,
    largest: f64,
    risk: f64,
) -> Interval {
    let quantile = |part: WeightedRuns, rest: WeightedRuns, level: f64| {
        if part.sum <= 0.0 || rest.sum <= 0.0 {
            return f64::from(part.sum > 0.0);
        }
        let [part_scale, rest_scale] = [part, rest].map(|side| side.squares / side.sum);
        let shapes = (part.sum / part_scale, rest.sum / rest_scale);
        let beta = crossing(|x| beta_reg(shapes.0, shapes.1, x) >= level, 0.0, 1.0);
        part_scale * beta / (part_scale * beta + rest_scale * (1.0 - beta))
    };
    let (one_more, whole) = (WeightedRuns::of(1, largest), part.sum + rest.sum);
    if whole <= 0.0 {
        return Interval { estimate: 0.0, low: 0.0, high: 1.0 };
    }
    let estimate = part.sum / whole;
    Interval {
        estimate,
        low: quantile(part, rest + one_more, risk / 2.0).min(estimate),
        high: quantile(part + one_more, rest, 1.0 - risk / 2.0).max(estimate),
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn equal_weights_give_the_clopper_pearson_limits() {
        for (events, trials) in [(0, 10), (3, 20), (20, 20), (4_888, 50_088)] {
            let found = weighed_share(
                WeightedRuns::of(events, 0.3),
                WeightedRuns::of(trials - events, 0.3),
                0.3,
                0.05,
            );
            let expected = Interval::binomial(events, trials, 0.05);
            assert_relative_eq!(found.low, expected.low, max_relative = 1e-8);
            assert_relative_eq!(found.high, expected.high, max_relative = 1e-8);
        }
    }

    /// Each case is three sites: the share of the draws, the new weight and the share that fails.
    #[test]
    fn reweighted_intervals_cover_also_where_the_heavy_site_is_seldom_drawn() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for sites in [
            [(0.5, 0.2, 0.1), (0.3, 0.3, 0.5), (0.2, 0.5, 0.9)],
            [(0.9, 0.3, 0.01), (0.097, 0.2, 0.1), (0.003, 0.5, 1.0)],
            [(0.9, 0.3, 0.99), (0.09, 0.2, 1.0), (0.01, 0.5, 0.3)],
        ] {
            let truth: f64 = sites.iter().map(|(_, weight, fails)| weight * fails).sum();
            let largest = sites[2].1 / sites[2].0;
            let mut covers = |_: &u32| {
                let mut sides = [WeightedRuns::default(); 2];
                for _ in 0..300 {
                    let draw: f64 = random.random();
                    let site =
                        usize::from(draw > sites[0].0) + usize::from(draw > 1.0 - sites[2].0);
                    let (drawn, weight, fails) = sites[site];
                    sides[usize::from(random.random_bool(fails))] +=
                        WeightedRuns::of(1, weight / drawn);
                }
                let interval = weighed_share(sides[1], sides[0], largest, 0.05);
                (interval.low..=interval.high).contains(&truth)
            };
            let covered = (0..2000).filter(&mut covers).count();
            assert!(covered >= 1880, "{covered} of 2,000 for {sites:?}");
        }
    }
}
