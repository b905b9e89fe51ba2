//! The campaign file: everything that a user can say about a campaign.

mod faults;
mod file;
mod harness;
mod model;
mod quantities;
#[cfg(feature = "rust-hdl")]
mod rust_hdl;
mod spread;
mod starter;
mod tables;
mod values;

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::base::doubts::StoredWarning;
pub use faults::FaultSettings;
pub use harness::{HarnessSettings, PulseMaker, RangeDecoder, Reporting, RomStyle, Start};
pub(crate) use harness::{MIN_CLOCKS_PER_BIT, can_carry};
pub use model::Model;
pub(crate) use model::{Lifetime, Quantity, Target};
pub use quantities::{Rate, Time};
pub use spread::Spread;
pub(crate) use spread::Value;
pub(crate) use starter::Inferred;
pub(crate) use tables::Tables;
pub use values::{ActivePort, Corner, Margin, Sampling, WeightUnit};

/// A campaign as its TOML file describes it. `docs/campaign.md` explains each key.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Campaign {
    version: file::Version,
    /// Whether a warning that bears on the figures is an error.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub strict: bool,
    /// What is tested.
    pub design: DesignSettings,
    /// What it is made to do.
    pub workload: WorkloadSettings,
    /// Which faults are injected, and how many.
    pub faults: FaultSettings,
    /// Which sites have faults, and which outputs are observed.
    pub scope: ScopeSettings,
    /// How a run's outcome is decided.
    pub outcomes: OutcomeSettings,
    /// The clock's period, and the cells' delays.
    pub timing: TimingSettings,
    /// How the faults are spread over the sites.
    pub weights: WeightSettings,
    /// The generated harness's clock and serial line.
    pub harness: HarnessSettings,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) warnings: Vec<KeptWarning>,
    #[serde(skip)]
    origin: file::Origin,
}

/// A warning about RTL or a waveform. Results keep those as a netlist and as vectors, which
/// cannot give it again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct KeptWarning {
    /// The copy. The warning holds for as long as the campaign uses it.
    pub file: PathBuf,
    #[serde(flatten)]
    pub warning: StoredWarning,
}

/// The `[design]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DesignSettings {
    /// The netlist's files.
    #[serde(deserialize_with = "values::one_or_many")]
    pub files: Vec<PathBuf>,
    /// Liberty files, and Verilog models of cells.
    #[serde(deserialize_with = "values::one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub libraries: Vec<PathBuf>,
    /// Patterns of classes, or of memories' names, to leave out of the circuit, with their pins made ports.
    #[serde(deserialize_with = "values::one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub boundaries: Vec<String>,
    /// Memories of at most so many bits become flip-flops: 256 unless set. It changes no record.
    pub expand_memories: Option<u64>,
    /// The top module, where it cannot be inferred.
    pub top: Option<String>,
    /// The clock inputs, each `PORT`, `PORT=PERIOD` or `PORT=PERIOD@DEGREES`.
    /// With none given they are inferred.
    #[serde(deserialize_with = "values::one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub clock: Vec<String>,
    /// The reset inputs, which are asserted before each run.
    #[serde(deserialize_with = "values::one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub reset: Vec<ActivePort>,
    /// How many cycles the resets are asserted for.
    pub reset_cycles: u16,
}

/// The `[workload]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WorkloadSettings {
    /// A vector file, or a VCD or FST waveform. Without one the workload is random.
    pub vectors: Option<PathBuf>,
    /// Where the design is in the waveform, if that cannot be inferred.
    pub waveform_scope: Option<String>,
    /// The length of a run: by default all of the vectors, or 1,024 random cycles.
    pub cycles: Option<u32>,
    /// The random workload's own seed.
    pub seed: u64,
    /// Inputs that keep one value, which is written as in a vector file.
    #[serde(deserialize_with = "values::held", skip_serializing_if = "BTreeMap::is_empty")]
    pub hold: BTreeMap<String, String>,
    /// For inputs of a random workload, the probability that each bit is 1, where it is not a half.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub probability: BTreeMap<String, f64>,
}

/// The `[scope]` table. A selector of sites is a pattern, `class:PATTERN` or `kind:KIND`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ScopeSettings {
    /// Selectors of the sites to have. With none given, all are included.
    #[serde(deserialize_with = "values::one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub include: Vec<String>,
    /// Selectors of the sites to leave out of those.
    #[serde(deserialize_with = "values::one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub exclude: Vec<String>,
    /// Patterns of the outputs to observe. With none given, all are.
    #[serde(deserialize_with = "values::one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<String>,
}

/// The `[outcomes]` table.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct OutcomeSettings {
    /// Whether a run goes on past its first mismatch, to find the last and to count them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub watch: bool,
    /// The outputs by which the design reports a fault. They are not among the observed ones.
    #[serde(deserialize_with = "values::one_or_many", skip_serializing_if = "Vec::is_empty")]
    pub alarm: Vec<ActivePort>,
    /// An output whose rise says that the others hold the result. They are compared only then.
    pub done: Option<ActivePort>,
    /// The cycles that a run has for `done` to rise: three times the golden run's unless set.
    pub watchdog: Option<NonZeroU32>,
}

/// The `[timing]` table.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TimingSettings {
    /// The fastest clock's period.
    pub period: Option<Time>,
    /// For `set`, an SDF file of the design's delays.
    pub sdf: Option<PathBuf>,
    /// Which of its values to take.
    pub corner: Corner,
    /// A table of delays by class, for the cells that have none from there. With `zero` they
    /// take no time, whatever their Liberty files say.
    pub delays: Option<PathBuf>,
}

/// The `[weights]` table. With no weight given, all sites weigh the same.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WeightSettings {
    /// A weights file.
    pub file: Option<PathBuf>,
    /// Whether each class weighs its Liberty area, unless it has another weight.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub area: bool,
    /// The unit of `class` and `site`.
    pub unit: WeightUnit,
    /// Weights by class pattern.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub class: BTreeMap<String, f64>,
    /// Weights by site pattern, which come before those by class.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub site: BTreeMap<String, f64>,
}

impl Campaign {
    /// The default campaign on a bare netlist.
    pub fn for_netlist(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let mut campaign = Self::default();
        campaign.design.files = files.into_iter().map(Into::into).collect();
        campaign
    }

    /// Every file that the campaign names.
    pub(crate) fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.design
            .files
            .iter_mut()
            .chain(&mut self.design.libraries)
            .chain(&mut self.workload.vectors)
            .chain(&mut self.weights.file)
            .chain(&mut self.faults.list)
            .chain(&mut self.faults.groups)
            .chain(&mut self.timing.sdf)
            .chain(self.timing.delays.iter_mut().filter(|path| *path != TimingSettings::ZERO))
            .chain(self.warnings.iter_mut().map(|kept| &mut kept.file))
    }

    /// Those of its `[[warnings]]` that are about a file that it still uses.
    pub(crate) fn kept_warnings(&self) -> impl Iterator<Item = &KeptWarning> {
        let files =
            self.design.files.iter().chain(&self.design.libraries).chain(&self.workload.vectors);
        self.warnings.iter().filter(move |kept| files.clone().any(|file| *file == kept.file))
    }

    /// The period of the fastest clock, if the campaign states it anywhere.
    pub(crate) fn period(&self) -> Option<Time> {
        let period_of = |clock: &String| clock.rsplit_once('=')?.1.split('@').next()?.parse().ok();
        self.timing.period.or_else(|| self.design.clock.iter().filter_map(period_of).min())
    }
}

impl TimingSettings {
    /// What `delays` is where it names no file.
    pub const ZERO: &str = "zero";

    pub(crate) fn has_zero_delays(&self) -> bool {
        self.delays.as_ref().is_some_and(|path| path == Self::ZERO)
    }
}

impl Default for DesignSettings {
    fn default() -> Self {
        Self {
            files: Vec::new(),
            libraries: Vec::new(),
            boundaries: Vec::new(),
            expand_memories: None,
            top: None,
            clock: Vec::new(),
            reset: Vec::new(),
            reset_cycles: 4,
        }
    }
}

impl Default for WorkloadSettings {
    fn default() -> Self {
        Self {
            vectors: None,
            waveform_scope: None,
            cycles: None,
            seed: 1,
            hold: BTreeMap::new(),
            probability: BTreeMap::new(),
        }
    }
}
