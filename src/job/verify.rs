//! Holding the harness against the native engine.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;

use serde::Serialize;

use super::Job;
use super::run::with_threads;
use crate::base::diagnostic::{Result, error};
use crate::engine::native::NativeEngine;
use crate::fpga::harness::{Harness, Manifest};
use crate::fpga::verilator::VerilatorEngine;
use crate::plan::Plan;
use crate::plan::stream::Fault;
use crate::results::observer::{Observer, Progress};
use crate::results::record::Record;
use crate::results::record::entry::Entry;
use crate::results::runner::{Runner, run_campaign};

/// Two engines as one, which fails at their first difference.
struct Both<'a> {
    plan: &'a Plan,
    native: NativeEngine<'a>,
    verilator: VerilatorEngine<'a>,
}

/// What to check, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// A harness's folder, whose Verilog is checked, edits and all. By default it is generated.
    pub harness: Option<PathBuf>,
    /// By default, one for each core.
    pub threads: Option<NonZeroUsize>,
}

/// How far the engines were found to agree. It serialises to the object that `--json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// How many were run on both.
    pub faults: u64,
    /// Whether each record was the same. Of pulses, only the shares that fail are compared.
    pub identical: bool,
}

impl Job {
    /// Runs the campaign on both engines. The first difference is an error, and for `set`, a
    /// difference that is more than chance.
    pub fn verify(&self, options: &VerifyOptions, observer: &dyn Observer) -> Result<Verification> {
        let existing = options.harness.as_ref().map(Harness::open).transpose()?;
        with_threads(options.threads, || {
            let native = self.native_engine(None, observer)?;
            let mut harness = self.harness()?;
            if let Some(existing) = existing {
                if !self.is_source_of(&existing, &harness)? {
                    let folder = existing.folder.display();
                    return Err(error!("the harness in {folder} is not this campaign's")
                        .help("leave out the flags that change it, or generate it again"));
                }
                harness.verilog = existing.verilog()?;
                harness.manifest = Manifest { plan: harness.manifest.plan, ..existing.manifest };
            }
            let mut verilator =
                VerilatorEngine::new(&harness.manifest, &harness.verilog, observer)?;
            if harness.manifest.pulses.is_some() {
                let faults =
                    self.verify_pulses(&harness.manifest.plan, &mut verilator, observer)?;
                return Ok(Verification { faults, identical: false });
            }
            let mut both = Both { plan: &self.plan, native, verilator };
            let faults = run_campaign(&self.plan, &mut both, None, observer)?.faults;
            Ok(Verification { faults, identical: true })
        })
    }
}

impl Runner for Both<'_> {
    fn faults_at_once(&self) -> u64 {
        self.verilator.faults_at_once()
    }

    fn run(&mut self, numbers: Range<u64>, progress: Progress) -> Result<Vec<Record>> {
        let native = self.native.run(numbers.clone(), &|_| ())?;
        let harness = self.verilator.run(numbers.clone(), progress)?;
        let Some(difference) = difference(self.plan, numbers.start, &native, &harness) else {
            return Ok(native);
        };
        Err(error!("the engines first differ at {}", difference.place).help(difference.both))
    }
}

/// The first entry in which a harness differs from the native engine, in words.
pub(super) struct Difference {
    pub place: String,
    pub both: String,
}

/// Both lists start at fault `first`, and reach equally far.
pub(super) fn difference<E: Entry>(
    plan: &Plan,
    first: u64,
    mut native: &[Record],
    harness: &[E],
) -> Option<Difference> {
    let mut number = first;
    let (expected, found) = harness.iter().find_map(|&found| {
        let expected = E::of(native.split_off(..found.faults() as usize)?);
        number += found.faults();
        (expected != found).then_some((expected, found))
    })?;
    let Fault { site, cycle, .. } = expected.last().fault;
    let place = match found.faults() {
        1 => format!("fault {}: site `{}`, cycle {cycle}", number - 1, plan.sites.name(site)),
        faults => format!("faults {} to {}", number - faults, number - 1),
    };
    let (expected, found) = (expected.describe(), found.describe());
    let both = format!("the native engine gives {expected}\nthe harness gives {found}");
    Some(Difference { place, both })
}
