//! A design's total: its `seu` rate and its `set` rate.

use std::path::PathBuf;

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::harden::{self, Part};
use super::survey::Survey;
use crate::analysis::findings::{Figure, Findings, format};
use crate::analysis::quantity::FIT;
use crate::analysis::statistics::{Sampler, Uncertain};
use crate::analysis::study::Study;
use crate::base::diagnostic::{Result, warning};
use crate::campaign::Model;
use crate::results::estimate::Interval;

type Surveyed<'a> = (&'a Study, Option<&'a Survey>);

/// Adds the `seu` and the `set` rate of each design that has one of each.
pub(super) fn totals(studies: &[Surveyed], findings: &mut Findings) -> Result<()> {
    let mut designs: IndexMap<_, [Vec<Surveyed>; 2]> = IndexMap::new();
    for &(study, survey) in studies.iter().filter(|(study, _)| study.has_single_faults()) {
        let Some(mechanism) =
            [Model::Seu, Model::Set].iter().position(|&model| study.model == Some(model))
        else {
            continue;
        };
        designs.entry(&study.top).or_default()[mechanism].push((study, survey));
    }
    let mut objects = Vec::new();
    for (top, [seu, set]) in
        designs.into_iter().filter(|(_, both)| both.iter().all(|own| !own.is_empty()))
    {
        let design = |study: &Study| -> Result<Vec<String>> {
            let inputs = study.provenance()?.map(|made| made.inputs).unwrap_or_default();
            Ok(inputs
                .into_iter()
                .filter(|(name, _)| name.starts_with("inputs/design"))
                .map(|(_, hash)| hash)
                .collect())
        };
        let (cause, help) = match (&seu[..], &set[..]) {
            (&[seu], &[set]) if seu.0.raw_fit().and(set.0.raw_fit()).is_none() => (
                "its weights are relative",
                "give `--weights` a file with `fit` and `model` columns",
            ),
            (&[seu], &[set]) => {
                // One campaign may have a library of delays that the other has no use for.
                let (one, other) = (design(seu.0)?, design(set.0)?);
                if one.iter().all(|hash| other.contains(hash))
                    || other.iter().all(|hash| one.contains(hash))
                {
                    warn_if_unlike(top, [seu.0, set.0], findings)?;
                    objects.push(total(top, [seu, set], findings));
                    continue;
                }
                (
                    "its `seu` and `set` campaigns read different design files",
                    "run both on the same netlist",
                )
            }
            _ => ("it has several `seu` or `set` campaigns here", "give one of each"),
        };
        findings.warn(warning!("`{top}` has no total, since {cause}").help(help));
    }
    findings.set("totals", objects);
    Ok(())
}

/// Campaigns that differ may still be meant to be added, so they only draw a warning.
fn warn_if_unlike(top: &str, both: [&Study; 2], findings: &mut Findings) -> Result<()> {
    let Some((seu, set)) = both[0].provenance()?.zip(both[1].provenance()?) else { return Ok(()) };
    let [seu, set] = [seu, set].map(|made| {
        let campaign: toml::Table = made.campaign.parse().unwrap_or_default();
        let is_vectors = |(name, _): &(PathBuf, String)| name.starts_with("inputs/vectors");
        (campaign, made.inputs.into_iter().find(is_vectors).map(|(_, hash)| hash))
    });
    let differs = |table: &&str| {
        seu.0.get(*table) != set.0.get(*table) || *table == "workload" && seu.1 != set.1
    };
    let tables: Vec<_> = ["scope", "workload", "outcomes"].into_iter().filter(differs).collect();
    if !tables.is_empty() {
        let tables = tables.join(" and ");
        findings.warn(
            warning!("the total of `{top}` adds campaigns that differ in their {tables}")
                .help("each part counts only its own sites and outputs, under its own workload"),
        );
    }
    Ok(())
}

fn total(top: &str, both: [Surveyed; 2], findings: &mut Findings) -> Value {
    let confidence = both[0].0.confidence;
    let mut sampler = Sampler::new(confidence);
    let mut fits = |share: fn(&Study) -> Interval| {
        both.map(|(study, _)| sampler.between(share(study)).scaled(study.total.weight))
    };
    let [parts, with_latent] =
        [fits(Study::failure_probability), fits(Study::failure_or_latent_probability)];
    let [fit, with_latent] =
        [&parts, &with_latent].map(|[seu, set]: &[Uncertain; 2]| seu.plus(set).interval);
    let figure = |label: &str, fit| {
        Figure::of(label, fit, confidence, format::number).or_note("exact for this workload")
    };
    let times = [fit, with_latent].map(|fit| fit.map(|fit| 1.0 / (fit * FIT)));
    findings.section(format!("Total for {top}"));
    findings.figures([
        figure("FIT in all", fit),
        figure("FIT, if latent faults fail", with_latent),
        Figure::of_time_with_latent("MTBF", times, confidence, format::time).0,
        figure("FIT from seu", parts[0].interval),
        figure("FIT from set", parts[1].interval),
    ]);
    findings
        .assume("A design's total is its `seu` FIT plus its `set` FIT. No other model is in it.");
    let surveyed: Option<Vec<_>> =
        both.iter().map(|&(study, survey)| Some(Part { study, survey: survey? })).collect();
    let harden = surveyed.map(|parts| {
        findings.section("What to harden, against both");
        findings.nest();
        harden::describe(&parts, findings)
    });
    json!({ "top": top, "fit": fit, "fit_with_latent": with_latent, "seu_fit": parts[0].interval, "set_fit": parts[1].interval, "harden": harden })
}
