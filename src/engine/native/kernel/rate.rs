//! The kernel by itself, for its benchmark.

use std::hint::black_box;
use std::time::Instant;

use super::access::Banks;
use super::lanes::{LANES, Lanes};
use super::program::Program;
use super::vector_path::VectorPath;
use crate::base::bits::BitRows;
use crate::design::circuit::Circuit;

/// How many cycles of one run the kernel evaluates in a second, at best, with all lanes full.
/// Memories are left out.
pub(crate) fn cycles_per_second(circuit: &Circuit, vectors: &BitRows, path: VectorPath) -> f64 {
    let program = Program::new(circuit, &Banks::new(circuit), false);
    let mut slots = vec![Lanes::default(); program.slot_count()];
    let mut rate = || {
        let start = Instant::now();
        path.run(
            #[inline(always)]
            || {
                for cycle in 0..vectors.len() {
                    program.set_inputs(vectors.row(cycle), &mut slots);
                    program.run(black_box(&mut slots), &[], |_, _| ());
                }
            },
        )?;
        Some((LANES * vectors.len()) as f64 / start.elapsed().as_secs_f64())
    };
    (0..7).filter_map(|_| rate()).fold(0.0, f64::max)
}
