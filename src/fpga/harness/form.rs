//! A harness's form: how its runs start, and how many run at once.

use std::fmt;

use indicatif::HumanCount;
use serde::{Deserialize, Serialize};

use crate::base::diagnostic::counted;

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

    /// `expanded_bits` are those of memories that are flip-flops, in a harness of `cells`.
    pub fn how_to_save_logic(self, expanded_bits: u64, cells: u64) -> String {
        // Each such bit is a flip-flop in both circuits, with a multiplexer or two beside it.
        let otherwise = || {
            if 8 * expanded_bits > cells {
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
