//! The serial link to a real or virtual board. `docs/protocol.md` gives it byte by byte.

mod capture;
mod collector;
pub(crate) mod frame;
mod order;
mod peer;
mod serial;
mod session;
mod silence;

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::Result;
pub(crate) use capture::Capture;
pub(crate) use collector::Collector;
pub(crate) use peer::{Peer, key};
pub(crate) use serial::SerialLine;

/// Bytes to and from a board.
pub(crate) trait Line: Send {
    fn send(&mut self, bytes: &[u8]) -> Result<()>;

    /// Whatever has arrived, which is nothing if `timeout` passes first.
    fn receive(&mut self, timeout: Duration) -> Result<Vec<u8>>;

    /// Opens the line afresh, after it has failed or fallen silent.
    fn reopen(&mut self) -> Result<()> {
        Ok(())
    }

    /// The far end, for messages.
    fn name(&self) -> String;
}

/// A hash of a harness's Verilog.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct DesignId(pub u32);

impl fmt::Display for DesignId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:08x}", self.0)
    }
}

impl From<DesignId> for String {
    fn from(id: DesignId) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for DesignId {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
        u32::from_str_radix(&text, 16).map(Self)
    }
}
