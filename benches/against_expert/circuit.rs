//! Few upsets in a long random workload, on one of the corpus's circuits.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::measure::{self, Figures, Row};
use crate::support::bench_file::Bench;
use crate::support::{circuit, verilate};

const CYCLES: usize = 200_000;
const FAULTS: usize = 10_000;

pub fn measure(name: &str, folder: &Path) -> Result<Figures> {
    let netlist = circuit(name)?;
    let bench = Bench::read(&netlist)?;
    let verilog = bench.render(include_str!("circuit.v.j2"))?;
    let sources = [
        ("circuit.v", verilog.as_str()),
        ("circuit.cpp", include_str!("circuit.cpp")),
        ("sample.h", include_str!("sample.h")),
    ];
    verilate(folder, &sources, "--x-assign fast --x-initial fast")?;
    ensure!(bench.inputs.len() <= 64, "the baseline takes 64 inputs at most");
    fs::write(folder.join("vectors"), random_workload().as_flattened())?;

    let flags = format!("--model seu --cycles {CYCLES} --faults {FAULTS}");
    let (sabot, cycles, rows) = measure::sabot(folder, &netlist, &flags)?;
    let site = |row: &Row| {
        let number = bench.flip_flops.iter().position(|own| own.output == row.site);
        Ok(number.with_context(|| format!("{} is no flip-flop", row.site))?.to_string())
    };
    let ending = |row: &Row| match row.first_mismatch {
        Some(cycle) => format!("{} {cycle}", row.outcome),
        None => row.outcome.clone(),
    };
    let baseline =
        measure::baseline(folder, ("Vcircuit", &[CYCLES.to_string()]), &rows, site, ending)?;
    Ok(Figures { faults: rows.len(), cycles, sabot, baseline })
}

/// The first 64 inputs of sabot's random workload with seed 1. Each 32 have an LFSR of their own.
fn random_workload() -> Vec<[u8; 8]> {
    const DEGREE: u32 = 89;
    let mut seeds = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut states = [(); 2].map(|()| (seeds.random::<u128>() | 1) & ((1 << DEGREE) - 1));
    let draw = |state: &mut u128| {
        let bits = (*state ^ *state >> 53 ^ *state >> 26 ^ *state >> 9) as u32;
        *state = *state >> 32 | u128::from(bits) << (DEGREE - 32);
        u64::from(bits)
    };
    (0..CYCLES).map(|_| (draw(&mut states[0]) | draw(&mut states[1]) << 32).to_ne_bytes()).collect()
}
