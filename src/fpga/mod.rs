//! The harness and the way to it: boards, bitstreams, Verilator and the serial link.

pub(crate) mod bitstream;
pub(crate) mod board;
pub(crate) mod harness;
pub(crate) mod link;
pub(crate) mod verilator;
