//! The finer kinds of outcome, and their counts.

use std::fmt;

use serde::Serialize;

use super::Counts;
use crate::plan::Plan;
use crate::results::record::{Outcome, Record};

/// It displays as `export` writes it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Event {
    Null,
    Benign,
    Persistent,
    Detected,
    Undetected,
    AlarmOnly,
    WrongResult,
    Hang,
    Late,
    Early,
    OnTime,
}

impl Event {
    const KINDS: usize = Self::OnTime as usize + 1;

    pub fn persistence(record: &Record) -> Self {
        match record.first_mismatch() {
            None => Self::Null,
            Some(_) if record.details.is_persistent() => Self::Persistent,
            Some(_) => Self::Benign,
        }
    }

    pub fn detection(record: &Record) -> Option<Self> {
        match (record.first_mismatch(), record.details.alarm()) {
            (Some(_), Some(_)) => Some(Self::Detected),
            (Some(_), None) => Some(Self::Undetected),
            (None, alarm) => alarm.map(|_| Self::AlarmOnly),
        }
    }

    /// The golden run takes so many `cycles`.
    pub fn completion(record: &Record, cycles: u32) -> Self {
        match (record.outcome, record.details.done()) {
            (_, None) => Self::Hang,
            (Outcome::Failure { .. }, _) => Self::WrongResult,
            (_, Some(done)) if done >= cycles => Self::Late,
            (_, Some(done)) if done + 1 < cycles => Self::Early,
            _ => Self::OnTime,
        }
    }
}

impl fmt::Display for Event {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Sum {
    pub count: u64,
    pub weight: f64,
}

pub(super) struct Events {
    /// Each site's, in an exhaustive campaign. A sample has the weights in it already.
    weights: Vec<f64>,
    cycles: u32,
    fault_cycles: u32,
    sums: [Sum; Event::KINDS],
    /// Each variant's counts, and its number of persistent faults.
    pub by_variant: Vec<(Counts, u64)>,
    /// Failures whose alarm came no later than their first mismatch.
    pub detected_in_time: u64,
    /// Weighted, from each fault to its alarm.
    pub cycles_to_alarm: f64,
    pub max_cycles_to_alarm: Option<u32>,
    /// Of all runs together.
    pub cycles_at_risk: u128,
}

impl Events {
    pub fn new(plan: &Plan) -> Option<Self> {
        let is_needed = plan.watch != Default::default()
            || plan.effects.variants.len() > 1
            || plan.effects.rate.is_some();
        let sites = plan.sites.each_site().take_while(|_| plan.is_exhaustive());
        is_needed.then(|| Self {
            weights: sites.map(|(_, own)| own.each.weight).collect(),
            cycles: plan.cycles,
            fault_cycles: plan.fault_cycles,
            sums: Default::default(),
            by_variant: vec![Default::default(); plan.effects.variants.len().max(1)],
            detected_in_time: 0,
            cycles_to_alarm: 0.0,
            max_cycles_to_alarm: None,
            cycles_at_risk: 0,
        })
    }

    pub fn add(&mut self, record: Record) {
        let weight = self.weights.get(record.fault.site as usize).copied().unwrap_or(1.0);
        let events = [Event::persistence(&record), Event::completion(&record, self.cycles)];
        for event in events.into_iter().chain(Event::detection(&record)) {
            self.sums[event as usize].count += 1;
            self.sums[event as usize].weight += weight;
        }
        let (counts, persistent) = &mut self.by_variant[usize::from(record.fault.variant)];
        counts.add(record.outcome);
        *persistent += u64::from(record.details.is_persistent());
        if let Some(alarm) = record.details.alarm() {
            let cycles = alarm.saturating_sub(record.fault.cycle);
            self.detected_in_time += u64::from(Some(alarm) <= record.first_mismatch());
            self.cycles_to_alarm += weight * f64::from(cycles);
            self.max_cycles_to_alarm = self.max_cycles_to_alarm.max(Some(cycles));
        }
        self.cycles_at_risk += u128::from(record.cycles_at_risk(self.fault_cycles));
    }

    /// Of the records that had any of `events`.
    pub fn sum(&self, events: &[Event]) -> Sum {
        let sums = events.iter().map(|&event| self.sums[event as usize]);
        sums.fold(Sum::default(), |all, one| Sum {
            count: all.count + one.count,
            weight: all.weight + one.weight,
        })
    }
}
