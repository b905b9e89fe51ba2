//! One pass over a study's records, for all that its counts by site do not tell.

use rustc_hash::FxHashMap;

use crate::analysis::statistics::WeightedRuns;
use crate::analysis::study::{FailureMap, Study};
use crate::base::diagnostic::Result;
use crate::results::estimate::Event;
use crate::results::record::Outcome;

/// The ratio between the fault counts at which the estimate is noted.
const STRIDE: f64 = 1.15;

/// Some faults, and those of them that failed.
#[derive(Clone, Copy, Default)]
pub(super) struct Trials {
    pub faults: WeightedRuns,
    pub failure: WeightedRuns,
}

/// The summed weight of the runs with each number of cycles.
pub(super) type Delays = FxHashMap<u32, f64>;

pub(super) struct Survey {
    /// The runs so far, at a rising series of counts.
    pub progress: Vec<Trials>,
    /// Each site's failures among the even-numbered runs.
    pub even_failures: Vec<u64>,
    pub map: FailureMap,
    pub latencies: Delays,
    pub alarm_delays: Delays,
    /// For each bit of the mismatch code.
    pub outputs: Vec<WeightedRuns>,
    pub variants: Vec<Trials>,
    events: Vec<(Event, WeightedRuns)>,
}

impl Trials {
    fn add(&mut self, run_weight: f64, failed: bool) {
        self.faults += WeightedRuns::of(1, run_weight);
        self.failure += WeightedRuns::of(failed.into(), run_weight);
    }
}

impl Survey {
    pub fn of(study: &Study) -> Result<Self> {
        let plan = study.plan();
        let mut survey = Self {
            progress: Vec::new(),
            even_failures: vec![0; study.sites.len()],
            map: FailureMap::new(study),
            latencies: Delays::default(),
            alarm_delays: Delays::default(),
            outputs: vec![
                WeightedRuns::default();
                plan.map_or(0, |plan| plan.mismatch_groups.len())
            ],
            variants: vec![
                Trials::default();
                plan.map_or(1, |plan| plan.effects.variants.len().max(1))
            ],
            events: Vec::new(),
        };
        let watching = plan.filter(|plan| plan.watch != Default::default());
        let (mut so_far, mut next) = (Trials::default(), 10.0);
        study.each_record(|record, run_weight| {
            let since = |cycle: u32| cycle.saturating_sub(record.fault.cycle);
            survey.map.add(record, run_weight);
            if let Outcome::Failure { first_mismatch, code } = record.outcome {
                survey.even_failures[record.fault.site as usize] += (so_far.faults.count + 1) % 2;
                *survey.latencies.entry(since(first_mismatch)).or_default() += run_weight;
                let mut bits = code;
                while let Some(output) = survey.outputs.get_mut(bits.trailing_zeros() as usize) {
                    *output += WeightedRuns::of(1, run_weight);
                    bits &= bits - 1;
                }
            }
            if let Some(plan) = watching {
                record.details.alarm().into_iter().for_each(|cycle| {
                    *survey.alarm_delays.entry(since(cycle)).or_default() += run_weight
                });
                let events = [Event::persistence(record), Event::completion(record, plan.cycles)];
                events
                    .into_iter()
                    .chain(Event::detection(record))
                    .for_each(|event| survey.count(event, run_weight));
            }
            let failed = record.first_mismatch().is_some();
            survey.variants[usize::from(record.fault.variant)].add(run_weight, failed);
            so_far.add(run_weight, failed);
            if so_far.faults.count as f64 >= next || so_far.faults.count == study.total.faults.count
            {
                survey.progress.push(so_far);
                next *= STRIDE;
            }
        })?;
        Ok(survey)
    }

    fn count(&mut self, event: Event, run_weight: f64) {
        match self.events.iter_mut().find(|(known, _)| *known == event) {
            Some((_, weighted)) => *weighted += WeightedRuns::of(1, run_weight),
            None => self.events.push((event, WeightedRuns::of(1, run_weight))),
        }
    }

    pub fn event(&self, wanted: Event) -> WeightedRuns {
        self.events
            .iter()
            .find(|(event, _)| *event == wanted)
            .map_or(WeightedRuns::default(), |(_, weighted)| *weighted)
    }
}
