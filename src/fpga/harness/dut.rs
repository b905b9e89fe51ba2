//! The design and the workload that a harness is generated from.

use super::form::Form;
use crate::design::circuit::{CellView, Circuit};
use crate::design::workload::Workload;

#[derive(Clone, Copy)]
pub(crate) struct DesignUnderTest<'a> {
    pub circuit: &'a Circuit,
    pub workload: &'a Workload,
    /// Present where the model has pulses.
    pub cells: Option<&'a CellView>,
    /// How many of the circuit's states are bits of expanded memories.
    pub memory_bits: u64,
}

impl DesignUnderTest<'_> {
    /// Whether drawing, running and reporting overlap. Memories are loaded by the lanes' logic, so
    /// with any they do even in the replay form.
    pub fn is_pipelined(&self, form: Form) -> bool {
        form.is_fast() || !self.circuit.memories.is_empty()
    }
}
