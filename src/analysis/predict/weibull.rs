//! The Weibull curve of cross-section over LET or energy, and its fit.

use serde::Serialize;

use super::measure::{Measure, sum_of_squares_limit};
use crate::analysis::quantity::{Dimension, Kind};
use crate::analysis::sheet::{Column, Row};
use crate::analysis::statistics::Fit;
use crate::base::diagnostic::Result;
use crate::results::estimate::Interval;

pub(super) const PARAMETERS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Abscissa {
    Let,
    Energy,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Weibull {
    pub saturation: f64,
    pub threshold: f64,
    pub width: f64,
    pub shape: f64,
}

/// A curve through measurements. Its parameters are ln σ_sat, the threshold over the lowest
/// abscissa with events, ln W and ln s.
pub(super) struct Fitted {
    points: Vec<(f64, Measure)>,
    lowest: f64,
    bounds: [(f64, f64); PARAMETERS],
    best: Vec<f64>,
    /// The sum of squares at the ends of an interval. Absent if the points give no error estimate.
    limit: Option<f64>,
    /// Whether the points scatter more than their own limits allow.
    pub is_scattered: bool,
    pub has_own_limits: bool,
    risk: f64,
}

impl Abscissa {
    pub fn label(self) -> &'static str {
        match self {
            Self::Let => "LET, MeV·cm²/mg",
            Self::Energy => "energy, MeV",
        }
    }
}

impl Weibull {
    pub fn at(&self, x: f64) -> f64 {
        -self.saturation * (-((x - self.threshold).max(0.0) / self.width).powf(self.shape)).exp_m1()
    }

    /// From the columns of its threshold, width and shape. It is over LET unless they are energies.
    pub fn in_row(
        row: &Row,
        saturation: f64,
        [threshold, width, shape]: &[Column; 3],
    ) -> Result<(Abscissa, Self)> {
        let kind = Kind { dimensions: &[Dimension::LET, Dimension::ENERGY], ..Kind::LET };
        let start = row.needs(threshold, row.quantity(threshold, kind)?)?;
        let (abscissa, kind) = if start.dimension == Dimension::LET {
            (Abscissa::Let, Kind::LET)
        } else {
            (Abscissa::Energy, Kind::ENERGY)
        };
        let (width, shape) = (
            row.needs(width, row.positive(width, kind)?)?,
            row.needs(shape, row.positive(shape, Kind::NUMBER)?)?,
        );
        Ok((abscissa, Self { saturation, threshold: start.value, width, shape }))
    }
}

impl Fitted {
    /// Absent unless four different abscissae had events.
    pub fn new(mut points: Vec<(f64, Measure)>, risk: f64) -> Option<Self> {
        let mut struck: Vec<_> =
            points.iter().filter(|(_, area)| area.estimate() > 0.0).map(|point| point.0).collect();
        struck.sort_by(f64::total_cmp);
        struck.dedup();
        let (&lowest, &highest) =
            struck.first().zip(struck.last()).filter(|_| struck.len() >= PARAMETERS)?;
        // A bare 0 says only that the threshold is no lower.
        let is_bare_zero = |area: Measure| area.estimate() == 0.0 && !area.has_limits();
        let floor = points
            .iter()
            .filter(|(x, area)| is_bare_zero(*area) && *x < lowest)
            .map(|point| point.0)
            .fold(0.0, f64::max);
        points.retain(|(_, area)| !is_bare_zero(*area));
        let has_own_limits = points.iter().all(|(_, area)| area.has_limits());
        if !has_own_limits {
            points.retain(|(_, area)| area.estimate() > 0.0);
            points.iter_mut().for_each(|(_, area)| *area = Measure::Given(area.estimate().into()));
        }
        let top = points.iter().map(|(_, area)| area.estimate()).fold(0.0, f64::max).ln();
        let bounds = [
            (top - 5.0, top + 5.0),
            ((floor / lowest).min(0.999), 0.9999),
            (highest.ln() - 9.0, highest.ln() + 12.0),
            (-2.3, 3.0),
        ];
        let mut fitted = Self {
            points,
            lowest,
            bounds,
            best: Vec::new(),
            limit: None,
            is_scattered: false,
            has_own_limits,
            risk,
        };
        let starts = [0.1, 0.8].into_iter().flat_map(|threshold: f64| {
            [(0.05, 1.0f64), (0.3, 1.0), (0.3, 3.0), (1.0, 1.5)].map(|(width, shape)| {
                vec![top, threshold.max(bounds[1].0), (width * highest).ln(), shape.ln()]
            })
        });
        let (best, sum_of_squares) = fitted.with_fit(|fit| fit.best(starts));
        (fitted.limit, fitted.is_scattered) = sum_of_squares_limit(
            sum_of_squares,
            fitted.points.len() - PARAMETERS,
            has_own_limits,
            risk,
        );
        Some(Self { best, ..fitted })
    }

    fn with_fit<T>(&self, work: impl FnOnce(&Fit) -> T) -> T {
        let residuals = |parameters: &[f64]| {
            let curve = self.curve_of(parameters);
            self.points.iter().map(|&(x, area)| area.residual(curve.at(x), self.risk)).collect()
        };
        work(&Fit { residuals: &residuals, bounds: &self.bounds })
    }

    fn curve_of(&self, p: &[f64]) -> Weibull {
        Weibull {
            saturation: p[0].exp(),
            threshold: p[1] * self.lowest,
            width: p[2].exp(),
            shape: p[3].exp(),
        }
    }

    pub fn curve(&self) -> Weibull {
        self.curve_of(&self.best)
    }

    pub fn has_intervals(&self) -> bool {
        self.limit.is_some()
    }

    /// The ends of the profile's interval, or infinities where it goes on past `range`.
    fn profile(
        &self,
        from: f64,
        range: (f64, f64),
        pin: &(dyn Fn(&mut [f64], f64) + Sync),
    ) -> Interval {
        let end = |to: f64| {
            self.limit.and_then(|limit| {
                self.with_fit(|fit| fit.reach(&self.best, limit, (from, to), pin))
            })
        };
        let (low, high) = rayon::join(|| end(range.0), || end(range.1));
        Interval {
            estimate: from,
            low: low.unwrap_or(f64::NEG_INFINITY),
            high: high.unwrap_or(f64::INFINITY),
        }
    }

    /// In the order of [`Weibull`]'s fields.
    pub fn parameters(&self) -> [Interval; PARAMETERS] {
        let mut all: [Interval; PARAMETERS] = std::array::from_fn(|index| {
            let own = self
                .profile(self.best[index], self.bounds[index], &|all, value| all[index] = value);
            own.map(|value| {
                if index == 1 {
                    value.clamp(self.bounds[1].0, 1.0) * self.lowest
                } else {
                    value.exp()
                }
            })
        });
        // A curve that does not level off widens without end. Only the bound on σ_sat stopped it.
        if all[0].high.is_infinite() {
            all[2].high = f64::INFINITY;
        }
        all
    }

    /// A figure that is in proportion to σ_sat, such as a rate.
    pub fn figure(&self, of: &(dyn Fn(&Weibull) -> f64 + Sync)) -> Interval {
        let logarithm = |parameters: &[f64]| of(&self.curve_of(parameters)).max(1e-250).ln();
        let from = logarithm(&self.best);
        let interval = self.profile(from, (from - 12.0, from + 12.0), &|all, value| {
            all[0] += value - logarithm(all)
        });
        Interval { estimate: of(&self.curve()), ..interval.map(f64::exp) }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand_distr::{Distribution, Poisson};

    use super::*;

    #[test]
    fn a_rates_interval_covers_the_true_curves_rate() {
        let truth = Weibull { saturation: 1.66e-8, threshold: 0.59, width: 7.8526, shape: 1.64496 };
        let rate =
            |curve: &Weibull| (1..40).map(f64::from).map(|x| curve.at(x) / x.powi(3)).sum::<f64>();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut covers = |_: &u32| {
            let counted = [1.2, 2.0, 3.3, 6.4, 10.1, 20.0, 32.4, 60.0].map(|x| {
                let fluence = 1e11 / x;
                (
                    x,
                    Measure::Counted(
                        Poisson::new(truth.at(x) * fluence).unwrap().sample(&mut random) as u64,
                        fluence,
                    ),
                )
            });
            let interval = Fitted::new(counted.into(), 0.2).unwrap().figure(&rate);
            (interval.low..=interval.high).contains(&rate(&truth))
        };
        let covered = (0..300).filter(&mut covers).count();
        assert!((228..=280).contains(&covered), "an 80% interval covered {covered} times in 300");
    }
}
