//! Simulation on this machine: the native engine, pulses with delays, and traces.

pub(crate) mod native;
pub(crate) mod timing;
pub(crate) mod trace;
