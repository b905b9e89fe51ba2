//! The golden run, recorded once for all faults to start from and be held against.

use super::graph::Literal;
use super::lanes::Word;
use super::program::Program;
use crate::base::bits::{BitRows, Row};
use crate::base::diagnostic::{Result, error};
use crate::design::circuit::Circuit;
use crate::design::workload::Workload;

const MAX_BYTES: u64 = 8 << 30;

pub(super) struct Golden {
    /// The state at the start of each cycle, and after the last.
    pub states: BitRows,
    pub outputs: BitRows,
}

impl Golden {
    pub fn record(circuit: &Circuit, program: &Program, workload: &Workload) -> Result<Self> {
        let (cycles, widths) = (workload.cycles(), [circuit.states.len(), circuit.outputs.len()]);
        let bytes: u64 = widths.iter().map(|&width| BitRows::bytes_for(width, cycles.into())).sum();
        if bytes > MAX_BYTES {
            return Err(error!("the golden run would take {} GiB of memory", bytes >> 30)
                .help("shorten the run with `--cycles`"));
        }
        let mut slots = vec![0u8; program.slot_count()];
        let mut state = workload.power_up.clone();
        let mut run_cycle = |inputs: Row, state: &mut [bool], outputs: &mut BitRows| {
            for (slot, &level) in slots[program.state_slots.clone()].iter_mut().zip(&*state) {
                *slot = u8::splat(level);
            }
            program.run(inputs, &mut slots, &[], |value, _| value);
            let read = |of: &Literal| (slots[of.value() as usize] != 0) ^ of.is_inverted();
            outputs.push(program.outputs.iter().map(read));
            state.iter_mut().zip(&program.next_states).for_each(|(bit, next)| *bit = read(next));
        };

        let mut reset = BitRows::new(workload.reset_vector.len());
        reset.push(workload.reset_vector.iter().copied());
        for _ in 0..workload.reset_cycles {
            run_cycle(reset.row(0), &mut state, &mut BitRows::new(widths[1]));
        }
        let [mut states, mut outputs] = widths.map(BitRows::new);
        states.push(state.iter().copied());
        for cycle in 0..cycles as usize {
            run_cycle(workload.vectors.row(cycle), &mut state, &mut outputs);
            states.push(state.iter().copied());
        }
        Ok(Self { states, outputs })
    }
}
