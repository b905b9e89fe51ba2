//! The golden run, recorded once for all faults to start from and be held against.
//!
//! It keeps the outputs of every cycle, the states at checkpoints, and a log of the memories'
//! reads and writes.

mod history;
mod replay;
mod segments;
mod serial;

use super::kernel::{Banks, Program};
use crate::base::bits::BitRows;
use crate::base::diagnostic::Result;
use crate::base::room;
use crate::design::circuit::Circuit;
use crate::design::workload::Workload;
pub(super) use history::{Change, Fate, Flipped, History};
pub(super) use replay::{GoldenCycle, Replay};
use segments::Segments;
use serial::Serial;

/// Checkpoints are as dense as this much memory allows.
const CHECKPOINT_BYTES: u64 = 16 << 20;
/// Progress is told after about so many operations.
const WORK_PER_REPORT: usize = 1 << 24;

/// Is told how many cycles are done, and may end the golden run with an error.
pub(crate) type CyclesDone<'a> = &'a dyn Fn(u32) -> Result<()>;

pub(crate) struct Golden {
    pub(super) banks: Banks,
    pub(super) program: Program,
    /// The cycles from one checkpoint to the next. It is 1 for pulses.
    pub(super) spacing: u32,
    /// The states at the start of each cycle whose number is a multiple of that, up to the cycle
    /// after the last.
    pub(super) checkpoints: BitRows,
    /// A row for each cycle.
    pub outputs: BitRows,
    /// The memories' words after the reset cycles.
    first_contents: Vec<u32>,
    pub(super) history: History,
}

impl Golden {
    pub fn record(circuit: &Circuit, workload: &Workload, done: CyclesDone) -> Result<Self> {
        // A pulse's simulation may start in any cycle.
        let bytes = if circuit.model.is_pulse() { u64::MAX } else { CHECKPOINT_BYTES };
        Self::record_within(circuit, workload, bytes, done)
    }

    pub(super) fn record_within(
        circuit: &Circuit,
        workload: &Workload,
        checkpoint_bytes: u64,
        done: CyclesDone,
    ) -> Result<Self> {
        let (cycles, states, banks) =
            (workload.cycles(), circuit.states.len(), Banks::new(circuit));
        let all_states = BitRows::bytes_for(states, u64::from(cycles) + 1);
        let spacing = all_states.div_ceil(checkpoint_bytes).min(cycles.into()) as u32;
        let bytes = all_states / u64::from(spacing)
            + BitRows::bytes_for(circuit.outputs.len(), cycles.into())
            + (size_of::<u32>() * banks.words * (2 + rayon::current_num_threads())) as u64;
        room::check(&format!("a golden run of {cycles} cycles"), bytes)
            .map_err(|error| error.help(room::SHORTEN_THE_RUN))?;

        let program = Program::new(circuit, &banks, false);
        let mut serial = Serial::new(&program, banks.initial(circuit));
        serial.reset(workload);
        let first_contents = serial.contents.clone();
        let mut checkpoints = BitRows::zeroed(states, (cycles / spacing) as usize + 1);
        let mut outputs = BitRows::zeroed(circuit.outputs.len(), cycles as usize);
        let mut history = History::default();

        let tables = (&mut checkpoints, &mut outputs);
        let segments = Segments::guess(&program, workload, &serial.state(), spacing, tables);
        let report_every = (WORK_PER_REPORT / program.cost().max(1)).max(1) as u32;
        let mut cycle = 0;
        while cycle < cycles {
            if let Some(end) = segments.as_ref().and_then(|own| own.skip(cycle, &mut serial)) {
                cycle = end;
                continue;
            }
            if cycle.is_multiple_of(report_every) {
                done(cycle)?;
                history.check_room(cycle, cycles)?;
            }
            if cycle.is_multiple_of(spacing) {
                serial.save_state(checkpoints.words_mut((cycle / spacing) as usize));
            }
            serial.run(workload.vectors.row(cycle as usize));
            serial.save_outputs(outputs.words_mut(cycle as usize));
            history.add(cycle, &serial.read, &serial.written);
            cycle += 1;
        }
        if cycles.is_multiple_of(spacing) {
            serial.save_state(checkpoints.words_mut((cycles / spacing) as usize));
        }
        Ok(Self { banks, program, spacing, checkpoints, outputs, first_contents, history })
    }

    pub fn cycles(&self) -> u32 {
        self.outputs.len() as u32
    }
}
