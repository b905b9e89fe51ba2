//! The native engine beside a board: to check it, and to run what a capture has lost.

use std::cell::OnceCell;
use std::ops::Range;

use indicatif::HumanCount;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::Job;
use super::verify::difference;
use crate::base::diagnostic::{Diagnostic, Result, error, warning};
use crate::engine::native::NativeEngine;
use crate::fpga::link::Capture;
use crate::plan::Plan;
use crate::results::observer::Progress;
use crate::results::record::Record;
use crate::results::record::entry::{self, Entry, TALLIED};
use crate::results::runner::Runner;

/// One fault in so many is checked, and more where a board is slow.
const CHECK_ONE_IN: u64 = 16;

/// The native engine, for which the design is read only once it is needed.
pub(super) struct Reference<'a> {
    plan: &'a Plan,
    job: &'a OnceCell<Result<Job>>,
    prepare: Box<dyn Fn() -> Result<Job> + 'a>,
    engine: Option<NativeEngine<'a>>,
}

/// A board, some of whose results are held against the native engine.
pub(super) struct Checked<'a, 'b, E> {
    board: &'b mut dyn Runner<E>,
    reference: Reference<'a>,
    /// How many have been.
    pub faults: u64,
}

/// A capture, with its gaps filled by the native engine.
pub(super) struct Filled<'a> {
    capture: Capture<'a>,
    reference: Reference<'a>,
    /// How many faults the gaps had.
    pub faults: u64,
}

impl<'a> Reference<'a> {
    pub fn new(
        job: &'a OnceCell<Result<Job>>,
        plan: &'a Plan,
        prepare: impl Fn() -> Result<Job> + 'a,
    ) -> Self {
        Self { plan, job, prepare: Box::new(prepare), engine: None }
    }

    fn records(&mut self, numbers: Range<u64>) -> Result<Vec<Record>> {
        let engine = match &mut self.engine {
            Some(engine) => engine,
            unmade => {
                let job = self.job.get_or_init(&self.prepare).as_ref().map_err(Clone::clone)?;
                unmade.insert(job.native_engine(None, &())?)
            }
        };
        engine.run(numbers, &|_| ())
    }
}

impl<'a, 'b, E> Checked<'a, 'b, E> {
    pub fn new(board: &'b mut dyn Runner<E>, reference: Reference<'a>) -> Self {
        Self { board, reference, faults: 0 }
    }
}

impl<E: Entry> Runner<E> for Checked<'_, '_, E> {
    fn doubts(&self) -> Vec<Diagnostic> {
        self.board.doubts()
    }

    fn faults_at_once(&self) -> u64 {
        self.board.faults_at_once()
    }

    fn run(&mut self, numbers: Range<u64>, progress: Progress) -> Result<Vec<E>> {
        let entries = self.board.run(numbers.clone(), progress)?;
        let all = numbers.end - numbers.start;
        let wanted = (all / CHECK_ONE_IN).max(TALLIED).min(all);
        let length = (entries.len() as u64 * wanted).div_ceil(all) as usize;
        let start = Xoshiro256PlusPlus::seed_from_u64(numbers.start)
            .random_range(0..=entries.len() - length);
        let faults_in = |entries: &[E]| entries.iter().map(E::faults).sum::<u64>();
        let (first, sample) =
            (numbers.start + faults_in(&entries[..start]), &entries[start..][..length]);
        let native = self.reference.records(first..first + faults_in(sample))?;
        self.faults += faults_in(sample);
        match difference(self.reference.plan, first, &native, sample) {
            None => Ok(entries),
            Some(difference) => {
                Err(error!("the board differs from the native engine at {}", difference.place)
                    .help(format!(
                        "{}\ntrust none of this board's results: check that it meets timing, and \
                         run `sabot verify` on its harness",
                        difference.both
                    )))
            }
        }
    }
}

impl<'a> Filled<'a> {
    pub fn new(capture: Capture<'a>, reference: Reference<'a>) -> Self {
        Self { capture, reference, faults: 0 }
    }
}

impl<E: Entry> Runner<E> for Filled<'_> {
    fn doubts(&self) -> Vec<Diagnostic> {
        let warning = warning!("{} faults are missing from the capture", HumanCount(self.faults));
        let help = "the native engine ran them, since leaving them out would bias the estimate";
        Vec::from_iter((self.faults > 0).then(|| warning.help(help)))
    }

    fn faults_at_once(&self) -> u64 {
        1 << 16
    }

    fn run(&mut self, numbers: Range<u64>, progress: Progress) -> Result<Vec<E>> {
        if numbers.end > self.capture.end {
            let captured = HumanCount(self.capture.end);
            return Err(error!("the capture ends after {captured} faults, which is too few").help(
                "capture for longer; for a margin, `--faults N` gives the estimate from those there are",
            ));
        }
        let entries = self.capture.read(numbers.clone(), |gap| {
            self.faults += gap.end - gap.start;
            Ok(entry::gather(self.reference.plan, gap.start, &self.reference.records(gap)?))
        })?;
        progress(numbers.end - numbers.start);
        Ok(entries)
    }
}
