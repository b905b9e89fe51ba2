//! `sabot inspect`

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;
use sabot::{Inspection, Job, MemorySize, Site, WeightUnit};

use crate::flags::CampaignFlags;
use crate::numbers::{number, percent};
use crate::print::{self, table};
use crate::terminal::Terminal;

const PORTS_SHOWN: usize = 12;

/// Show what was read: top, ports, clocks, classes, sites and weights
#[derive(Args)]
#[command(after_help = "Example:\n  sabot inspect counter.v --weights weights.csv --sites")]
pub struct Inspect {
    /// List every site too
    #[arg(long)]
    sites: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    campaign: CampaignFlags,
}

#[derive(serde::Serialize)]
struct WithSites<'a> {
    #[serde(flatten)]
    inspection: &'a Inspection,
    #[serde(skip_serializing_if = "Option::is_none")]
    site_list: Option<SiteList<'a>>,
}

/// A job's sites, which are written one by one.
struct SiteList<'a>(&'a Job);

impl serde::Serialize for SiteList<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.each_site())
    }
}

impl Inspect {
    pub fn execute(self) -> Result<()> {
        let job = self.campaign.prepare(&Terminal::new())?;
        let (inspection, site_list) = (&job.inspect(), self.sites.then_some(SiteList(&job)));
        if self.json {
            return print::json(&WithSites { inspection, site_list });
        }
        let out = &mut io::stdout().lock();
        overview(inspection, out)?;
        if self.sites {
            let row = |site: Site| {
                vec![site.name, site.number.to_string(), site.class, number(site.weight)]
            };
            table(out, &["site", "number", "class", "weight"], job.each_site().map(row))?;
        }
        Ok(())
    }
}

fn overview(inspection: &Inspection, out: &mut impl Write) -> io::Result<()> {
    let Inspection { top, model, sites, flip_flops, latches, cycles, weights, .. } = inspection;
    let unit = if inspection.weight_unit == WeightUnit::Fit { "in FIT" } else { "relative" };
    let rounding = number(inspection.largest_rounding_error);
    for (label, value) in [
        ("top", top.clone()),
        ("clocks", ports(&inspection.clocks)),
        ("inputs", ports(&inspection.inputs)),
        ("outputs", ports(&inspection.outputs)),
        ("flip-flops", flip_flops.to_string()),
        ("latches", latches.to_string()),
        ("memory bits", inspection.memory_bits.to_string()),
        (
            "cycles",
            format!("{cycles}, each {} of the harness's clocks", inspection.steps_per_cycle),
        ),
        ("sites", format!("{sites}, for the model {model}")),
        ("weights", format!("{unit}; the largest rounding error is {rounding}")),
    ] {
        writeln!(out, "{label:<12}{value}")?;
    }
    writeln!(out)?;
    if !inspection.memories.is_empty() {
        let row =
            |own: &MemorySize| vec![own.name.clone(), own.words.to_string(), own.width.to_string()];
        table(out, &["memory", "words", "width"], inspection.memories.iter().map(row))?;
    }
    let total: f64 = weights.values().sum();
    let row = |((class, sites), weight): ((&String, &u64), &f64)| {
        vec![class.clone(), sites.to_string(), number(*weight), percent(weight / total)]
    };
    let rows = inspection.classes.iter().zip(weights.values()).map(row);
    table(out, &["class", "sites", "total weight", "share"], rows)
}

fn ports(names: &[String]) -> String {
    match names.len() {
        0 => "none".to_owned(),
        1..=PORTS_SHOWN => names.join(", "),
        all => format!("{} and {} more", names[..PORTS_SHOWN].join(", "), all - PORTS_SHOWN),
    }
}
