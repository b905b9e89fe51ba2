//! The fault models.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a fault does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Model {
    /// A cell's output is inverted through one cycle.
    #[default]
    Flip,
    /// A stored bit is inverted, and stays so until it is overwritten.
    Seu,
    /// A cell's output is held at 0.
    Stuck0,
    /// A cell's output is held at 1.
    Stuck1,
    /// A cell's output is inverted for a pulse, at a random phase of the cycle.
    Set,
    /// Several neighbouring stored bits are inverted at once.
    Mbu,
    /// A bit of a LUT's truth table is inverted until it is scrubbed.
    Lut,
}

/// What a model strikes, what it does there, and for how long. Engines and templates read this,
/// and never the model's name.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Behaviour {
    pub target: Target,
    pub action: Action,
    pub lifetime: Lifetime,
}

/// What a fault strikes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Target {
    CellOutput,
    StoredBit,
    /// A stored bit, and its neighbours with it.
    NeighbouringBits,
    /// A bit of a LUT's truth table.
    TableBit,
}

/// What a fault does to its target.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Action {
    Invert,
    /// Holds it at this level.
    Hold(bool),
}

/// How long a fault acts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Lifetime {
    OneCycle,
    UntilOverwritten,
    /// For the campaign's `duration`, or else to the end of the run.
    Duration,
    /// Until the next scrub, or else to the end of the run.
    UntilScrubbed,
    /// For the campaign's `width`, from a random phase of its cycle.
    Pulse,
}

/// The quantity in which one model's faults may differ from each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    /// In cycles.
    Duration,
    /// In femtoseconds.
    Width,
    /// In bits.
    Size,
}

impl Model {
    pub(crate) fn behaviour(self) -> Behaviour {
        use {Action::*, Lifetime::*, Target::*};
        let (target, action, lifetime) = match self {
            Self::Flip => (CellOutput, Invert, OneCycle),
            Self::Seu => (StoredBit, Invert, UntilOverwritten),
            Self::Stuck0 => (CellOutput, Hold(false), Duration),
            Self::Stuck1 => (CellOutput, Hold(true), Duration),
            Self::Set => (CellOutput, Invert, Pulse),
            Self::Mbu => (NeighbouringBits, Invert, UntilOverwritten),
            Self::Lut => (TableBit, Invert, UntilScrubbed),
        };
        Behaviour { target, action, lifetime }
    }

    pub(crate) fn target(self) -> Target {
        self.behaviour().target
    }

    pub(crate) fn lifetime(self) -> Lifetime {
        self.behaviour().lifetime
    }

    /// Whether its sites are stored bits, which need no saboteur in the logic.
    pub(crate) fn upsets_storage(self) -> bool {
        matches!(self.target(), Target::StoredBit | Target::NeighbouringBits)
    }

    pub(crate) fn upsets_neighbours(self) -> bool {
        self.target() == Target::NeighbouringBits
    }

    pub(crate) fn strikes_outputs(self) -> bool {
        self.target() == Target::CellOutput
    }

    /// Whether it alters LUT contents, which then count as stored state.
    pub(crate) fn alters_tables(self) -> bool {
        self.target() == Target::TableBit
    }

    /// Whether its faults need a simulation with delays.
    pub(crate) fn is_pulse(self) -> bool {
        self.lifetime() == Lifetime::Pulse
    }

    /// Whether its faults act on the logic through whole cycles, and for more than one.
    pub(crate) fn is_lasting(self) -> bool {
        matches!(self.lifetime(), Lifetime::Duration | Lifetime::UntilScrubbed)
    }

    /// The level at which it holds a site, unless it inverts.
    pub(crate) fn stuck_level(self) -> Option<bool> {
        match self.behaviour().action {
            Action::Invert => None,
            Action::Hold(level) => Some(level),
        }
    }

    pub(crate) fn quantity(self) -> Option<Quantity> {
        if self.upsets_neighbours() {
            Some(Quantity::Size)
        } else if self.is_pulse() {
            Some(Quantity::Width)
        } else {
            self.is_lasting().then_some(Quantity::Duration)
        }
    }

    /// What [`ByValue::value`](crate::ByValue::value) measures, with its unit.
    pub fn value_label(self) -> &'static str {
        match self.quantity() {
            Some(Quantity::Width) => "width, ns",
            Some(Quantity::Size) => "size, bits",
            Some(Quantity::Duration) | None => "duration, cycles",
        }
    }
}

impl Quantity {
    /// Its key in a campaign file.
    pub fn key(self) -> &'static str {
        match self {
            Self::Duration => "duration",
            Self::Width => "width",
            Self::Size => "size",
        }
    }

    /// Its column in CSV.
    pub fn column(self) -> &'static str {
        if self == Self::Width { "width_ns" } else { self.key() }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
