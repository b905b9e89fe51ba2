//! Running a campaign on this machine.

use std::num::NonZeroUsize;

use super::Job;
use crate::base::diagnostic::{Result, error};
use crate::engine::native::{NativeEngine, VectorPath};
use crate::fpga::harness::Generated;
use crate::fpga::verilator::VerilatorEngine;
use crate::plan::{Plan, Shard};
use crate::results::destination::Destination;
use crate::results::estimate::Summary;
use crate::results::folder::{self, ResultsTarget};
use crate::results::observer::Observer;
use crate::results::runner::{Runner, run_campaign};

/// What simulates the runs. Both give the same records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// The built-in bit-parallel simulator.
    #[default]
    Native,
    /// The generated harness, in Verilator.
    Verilator,
}

/// How to run a campaign. None of this changes its records.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// What simulates the runs.
    pub engine: Engine,
    /// By default, one for each core.
    pub threads: Option<NonZeroUsize>,
    /// By default, the fastest that the processor has.
    pub vector_path: Option<VectorPath>,
    /// The part of the campaign to run, if not all.
    pub shard: Option<Shard>,
    /// Where to keep the records, if anywhere.
    pub results: Option<Destination>,
}

impl Job {
    /// Runs the campaign to its end.
    pub fn run(&self, options: &RunOptions, observer: &dyn Observer) -> Result<Summary> {
        options.results.iter().try_for_each(|folder| folder.check(&folder::FOLDER))?;
        options.shard.iter().try_for_each(|shard| self.plan.check_split(shard.count))?;
        with_threads(options.threads, || {
            let mut native = self.native_engine(options.vector_path, observer)?;
            let run = |plan: &Plan, runner: &mut dyn Runner, engine| {
                let target = |destination| -> Result<_> {
                    Ok(ResultsTarget::new(destination, engine, self.archive(&self.campaign)?))
                };
                let target = options.results.as_ref().map(target).transpose()?;
                run_campaign(&*plan.for_shard(options.shard)?, runner, target, observer)
            };
            let summary = match options.engine {
                Engine::Native => run(&self.plan, &mut native, "native")?,
                Engine::Verilator => {
                    let Generated { manifest, verilog, warnings } = self.harness()?;
                    warnings.iter().for_each(|warning| observer.warning(warning));
                    self.refuse_if_strict(&warnings)?;
                    let mut engine = VerilatorEngine::new(&manifest, &verilog, observer)?;
                    run(&manifest.plan, &mut engine, "verilator")?
                }
            };
            // A shard's estimate is not the campaign's, so `merge` judges that.
            if options.shard.is_none() {
                self.refuse_if_strict(&summary.warnings)?;
            }
            Ok(summary)
        })
    }

    /// The kernel's own speed, for its benchmark.
    #[cfg(feature = "time-kernel")]
    #[doc(hidden)]
    pub fn kernel_cycles_per_second(&self, path: VectorPath) -> f64 {
        use crate::engine::native::kernel::rate;
        rate::cycles_per_second(&self.circuit, &self.workload.vectors, path)
    }

    /// The native engine, after a look at its golden run.
    pub(super) fn native_engine(
        &self,
        path: Option<VectorPath>,
        observer: &dyn Observer,
    ) -> Result<NativeEngine<'_>> {
        self.require_sites()?;
        let golden = self.checked_golden(observer)?;
        let engine = NativeEngine::new(&self.circuit, &self.workload, &self.plan, golden, path)?
            .with_timing(self.timing.as_ref());
        Ok(engine)
    }
}

pub(super) fn with_threads<T: Send>(
    threads: Option<NonZeroUsize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    const MAX_THREADS: usize = 1024;
    let threads = threads.map_or(0, |threads| threads.get().min(MAX_THREADS));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|cause| error!("cannot start threads: {cause}").help("lower `--threads`"))?
        .install(work)
}
