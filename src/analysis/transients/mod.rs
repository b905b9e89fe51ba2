//! Transient faults by duration (Butler and Elks, NASA TM-89058).

mod injections;
mod latency;
mod mixes;
mod mixing;
mod moments;
mod system;
mod tables;
mod time_unit;

use std::path::PathBuf;

use super::findings::{Findings, format};
use super::quantity::{Kind, Quantity, flags};
use crate::base::diagnostic::{Result, error, warning};
use mixing::Mix;
use moments::Tallies;

/// The options of `sabot transients`.
#[derive(clap::Args, Clone, Debug)]
#[group(skip)]
pub struct Transients {
    /// Results of stuck campaigns run with `--watch`, or CSV files with the columns `duration`,
    /// `first_error`, `last_error` and `reconfigured`
    #[arg(required = true)]
    injections: Vec<PathBuf>,
    /// In CSV, a fault is benign if its errors ended more than this before its reconfiguration
    /// [default: 5ms, or 5cycles]
    #[arg(long, value_name = "TIME", value_parser = flags::span)]
    threshold: Option<Quantity>,
    /// In CSV, use only the rows with this value (repeatable)
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = flags::pair)]
    only: Vec<(String, String)>,
    /// In CSV, the unit of times that state none
    #[arg(long, value_name = "UNIT", value_parser = time_unit)]
    time_unit: Option<String>,
    /// The clock's period or rate, where cycles must become times [default: the campaign's]
    #[arg(long, value_name = "TIME", value_parser = flags::period)]
    period: Option<f64>,
    /// Mix over exponential:MEAN, uniform:0..LONGEST or weibull:MEAN:SHAPE (repeatable)
    #[arg(long, value_name = "DURATIONS")]
    mix: Vec<Mix>,
    /// Mix the moments by the memo's formula, without weighting them by p_R
    #[arg(long)]
    memo: bool,
    /// A Markov model to give P_R, MU_R, SIGMA_R, MU_Z and SIGMA_Z, in hours
    #[arg(long, value_name = "FILE")]
    markov: Option<PathBuf>,
    /// Its mission time [default: the model's]
    #[arg(long, value_name = "TIME", requires = "markov", value_parser = flags::time)]
    time: Option<f64>,
    /// The confidence level of intervals
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = flags::confidence)]
    confidence: f64,
}

fn time_unit(text: &str) -> std::result::Result<String, &'static str> {
    let read = flags::any(Kind::SPAN, &format!("1 {text}"));
    read.map(|_| text.to_owned()).map_err(|_| "give a unit such as ms, us or cycles")
}

impl Transients {
    /// Tabulates the injections, and mixes them over durations.
    pub fn analyse(&self) -> Result<Findings> {
        let names: Vec<_> = self.injections.iter().map(|path| path.display().to_string()).collect();
        let mut findings = Findings::new(format!("Transient faults in {}", names.join(", ")));
        let mut all = Tallies::new(self.confidence);
        for path in &self.injections {
            let read = if path.is_dir() { Self::read_folder } else { Self::read_sheet };
            read(self, path, &mut all, &mut findings)?;
        }
        let Some(unit) =
            all.unit.clone().filter(|_| all.transient.all.count + all.permanent.all.count > 0)
        else {
            return Err(
                error!("no injection is left in {}", names.join(", ")).help("correct `--only`")
            );
        };
        findings.set("time_unit", &unit.name);
        findings.set("confidence", self.confidence);
        self.diagnoses(&all, &unit, &mut findings);
        self.by_duration(&all, &unit, &mut findings);
        let has_transients = all.transient.all.count > 0;
        if has_transients {
            latency::describe(&all, &unit, &format::interval(self.confidence), &mut findings);
        }
        if has_transients && all.has_reconfiguration {
            self.mix(&all, &unit, &mut findings)?;
        } else {
            let (cause, help) = match has_transients {
                true => (
                    "nothing tells of reconfigurations",
                    "run with `--alarm PORT`, or add a `reconfigured` column",
                ),
                false => ("all of the faults are permanent", "give them durations"),
            };
            if self.markov.is_some() || !self.mix.is_empty() {
                return Err(error!("there is nothing to mix, since {cause}").help(help));
            }
            findings.warn(warning!("{cause}, so some figures are missing").help(help));
        }
        Ok(findings)
    }
}
