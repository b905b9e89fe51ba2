//! The `[harness]` table.

use std::num::NonZeroU32;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// The receiver needs a few clocks to find the middle of a bit.
pub(crate) const MIN_CLOCKS_PER_BIT: u32 = 4;

/// The `[harness]` table. None of it changes a record, but for how `set` pulses are made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct HarnessSettings {
    /// The rate of the harness's clock: by default the board's, or else 40 MHz.
    pub clock_hz: Option<u32>,
    /// The rate of its serial line: by default the board's, or else 3 Mbaud.
    pub baud: Option<u32>,
    /// How a run reaches its fault's cycle: by default from a checkpoint where a board has ample room.
    pub start: Option<Start>,
    /// The cycles from one checkpoint to the next, a power of two: by default as few as RAM allows.
    pub checkpoint_every: Option<NonZeroU32>,
    /// How many faults run at once: by default as many as pay on the board, or else one.
    pub lanes: Option<NonZeroU32>,
    /// The form of the range decoder: by default the one that suits the design.
    pub decoder: Option<RangeDecoder>,
    /// What the harness sends from power-up. By default it waits for a host.
    pub self_start: Option<Reporting>,
    /// How ROMs are written: by default as the board needs.
    pub rom: Option<RomStyle>,
    /// What makes `set` pulses: by default what the board has, or else a model for simulation.
    pub pulses: Option<PulseMaker>,
    /// The rate of their clock in simulation: by default a ring's nominal one, or else a quarter
    /// of a percent above the harness's.
    pub pulse_clock_hz: Option<NonZeroU32>,
}

/// How a harness's run reaches its fault's cycle. Both give the same records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Start {
    /// From reset, which takes the least logic.
    Replay,
    /// From the golden run's state at or just before that cycle, which is kept in block RAM.
    Checkpoint,
}

/// A form of the range decoder. All give the same faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RangeDecoder {
    /// Logic for each range: the smallest for a few dozen sites.
    Flat,
    /// Logic for each different weight, however many sites share it.
    Class,
    /// A table in block RAM, for many different weights.
    Table,
}

/// What a board sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reporting {
    /// A record of each run.
    Records,
    /// The totals of each outcome.
    Tally,
    /// Each run's outcome, and nothing else of its record.
    Outcomes,
}

/// How the harness's ROMs are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RomStyle {
    /// As memories with initial values, which become block RAM.
    #[default]
    Memory,
    /// As `case` statements, for a device whose RAM has no initial values.
    Logic,
}

/// The delay that ends a harness's `set` pulse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PulseMaker {
    /// A Verilog delay, which only a simulator honours.
    Model,
    /// ProASIC3's `CLKDLY`. The design's own macros are kept too.
    Clkdly,
    /// A chain of LUTs on an iCE40 HX.
    Ice40Hx,
    /// The same on an iCE40 LP or Ultra.
    Ice40Lp,
    /// The same on an iCE40 UltraPlus.
    Ice40Up,
    /// The same on an ECP5.
    Ecp5,
}

impl HarnessSettings {
    /// Whether it says anything of how runs start, or of lanes.
    pub(crate) fn names_form(&self) -> bool {
        self.start.is_some() || self.checkpoint_every.is_some() || self.lanes.is_some()
    }

    /// The clock's rate and the baud rate.
    pub(crate) fn rates(&self) -> (u32, u32) {
        (self.clock_hz.unwrap_or(40_000_000), self.baud.unwrap_or(3_000_000))
    }
}

pub(crate) fn can_carry(clock_hz: u32, baud: u32) -> bool {
    (1..=clock_hz / MIN_CLOCKS_PER_BIT).contains(&baud)
}
