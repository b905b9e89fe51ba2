//! Non-linear least squares within bounds, and intervals from the profile of the sum of squares.

use nalgebra::{DMatrix, DVector};

pub(crate) struct Fit<'a> {
    /// The residuals at some parameters, which are all of about unit scale.
    pub residuals: &'a dyn Fn(&[f64]) -> Vec<f64>,
    pub bounds: &'a [(f64, f64)],
}

impl Fit<'_> {
    /// The best parameters from any of `starts`, and their sum of squares.
    pub fn best(&self, starts: impl IntoIterator<Item = Vec<f64>>) -> (Vec<f64>, f64) {
        let fits = starts.into_iter().map(|start| self.descend(start));
        fits.min_by(|one, other| one.1.total_cmp(&other.1)).expect("there is a start")
    }

    /// Levenberg–Marquardt, with each parameter held where it presses on its bound.
    fn descend(&self, mut at: Vec<f64>) -> (Vec<f64>, f64) {
        const NUDGE: f64 = 1e-7;
        let residuals = |at: &[f64]| DVector::from_vec((self.residuals)(at));
        let (mut now, mut damping) = (residuals(&at), 1e-3);
        for _ in 0..300 {
            let slope = |index: usize| {
                let mut nudged = at.clone();
                nudged[index] += NUDGE;
                let slope = (residuals(&nudged) - &now) / NUDGE;
                let (pull, (low, high)) = (-slope.dot(&now), self.bounds[index]);
                let is_held = at[index] <= low && pull < 0.0 || at[index] >= high && pull > 0.0;
                if is_held { slope * 0.0 } else { slope }
            };
            let slopes = DMatrix::from_columns(&(0..at.len()).map(slope).collect::<Vec<_>>());
            let (curvature, gradient) = (slopes.tr_mul(&slopes), slopes.tr_mul(&now));
            let before = now.norm_squared();
            while damping < 1e14 {
                let damped = &curvature + DMatrix::identity(at.len(), at.len()) * damping;
                let step = damped.lu().solve(&gradient).unwrap_or_else(|| &gradient * 0.0);
                let moved = at.iter().zip(&step).zip(self.bounds);
                let next: Vec<_> = moved.map(|((x, step), b)| (x - step).clamp(b.0, b.1)).collect();
                let there = residuals(&next);
                if there.norm_squared() < before {
                    (at, now, damping) = (next, there, damping / 5.0);
                    break;
                }
                damping = damping.max(1e-12) * 4.0;
            }
            if before - now.norm_squared() <= 1e-9 * before {
                break;
            }
        }
        let sum_of_squares = now.norm_squared();
        (at, if sum_of_squares.is_nan() { f64::INFINITY } else { sum_of_squares })
    }

    /// How far a function of the parameters can go from `from` towards `to` before the least sum of
    /// squares passes `limit`. `pin` changes one parameter so that the function has a given value.
    /// Absent where it gets all the way.
    pub fn reach(
        &self,
        best: &[f64],
        limit: f64,
        (from, to): (f64, f64),
        pin: &dyn Fn(&mut [f64], f64),
    ) -> Option<f64> {
        let mut inside = best.to_vec();
        let mut is_past = |value: f64| {
            let residuals = |free: &[f64]| {
                let mut pinned = free.to_vec();
                pin(&mut pinned, value);
                (self.residuals)(&pinned)
            };
            let pinned = Fit { residuals: &residuals, bounds: self.bounds };
            let (found, sum_of_squares) = pinned.best([inside.clone(), best.to_vec()]);
            if sum_of_squares <= limit {
                inside = found;
            }
            sum_of_squares > limit
        };
        // Small steps first, so that each fit starts near its answer.
        let mut near = from;
        for halvings in (0..14).rev() {
            let mut far = from + (to - from) / f64::from(1 << halvings);
            if is_past(far) {
                for _ in 0..12 {
                    let middle = f64::midpoint(near, far);
                    if is_past(middle) { far = middle } else { near = middle }
                }
                return Some(far);
            }
            near = far;
        }
        None
    }
}
