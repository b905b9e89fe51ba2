//! A program against the first release's library. It names each public item with its type, as
//! rustdoc listed them, but for what the feature `time-kernel` adds. It must go on compiling.
#![allow(dead_code)]

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::marker::PhantomData;
use std::num::{NonZeroU32, NonZeroUsize};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use clap::{Args, FromArgMatches, ValueEnum};
use sabot::{
    ActivePort, Arrivals, Board, BoardSource, BuildOptions, BuildReport, ByValue, Campaign,
    CellUsage, ClockRate, CollectOptions, Completion, Contribution, Corner, DelayOrigins,
    DesignSettings, Destination, Details, Detection, Diagnostic, Engine, Fault, FaultSettings,
    Harness, HarnessSettings, Hop, Inspection, Interval, Job, Margin, Model, Observer, Outcome,
    OutcomeSettings, Persistence, ProgramOptions, PulseMaker, RangeDecoder, Rate, Record, Records,
    Reporting, Result, Results, RomStyle, RunOptions, Sampling, ScopeSettings, Shard, Site,
    SlurmOptions, Spread, Submission, Summary, Time, TimingSettings, Trace, TraceOptions,
    VectorPath, Verification, VerifyOptions, VirtualBoard, WeightSettings, WeightUnit,
    WorkloadSettings, analysis, merge,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Runs the campaign of this folder into `results`, and gives its faults and its failures.
pub fn main(campaign: &Path, results: &Path) -> Result<(u64, usize)> {
    let (job, watcher) = (Job::prepare(&Campaign::load(campaign)?, &())?, Watcher::default());
    let mut options = RunOptions::default();
    options.results = Some(Destination::new(results));
    job.run(&options, &watcher)?;
    let summary: Summary = merge(&[results], None::<&Destination>, &Silent)?;
    let records = Results::open(results)?.records()?.collect::<Result<Vec<Record>>>()?;
    assert_eq!(*watcher.done.lock().unwrap(), summary.faults);
    Ok((summary.faults, records.iter().filter_map(Record::first_mismatch).count()))
}

#[derive(Default)]
struct Watcher {
    done: std::sync::Mutex<u64>,
}

impl Observer for Watcher {
    fn warning(&self, _: &Diagnostic) {}
    fn status(&self, _: &str) {}
    fn progress(&self, done: u64, _: u64) {
        *self.done.lock().unwrap() = done;
    }
    fn estimate(&self, _: Option<Interval>) {}
    fn should_stop(&self) -> bool {
        false
    }
}

/// Each method of an observer has a default.
struct Silent;

impl Observer for Silent {}

const _: fn(Result<u8>) -> std::result::Result<u8, Diagnostic> = |result| result;

/// Unlike a reference, this is never coerced to another type.
fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

macro_rules! implements {
    ($owner:ty: $($bound:path),* $(,)?) => {
        const _: fn() = || {
            fn holds<T>() where $(T: $bound),* {}
            holds::<$owner>();
        };
    };
}

macro_rules! fields {
    ($owner:ty: $($name:ident: $type:ty,)*) => {
        const _: fn(&$owner) = |own| { $(let _: PhantomData<$type> = type_of(&own.$name);)* };
    };
}

macro_rules! variants {
    ($owner:ident: $($name:ident,)*) => {
        const _: &[$owner] = &[$($owner::$name),*];
    };
}

macro_rules! functions {
    ($owner:ty: $(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        const _: () = {
            $(fn $name($($argument: $type),*) $(-> $result)? { <$owner>::$name($($argument),*) })*
        };
    };
}

implements! { analysis::Findings:
    Display, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
functions! { analysis::Findings:
    fn write_page(own: &analysis::Findings, path: impl AsRef<Path>, overwrite: bool) -> Result<()>;
    fn warnings(own: &analysis::Findings) -> &[Diagnostic];
}

implements! { analysis::Markov:
    Args, Clone, Debug, FromArgMatches, RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { analysis::Markov:
    fn analyse(own: &analysis::Markov) -> Result<analysis::Findings>;
}

implements! { analysis::Mttf:
    Args, Clone, Debug, FromArgMatches, RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { analysis::Mttf:
    fn analyse(own: &analysis::Mttf) -> Result<analysis::Findings>;
}

implements! { analysis::Predict:
    Args, Clone, Debug, FromArgMatches, RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { analysis::Predict:
    fn analyse(own: &analysis::Predict) -> Result<analysis::Findings>;
}

implements! { analysis::Report:
    Args, Clone, Debug, FromArgMatches, RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { analysis::Report:
    fn analyse(own: &analysis::Report) -> Result<analysis::Findings>;
}

implements! { analysis::Transients:
    Args, Clone, Debug, FromArgMatches, RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { analysis::Transients:
    fn analyse(own: &analysis::Transients) -> Result<analysis::Findings>;
}

implements! { analysis::Units:
    Args, Clone, Debug, FromArgMatches, RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { analysis::Units:
    fn analyse(own: &analysis::Units) -> Result<analysis::Findings>;
}

implements! { Board:
    Clone, Debug, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
functions! { Board:
    fn set_pin(own: &mut Board, signal: &str, pin: &str) -> Result<()>;
    fn load(name_or_path: impl AsRef<Path>) -> Result<Board>;
    fn set_device(own: &mut Board, device: &str) -> Result<()>;
}

implements! { BuildOptions:
    Clone, Debug, Default, RefUnwindSafe, Send, Sync, UnwindSafe,
}
fields! { BuildOptions:
    divider: Option<u32>, rebuild: bool,
}

implements! { BuildReport:
    Clone, Debug, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { BuildReport:
    board: String, design_id: String, bitstream: PathBuf, area: Vec<CellUsage>, divider: u32,
    clocks: Vec<ClockRate>,
}

implements! { CellUsage:
    Clone, Debug, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { CellUsage:
    kind: String, used: u64, available: u64,
}

implements! { ClockRate:
    Clone, Debug, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { ClockRate:
    name: String, needed_hz: f64, reached_hz: f64,
}

implements! { ProgramOptions:
    Clone, Debug, Default, RefUnwindSafe, Send, Sync, UnwindSafe,
}
fields! { ProgramOptions:
    flash: bool, arguments: Vec<OsString>,
}

implements! { ActivePort:
    Clone, Debug, DeserializeOwned, Display, FromStr<Err = String>, PartialEq, RefUnwindSafe, Send,
    Serialize, Sync, UnwindSafe,
}

implements! { Campaign:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
#[cfg(feature = "rust-hdl")]
functions! { Campaign:
    fn for_rust_hdl(block: impl rust_hdl::prelude::Block, verilog_file: impl AsRef<Path>) ->
        Result<Campaign>;
}
fields! { Campaign:
    design: DesignSettings, workload: WorkloadSettings, faults: FaultSettings, scope: ScopeSettings,
    outcomes: OutcomeSettings, timing: TimingSettings, weights: WeightSettings,
    harness: HarnessSettings,
}
functions! { Campaign:
    fn load(path: impl AsRef<Path>) -> Result<Campaign>;
    fn for_netlist(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Campaign;
}

implements! { Corner:
    Clone, Copy, Debug, Default, DeserializeOwned, Display, Eq, PartialEq, RefUnwindSafe, Send,
    Serialize, Sync, UnwindSafe, ValueEnum,
}
variants! { Corner:
    Min, Typ, Max,
}

implements! { DesignSettings:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { DesignSettings:
    files: Vec<PathBuf>, libraries: Vec<PathBuf>, boundaries: Vec<String>, top: Option<String>,
    clock: Vec<String>, reset: Vec<ActivePort>, reset_cycles: u16,
}

implements! { FaultSettings:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { FaultSettings:
    model: Model, max_count: u64, seed: u64, observe: u32, confidence: f64, list: Option<PathBuf>,
    duration: Option<Spread>, width: Option<Spread>, size: Option<Spread>, groups: Option<PathBuf>,
    scrub: Option<NonZeroU32>, rate: Option<Rate>,
}
functions! { FaultSettings:
    fn sampling(own: &FaultSettings) -> Sampling;
    fn set_sampling(own: &mut FaultSettings, sampling: Sampling);
}

implements! { HarnessSettings:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { HarnessSettings:
    clock_hz: Option<u32>, baud: Option<u32>, decoder: Option<RangeDecoder>,
    self_start: Option<Reporting>, rom: Option<RomStyle>, pulses: Option<PulseMaker>,
    pulse_clock_hz: Option<NonZeroU32>,
}

implements! { Margin:
    Clone, Copy, Debug, DeserializeOwned, Display, FromStr<Err = String>, PartialEq, RefUnwindSafe,
    Send, Serialize, Sync, UnwindSafe,
}

implements! { Model:
    Clone, Copy, Debug, Default, DeserializeOwned, Display, Eq, PartialEq, RefUnwindSafe, Send,
    Serialize, Sync, UnwindSafe, ValueEnum,
}
variants! { Model:
    Flip, Seu, Stuck0, Stuck1, Set, Mbu, Lut,
}

implements! { OutcomeSettings:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { OutcomeSettings:
    watch: bool, alarm: Vec<ActivePort>, done: Option<ActivePort>, watchdog: Option<NonZeroU32>,
}

implements! { PulseMaker:
    Clone, Copy, Debug, DeserializeOwned, Eq, PartialEq, RefUnwindSafe, Send, Serialize, Sync,
    UnwindSafe,
}
variants! { PulseMaker:
    Model, Clkdly, Ice40Hx, Ice40Lp, Ice40Up, Ecp5,
}

implements! { RangeDecoder:
    Clone, Copy, Debug, DeserializeOwned, Eq, PartialEq, RefUnwindSafe, Send, Serialize, Sync,
    UnwindSafe, ValueEnum,
}
variants! { RangeDecoder:
    Flat, Class, Table,
}

implements! { Rate:
    Clone, Copy, Debug, DeserializeOwned, Display, FromStr<Err = String>, PartialEq, RefUnwindSafe,
    Send, Serialize, Sync, UnwindSafe,
}

implements! { Reporting:
    Clone, Copy, Debug, DeserializeOwned, Eq, PartialEq, RefUnwindSafe, Send, Serialize, Sync,
    UnwindSafe, ValueEnum,
}
variants! { Reporting:
    Records, Tally,
}

implements! { RomStyle:
    Clone, Copy, Debug, Default, DeserializeOwned, Eq, PartialEq, RefUnwindSafe, Send, Serialize,
    Sync, UnwindSafe,
}
variants! { RomStyle:
    Memory, Logic,
}

implements! { Sampling:
    Clone, Copy, Debug, DeserializeOwned, PartialEq, RefUnwindSafe, Send, Serialize, Sync,
    UnwindSafe,
}
const _: fn(u64) -> Sampling = Sampling::Count;
const _: fn(Margin) -> Sampling = Sampling::Margin;
variants! { Sampling:
    Exhaustive, Listed,
}

implements! { ScopeSettings:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { ScopeSettings:
    include: Vec<String>, exclude: Vec<String>, outputs: Vec<String>,
}

implements! { Spread:
    Clone, Debug, DeserializeOwned, Display, FromStr<Err = String>, PartialEq, RefUnwindSafe, Send,
    Serialize, Sync, UnwindSafe,
}

implements! { Time:
    Clone, Copy, Debug, DeserializeOwned, Display, Eq, FromStr<Err = String>, Ord, PartialEq,
    PartialOrd, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
functions! { Time:
    fn seconds(own: Time) -> f64;
    fn nanoseconds(own: Time) -> f64;
}

implements! { TimingSettings:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
const _: &str = TimingSettings::ZERO;
fields! { TimingSettings:
    period: Option<Time>, sdf: Option<PathBuf>, corner: Corner, delays: Option<PathBuf>,
}

implements! { WeightSettings:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { WeightSettings:
    file: Option<PathBuf>, area: bool, unit: WeightUnit, class: BTreeMap<String, f64>,
    site: BTreeMap<String, f64>,
}

implements! { WeightUnit:
    Clone, Copy, Debug, Default, DeserializeOwned, Eq, PartialEq, RefUnwindSafe, Send, Serialize,
    Sync, UnwindSafe,
}
variants! { WeightUnit:
    Relative, Fit,
}

implements! { WorkloadSettings:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { WorkloadSettings:
    vectors: Option<PathBuf>, waveform_scope: Option<String>, cycles: Option<u32>, seed: u64,
    hold: BTreeMap<String, String>, probability: BTreeMap<String, f64>,
}

implements! { SlurmOptions:
    Clone, Debug, RefUnwindSafe, Send, Sync, UnwindSafe,
}
fields! { SlurmOptions:
    shards: NonZeroU32, program: PathBuf, sbatch: Vec<String>,
}
functions! { SlurmOptions:
    fn new(shards: NonZeroU32, program: impl Into<PathBuf>) -> SlurmOptions;
}

implements! { Submission:
    Clone, Debug, Default, DeserializeOwned, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Submission:
    submitted_shards: Vec<u32>, array_job: Option<String>, merge_job: Option<String>,
}

implements! { Diagnostic:
    Clone, Debug, Display, PartialEq, RefUnwindSafe, Send, Sync, UnwindSafe, std::error::Error,
}
functions! { Diagnostic:
    fn message(own: &Diagnostic) -> &str;
}

implements! { Arrivals:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Arrivals:
    rate: f64, censored: u64, failures_per_fault: Interval, failures_per_cycle: Interval,
    mttf_cycles: Option<Interval>,
}

implements! { ByValue:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { ByValue:
    value: Option<f64>, faults: u64, failure: u64, latent: u64, failure_probability: Interval,
    persistence: Option<Persistence>,
}

implements! { Completion:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Completion:
    wrong_result: u64, hang: u64, late: u64, early: u64, on_time: u64, watchdog: u32,
}

implements! { Contribution:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Contribution:
    name: String, share: f64, faults: u64, failure: u64,
}

implements! { Detection:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Detection:
    detected: u64, detected_in_time: u64, undetected: u64, alarm_only: u64,
    diagnostic_coverage: Option<Interval>, undetected_probability: Interval,
    undetected_fit: Option<Interval>, mean_cycles_to_alarm: Option<f64>,
    max_cycles_to_alarm: Option<u32>,
}

implements! { Interval:
    Clone, Copy, Debug, From<f64>, PartialEq, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Interval:
    estimate: f64, low: f64, high: f64,
}

implements! { Persistence:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Persistence:
    null: u64, benign: u64, persistent: u64,
}

implements! { Summary:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Summary:
    top: String, model: Model, cycles: u32, period_ns: Option<f64>, seed: Option<u64>,
    exhaustive: bool, listed: bool, shard: Option<Shard>, faults: u64, failure: u64, latent: u64,
    masked: u64, confidence: f64, failure_probability: Interval,
    failure_or_latent_probability: Interval, fit: Option<Interval>,
    fit_with_latent: Option<Interval>, by_value: Vec<ByValue>, persistence: Option<Persistence>,
    detection: Option<Detection>, completion: Option<Completion>, arrivals: Option<Arrivals>,
    delays: Option<DelayOrigins>, assumptions: Vec<String>, largest_rounding_error: f64,
    leading_classes: Vec<Contribution>, leading_modules: Vec<Contribution>,
    leading_sites: Vec<Contribution>, warnings: Vec<Diagnostic>,
}

implements! { Harness:
    RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { Harness:
    fn program(own: &Harness, options: &ProgramOptions, observer: &dyn Observer) -> Result<()>;
    fn build(own: &Harness, options: &BuildOptions, observer: &dyn Observer) -> Result<BuildReport>;
    fn open(folder: impl AsRef<Path>) -> Result<Harness>;
    fn design_id(own: &Harness) -> String;
    fn collect(own: &Harness, options: &CollectOptions, observer: &dyn Observer) -> Result<Summary>;
}

implements! { BoardSource:
    Clone, Debug, RefUnwindSafe, Send, Sync, UnwindSafe,
}
const _: fn(String) -> BoardSource = BoardSource::Port;
const _: fn(PathBuf) -> BoardSource = BoardSource::Capture;

implements! { CollectOptions:
    Clone, Debug, RefUnwindSafe, Send, Sync, UnwindSafe,
}
fields! { CollectOptions:
    source: BoardSource, results: Option<Destination>, report: Reporting, seed: Option<u64>,
    sampling: Option<Sampling>, width: Option<Time>, shard: Option<Shard>, check: bool,
    save_raw: Option<PathBuf>, wait: Duration,
}
functions! { CollectOptions:
    fn new(source: BoardSource) -> CollectOptions;
}

implements! { Engine:
    Clone, Copy, Debug, Default, Eq, PartialEq, RefUnwindSafe, Send, Sync, UnwindSafe, ValueEnum,
}
variants! { Engine:
    Native, Verilator,
}

implements! { Inspection:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Inspection:
    top: String, model: Model, sites: usize, flip_flops: usize, latches: usize, memory_bits: usize,
    classes: BTreeMap<String, u64>, inputs: Vec<String>, outputs: Vec<String>, clocks: Vec<String>,
    cycles: u32, steps_per_cycle: usize, weight_unit: WeightUnit, weights: BTreeMap<String, f64>,
    largest_rounding_error: f64,
}

implements! { Job:
    RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { Job:
    fn generate(own: &Job, destination: &Destination, observer: &dyn Observer) -> Result<Harness>;
    fn generate_for(own: &Job, board: &Board, destination: &Destination, observer: &dyn Observer) ->
        Result<Harness>;
    fn inspect(own: &Job) -> Inspection;
    fn sites(own: &Job) -> &[Site];
    fn run(own: &Job, options: &RunOptions, observer: &dyn Observer) -> Result<Summary>;
    fn submit(own: &Job, run: &RunOptions, slurm: &SlurmOptions, observer: &dyn Observer) ->
        Result<Submission>;
    fn trace(own: &Job, options: &TraceOptions, open: impl FnOnce() -> std::io::Result<Vec<u8>>) ->
        Result<Trace>;
    fn verify(own: &Job, options: &VerifyOptions, observer: &dyn Observer) -> Result<Verification>;
    fn prepare(campaign: &Campaign, observer: &dyn Observer) -> Result<Job>;
    fn starter_campaign(own: &Job, folder: impl AsRef<Path>) -> Result<String>;
}

implements! { RunOptions:
    Clone, Debug, Default, RefUnwindSafe, Send, Sync, UnwindSafe,
}
fields! { RunOptions:
    engine: Engine, threads: Option<NonZeroUsize>, vector_path: Option<VectorPath>,
    shard: Option<Shard>, results: Option<Destination>,
}

implements! { TraceOptions:
    Clone, Debug, RefUnwindSafe, Send, Sync, UnwindSafe,
}
fields! { TraceOptions:
    site: String, cycle: u32, phase_ns: Option<f64>,
}
functions! { TraceOptions:
    fn new(site: impl Into<String>, cycle: u32) -> TraceOptions;
}

implements! { Verification:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Verification:
    faults: u64, identical: bool,
}

implements! { VerifyOptions:
    Clone, Debug, Default, RefUnwindSafe, Send, Sync, UnwindSafe,
}
fields! { VerifyOptions:
    harness: Option<PathBuf>, threads: Option<NonZeroUsize>,
}

implements! { VectorPath:
    Clone, Copy, Debug, Display, Eq, PartialEq, RefUnwindSafe, Send, Sync, UnwindSafe, ValueEnum,
}
variants! { VectorPath:
    Avx512, Avx2, Neon, Portable,
}
functions! { VectorPath:
    fn available() -> Vec<VectorPath>;
}

implements! { Shard:
    Clone, Copy, Debug, DeserializeOwned, Display, Eq, FromStr<Err = String>, PartialEq,
    RefUnwindSafe, Send, Serialize, Sync, TryFrom<String>, UnwindSafe,
}
implements!(String: From<Shard>);

implements! { Site:
    Clone, Debug, DeserializeOwned, PartialEq, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Site:
    number: u32, name: String, class: String, weight: f64,
}

implements! { Details:
    Clone, Copy, Debug, Default, Eq, PartialEq, RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { Details:
    fn alarm(own: Details) -> Option<u32>;
    fn done(own: Details) -> Option<u32>;
    fn last_mismatch(own: Details) -> Option<u32>;
    fn mismatches(own: Details) -> u32;
    fn is_persistent(own: Details) -> bool;
}

implements! { Outcome:
    Clone, Copy, Debug, Display, Eq, PartialEq, RefUnwindSafe, Send, Sync, UnwindSafe,
}
const _: fn(Outcome) -> Option<(u32, u32)> = |own| match own {
    Outcome::Failure { first_mismatch, code, .. } => Some((first_mismatch, code)),
    _ => None,
};
variants! { Outcome:
    Masked, Latent,
}

implements! { Record:
    Clone, Copy, Debug, Eq, PartialEq, RefUnwindSafe, Send, Sync, UnwindSafe,
}
fields! { Record:
    fault: Fault, outcome: Outcome, details: Details,
}
functions! { Record:
    fn first_mismatch(own: &Record) -> Option<u32>;
}

implements! { Records<'static>:
    Iterator<Item = Result<Record>>, RefUnwindSafe, Send, Sync, UnwindSafe,
}

implements! { Results:
    RefUnwindSafe, Send, Sync, UnwindSafe,
}
functions! { Results:
    fn export(own: &Results, output: impl Write) -> std::io::Result<()>;
    fn open(folder: impl AsRef<Path>) -> Result<Results>;
    fn is_complete(own: &Results) -> bool;
    fn shard(own: &Results) -> Option<Shard>;
    fn sites(own: &Results) -> &[Site];
    fn records(own: &Results) -> Result<Records<'_>>;
}

implements! { Destination:
    Clone, Debug, RefUnwindSafe, Send, Sync, UnwindSafe,
}
fields! { Destination:
    path: PathBuf, overwrite: bool, resume: bool,
}
functions! { Destination:
    fn new(path: impl Into<PathBuf>) -> Destination;
}

implements! { Fault:
    Clone, Copy, Debug, DeserializeOwned, Eq, Hash, PartialEq, RefUnwindSafe, Send, Serialize, Sync,
    UnwindSafe,
}
fields! { Fault:
    site: u32, cycle: u32, variant: u16, phase: u16,
}

implements! { DelayOrigins:
    Clone, Copy, Debug, Default, DeserializeOwned, Display, PartialEq, RefUnwindSafe, Send,
    Serialize, Sync, UnwindSafe,
}
fields! { DelayOrigins:
    sdf: usize, table: usize, liberty: usize, zero: usize, wires: usize, corner: Option<Corner>,
}

implements! { Hop:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Hop:
    net: String, cycle: u32, time_ns: Option<f64>, until: u32,
}

implements! { Trace:
    Clone, Debug, RefUnwindSafe, Send, Serialize, Sync, UnwindSafe,
}
fields! { Trace:
    site: String, cycle: u32, outcome: Outcome, first_mismatch: Option<u32>, alarm: Option<u32>,
    completion: Option<String>, reaches: Option<String>, path: Vec<Hop>,
    last_difference: Option<u32>,
}

implements! { VirtualBoard:
    RefUnwindSafe, Send, UnwindSafe,
}
functions! { VirtualBoard:
    fn start(harness: &Harness, observer: &dyn Observer) -> Result<VirtualBoard>;
    fn port(own: &VirtualBoard) -> String;
    fn serve(own: VirtualBoard) -> Result<Infallible>;
}
