//! The harness in Verilator: as an engine, and as a virtual board.

mod build;
mod engine;
mod simulator;
#[cfg(unix)]
mod virtual_board;

pub(crate) use engine::VerilatorEngine;
#[cfg(unix)]
pub use virtual_board::VirtualBoard;
