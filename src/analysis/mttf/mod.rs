//! Time to failure from failure maps and from accelerated tests (Ferreyra et al.).

mod accelerated;
mod exposure;
mod input;
mod monte_carlo;
mod profile;
mod reliability;
mod safe_rate;
mod scaling;

use std::path::PathBuf;

use super::findings::Findings;
use super::quantity::flags::{self, Flux};
use super::quantity::{Dimension, Quantity, Timebase, needs_period};
use crate::base::diagnostic::{Result, error};
pub(crate) use accelerated::Lifetimes;
use input::Input;
use profile::Profile;

/// The options of `sabot mttf`.
#[derive(clap::Args, Clone, Debug)]
#[group(skip)]
pub struct Mttf {
    /// A results folder; or CSV of records, of a failure map, of `fmf` over time, or of each run's
    /// `time_to_failure`
    input: PathBuf,
    /// The whole design's real upset rate: 2/day, 150FIT or 1e-6/cycle [default: from weights in FIT]
    #[arg(long, value_parser = flags::rate, conflicts_with = "cross_section")]
    rate: Option<Quantity>,
    /// Or its static cross-section: 2e-9cm2, or 1e-14cm2/bit for each site
    #[arg(long, value_name = "AREA", value_parser = flags::cross_section, requires = "flux")]
    cross_section: Option<Quantity>,
    /// The flux on that: 13/cm2/h, sea-level or 300*sea-level
    #[arg(long, value_parser = flags::flux, requires = "cross_section")]
    flux: Option<Flux>,
    /// The clock's period or rate [default: the campaign's]
    #[arg(long, value_name = "TIME", value_parser = flags::period)]
    period: Option<f64>,
    /// The sites' relative cross-sections: a weights file, `area` or `equal` [default: the campaign's]
    #[arg(long, value_name = "FILE")]
    weights: Option<PathBuf>,
    /// The stretch at the start that does not repeat: 20cycles or 1ms [default: none]
    #[arg(long, value_name = "TIME", value_parser = flags::span)]
    startup: Option<Quantity>,
    /// The length of the part that repeats after it [default: all the rest]
    #[arg(long, value_name = "TIME", value_parser = flags::span)]
    repeat: Option<Quantity>,
    /// Times at which to give R(t), such as 10h,5y
    #[arg(long, value_name = "TIME", value_delimiter = ',', value_parser = flags::span)]
    mission: Vec<Quantity>,
    /// How far from MTTF* a safely accelerated test may be
    #[arg(long, value_name = "SHARE", default_value = "1%", value_parser = tolerance)]
    tolerance: f64,
    /// An accelerated test to put beside the map: a Poisson campaign's results, or CSV
    #[arg(long, value_name = "RESULTS")]
    accelerated: Option<PathBuf>,
    /// The test's acceleration factor [default: its campaign's rate over the real one]
    #[arg(long, value_name = "FACTOR", value_parser = flags::number)]
    acceleration: Option<f64>,
    /// Run a Monte Carlo over cross-sections with this relative deviation, such as 30%
    #[arg(long, value_name = "SHARE", value_parser = spread)]
    spread: Option<f64>,
    /// Its number of trials
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u32).range(100..=10_000_000))]
    trials: u32,
    /// Its seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
    /// The confidence level of intervals
    #[arg(long, value_name = "LEVEL", default_value = "0.95", value_parser = flags::confidence)]
    confidence: f64,
}

fn tolerance(text: &str) -> std::result::Result<f64, &'static str> {
    flags::number(text)
        .ok()
        .filter(|share| (1e-6..1.0).contains(share))
        .ok_or("give a share below 1, such as 1%")
}

fn spread(text: &str) -> std::result::Result<f64, &'static str> {
    flags::number(text)
        .ok()
        .filter(|&share| share <= 5.0)
        .ok_or("give a share up to 500%, such as 30% or 0.3")
}

/// The time that `rate` is counted in.
fn base_of(rate: Quantity, period: Option<f64>) -> Timebase {
    Timebase { is_in_cycles: rate.dimension == Dimension::PER_CYCLE, period }
}

impl Mttf {
    /// Works out the time to failure.
    pub fn analyse(&self) -> Result<Findings> {
        let mut findings = Findings::new(format!("Time to failure of {}", self.input.display()));
        findings.set("confidence", self.confidence);
        let Input { study, mut exposure, mut lifetimes } =
            self.read(&self.input, self.weights.as_deref(), &mut findings)?;
        if let Some(path) = &self.accelerated {
            let other =
                self.read(path, None, &mut findings)?.lifetimes.filter(|_| lifetimes.is_none());
            lifetimes = Some(other.ok_or_else(|| {
                error!("`--accelerated` puts times to failure beside a failure map")
                    .help("give it a campaign that was run with `--rate`, and give the map first")
            })?);
        }
        let given = self.real_rate(study.as_ref(), &mut findings)?;
        let rate =
            exposure.as_ref().zip(given).and_then(|(exposure, given)| exposure.base.convert(given));
        let mut safe = None;
        if let Some(exposure) = &mut exposure {
            self.headline(exposure, given, &mut findings);
            self.map_and_function(exposure, &mut findings);
            rate.map_or(Ok(()), |rate| self.distribution(exposure, rate, &mut findings))?;
            safe = self.acceleration(exposure, rate, &mut findings);
        }
        if let Some(lifetimes) = &lifetimes {
            self.test(lifetimes, given, exposure.as_ref(), safe, &mut findings);
        }
        let idle = [
            (
                "--mission",
                !self.mission.is_empty() && rate.is_none(),
                "FMF(t), the upset rate and the clock",
            ),
            (
                "--spread",
                self.spread.is_some() && (rate.is_none() || study.is_none()),
                "a failure map, the upset rate and the clock",
            ),
            (
                "--acceleration",
                self.acceleration.is_some() && lifetimes.is_none(),
                "times to failure",
            ),
            ("--weights", self.weights.is_some() && study.is_none(), "a failure map"),
        ];
        if let Some((flag, _, needs)) = idle.into_iter().find(|(_, is_idle, _)| *is_idle) {
            return Err(
                error!("`{flag}` needs {needs}").help("give what is missing, or leave it out")
            );
        }
        if let (Some(study), Some(exposure), Some(rate), Some(spread)) =
            (&study, &exposure, rate, self.spread)
        {
            self.monte_carlo(study, exposure, rate, spread, &mut findings)?;
        }
        Ok(findings)
    }
}
