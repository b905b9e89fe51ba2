//! Runs that are simulated together, kept small: their bookkeeping costs as much as their logic.

use crate::plan::Plan;
use crate::plan::stream::Fault;
use crate::results::record::{Details, Outcome, Record};

/// While they are simulated, in order of their faults' cycles. A run is known by its index here.
pub(super) struct Runs {
    pub faults: Vec<Fault>,
    pub outcomes: Vec<Outcome>,
    /// Empty where the campaign watches for nothing more.
    pub details: Vec<Details>,
}

impl Runs {
    /// Runs that have not parted from the golden one.
    pub fn new(faults: Vec<Fault>, plan: &Plan) -> Self {
        let watched = if plan.watch == Default::default() { 0 } else { faults.len() };
        Self {
            outcomes: vec![Outcome::Masked; faults.len()],
            details: vec![untouched(Fault::at(0, 0), plan).details; watched],
            faults,
        }
    }

    #[inline]
    pub fn record(&self, run: usize) -> Record {
        let details = self.details.get(run).copied().unwrap_or_default();
        Record { fault: self.faults[run], outcome: self.outcomes[run], details }
    }

    /// The runs of `faults`, which are at these `places` now.
    pub fn rearranged(self, faults: Vec<Fault>, places: &[u32]) -> Self {
        drop(self.faults);
        let outcomes = places.iter().map(|&run| self.outcomes[run as usize]).collect();
        let details = places.iter().map_while(|&run| self.details.get(run as usize).copied());
        Self { faults, outcomes, details: details.collect() }
    }

    /// Gives `follower` the end that `leader` had.
    pub fn follow(&mut self, follower: usize, leader: usize) {
        self.outcomes[follower] = self.outcomes[leader];
        if !self.details.is_empty() {
            self.details[follower] = self.details[leader];
        }
    }
}

/// The record of a run that never parts from the golden one.
pub(super) fn untouched(fault: Fault, plan: &Plan) -> Record {
    let mut record = Record::masked(fault);
    record.details.set_done(plan.watch.done.as_ref().map(|_| plan.cycles - 1));
    record
}

/// Sorts `faults` by cycle, by counting. Returns where each has gone too.
pub(super) fn in_order_of_cycle(faults: &[Fault]) -> (Vec<Fault>, Vec<u32>) {
    let cycles = faults.iter().map(|fault| fault.cycle as usize + 1).max().unwrap_or(0);
    let mut next = vec![0u32; cycles];
    faults.iter().for_each(|fault| next[fault.cycle as usize] += 1);
    next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    let mut sorted = vec![Fault::at(0, 0); faults.len()];
    let place = |&fault: &Fault| {
        let next = &mut next[fault.cycle as usize];
        sorted[*next as usize] = fault;
        *next += 1;
        *next - 1
    };
    let places = faults.iter().map(place).collect();
    (sorted, places)
}
