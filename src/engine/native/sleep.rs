//! Runs that need no lane for now, since they differ only in words that are not being read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::golden::{Fate, Flipped, History};
use super::runs::Runs;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sleeper {
    pub wakes: u32,
    /// As that cycle begins, in order of word.
    pub differences: Vec<Flipped>,
    pub run: u32,
    /// Whether it has never had a lane.
    pub is_new: bool,
}

pub(super) struct Sleepers<'a> {
    history: &'a History,
    /// The length of a run that keeps step with the golden one.
    cycles: u32,
    /// Equal runs are next to each other.
    waiting: BinaryHeap<Reverse<Sleeper>>,
}

/// What was done with a run that was offered sleep.
#[derive(PartialEq)]
pub(super) enum Rest {
    /// Its outcome is known.
    Ended,
    Asleep,
    /// It would wake too soon.
    Refused,
}

impl<'a> Sleepers<'a> {
    pub fn new(history: &'a History, cycles: u32) -> Self {
        Self { history, cycles, waiting: BinaryHeap::new() }
    }

    /// Takes over a run whose faults are past, and whose only `differences` at the start of
    /// `cycle` are these.
    pub fn offer(
        &mut self,
        runs: &mut Runs,
        (run, is_new): (u32, bool),
        differences: &[Flipped],
        cycle: u32,
    ) -> Rest {
        // A run that has outlasted the golden one has no record of reads to go by.
        if cycle >= self.cycles {
            return Rest::Refused;
        }
        // Taking a lane again costs about a cycle's share of a batch for each word.
        let too_soon = if is_new { cycle } else { cycle.saturating_add(differences.len() as u32) };
        match self.history.fate(differences, cycle, self.cycles) {
            Fate::Overwritten => Rest::Ended,
            Fate::NeverRead => {
                runs.end_latent(run as usize);
                runs.end_persistent(run as usize);
                Rest::Ended
            }
            Fate::Read(wakes, _) if wakes < too_soon => Rest::Refused,
            Fate::Read(wakes, differences) => {
                self.add(Sleeper { wakes, differences, run, is_new });
                Rest::Asleep
            }
        }
    }

    pub fn add(&mut self, sleeper: Sleeper) {
        self.waiting.push(Reverse(sleeper));
    }

    /// The cycle in which the next one wakes.
    #[inline(always)]
    pub fn next_cycle(&self) -> Option<u32> {
        self.waiting.peek().map(|next| next.0.wakes)
    }

    /// Takes out one that wakes in `cycle`. Any that would only repeat it follow it instead.
    /// Returns how many of them all were new, too.
    pub fn wake(&mut self, cycle: u32, runs: &mut Runs) -> Option<(Sleeper, u64)> {
        self.next_cycle().filter(|&next| next == cycle)?;
        let Reverse(mut leader) = self.waiting.pop()?;
        let mut new = u64::from(std::mem::take(&mut leader.is_new));
        while let Some(Reverse(next)) = self.waiting.peek()
            && (next.wakes, &next.differences) == (cycle, &leader.differences)
            && runs.is_blank(leader.run)
            && runs.is_blank(next.run)
        {
            runs.follow(next.run, leader.run);
            new += u64::from(next.is_new);
            self.waiting.pop();
        }
        Some((leader, new))
    }
}
