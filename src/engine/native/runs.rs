//! Runs that are simulated together, kept small: their bookkeeping costs as much as their logic.

use std::ops::Range;

use crate::plan::Plan;
use crate::plan::stream::Fault;
use crate::results::record::{Details, Outcome, Record};

/// While they are simulated, in order of their faults' cycles. A run is known by its index here.
pub(super) struct Runs {
    pub faults: Vec<Fault>,
    pub outcomes: Vec<Outcome>,
    /// Empty where the campaign watches for nothing more.
    pub details: Vec<Details>,
    /// Runs that left because another was in the same state, each with that other.
    followers: Vec<(u32, u32)>,
}

impl Runs {
    /// Runs that have not parted from the golden one.
    pub fn new(faults: Vec<Fault>, plan: &Plan) -> Self {
        let watched = if plan.watch == Default::default() { 0 } else { faults.len() };
        Self {
            outcomes: vec![Outcome::Masked; faults.len()],
            details: vec![untouched(Fault::at(0, 0), plan).details; watched],
            faults,
            followers: Vec::new(),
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
        Self { faults, outcomes, details: details.collect(), followers: Vec::new() }
    }

    /// Whether `run` has shown nothing yet. Two such runs in one state end alike, if they face the
    /// same faults.
    #[inline(always)]
    pub fn is_blank(&self, run: u32) -> bool {
        // Where nothing more is watched for, a run that shows anything is over.
        self.details.get(run as usize).is_none_or(|details| {
            details.alarm().is_none() && self.outcomes[run as usize] == Outcome::Masked
        })
    }

    /// Notes that `follower` will end as `leader` does.
    #[inline(always)]
    pub fn follow(&mut self, follower: u32, leader: u32) {
        self.followers.push((follower, leader));
    }

    /// Gives each follower its end, once the leaders have theirs.
    pub fn with_followers(mut self) -> Self {
        for (follower, leader) in std::mem::take(&mut self.followers).into_iter().rev() {
            self.outcomes[follower as usize] = self.outcomes[leader as usize];
            if !self.details.is_empty() {
                self.details[follower as usize] = self.details[leader as usize];
            }
        }
        self
    }

    /// Notes that `run` ends with other stored bits than the golden one.
    #[inline(always)]
    pub fn end_latent(&mut self, run: usize) {
        if self.outcomes[run] == Outcome::Masked {
            self.outcomes[run] = Outcome::Latent;
        }
    }

    /// Notes that `run` ends without having rejoined the golden one.
    #[inline(always)]
    pub fn end_persistent(&mut self, run: usize) {
        if let Some(details) = self.details.get_mut(run) {
            details.end_apart();
        }
    }

    /// Notes that the `done` port of `run` does not rise in time.
    pub fn hang(&mut self, run: usize, plan: &Plan) {
        self.outcomes[run] = Outcome::Failure { first_mismatch: plan.longest_run() - 1, code: 0 };
        self.details[run].set_done(None);
    }
}

/// Rising numbers of runs, as ranges.
pub(super) fn in_stretches(runs: impl Iterator<Item = u32>) -> Vec<Range<u32>> {
    let mut stretches: Vec<Range<u32>> = Vec::new();
    for run in runs {
        match stretches.last_mut().filter(|last| last.end == run) {
            Some(last) => last.end += 1,
            None => stretches.push(run..run + 1),
        }
    }
    stretches
}

/// The record of a run that never parts from the golden one.
pub(super) fn untouched(fault: Fault, plan: &Plan) -> Record {
    let mut record = Record::masked(fault);
    record.details.set_done(plan.watch.done.as_ref().map(|_| plan.cycles - 1));
    record
}

/// Sorts `faults` by cycle. Returns where each has gone too.
pub(super) fn in_order_of_cycle(faults: &[Fault]) -> (Vec<Fault>, Vec<u32>) {
    let cycles = faults.iter().map(|fault| fault.cycle as usize + 1).max().unwrap_or(0);
    // Counting is faster, unless most cycles have no fault.
    if cycles > 16 * faults.len() {
        let mut order: Vec<_> = (0..faults.len()).collect();
        order.sort_by_key(|&index| faults[index].cycle);
        let mut places = vec![0; faults.len()];
        order.iter().zip(0..).for_each(|(&index, place)| places[index] = place);
        return (order.into_iter().map(|index| faults[index]).collect(), places);
    }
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
