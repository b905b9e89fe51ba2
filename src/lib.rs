//! How often radiation makes a digital design fail, and which cells are to blame.
//!
//! A [`Campaign`] names a netlist, a workload and the faults to inject. [`Job::prepare`] reads
//! them, and the job can then be run here or turned into a [`Harness`] for an FPGA.
//!
//! ```
//! use sabot::{Campaign, Job, RunOptions, Sampling};
//!
//! let mut campaign = Campaign::load("netlists/counter8/campaign.toml")?;
//! campaign.faults.set_sampling(Sampling::Exhaustive);
//! let summary = Job::prepare(&campaign, &())?.run(&RunOptions::default(), &())?;
//! assert_eq!((summary.faults, summary.failure), (35_805, 30_350));
//! # Ok::<(), sabot::Diagnostic>(())
//! ```

pub mod analysis;
mod base;
mod campaign;
mod design;
mod engine;
mod fpga;
mod job;
mod plan;
mod results;

pub use base::diagnostic::{Diagnostic, Result};
pub use campaign::{
    ActivePort, Campaign, Corner, DesignSettings, FaultSettings, HarnessSettings, Margin, Model,
    OutcomeSettings, PulseMaker, RangeDecoder, Rate, Reporting, RomStyle, Sampling, ScopeSettings,
    Spread, Start, Time, TimingSettings, WeightSettings, WeightUnit, WorkloadSettings,
};
pub use engine::native::VectorPath;
pub use engine::trace::{Hop, Trace};
pub use fpga::bitstream::{BuildOptions, BuildReport, CellUsage, ClockRate, ProgramOptions};
pub use fpga::board::Board;
pub use fpga::harness::Harness;
#[cfg(unix)]
pub use fpga::verilator::VirtualBoard;
pub use job::cluster::{SlurmOptions, Submission};
pub use job::{
    BoardSource, CollectOptions, Engine, Inspection, Job, MemorySize, RunOptions, TraceOptions,
    Verification, VerifyOptions, merge,
};
pub use plan::stream::Fault;
pub use plan::{DelayOrigins, Shard, Site};
pub use results::destination::Destination;
pub use results::estimate::{
    Arrivals, ByValue, Completion, Contribution, Detection, Interval, Persistence, Summary,
};
pub use results::folder::{Records, Results};
pub use results::observer::Observer;
pub use results::record::{Details, Outcome, Record};
