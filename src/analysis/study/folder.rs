//! A study from a results folder.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Draw, Group, Origin, SiteRuns, Study};
use crate::analysis::findings::format;
use crate::analysis::statistics::WeightedRuns;
use crate::base::diagnostic::{Result, error, warning};
use crate::base::digest;
use crate::base::input::Source;
use crate::campaign::{Reporting, WeightUnit};
use crate::results::destination::{Archive, read_marker};
use crate::results::estimate::{Counts, Summary, Tally};
use crate::results::folder::{self, Results};
use crate::results::record::Record;

pub(super) const BATCH: usize = 1024;

/// What a results folder says of how it was made.
#[derive(Deserialize)]
pub(crate) struct Provenance {
    pub sabot_version: String,
    pub engine: String,
    /// The campaign file's text.
    #[serde(skip)]
    pub campaign: String,
    /// Each input's place in the folder, and the SHA-256 of its text.
    #[serde(skip)]
    pub inputs: Vec<(PathBuf, String)>,
}

#[derive(Deserialize)]
struct Totals {
    #[serde(flatten)]
    counts: Counts,
    failure_probability: Share,
    failure_or_latent_probability: Share,
}

#[derive(Deserialize)]
struct Share {
    estimate: f64,
}

pub(super) fn read(path: &Path) -> Result<Study> {
    let results = Results::open(path)?;
    let (plan, name) = (results.plan(), path.display().to_string());
    let draw = match (plan.is_exhaustive(), plan.is_sampled()) {
        (true, _) => Draw::Exhaustive,
        (_, true) => Draw::Sampled,
        _ => Draw::Listed,
    };
    let mut tally = Tally::new(plan);
    let totals = totals(path)?;
    if let Some(Totals { counts, .. }) = &totals {
        tally.add_totals(None, counts.faults, counts.failure, counts.latent);
    } else {
        in_batches(&results, |batch| batch.iter().for_each(|&record| tally.add(record)))?;
    }
    let faults = tally.faults();
    let stopped =
        format!("{name} did not finish, and has its first {} faults", format::count(faults));
    if let Some(shard) = results.shard().filter(|_| draw == Draw::Exhaustive) {
        return Err(error!("{name} is the shard {shard}, which has only some of the sites")
            .help("join the shards with `sabot merge`"));
    }
    if faults == 0 || draw == Draw::Exhaustive && faults < plan.max_faults {
        return Err(error!("{stopped}").help(
            "they give no estimate for the whole design; finish the campaign with `--resume`",
        ));
    }
    let help = "the intervals hold unless it was stopped because of what it showed";
    let mut warnings: Vec<_> =
        (!results.has_ended()).then(|| warning!("{stopped}").help(help)).into_iter().collect();
    warnings.extend(results.warnings());
    let summary = Summary::new(plan, &tally);
    warnings.extend(summary.sampling_doubts(plan, &tally));
    let mut assumptions = summary.assumptions;
    if let Some(delays) = summary.delays {
        assumptions.push(format!("The delays in {name}: {delays}."));
        warnings.extend(delays.are_all_zero().then(|| {
            warning!("the cells of {name} have no delays, so no pulse died out on its way")
                .help("give the campaign `--sdf`, `--delays` or a Liberty file")
        }));
    }
    let mut study = Study {
        name,
        top: plan.top.clone(),
        model: Some(plan.model),
        fault_cycles: plan.fault_cycles,
        draw,
        confidence: plan.confidence,
        risk: tally.risk(plan),
        sites: SiteRuns::of_plan(plan, &plan.sites.map(|own| own.each.weight), &tally.by_site),
        is_in_fit: plan.weight_unit == WeightUnit::Fit,
        new_weights: None,
        total: Group::default(),
        warnings,
        assumptions,
        origin: Origin::Folder {
            path: path.to_owned(),
            results: Box::new(results),
            has_records: totals.is_none(),
            by_site: tally.by_site,
        },
    };
    study.weigh_runs();
    if let Some(Totals { counts, failure_probability, failure_or_latent_probability }) = totals {
        let weighted = |count: u64, share: f64| match draw {
            Draw::Exhaustive => {
                WeightedRuns::of(count, share * faults as f64 / count.max(1) as f64)
            }
            _ => WeightedRuns::of(count, 1.0),
        };
        let (failure, both) =
            (failure_probability.estimate, failure_or_latent_probability.estimate);
        study.total.faults = WeightedRuns::of(faults, 1.0);
        study.total.failure = weighted(counts.failure, failure);
        study.total.latent = weighted(counts.latent, both - failure);
    }
    Ok(study)
}

/// Sites come in random order, so each look-up misses the cache. In a short loop over a batch,
/// those misses overlap.
pub(super) fn in_batches(results: &Results, mut see: impl FnMut(&[Record])) -> Result<()> {
    let mut batch = Vec::with_capacity(BATCH);
    for record in results.runs()? {
        batch.push(record?);
        if batch.len() == BATCH {
            see(&batch);
            batch.clear();
        }
    }
    see(&batch);
    Ok(())
}

/// The summary of results that were collected in tally mode, and so have no records.
fn totals(path: &Path) -> Result<Option<Totals>> {
    #[derive(Deserialize)]
    struct Description {
        report: Option<Reporting>,
        summary: Option<Totals>,
    }
    let Description { report, summary } = read_marker(path, &folder::FOLDER)?;
    let is_sound = |Totals {
                        counts,
                        failure_probability: low,
                        failure_or_latent_probability: high,
                    }: &Totals| {
        counts.failure.saturating_add(counts.latent) <= counts.faults
            && [0.0, low.estimate, high.estimate, 1.0].is_sorted()
    };
    match summary.filter(is_sound) {
        _ if report != Some(Reporting::Tally) => Ok(None),
        None => Err(error!("{} did not finish, and holds only tallies", path.display())
            .help("finish the campaign with `--resume`")),
        totals => Ok(totals),
    }
}

impl Study {
    pub fn provenance(&self) -> Result<Option<Provenance>> {
        let Origin::Folder { path, .. } = &self.origin else { return Ok(None) };
        let mut provenance: Provenance = read_marker(path, &folder::FOLDER)?;
        for name in Archive::files_in(path) {
            let text = Source::read(&path.join(&name))?.text;
            if name.starts_with("inputs") {
                provenance.inputs.push((name, digest::sha256(text)));
            } else {
                provenance.campaign = text;
            }
        }
        provenance.inputs.sort();
        Ok(Some(provenance))
    }
}
