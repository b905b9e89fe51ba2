//! The serial link to a real or virtual board. `docs/protocol.md` gives it byte by byte.

mod batch;
mod capture;
mod collector;
mod design_id;
pub(crate) mod frame;
mod line;
mod no_answer;
pub(crate) mod outcomes;
mod peer;
mod serial;
mod session;

pub(crate) use capture::Capture;
pub(crate) use collector::Collector;
pub(crate) use design_id::DesignId;
pub(crate) use line::Line;
pub(crate) use peer::{Peer, check_can_report, key};
pub(crate) use serial::SerialLine;
