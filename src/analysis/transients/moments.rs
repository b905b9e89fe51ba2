//! Injections added up by duration.

use std::collections::BTreeMap;

use super::time_unit::TimeUnit;
use crate::analysis::statistics::{Mass, weighed_share};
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
    pub mass: Mass,
    sum: f64,
    squares: f64,
}

#[derive(Clone, Default)]
pub(super) struct Tally {
    pub all: Mass,
    /// By [`Class`].
    pub classes: [Mass; 3],
    /// Of each class, those that were reconfigured.
    pub reconfigured: [Mass; 3],
    /// Those that showed at all.
    pub detected: Mass,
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
    /// By a duration's bits, which are in its order.
    by_duration: BTreeMap<u64, Tally>,
    pub permanent: Tally,
    /// All but the permanent ones.
    pub transient: Tally,
    largest_worth: f64,
    risk: f64,
}

impl Moments {
    fn add(&mut self, time: f64, worth: f64) {
        self.mass += Mass::of(1, worth);
        self.sum += worth * time;
        self.squares += worth * time * time;
    }

    /// E[t] and E[t²], where there is any time to go by.
    pub fn both(&self) -> Option<[f64; 2]> {
        (self.mass.sum > 0.0).then(|| [self.sum, self.squares].map(|sum| sum / self.mass.sum))
    }
}

/// The mean and the deviation that go with E[t] and E[t²].
pub(super) fn mean_and_deviation([mean, square]: [f64; 2]) -> [f64; 2] {
    [mean, (square - mean * mean).max(0.0).sqrt()]
}

impl Tally {
    fn add(&mut self, injection: &Injection, worth: f64) {
        let one = Mass::of(1, worth);
        self.all += one;
        self.classes[injection.class as usize] += one;
        if injection.class != Class::Null || injection.reconfigured.is_some() {
            self.detected += one;
        }
        match injection.reconfigured {
            Some(time) => {
                self.reconfigured[injection.class as usize] += one;
                self.r.add(time, worth);
            }
            None => self.z.add(injection.last_error.unwrap_or(0.0), worth),
        }
    }

    pub fn p_r(&self) -> f64 {
        self.r.mass.sum / self.all.sum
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
            largest_worth: 0.0,
            risk: 1.0 - confidence,
        }
    }

    pub fn add(&mut self, injection: Injection, worth: f64) {
        self.largest_worth = self.largest_worth.max(worth);
        match injection.duration {
            _ if worth == 0.0 => {}
            Some(duration) => {
                self.by_duration.entry(duration.to_bits()).or_default().add(&injection, worth);
                self.transient.add(&injection, worth);
            }
            None => self.permanent.add(&injection, worth),
        }
    }

    /// The shortest first.
    pub fn durations(&self) -> impl ExactSizeIterator<Item = (f64, &Tally)> + Clone {
        self.by_duration.iter().map(|(&bits, tally)| (f64::from_bits(bits), tally))
    }

    pub fn share(&self, part: Mass, whole: Mass) -> Option<Interval> {
        (whole.sum > 0.0).then(|| match self.is_exact {
            true => Interval::exact(part.sum / whole.sum),
            false => weighed_share(part, whole - part, self.largest_worth, self.risk),
        })
    }
}
