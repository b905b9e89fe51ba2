//! The designs of `netlists/`, for an installed sabot to write.

use clap::ValueEnum;

/// A file's name and text.
pub type File = (&'static str, &'static str);

#[derive(Clone, Copy, ValueEnum)]
pub enum Example {
    /// An 8-bit counter of ProASIC3 cells, with weights
    Counter8,
    /// A FIR filter, as a netlist and as RTL with a testbench
    Fir,
    /// A triplicated accumulator with an alarm
    Tmr,
    /// A small processor that sorts
    Processor,
    /// An RV32I processor with RAM, which runs a C program
    Riscv,
}

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        (
            include_str!(concat!("../../../netlists/", $folder, "/campaign.toml")),
            &[$(($name, include_str!(concat!("../../../netlists/", $folder, "/", $name)))),*],
        )
    };
}

impl Example {
    /// The text of its campaign file, and the files that go beside that.
    pub fn files(self) -> (&'static str, &'static [File]) {
        match self {
            Self::Counter8 => files!("counter8": "counter8.v", "weights.csv", "delays.csv"),
            Self::Fir => files!("fir": "fir.blif", "fir.v", "fir_testbench.v"),
            Self::Tmr => files!("tmr": "tmr.blif", "tmr.v", "groups.csv"),
            Self::Processor => files!("processor": "processor.blif", "processor.v"),
            Self::Riscv => {
                files!("riscv": "riscv.blif", "riscv.v", "primes.c", "primes.hex", "compile")
            }
        }
    }
}
