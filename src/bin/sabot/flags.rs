//! The flags that several commands share.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use sabot::{ActivePort, Campaign, Destination, Job, Margin, Model, Sampling, WeightSettings};

use crate::model_flags::ModelFlags;
use crate::overrides::{set, set_list};
use crate::terminal::Terminal;

/// A design, and the flags that override its campaign file.
#[derive(Args)]
pub struct CampaignFlags {
    /// A campaign file (or a folder with a campaign.toml), or one or more netlist or RTL files
    #[arg(required = true, value_name = "DESIGN")]
    pub design: Vec<PathBuf>,

    /// The top module, where it cannot be inferred
    #[arg(long, value_name = "NAME", help_heading = "Design")]
    top: Option<String>,
    /// A Liberty file, or Verilog models of cells (repeatable)
    #[arg(long, value_name = "FILE", help_heading = "Design")]
    lib: Vec<PathBuf>,
    /// A class, or a memory by its name, to leave out of the circuit, with its pins made ports (repeatable)
    #[arg(long, value_name = "CLASS", help_heading = "Design")]
    boundary: Vec<String>,
    /// Make flip-flops of memories of at most so many bits, which changes no record [default: 256]
    #[arg(long, value_name = "BITS", help_heading = "Design")]
    expand_memories: Option<u64>,
    /// A clock input, where it cannot be inferred; with several, each one's period (repeatable)
    #[arg(long, value_name = "PORT[=PERIOD]", help_heading = "Design")]
    clock: Vec<String>,
    /// A reset input and its active level, which is 1 unless given (repeatable)
    #[arg(long, value_name = "PORT[=LEVEL]", help_heading = "Design")]
    reset: Vec<ActivePort>,
    /// How many cycles the reset is asserted for before each run [default: 4]
    #[arg(long, value_name = "N", help_heading = "Design")]
    reset_cycles: Option<u16>,

    /// A CSV file with a row for each cycle, or a VCD or FST waveform [default: random inputs]
    #[arg(long, value_name = "FILE", help_heading = "Workload")]
    vectors: Option<PathBuf>,
    /// Where the design is in the waveform, where that cannot be inferred
    #[arg(long, value_name = "PATH", help_heading = "Workload")]
    waveform_scope: Option<String>,
    /// The length of a run [default: all of the vectors, or 1024]
    #[arg(long, value_name = "N", help_heading = "Workload", value_parser = clap::value_parser!(u32).range(1..))]
    cycles: Option<u32>,
    /// An input that keeps one value (repeatable)
    #[arg(long, value_name = "PORT=VALUE", help_heading = "Workload", value_parser = port_and_value::<String>)]
    hold: Vec<(String, String)>,
    /// The probability that each bit of a random input is 1 (repeatable) [default: 0.5]
    #[arg(long, value_name = "PORT=P", help_heading = "Workload", value_parser = port_and_value::<f64>)]
    probability: Vec<(String, f64)>,
    /// The random workload's own seed [default: 1]
    #[arg(long, value_name = "N", help_heading = "Workload")]
    workload_seed: Option<u64>,

    /// Only these sites: a pattern, class:PATTERN, or kind:logic, flip_flop, latch or memory (repeatable)
    #[arg(long, value_name = "SITES", help_heading = "Scope")]
    include: Vec<String>,
    /// Not these sites (repeatable)
    #[arg(long, value_name = "SITES", help_heading = "Scope")]
    exclude: Vec<String>,
    /// Observe only these outputs (repeatable)
    #[arg(long, value_name = "PATTERN", help_heading = "Scope")]
    outputs: Vec<String>,

    /// What a fault does [default: flip]
    #[arg(long, value_name = "M", ignore_case = true, help_heading = "Faults")]
    model: Option<Model>,
    /// A CSV file of weights by class or site, or `area` for the Liberty areas [default: all sites equal]
    #[arg(long, value_name = "FILE", help_heading = "Faults")]
    weights: Option<PathBuf>,
    /// How many faults to draw by weight [default: 10000]
    #[arg(long, value_name = "N", group = "sampling", help_heading = "Faults", value_parser = clap::value_parser!(u64).range(1..))]
    faults: Option<u64>,
    /// Run every site in every cycle once, for the exact figures
    #[arg(long, group = "sampling", help_heading = "Faults")]
    exhaustive: bool,
    /// Draw faults until the interval's half-width is this: 0.01, 1% or 5%rel
    #[arg(long, value_name = "X", group = "sampling", help_heading = "Faults")]
    margin: Option<Margin>,
    /// Run exactly the faults in this CSV file, which may be one that `export` wrote
    #[arg(long, value_name = "FILE", group = "sampling", help_heading = "Faults")]
    fault_list: Option<PathBuf>,
    /// The fault stream's seed [default: 1]
    #[arg(long, value_name = "N", help_heading = "Faults")]
    seed: Option<u64>,
    /// Keep the last N cycles free of faults, so that late ones can show [default: 0]
    #[arg(long, value_name = "N", help_heading = "Faults")]
    observe: Option<u32>,
    /// The confidence level of intervals [default: 0.95]
    #[arg(long, value_name = "LEVEL", help_heading = "Faults")]
    confidence: Option<f64>,

    /// Make each warning that bears on the figures an error
    #[arg(long, help_heading = "Faults")]
    strict: bool,
    #[command(flatten)]
    model_flags: ModelFlags,
}

/// Where the records go.
#[derive(Args)]
pub struct ResultsFlags {
    /// The folder for the records and what reproduces them [default: keep none]
    #[arg(long, value_name = "RESULTS")]
    out: Option<PathBuf>,
    /// Overwrite results that are already there
    #[arg(long, requires = "out")]
    force: bool,
    /// Carry on with the results that are there, from their last record
    #[arg(long, requires = "out", conflicts_with = "force")]
    resume: bool,
}

impl CampaignFlags {
    pub fn prepare(self, terminal: &Terminal) -> Result<Job> {
        Ok(Job::prepare(&self.campaign()?, terminal)?)
    }

    pub fn campaign(self) -> Result<Campaign> {
        let mut campaign = load(&self.design)?;
        self.model_flags.apply(self.model, &mut campaign);
        campaign.strict |= self.strict;
        let Campaign { design, workload, faults, scope, weights, .. } = &mut campaign;
        set(&mut design.top, self.top.map(Some));
        set_list(&mut design.libraries, self.lib);
        set_list(&mut design.boundaries, self.boundary);
        set(&mut design.expand_memories, self.expand_memories.map(Some));
        set_list(&mut design.clock, self.clock);
        set_list(&mut design.reset, self.reset);
        set_list(&mut scope.include, self.include);
        set_list(&mut scope.exclude, self.exclude);
        set_list(&mut scope.outputs, self.outputs);
        set(&mut design.reset_cycles, self.reset_cycles);
        // The file's length was meant for the file's own workload.
        if self.vectors.is_some() {
            (workload.vectors, workload.cycles) = (self.vectors, None);
            workload.probability.clear();
        }
        set(&mut workload.cycles, self.cycles.map(Some));
        set(&mut workload.seed, self.workload_seed);
        set(&mut workload.waveform_scope, self.waveform_scope.map(Some));
        workload.hold.extend(self.hold);
        workload.probability.extend(self.probability);
        set(&mut faults.seed, self.seed);
        set(&mut faults.observe, self.observe);
        set(&mut faults.confidence, self.confidence);
        let sampling = self.faults.map(Sampling::Count).or(self.margin.map(Sampling::Margin));
        if let Some(sampling) = sampling.or(self.exhaustive.then_some(Sampling::Exhaustive)) {
            faults.set_sampling(sampling);
        }
        if self.fault_list.is_some() {
            faults.set_sampling(Sampling::Listed);
            faults.list = self.fault_list;
        }
        if let Some(file) = self.weights {
            *weights = WeightSettings::default();
            weights.area = file.as_os_str() == "area";
            weights.file = (!weights.area).then_some(file);
        }
        Ok(campaign)
    }
}

impl ResultsFlags {
    pub fn destination(self) -> Option<Destination> {
        let mut destination = destination(self.out?, self.force);
        destination.resume = self.resume;
        Some(destination)
    }
}

pub fn destination(path: PathBuf, overwrite: bool) -> Destination {
    let mut destination = Destination::new(path);
    destination.overwrite = overwrite;
    destination
}

fn load(design: &[PathBuf]) -> Result<Campaign> {
    let is_a = |path: &Path, kind: &str| {
        let name = path.to_string_lossy().to_lowercase();
        name.trim_end_matches(".gz").ends_with(&format!(".{kind}"))
    };
    let is_toml = |path| is_a(path, "toml");
    for (kind, flag) in [("vcd", "vectors"), ("fst", "vectors"), ("sdf", "sdf")] {
        if let Some(file) = design.iter().find(|file| is_a(file, kind)) {
            bail!("{} is not a design: put `--{flag}` before it", file.display());
        }
    }
    Ok(match design {
        [folder] if folder.is_dir() => Campaign::load(folder.join("campaign.toml"))?,
        [file] if is_toml(file) => Campaign::load(file)?,
        _ if design.iter().any(|file| is_toml(file)) => {
            bail!("a campaign file goes alone: list the netlists in it, under `[design]`")
        }
        _ => Campaign::for_netlist(design),
    })
}

fn port_and_value<T: std::str::FromStr>(text: &str) -> Result<(String, T), &'static str> {
    let pair = text
        .rsplit_once('=')
        .and_then(|(port, value)| Some((port.trim().to_owned(), value.trim().parse().ok()?)));
    pair.ok_or("write the port, `=` and its value, as in enable=1")
}
