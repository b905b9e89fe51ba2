//! A study from CSV: a row for each run, or a failure map with a column for each cycle.

use std::path::Path;

use clap::ValueEnum;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{Draw, Group, Origin, SiteRuns, Study};
use crate::analysis::quantity::Kind;
use crate::analysis::sheet::{Column, Row, Sheet};
use crate::base::diagnostic::{Result, error, warning};
use crate::base::input::unmarked;
use crate::campaign::Model;
use crate::design::workload::MAX_CYCLES;
use crate::plan::stream::Fault;
use crate::results::record::{Outcome, Record};

const SITE: &[&str] = &["site", "bit"];
const CYCLE: &[&str] = &["cycle"];
const OUTCOME: &[&str] = &["outcome", "result", "failed", "fails", "failure"];
const WEIGHT: &[&str] = &["weight", "cross_section"];
pub(crate) const COLUMNS: &[&[&str]] =
    &[SITE, CYCLE, OUTCOME, WEIGHT, &["class", "first_mismatch", "model", "fit"]];

pub(crate) fn holds_records(sheet: &Sheet) -> bool {
    sheet.has(SITE)
}

pub(super) fn read(path: &Path) -> Result<Study> {
    let sheet = Sheet::read(path, COLUMNS)?;
    let site = sheet.required(SITE, "the place of each fault")?;
    let (class, model, fit) =
        (sheet.column(&["class"])?, sheet.column(&["model"])?, sheet.column(&["fit"])?);
    let weight = if fit.exists() { fit.clone() } else { sheet.column(WEIGHT)? };
    if sheet.has(&["run"]) && sheet.has(&["site_number"]) {
        return Err(sheet
            .at_header(error!("these are runs of many faults"))
            .help("give their results folder"));
    }
    let runs = Runs::find(&sheet)?;
    let mut sites: IndexMap<String, SiteRuns> = IndexMap::new();
    let (mut records, mut only_model, mut has_bare_failure) = (Vec::new(), None, false);
    let kind = if weight.title.to_lowercase().starts_with("cross") {
        Kind::CROSS_SECTION
    } else {
        Kind::NUMBER
    };
    sheet.each_row(|row| {
        let name = unmarked(row.needs(&site, row.label(&site))?);
        let own =
            if weight.exists() { row.needs(&weight, row.value(&weight, kind)?)? } else { 1.0 };
        let number = sites.get_index_of(name).unwrap_or_else(|| {
            let class = row.label(&class).map_or("", unmarked).to_owned();
            let (name, first) = (name.to_owned(), sites.len() as u32);
            let site = SiteRuns {
                name: name.clone(),
                class,
                first,
                sites: 1,
                weight: own,
                ..SiteRuns::default()
            };
            sites.insert_full(name, site).0
        });
        if sites[number].weight != own {
            return Err(row
                .refuse(&weight, "is not what this site had above")
                .help("give a site one weight"));
        }
        let named = row.label(&model).and_then(|name| Model::from_str(name, true).ok());
        if *only_model.get_or_insert(named) != named {
            return Err(row
                .refuse(&model, "is not the model of the rows above")
                .help("give each model a file of its own, since their rates do not mix"));
        }
        runs.read(row, number as u32, |record| {
            has_bare_failure |= record.first_mismatch().is_some() && runs.is_bare_outcome(row);
            sites[number].counts.add(record.outcome);
            records.push(record);
        })
    })?;

    let mut sites: Vec<_> = sites.into_values().collect();
    let cycles = || records.iter().map(|record| record.fault.cycle);
    let (first, fault_cycles) = (cycles().min().unwrap_or(0), cycles().max().unwrap_or(0) + 1);
    let mut seen = FxHashSet::default();
    // Some tools count their cycles from 1.
    let is_exhaustive = first <= 1
        && records.len() as u64 == sites.len() as u64 * u64::from(fault_cycles - first)
        && records.iter().all(|record| seen.insert(record.fault));
    let shift = if is_exhaustive { first } else { 0 };
    for Record { fault, outcome, .. } in &mut records {
        fault.cycle -= shift;
        if let Outcome::Failure { first_mismatch, .. } = outcome {
            *first_mismatch -= shift;
        }
    }
    if weight.exists() && (!is_exhaustive || sites.iter().all(|site| site.weight == 0.0)) {
        return Err(sheet.at_header(error!("`{}` cannot weigh these runs", weight.title)).help(
            "weights need every site in every cycle once, and some weight above 0; a sample is taken to be drawn by weight",
        ));
    }
    for site in &mut sites {
        site.drawn = site.counts.faults as f64 / records.len() as f64;
        site.weight = if is_exhaustive { site.weight } else { site.drawn };
    }
    let name = path.display().to_string();
    let assumption = match is_exhaustive {
        true => {
            "has each of its sites in each cycle once, and is taken to be the whole design. Its sites weigh the same unless weights are given."
        }
        false => {
            "is taken to be a random sample of single faults, drawn in proportion to the sites' raw rates."
        }
    };
    let has_latencies = matches!(&runs, Runs::Rows { first_mismatch, .. } if first_mismatch.exists())
        && !has_bare_failure;
    let has_lost_weights = is_exhaustive && !weight.exists() && sheet.has(&["site_number"]);
    let lost = || {
        warning!("{name} is an export, which lacks its campaign's weights and may lack sites")
            .help("its results folder has both")
    };
    let warnings = has_lost_weights.then(lost).into_iter().chain(sheet.warnings()).collect();
    let mut study = Study {
        assumptions: vec![format!("{name} {assumption}")],
        name,
        top: sheet.name(),
        model: only_model.flatten(),
        fault_cycles: fault_cycles - shift,
        draw: if is_exhaustive { Draw::Exhaustive } else { Draw::Sampled },
        confidence: 0.95,
        risk: 0.05,
        sites,
        is_in_fit: fit.exists(),
        new_weights: None,
        total: Group::default(),
        warnings,
        origin: Origin::Rows { records, has_latencies },
    };
    study.weigh_runs();
    Ok(study)
}

#[expect(clippy::large_enum_variant, reason = "there is only one for each file")]
enum Runs {
    Rows {
        cycle: Column,
        outcome: Column,
        first_mismatch: Column,
        mismatch_code: Column,
    },
    /// Each cycle and its column.
    Map(Vec<(u32, Column)>),
}

impl Runs {
    fn find(sheet: &Sheet) -> Result<Self> {
        let numbered =
            |column: Column| Some((column.title.parse().ok().filter(|&n| n < MAX_CYCLES)?, column));
        let cycles: Vec<_> = sheet.other_numbers().into_iter().filter_map(numbered).collect();
        if !cycles.is_empty() && !sheet.has(CYCLE) {
            return Ok(Self::Map(cycles));
        }
        Ok(Self::Rows {
            cycle: sheet.required(CYCLE, "each fault's cycle, unless each cycle has a column")?,
            outcome: sheet.required(OUTCOME, "`failure`, `latent` or `masked`, or else 1 or 0")?,
            first_mismatch: sheet.column(&["first_mismatch"])?,
            mismatch_code: sheet.column(&["mismatch_code"])?,
        })
    }

    /// An export of results that were collected as outcomes leaves both of these columns empty.
    fn is_bare_outcome(&self, row: &Row) -> bool {
        let Self::Rows { first_mismatch, mismatch_code, .. } = self else { return false };
        mismatch_code.exists() && row.label(first_mismatch).or(row.label(mismatch_code)).is_none()
    }

    fn read(&self, row: &Row, site: u32, mut keep: impl FnMut(Record)) -> Result<()> {
        let mut run = |cycle: u32, column: &Column, shown: &dyn Fn() -> Result<u32>| {
            let outcome = match row.needs(column, row.label(column))?.to_lowercase().as_str() {
                "failure" | "fail" | "failed" | "error" | "1" | "1.0" | "true" | "yes" => {
                    Outcome::Failure { first_mismatch: shown()?, code: 0 }
                }
                "latent" => Outcome::Latent,
                "masked" | "pass" | "ok" | "0" | "0.0" | "false" | "no" => Outcome::Masked,
                _ => {
                    let help = "write `failure`, `latent` or `masked`, or else 1 or 0";
                    return Err(row.refuse(column, "is not an outcome").help(help));
                }
            };
            keep(Record { outcome, ..Record::masked(Fault::at(site, cycle)) });
            Ok(())
        };
        let cycle_in = |column: &Column, least: u32| match row.needs(column, row.count(column)?)? {
            cycle if (u64::from(least)..u64::from(MAX_CYCLES)).contains(&cycle) => Ok(cycle as u32),
            _ => Err(row
                .refuse(column, "is out of range")
                .help("count cycles from the start of the run")),
        };
        match self {
            Self::Map(cycles) => {
                cycles.iter().try_for_each(|(n, column)| run(*n, column, &|| Ok(*n)))
            }
            Self::Rows { cycle, outcome, first_mismatch: shown, .. } => {
                let cycle = cycle_in(cycle, 0)?;
                run(cycle, outcome, &|| {
                    if shown.exists() && !self.is_bare_outcome(row) {
                        cycle_in(shown, cycle)
                    } else {
                        Ok(cycle)
                    }
                })
            }
        }
    }
}
