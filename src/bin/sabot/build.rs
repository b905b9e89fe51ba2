//! `sabot build`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use indicatif::HumanCount;
use sabot::{BuildOptions, CellUsage, ClockRate, Harness};

use crate::numbers::percent;
use crate::print::{self, table};
use crate::terminal::Terminal;

/// Make the bitstream of a harness that was generated with `--board`
#[derive(Args)]
#[command(after_help = "Example:\n  sabot build harness")]
pub struct Build {
    /// A folder that `generate` wrote
    #[arg(value_name = "DIR")]
    harness: PathBuf,
    /// Divide the design's clock by this [default: as little as meets timing]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    divide: Option<u32>,
    /// Build even if the bitstream is up to date
    #[arg(long)]
    force: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Build {
    pub fn execute(self) -> Result<()> {
        let mut options = BuildOptions::default();
        (options.divider, options.rebuild) = (self.divide, self.force);
        let report = Harness::open(&self.harness)?.build(&options, &Terminal::new())?;
        if self.json {
            return print::json(&report);
        }
        let (out, bitstream) = (&mut io::stdout().lock(), report.bitstream.display());
        writeln!(out, "built {bitstream}, with the design ID {}\n", report.design_id)?;
        if report.clocks.is_empty() {
            return Ok(());
        }
        let usage = |&CellUsage { ref kind, used, available, .. }: &CellUsage| {
            let share = percent(used as f64 / available as f64);
            vec![
                kind.clone(),
                HumanCount(used).to_string(),
                HumanCount(available).to_string(),
                share,
            ]
        };
        table(out, &["cells", "used", "available", "share"], report.area.iter().map(usage))?;
        let rate = |clock: &ClockRate| {
            let [needed, reached] =
                [clock.needed_hz, clock.reached_hz].map(|hz| format!("{:.2}", hz / 1e6));
            vec![clock.name.clone(), needed, reached]
        };
        table(out, &["clock", "runs at, MHz", "reaches, MHz"], report.clocks.iter().map(rate))?;
        Ok(match report.divider {
            1 => writeln!(out, "timing is met"),
            divider => writeln!(out, "timing is met, with the design's clock divided by {divider}"),
        }?)
    }
}
