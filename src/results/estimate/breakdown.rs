//! The figures that only some campaigns have.

use indexmap::IndexMap;
use serde::Serialize;

use super::Counts;
use super::events::{Event, Sum};
use super::{Interval, Tally};
use crate::plan::{Effects, Plan};

/// The faults of one duration, width or size.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ByValue {
    /// In cycles, nanoseconds or bits. A permanent fault has none.
    pub value: Option<f64>,
    /// How many were run.
    pub faults: u64,
    /// How many of them failed.
    pub failure: u64,
    /// How many were latent.
    pub latent: u64,
    /// The probability that one fails.
    pub failure_probability: Interval,
    /// Present where the campaign watches to the end of each run.
    pub persistence: Option<Persistence>,
}

/// Faults by whether their errors cease, after Butler and Elks.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Persistence {
    /// Those without a mismatch.
    pub null: u64,
    /// Those with mismatches, after which the fault ended and the state rejoined the golden one.
    pub benign: u64,
    /// The others.
    pub persistent: u64,
}

/// Faults by whether an alarm reported them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Detection {
    /// Failures with an alarm, at any time in the run.
    pub detected: u64,
    /// Those of them whose alarm came no later than their first mismatch.
    pub detected_in_time: u64,
    /// Failures without an alarm.
    pub undetected: u64,
    /// Runs with an alarm, and with correct outputs.
    pub alarm_only: u64,
    /// The detected share of the failure probability, if there were failures.
    pub diagnostic_coverage: Option<Interval>,
    /// The probability that a fault, drawn by weight, fails without an alarm.
    pub undetected_probability: Interval,
    /// Such failures in 10⁹ hours, where the weights are absolute rates.
    pub undetected_fit: Option<Interval>,
    /// The mean time from a fault to its alarm.
    pub mean_cycles_to_alarm: Option<f64>,
    /// The longest that was seen.
    pub max_cycles_to_alarm: Option<u32>,
}

/// Faults by when the `done` port rose, and on what result.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Completion {
    /// Failures in which it rose on other outputs than the golden run's.
    pub wrong_result: u64,
    /// Failures in which it did not rise.
    pub hang: u64,
    /// Right results that came later than the golden one.
    pub late: u64,
    /// Right results that came sooner.
    pub early: u64,
    /// Right results that came in the same cycle.
    pub on_time: u64,
    /// How many cycles a run had.
    pub watchdog: u32,
}

/// Time to failure under Poisson arrivals.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Arrivals {
    /// The mean number of faults in a cycle.
    pub rate: f64,
    /// How many runs never failed.
    pub censored: u64,
    /// Failed runs over the faults that whole runs have on average: a beam test's errors for
    /// each upset. It falls as the rate rises, since a run fails only once.
    pub failures_per_fault: Interval,
    /// Failures over the cycles that the runs went without one, censored runs included.
    pub failures_per_cycle: Interval,
    /// Its inverse, if any run failed.
    pub mttf_cycles: Option<Interval>,
}

impl ByValue {
    pub(super) fn all(plan: &Plan, tally: &Tally) -> Vec<Self> {
        let variants = &plan.effects.variants;
        let is_swept = variants.len() > 1 && plan.is_sampled() && plan.effects.rate.is_none();
        let counted = tally.events.iter().filter(|_| is_swept).flat_map(|all| &all.by_variant);
        // A harness may make two widths the same.
        let mut rows: IndexMap<u64, (Counts, u64)> = IndexMap::new();
        for ((own, persistent), variant) in counted.zip(variants) {
            let (counts, all_persistent) = rows.entry(variant.value).or_default();
            *counts += *own;
            *all_persistent += persistent;
        }
        let rows = rows.into_iter().filter(|(_, (counts, _))| counts.faults > 0);
        rows.map(|(value, (counts, persistent))| Self {
            value: Effects::number(plan.model, value),
            faults: counts.faults,
            failure: counts.failure,
            latent: counts.latent,
            failure_probability: tally.share(plan, counts.failure, counts.faults),
            persistence: plan.watch.to_end.then(|| Persistence::among(counts, persistent)),
        })
        .collect()
    }
}

impl Persistence {
    pub(super) fn new(plan: &Plan, tally: &Tally) -> Option<Self> {
        let events = tally.events.as_ref().filter(|_| plan.watch.to_end)?;
        let [null, benign, persistent] =
            [Event::Null, Event::Benign, Event::Persistent].map(|kind| events.sum(&[kind]).count);
        Some(Self { null, benign, persistent })
    }

    fn among(Counts { faults, failure, .. }: Counts, persistent: u64) -> Self {
        Self { null: faults - failure, benign: failure - persistent, persistent }
    }
}

impl Detection {
    pub(super) fn new(plan: &Plan, tally: &Tally) -> Option<Self> {
        use Event::{AlarmOnly, Benign, Detected, Null, Persistent, Undetected};
        let events = tally.events.as_ref().filter(|_| !plan.watch.alarms.is_empty())?;
        let share = |part: Sum, whole: Sum| match plan.is_exhaustive() {
            _ if whole.weight <= 0.0 => None,
            true => Some(tally.weighted_share(plan, part.weight, whole.weight)),
            false => Some(tally.share(plan, part.count, whole.count)),
        };
        let [detected, undetected] = [Detected, Undetected].map(|kind| events.sum(&[kind]));
        let undetected_probability = share(undetected, events.sum(&[Null, Benign, Persistent]))?;
        let alarms = events.sum(&[Detected, AlarmOnly]).weight;
        Some(Self {
            detected: detected.count,
            detected_in_time: events.detected_in_time,
            undetected: undetected.count,
            alarm_only: events.sum(&[AlarmOnly]).count,
            diagnostic_coverage: share(detected, events.sum(&[Detected, Undetected])),
            undetected_probability,
            undetected_fit: plan.raw_fit().map(|raw| undetected_probability.scaled(raw)),
            mean_cycles_to_alarm: (alarms > 0.0).then(|| events.cycles_to_alarm / alarms),
            max_cycles_to_alarm: events.max_cycles_to_alarm,
        })
    }
}

impl Completion {
    pub(super) fn new(plan: &Plan, tally: &Tally) -> Option<Self> {
        let (events, watchdog) = (tally.events.as_ref()?, plan.watch.done.as_ref()?.watchdog);
        let kinds = [Event::WrongResult, Event::Hang, Event::Late, Event::Early, Event::OnTime];
        let [wrong_result, hang, late, early, on_time] =
            kinds.map(|kind| events.sum(&[kind]).count);
        Some(Self { wrong_result, hang, late, early, on_time, watchdog })
    }
}

impl Arrivals {
    pub(super) fn new(plan: &Plan, tally: &Tally) -> Option<Self> {
        let (events, rate) = (tally.events.as_ref()?, plan.effects.rate?);
        let (runs, failures) = (tally.faults(), tally.total(|counts| counts.failure));
        let per_cycle = Interval::poisson(failures, tally.risk(plan))
            .scaled(1.0 / events.cycles_at_risk.max(1) as f64);
        let faults_in_run = rate * f64::from(plan.fault_cycles);
        Some(Self {
            rate,
            censored: runs - failures,
            failures_per_fault: tally.share(plan, failures, runs).scaled(1.0 / faults_in_run),
            failures_per_cycle: per_cycle,
            mttf_cycles: (failures > 0).then(|| Interval {
                estimate: 1.0 / per_cycle.estimate,
                low: 1.0 / per_cycle.high,
                high: 1.0 / per_cycle.low,
            }),
        })
    }
}
