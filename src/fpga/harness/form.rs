//! A harness's form: how its runs start, and how many run at once.

use std::fmt;
use std::num::NonZeroU32;

use indicatif::HumanCount;
use serde::{Deserialize, Serialize};

use crate::base::diagnostic::counted;
use crate::campaign::{HarnessSettings, Reporting, Start};

pub(crate) const OTHER_WAYS_TO_RUN: &str =
    "or else choose a larger board, or use `sabot run`, which needs none";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Form {
    /// The cycles from one checkpoint to the next. Without any, each run is replayed from reset.
    pub checkpoint_every: Option<u32>,
    pub lanes: u32,
}

/// The smallest form, and the only one that version 1 has.
impl Default for Form {
    fn default() -> Self {
        Self { checkpoint_every: None, lanes: 1 }
    }
}

impl Form {
    pub fn is_fast(self) -> bool {
        self != Self::default()
    }

    /// Names this form in `settings`, so that they give the same harness again without the board.
    pub fn record_in(self, settings: &mut HarnessSettings) {
        // Naming a fast form would change such a harness's frames to those of protocol version 2.
        let sends_short_tallies =
            settings.self_start == Some(Reporting::Tally) && !settings.names_form();
        if self.is_fast() && !sends_short_tallies {
            let has_checkpoints = self.checkpoint_every.is_some();
            settings.start = Some(if has_checkpoints { Start::Checkpoint } else { Start::Replay });
            settings.checkpoint_every = self.checkpoint_every.and_then(NonZeroU32::new);
            settings.lanes = NonZeroU32::new(self.lanes);
        }
    }

    /// How many checkpoints there are, where faults fall in so many cycles.
    pub fn checkpoints(self, fault_cycles: u32) -> u32 {
        self.checkpoint_every.map_or(0, |every| fault_cycles.div_ceil(every))
    }

    /// How many records may wait to be put in order, as a power of two. Runs differ much in length,
    /// and other lanes must be able to go on through a long one.
    pub fn slot_bits(self) -> u32 {
        if self.lanes == 1 { 1 } else { self.lanes.next_power_of_two().ilog2() + 3 }
    }

    pub fn how_to_save_ram(self) -> String {
        self.how_to_shrink().unwrap_or_else(|| {
            "block RAM holds each memory for both circuits and each read port, the vectors and any \
             table of ranges: use smaller memories, fewer `--cycles`, a random workload, or \
             `--decoder class`"
                .to_owned()
        })
    }

    /// Of the design's `flip_flops`, `expanded_bits` are bits of memories.
    pub fn how_to_save_logic(self, expanded_bits: u64, flip_flops: usize) -> String {
        let otherwise = || {
            if 3 * expanded_bits > flip_flops as u64 {
                format!(
                    "the design's {} bits of memory become flip-flops, in both circuits\n\
                     lower `--expand-memories`, make them smaller, or leave them out with `--boundary NAME`",
                    HumanCount(expanded_bits)
                )
            } else {
                "the harness holds the design twice, and a saboteur at each site: take the sites in \
                 parts with `--include`, or a part of the design with `--top`"
                .to_owned()
            }
        };
        self.how_to_shrink().unwrap_or_else(otherwise)
    }

    fn how_to_shrink(self) -> Option<String> {
        let advice = match self.lanes {
            2.. => "each lane holds the design twice: generate it with fewer `--lanes`",
            _ if self.is_fast() => {
                "checkpoints take RAM and logic: generate it with `--start replay`"
            }
            _ => return None,
        };
        Some(advice.to_owned())
    }
}

impl fmt::Display for Form {
    fn fmt(&self, text: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(text, "{}, ", counted(self.lanes as usize, "lane"))?;
        match self.checkpoint_every {
            None => write!(text, "with each run replayed from reset"),
            Some(1) => write!(text, "with a checkpoint in every cycle"),
            Some(every) => {
                write!(text, "with a checkpoint every {} cycles", HumanCount(every.into()))
            }
        }
    }
}
