//! Runs a campaign on simulated boards, one for each thread.

use std::ops::Range;

use rayon::prelude::*;

use super::build;
use super::simulator::Simulator;
use crate::base::diagnostic::Result;
use crate::fpga::harness::{Manifest, VerilogFile};
use crate::fpga::link::Collector;
use crate::results::observer::{Observer, Progress};
use crate::results::record::Record;
use crate::results::runner::{Runner, stretches};

pub(crate) struct VerilatorEngine<'a> {
    boards: Vec<Collector<'a, Simulator>>,
}

impl<'a> VerilatorEngine<'a> {
    /// Starts a board for each thread of the pool that it is called in.
    pub fn new(
        manifest: &'a Manifest,
        verilog: &[VerilogFile],
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let program = build::simulator(verilog, observer)?;
        let connect = |_| {
            Collector::connect(
                Simulator::start(&program, manifest)?,
                manifest.peer(&manifest.plan),
                observer,
            )
        };
        Ok(Self { boards: (0..rayon::current_num_threads()).map(connect).collect::<Result<_>>()? })
    }
}

impl Runner for VerilatorEngine<'_> {
    fn faults_at_once(&self) -> u64 {
        1024 * self.boards.len() as u64
    }

    fn run(&mut self, numbers: Range<u64>, progress: Progress) -> Result<Vec<Record>> {
        let each = (numbers.end - numbers.start).div_ceil(self.boards.len() as u64).max(1);
        let shares: Vec<_> = self.boards.iter_mut().zip(stretches(numbers, each)).collect();
        let records: Vec<_> =
            shares.into_par_iter().map(|(board, share)| board.run(share, progress)).collect();
        Ok(records.into_iter().collect::<Result<Vec<_>>>()?.concat())
    }
}
