//! One run's fault and outcome.

pub(crate) mod entry;
mod layout;

use std::fmt;
use std::num::NonZeroU32;

use crate::plan::stream::Fault;
pub(crate) use layout::{BadRecord, Layout, OUTCOME_BITS};

/// One run's fault and outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// What was injected. With Poisson arrivals, it is the first fault; in a run that had none,
    /// its cycle is the first that is kept free of faults.
    pub fault: Fault,
    /// What came of it.
    pub outcome: Outcome,
    /// What else the campaign watched for.
    pub details: Details,
}

/// What came of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// No output differed, and neither does the stored state after the last edge.
    Masked,
    /// No output differed, but the stored state does after the last edge.
    Latent,
    /// An output differed from the golden circuit's.
    #[non_exhaustive]
    Failure {
        /// The first cycle in which one did. For a hang, the last that the watchdog allowed.
        first_mismatch: u32,
        /// A bit for each output, or group of outputs, that differed in that cycle. For a
        /// hang, 0.
        code: u32,
    },
}

/// What a run showed besides its outcome. All is absent that the campaign did not watch for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Details {
    // These two are a cycle plus 1, which keeps a record small.
    alarm: Option<NonZeroU32>,
    done: Option<NonZeroU32>,
    last_mismatch: u32,
    /// Doubled, plus 1 if the fault is persistent.
    mismatches: u32,
}

impl Record {
    /// A run of which nothing has been seen.
    pub(crate) fn masked(fault: Fault) -> Self {
        Self { fault, outcome: Outcome::Masked, details: Details::default() }
    }

    /// The cycle in which the run failed, if it did.
    pub fn first_mismatch(&self) -> Option<u32> {
        match self.outcome {
            Outcome::Failure { first_mismatch, .. } => Some(first_mismatch),
            _ => None,
        }
    }

    /// Under Poisson arrivals, how long it went without failing while faults could come.
    pub(crate) fn cycles_at_risk(&self, fault_cycles: u32) -> u32 {
        self.first_mismatch().map_or(fault_cycles, |cycle| (cycle + 1).min(fault_cycles))
    }
}

impl Details {
    /// The first cycle in which an alarm was active that was not so in the golden run.
    pub fn alarm(self) -> Option<u32> {
        self.alarm.map(|cycle| cycle.get() - 1)
    }

    /// The cycle in which the `done` port rose, unless the run hung.
    pub fn done(self) -> Option<u32> {
        self.done.map(|cycle| cycle.get() - 1)
    }

    /// In a campaign that watches to the end, the last cycle in which an output differed.
    pub fn last_mismatch(self) -> Option<u32> {
        (self.mismatches() > 0).then_some(self.last_mismatch)
    }

    /// In such a campaign, the number of cycles in which one did.
    pub fn mismatches(self) -> u32 {
        self.mismatches >> 1
    }

    /// In such a campaign, whether outputs differed and the run never rejoined the golden one.
    pub fn is_persistent(self) -> bool {
        self.mismatches & 1 == 1
    }

    pub(crate) fn set_alarm(&mut self, cycle: Option<u32>) {
        self.alarm = cycle.and_then(|cycle| NonZeroU32::new(cycle + 1));
    }

    pub(crate) fn set_done(&mut self, cycle: Option<u32>) {
        self.done = cycle.and_then(|cycle| NonZeroU32::new(cycle + 1));
    }

    pub(crate) fn add_mismatch(&mut self, cycle: u32) {
        (self.last_mismatch, self.mismatches) = (cycle, self.mismatches + 2);
    }

    /// Notes that the run ended apart from the golden one.
    pub(crate) fn end_apart(&mut self) {
        self.mismatches |= u32::from(self.mismatches > 0);
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Masked => "masked",
            Self::Latent => "latent",
            Self::Failure { .. } => "failure",
        })
    }
}
