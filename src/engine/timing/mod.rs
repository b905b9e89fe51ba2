//! Pulses: the cycles around each are simulated with delays, up to what it leaves behind.

mod aftermath;
mod delays;
mod graph;
mod passage;
mod pulses;
mod reach;
mod simulate;
mod violation;
mod window;

use crate::base::bits::BitRows;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::design::circuit::{CellView, Circuit, SlowClock};
use crate::design::netlist::Netlist;
use crate::design::workload::Workload;
use crate::plan::DelayOrigins;
pub(crate) use aftermath::Aftermath;
pub(crate) use delays::DelayFiles;
use delays::Delays;
use graph::Graph;
pub(crate) use passage::Passage;
pub(crate) use pulses::{Pulse, Pulses, Races};

/// A time in femtoseconds.
type Femtos = i64;

/// The least time that a stored bit takes to change, which keeps causes before their effects.
const DELTA: Femtos = 1;

/// A circuit with its delays.
pub(crate) struct Timing {
    graph: Graph,
    pub cells: CellView,
    slow_clocks: Vec<SlowClock>,
    pub origins: DelayOrigins,
}

/// The golden run without delays, which windows start from and are held against.
#[derive(Clone, Copy)]
pub(crate) struct GoldenRun<'a> {
    pub workload: &'a Workload,
    /// At the start of each cycle, and after the last.
    pub states: &'a BitRows,
    pub outputs: &'a BitRows,
}

impl Timing {
    pub fn new(
        netlist: &Netlist,
        circuit: &Circuit,
        cells: CellView,
        files: &DelayFiles,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let (delays, origins) = Delays::gather(netlist, &cells.outputs, files, warnings)?;
        let graph = Graph::new(netlist, circuit, &cells.outputs, &delays);
        Ok(Self { graph, cells, slow_clocks: circuit.slow_clocks().cloned().collect(), origins })
    }
}

impl GoldenRun<'_> {
    fn input(self, cycle: u32, bit: usize) -> bool {
        self.workload.vectors.row(cycle as usize).bit(bit)
    }

    /// An input's level as `cycle` begins, before it takes that cycle's vector.
    fn input_before(self, cycle: u32, bit: usize) -> bool {
        match cycle.checked_sub(1) {
            None if self.workload.reset_cycles > 0 => self.workload.reset_vector[bit],
            before => self.input(before.unwrap_or(0), bit),
        }
    }
}
