//! The kernel by itself, for its benchmark.

use std::hint::black_box;
use std::time::Instant;

use super::VectorPath;
use super::lanes::{LANES, Lanes};
use super::program::Program;
use crate::base::bits::BitRows;
use crate::design::circuit::Circuit;

/// How many cycles of one run the kernel evaluates in a second, at best, with all lanes full.
pub(crate) fn cycles_per_second(circuit: &Circuit, vectors: &BitRows, path: VectorPath) -> f64 {
    let program = Program::new(circuit, false);
    let mut slots = vec![Lanes::default(); program.slot_count()];
    let mut rate = || {
        let start = Instant::now();
        path.run(
            #[inline(always)]
            || {
                for cycle in 0..vectors.len() {
                    program.run(vectors.row(cycle), black_box(&mut slots), &[], |value, _| value);
                }
            },
        )?;
        Some((LANES * vectors.len()) as f64 / start.elapsed().as_secs_f64())
    };
    (0..7).filter_map(|_| rate()).fold(0.0, f64::max)
}
