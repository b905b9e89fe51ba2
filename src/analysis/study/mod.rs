//! A campaign's results as the analyses see them, from a results folder or from CSV.

mod folder;
mod map;
mod rows;
mod sites;
mod weighing;

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::findings::Findings;
use super::statistics::{WeightedRuns, weighed_share};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::campaign::{Lifetime, Model};
use crate::plan::Plan;
use crate::results::estimate::{
    BySite, Interval, NO_TIMING_MASKING, latent_warning, most_latent_first,
};
use crate::results::folder::Results;
use crate::results::record::Record;

pub(crate) use map::FailureMap;
pub(crate) use rows::{COLUMNS, holds_records};
pub(crate) use sites::{Group, InMemory, SiteRuns};

pub(crate) struct Study {
    /// Its path, as the user gave it.
    pub name: String,
    pub top: String,
    pub model: Option<Model>,
    /// Faults fall in the first so many cycles.
    pub fault_cycles: u32,
    pub draw: Draw,
    pub confidence: f64,
    /// The probability with which an interval may miss. A margin makes it less than it seems.
    risk: f64,
    pub sites: Vec<SiteRuns>,
    is_in_fit: bool,
    /// The weights that replaced the campaign's own.
    pub new_weights: Option<String>,
    pub total: Group,
    pub warnings: Vec<Diagnostic>,
    pub assumptions: Vec<String>,
    origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Draw {
    Sampled,
    Exhaustive,
    Listed,
}

enum Origin {
    Folder { path: PathBuf, results: Box<Results>, has_records: bool, by_site: BySite },
    Rows { records: Vec<Record>, has_latencies: bool },
}

impl Study {
    /// `weights` is a weights file, `area` or `equal`.
    pub fn open(path: &Path, weights: Option<&Path>) -> Result<Self> {
        let mut study = if path.is_dir() { folder::read(path)? } else { rows::read(path)? };
        weights.map_or(Ok(()), |weights| study.reweigh(weights))?;
        Ok(study)
    }

    pub fn plan(&self) -> Option<&Plan> {
        match &self.origin {
            Origin::Folder { results, .. } => Some(results.plan()),
            Origin::Rows { .. } => None,
        }
    }

    /// Results that were collected in tally mode have only totals.
    pub fn has_records(&self) -> bool {
        !matches!(self.origin, Origin::Folder { has_records: false, .. })
    }

    /// Whether the records tell how long a failure took to show.
    pub fn has_latencies(&self) -> bool {
        match &self.origin {
            Origin::Folder { results, .. } => results.has_mismatches(),
            Origin::Rows { has_latencies, .. } => *has_latencies,
        }
    }

    /// Gives `see` each record, and what it counts for. A record's site is its place in `sites`.
    pub fn each_record(&self, mut see: impl FnMut(&Record, f64)) -> Result<()> {
        let run_weights: Vec<_> = self.sites.iter().map(|site| site.run_weight).collect();
        let mut see_all = |batch: &[Record]| {
            let placed = |&(mut record): &Record| {
                record.fault.site = SiteRuns::place_of(&self.sites, record.fault.site) as u32;
                (record, run_weights[record.fault.site as usize])
            };
            for batch in batch.chunks(folder::BATCH) {
                let own: Vec<_> = batch.iter().map(placed).collect();
                own.iter().for_each(|(record, run_weight)| see(record, *run_weight));
            }
        };
        match &self.origin {
            Origin::Folder { results, .. } => folder::in_batches(results, see_all)?,
            Origin::Rows { records, .. } => see_all(records),
        }
        Ok(())
    }

    /// For Poisson arrivals, the mean number of faults in a cycle.
    pub fn arrival_rate(&self) -> Option<f64> {
        self.plan()?.effects.rate
    }

    /// The clock's period in seconds, where the campaign states it.
    pub fn period(&self) -> Option<f64> {
        Some(self.plan()?.effects.period?.seconds())
    }

    /// Refuses results that give no failure probability for one fault.
    pub fn require_single_faults(&self, user: &str) -> Result<()> {
        let cause = match self.draw {
            _ if self.arrival_rate().is_some() => "has many faults in a run",
            Draw::Listed => "ran a fault list, which speaks only for itself",
            _ => return Ok(()),
        };
        Err(error!("{} {cause}", self.name)
            .help(format!("`{user}` needs a sampled or exhaustive campaign of one fault a run")))
    }

    /// How many bits or cells those of `sites` that have a weight make. A cell may have several sites.
    pub fn cells<'a>(&self, sites: impl IntoIterator<Item = &'a SiteRuns>) -> u64 {
        let weighed = sites.into_iter().filter(|site| site.weight > 0.0);
        match self.model.is_some_and(Model::strikes_outputs) {
            true => weighed.map(SiteRuns::cell).collect::<FxHashSet<_>>().len() as u64,
            false => weighed.map(|site| u64::from(site.sites)).sum(),
        }
    }

    /// The sites' summed rates, where those are absolute.
    pub fn summed_fit(&self) -> Option<f64> {
        self.is_in_fit.then_some(self.total.weight)
    }

    /// The same, where the failure probability times it is a FIT.
    pub fn raw_fit(&self) -> Option<f64> {
        self.summed_fit().filter(|_| self.has_single_faults())
    }

    /// Whether it gives the failure probability of one fault, drawn by weight.
    pub fn has_single_faults(&self) -> bool {
        self.draw != Draw::Listed && self.arrival_rate().is_none()
    }

    pub fn is_complete(&self) -> bool {
        !matches!(&self.origin, Origin::Folder { results, .. } if !results.has_ended())
    }

    pub fn set_confidence(&mut self, confidence: f64) {
        self.risk *= (1.0 - confidence) / (1.0 - self.confidence);
        self.confidence = confidence;
    }

    pub fn risk(&self) -> f64 {
        self.risk
    }

    /// The share that `part` has of `whole`, which are runs of `group`'s sites.
    pub fn share(&self, part: WeightedRuns, whole: WeightedRuns, group: &Group) -> Interval {
        match self.draw {
            Draw::Sampled => weighed_share(part, whole - part, group.largest_run_weight, self.risk),
            _ => {
                Interval::exact(if part.sum > 0.0 { (part.sum / whole.sum).min(1.0) } else { 0.0 })
            }
        }
    }

    /// The probability that a fault in `group`, drawn by weight, is one of `part`.
    pub fn probability(&self, part: WeightedRuns, group: &Group) -> Interval {
        let Interval { estimate, low, high } = self.share(part, group.faults, group);
        let unknown = if group.unreached > 0.0 { group.unreached / group.weight } else { 0.0 };
        Interval { estimate, low: low * (1.0 - unknown), high: high * (1.0 - unknown) + unknown }
    }

    pub fn failure_probability(&self) -> Interval {
        self.probability(self.total.failure, &self.total)
    }

    pub fn failure_or_latent_probability(&self) -> Interval {
        self.probability(self.total.failure + self.total.latent, &self.total)
    }

    /// Its warnings, and that of its latent faults.
    pub fn doubts(&self) -> Vec<Diagnostic> {
        let [failure, with_latent] =
            [self.failure_probability(), self.failure_or_latent_probability()].map(|p| p.estimate);
        let cells =
            || most_latent_first(self.sites.iter().map(|site| (site.holder(), site.counts)));
        let latent = latent_warning(&format!(" in {}", self.name), failure, with_latent, cells);
        self.warnings.iter().cloned().chain(latent).collect()
    }

    /// Has each warning say which results it is about.
    pub fn name_warnings(&mut self) {
        self.warnings = self.warnings.drain(..).map(|warning| warning.about(&self.name)).collect();
    }

    /// Passes on its warnings and assumptions.
    pub fn explain(&self, findings: &mut Findings) {
        self.doubts().into_iter().for_each(|warning| findings.warn(warning));
        findings.assume("A campaign's figures hold for its own workload, sites and weights.");
        self.assumptions.iter().for_each(|assumption| findings.assume(assumption));
        if self.model.map(Model::lifetime) == Some(Lifetime::OneCycle) {
            findings.assume(NO_TIMING_MASKING);
        }
    }
}
