//! The design and the workload that a harness is generated from.

use crate::design::circuit::{CellView, Circuit};
use crate::design::workload::Workload;

/// What a harness is made for.
pub(crate) struct Subject<'a> {
    pub circuit: &'a Circuit,
    pub workload: &'a Workload,
    /// Present where the model has pulses.
    pub cells: Option<&'a CellView>,
    /// How many of the circuit's states are bits of expanded memories.
    pub memory_bits: u64,
}
