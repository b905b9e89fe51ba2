//! The signals that a harness has on a board's pins.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// One that ends in `_n` is active low.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub(super) enum Signal {
    Clock,
    UartRx,
    UartTx,
    Reset,
    ResetN,
    Busy,
    BusyN,
    /// For `set`, a second clock that is not in step with the first.
    PulseClock,
}

impl Signal {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    pub fn all_names() -> impl Iterator<Item = String> + Clone {
        Self::value_variants().iter().map(|signal| signal.name())
    }

    /// The same signal at the other level.
    pub fn inverse(self) -> Option<Self> {
        match self {
            Self::Reset => Some(Self::ResetN),
            Self::ResetN => Some(Self::Reset),
            Self::Busy => Some(Self::BusyN),
            Self::BusyN => Some(Self::Busy),
            _ => None,
        }
    }
}
