//! All that is needed to choose a campaign's faults and to make sense of its records.

mod delay_origins;
mod effects;
pub(crate) mod fault_list;
mod shard;
mod sites;
pub(crate) mod stream;
mod watch;

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::doubts::Doubts;
use crate::base::input::Source;
use crate::campaign::{Campaign, Model, Sampling, WeightUnit};
use crate::design::circuit::Circuit;
use crate::design::sites::Neighbours;
use crate::design::weights::Weights;
use crate::design::workload::MAX_CYCLES;
use crate::plan::stream::{
    BLOCK, Draws, Fault, FaultStream, Gaps, MAX_FAULTS, SiteDecoder, ranges,
};
pub use delay_origins::DelayOrigins;
pub(crate) use effects::{Effects, PERMANENT, PulseTiming};
pub use shard::Shard;
pub use sites::Site;
pub(crate) use sites::{Share, WeightedSites};
pub(crate) use watch::{Done, Watch};

/// Wider designs share the mismatch code's bits among groups of outputs.
const MISMATCH_BITS: usize = 16;

/// A campaign's sites, length and sampling. Results folders and harnesses each keep theirs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub top: String,
    pub model: Model,
    /// The golden run's length. With a `done` port, that rises in its last cycle.
    pub cycles: u32,
    /// Faults fall in the first so many cycles.
    pub fault_cycles: u32,
    pub sampling: Sampling,
    /// How many faults there are, or with a margin, may be.
    pub max_faults: u64,
    /// Which part of them these results have, if not all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    pub seed: u64,
    pub confidence: f64,
    pub weight_unit: WeightUnit,
    /// The outputs behind each bit of the mismatch code.
    pub mismatch_groups: Vec<Vec<String>>,
    #[serde(default)]
    pub effects: Effects,
    #[serde(default)]
    pub watch: Watch,
    pub sites: WeightedSites,
    /// The faults of a fault list.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub listed: Vec<Fault>,
    #[serde(default, rename = "warnings", skip_serializing_if = "Doubts::is_empty")]
    pub doubts: Doubts,
}

/// What the stages before a plan have found.
pub(crate) struct Basis<'a> {
    pub top: &'a str,
    pub circuit: &'a Circuit,
    pub weights: &'a Weights,
    pub cycles: u32,
    pub watch: Watch,
    pub neighbours: Neighbours,
    pub delays: Option<DelayOrigins>,
    pub fault_list: Option<&'a Source>,
}

impl Plan {
    pub fn new(basis: Basis, campaign: &Campaign, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let Basis { top, circuit, weights, cycles, watch, neighbours, delays, fault_list } = basis;
        let settings = &campaign.faults;
        let refuse = |key: &str, value: String, help: &str| {
            let place = campaign.locate(&["faults", key], &value);
            Err(error!("`{key}` cannot be {value}").at(place).help(help))
        };
        if settings.observe >= cycles {
            let help = format!("leave some of the run's {cycles} cycles for faults");
            return refuse("observe", settings.observe.to_string(), &help);
        }
        if !is_confidence_level(settings.confidence) {
            let help = "give a level from 0.5 to 0.999999, such as 0.95";
            return refuse("confidence", settings.confidence.to_string(), help);
        }
        let fault_cycles = cycles - settings.observe;
        let (key, max_faults) = match settings.sampling() {
            Sampling::Count(count) => ("count", count),
            Sampling::Listed => ("list", 1),
            Sampling::Margin(_) => ("max_count", settings.max_count),
            Sampling::Exhaustive => {
                ("count", circuit.sites.len().max(1) as u64 * u64::from(fault_cycles))
            }
        };
        let effects = Effects::new(campaign, fault_cycles, neighbours, delays)?;
        let most = effects.max_faults();
        if !(1..=most).contains(&max_faults) {
            return refuse(key, max_faults.to_string(), &format!("run 1 to {most} faults"));
        }
        check_sampling(campaign, &effects)?;

        let observed = &circuit.outputs[..circuit.roles.observed];
        let mut mismatch_groups = vec![Vec::new(); observed.len().min(MISMATCH_BITS)];
        for (index, output) in observed.iter().enumerate() {
            let group = index * mismatch_groups.len() / observed.len();
            mismatch_groups[group].push(output.name.clone());
        }
        let mut plan = Self {
            top: top.to_owned(),
            model: circuit.model,
            cycles,
            fault_cycles,
            sampling: settings.sampling(),
            max_faults,
            shard: None,
            seed: settings.seed,
            confidence: settings.confidence,
            weight_unit: weights.unit,
            mismatch_groups,
            effects,
            watch,
            sites: WeightedSites::new(&weights.sites),
            listed: Vec::new(),
            doubts: Doubts::default(),
        };
        fault_list.map_or(Ok(()), |file| plan.list(file, campaign, warnings))?;
        plan.effects.check_widths(plan.model)?;
        plan.doubts.add(warnings.iter().cloned());
        Ok(plan)
    }

    /// In a plan that was read from a file, the first field that [`Self::new`] could not have made.
    pub fn impossible_field(&self) -> Option<&'static str> {
        let every_fault = self.sites.len() as u64 * u64::from(self.fault_cycles);
        let shares = || self.sites.ranges().iter().map(|sites| sites.each);
        let count_fits = match self.sampling {
            Sampling::Listed => self.max_faults == self.listed.len() as u64,
            Sampling::Exhaustive => self.max_faults == every_fault,
            _ => true,
        };
        let checks: [(_, &dyn Fn() -> bool); _] = [
            ("fault_cycles", &|| (1..=self.cycles).contains(&self.fault_cycles)),
            ("cycles", &|| (self.cycles..=MAX_CYCLES).contains(&self.longest_run())),
            ("max_faults", &|| {
                count_fits && (1..=self.effects.max_faults()).contains(&self.max_faults)
            }),
            ("effects", &|| self.effects.is_sound(self.model, self.sites.len(), self.fault_cycles)),
            ("shard", &|| self.shard.is_none_or(|shard| self.check_split(shard.count).is_ok())),
            ("listed", &|| self.listed.iter().all(|&fault| self.can_have(fault))),
            ("confidence", &|| is_confidence_level(self.confidence)),
            ("mismatch_groups", &|| (1..=32).contains(&self.mismatch_groups.len())),
            ("sites", &|| {
                (1..=ranges::MAX_TOTAL).contains(&self.sites.total_range())
                    && self.total_weight().is_normal()
                    && shares()
                        .all(|own| own.weight >= 0.0 && (own.weight > 0.0) == (own.range > 0))
            }),
        ];
        checks.into_iter().find(|(_, holds)| !holds()).map(|(field, _)| field)
    }

    /// Whether it is stored with ranges of sites or of rows, which version 1 does not have.
    pub fn has_ranges(&self) -> bool {
        self.sites.has_memories() || self.effects.neighbours.may_have_series()
    }

    pub fn is_exhaustive(&self) -> bool {
        self.sampling == Sampling::Exhaustive
    }

    /// Whether the faults are a random sample, from which intervals follow.
    pub fn is_sampled(&self) -> bool {
        !matches!(self.sampling, Sampling::Exhaustive | Sampling::Listed)
    }

    /// Whether its estimate takes nothing from a run but the fault and the outcome.
    pub fn needs_only_outcomes(&self) -> bool {
        self.watch == Watch::default() && self.effects.rate.is_none()
    }

    fn can_have(&self, fault: Fault) -> bool {
        (fault.site as usize) < self.sites.len()
            && fault.cycle < self.fault_cycles
            && usize::from(fault.variant) < self.effects.variants.len().max(1)
    }

    /// The most cycles that a faulty run may take.
    pub fn longest_run(&self) -> u32 {
        self.watch.done.as_ref().map_or(self.cycles, |done| done.watchdog)
    }

    /// The first cycle in which `fault` no longer acts on the logic, or `u32::MAX` for none.
    #[inline(always)]
    pub fn end_of(&self, fault: Fault) -> u32 {
        if !self.model.is_lasting() {
            return fault.cycle + 1;
        }
        let duration = self.effects.value_of(fault).or(self.effects.until_scrubbed(fault));
        // A scrub that would come after the last edge leaves the LUT altered.
        let last = u64::from(self.longest_run() - u32::from(self.model.alters_tables()));
        let end = duration.filter(|&cycles| cycles != PERMANENT);
        let end = end.map(|cycles| cycles.saturating_add(fault.cycle.into()));
        end.filter(|&end| end <= last).map_or(u32::MAX, |end| end as u32)
    }

    pub fn stream(&self) -> FaultStream {
        let draws = || Draws {
            seed: self.seed,
            sites: SiteDecoder::new(self.sites.in_order_of_range()),
            variant_ends: ranges::ends(self.effects.variants.iter().map(|variant| variant.range)),
            cycles: self.fault_cycles,
            has_phase: self.effects.pulses.has_phase,
        };
        match (self.sampling, self.effects.rate) {
            (Sampling::Exhaustive, _) => FaultStream::Exhaustive { cycles: self.fault_cycles },
            (Sampling::Listed, _) => FaultStream::Listed(self.listed.clone()),
            (_, Some(rate)) => FaultStream::Poisson(draws(), Gaps::new(rate, self.fault_cycles)),
            (_, None) => FaultStream::Sampled(draws()),
        }
    }

    /// The sites' numbers, by the index under which the harness knows each.
    pub fn sites_by_index(&self) -> Vec<u32> {
        match self.is_sampled() {
            true => {
                self.sites.in_order_of_range().into_iter().flat_map(|(sites, _)| sites).collect()
            }
            false => (0..self.sites.len() as u32).collect(),
        }
    }

    /// For each site, the index under which the harness knows it.
    pub fn site_indices(&self) -> Vec<u32> {
        let mut indices = vec![0; self.sites.len()];
        (0..).zip(self.sites_by_index()).for_each(|(index, site)| indices[site as usize] = index);
        indices
    }

    pub fn total_weight(&self) -> f64 {
        self.sites.total_weight()
    }

    /// The summed raw rates, where a failure probability times them is a FIT.
    pub fn raw_fit(&self) -> Option<f64> {
        let is_per_fault = self.sampling != Sampling::Listed && self.effects.rate.is_none();
        (self.weight_unit == WeightUnit::Fit && is_per_fault).then(|| self.total_weight())
    }

    pub fn largest_rounding_error(&self) -> f64 {
        let shares = self.sites.ranges().iter().map(|own| (own.each.weight, own.each.range));
        ranges::largest_rounding_error(shares, (self.total_weight(), self.sites.total_range()))
    }

    /// The numbers of the outputs behind each bit of the mismatch code.
    pub fn mismatch_ranges(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.mismatch_groups.iter().scan(0, |end, group| {
            *end += group.len();
            Some(*end - group.len()..*end)
        })
    }
}

impl Effects {
    /// With Poisson arrivals, each run takes one of the stream's blocks.
    fn max_faults(&self) -> u64 {
        if self.rate.is_some() { MAX_FAULTS / BLOCK } else { MAX_FAULTS }
    }
}

fn check_sampling(campaign: &Campaign, effects: &Effects) -> Result<()> {
    let (key, what) = match campaign.faults.sampling() {
        Sampling::Exhaustive => ("exhaustive", "an exhaustive campaign"),
        Sampling::Listed if campaign.faults.list.is_none() => {
            return Err(error!("the campaign names no fault list").help("set `faults.list`"));
        }
        Sampling::Listed => ("list", "a fault list"),
        _ => return Ok(()),
    };
    let random = match campaign.faults.model.quantity() {
        _ if effects.rate.is_some() => "time of arrival",
        _ if effects.pulses.has_phase && key == "exhaustive" => "phase",
        Some(quantity) if effects.variants.len() > 1 => quantity.key(),
        _ => return Ok(()),
    };
    Err(error!("{what} cannot have faults with a random {random}")
        .at(campaign.locate(&["faults", key], ""))
        .help("draw a sample, with `--faults N` or `--margin X`"))
}

fn is_confidence_level(level: f64) -> bool {
    (0.5..=0.999_999).contains(&level)
}
