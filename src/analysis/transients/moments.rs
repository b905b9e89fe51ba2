//! Injections added up by duration.

use std::collections::BTreeMap;

use super::time_unit::TimeUnit;
use crate::analysis::statistics::{WeightedRuns, weighed_share};
use crate::results::estimate::Interval;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Null,
    Benign,
    Persistent,
}

/// Times are from the injection.
pub(super) struct Injection {
    /// A permanent fault has none.
    pub duration: Option<f64>,
    pub class: Class,
    pub last_error: Option<f64>,
    pub reconfigured: Option<f64>,
}

/// Sums from which a time's first two moments follow.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    pub weighted: WeightedRuns,
    sum: f64,
    squares: f64,
}

#[derive(Clone, Default)]
pub(super) struct Tally {
    pub all: WeightedRuns,
    /// By [`Class`].
    pub classes: [WeightedRuns; 3],
    /// Of each class, those that were reconfigured.
    pub reconfigured: [WeightedRuns; 3],
    /// Those that showed at all.
    pub detected: WeightedRuns,
    /// The time to the reconfiguration, where there was one.
    pub r: Moments,
    /// The time to the last error where there was no reconfiguration, which is 0 without errors.
    pub z: Moments,
}

pub(super) struct Tallies {
    pub unit: Option<TimeUnit>,
    /// Whether every fault was run, so that shares need no intervals.
    pub is_exact: bool,
    pub has_reconfiguration: bool,
    /// What tells benign from persistent, where the input does not.
    pub threshold: Option<f64>,
    /// By the bits of the duration's `f64`, which sort as the durations do.
    by_duration: BTreeMap<u64, Tally>,
    pub permanent: Tally,
    /// All but the permanent ones.
    pub transient: Tally,
    largest_run_weight: f64,
    risk: f64,
}

impl Moments {
    fn add(&mut self, time: f64, run_weight: f64) {
        self.weighted += WeightedRuns::of(1, run_weight);
        self.sum += run_weight * time;
        self.squares += run_weight * time * time;
    }

    /// E[t] and E[t²], where there is any time to go by.
    pub fn both(&self) -> Option<[f64; 2]> {
        (self.weighted.sum > 0.0)
            .then(|| [self.sum, self.squares].map(|sum| sum / self.weighted.sum))
    }
}

/// The mean and the deviation that go with E[t] and E[t²].
pub(super) fn mean_and_deviation([mean, square]: [f64; 2]) -> [f64; 2] {
    [mean, (square - mean * mean).max(0.0).sqrt()]
}

impl Tally {
    fn add(&mut self, injection: &Injection, run_weight: f64) {
        let one = WeightedRuns::of(1, run_weight);
        self.all += one;
        self.classes[injection.class as usize] += one;
        if injection.class != Class::Null || injection.reconfigured.is_some() {
            self.detected += one;
        }
        match injection.reconfigured {
            Some(time) => {
                self.reconfigured[injection.class as usize] += one;
                self.r.add(time, run_weight);
            }
            None => self.z.add(injection.last_error.unwrap_or(0.0), run_weight),
        }
    }

    pub fn p_r(&self) -> f64 {
        self.r.weighted.sum / self.all.sum
    }
}

impl Tallies {
    pub fn new(confidence: f64) -> Self {
        Self {
            unit: None,
            is_exact: true,
            has_reconfiguration: false,
            threshold: None,
            by_duration: BTreeMap::new(),
            permanent: Tally::default(),
            transient: Tally::default(),
            largest_run_weight: 0.0,
            risk: 1.0 - confidence,
        }
    }

    pub fn add(&mut self, injection: Injection, run_weight: f64) {
        self.largest_run_weight = self.largest_run_weight.max(run_weight);
        match injection.duration {
            _ if run_weight == 0.0 => {}
            Some(duration) => {
                self.by_duration.entry(duration.to_bits()).or_default().add(&injection, run_weight);
                self.transient.add(&injection, run_weight);
            }
            None => self.permanent.add(&injection, run_weight),
        }
    }

    /// The shortest first.
    pub fn durations(&self) -> impl ExactSizeIterator<Item = (f64, &Tally)> + Clone {
        self.by_duration.iter().map(|(&bits, tally)| (f64::from_bits(bits), tally))
    }

    pub fn share(&self, part: WeightedRuns, whole: WeightedRuns) -> Option<Interval> {
        (whole.sum > 0.0).then(|| match self.is_exact {
            true => Interval::exact(part.sum / whole.sum),
            false => weighed_share(part, whole - part, self.largest_run_weight, self.risk),
        })
    }
}
