//! FMF(t) from a failure map or from a table, with what is in doubt about it.

use std::ops::Range;

use super::Mttf;
use super::profile::{Profile, Stretch, length_of, mean_of};
use crate::analysis::findings::Plot;
use crate::analysis::quantity::{Dimension, Kind, Timebase};
use crate::analysis::sheet::Sheet;
use crate::analysis::statistics::WeightedRuns;
use crate::analysis::study::{Draw, FailureMap, Study};
use crate::base::diagnostic::{Result, error};
use crate::results::estimate::Interval;
use crate::results::record::Outcome;

pub(super) const FMF: &[&str] = &["fmf"];
pub(super) const COLUMNS: &[&[&str]] = &[FMF, LENGTH, START];
const LENGTH: &[&str] = &["duration", "length", "cycles"];
const START: &[&str] = &["time", "t", "cycle"];
const MOST_STRETCHES: u32 = 1 << 16;
/// A sample's stretches are long enough for about this many faults each.
const FAULTS_IN_A_STRETCH: f64 = 200.0;

pub(super) struct Exposure {
    pub base: Timebase,
    pub failure: Estimated,
    /// Where latent faults count as failures.
    pub with_latent: Option<Estimated>,
    /// The mean number of cycles from a fault to its failure.
    pub latency: Option<f64>,
    pub map: Option<Plot>,
}

pub(super) struct Estimated {
    pub estimate: Profile,
    /// With each part's mean at its lower limit, and at its upper.
    limits: [Profile; 2],
}

/// Some cycles, in stretches of equal length but for the last.
#[derive(Clone)]
pub(super) struct Part {
    pub cycles: Range<u32>,
    width: u32,
}

impl Part {
    pub fn new(cycles: Range<u32>, stretches: u32) -> Self {
        Self { width: (cycles.len() as u32).div_ceil(stretches.max(1)).max(1), cycles }
    }

    pub fn lengths(&self) -> impl ExactSizeIterator<Item = f64> {
        self.cycles
            .clone()
            .step_by(self.width as usize)
            .map(|start| self.width.min(self.cycles.end - start).into())
    }

    pub fn stretch_of(&self, cycle: u32) -> Option<usize> {
        self.cycles.contains(&cycle).then(|| ((cycle - self.cycles.start) / self.width) as usize)
    }
}

impl Mttf {
    /// Where the start-up ends, and where the periodic part does, within `length`.
    pub(super) fn ends(&self, base: Timebase, length: f64) -> Result<(f64, f64)> {
        let convert = |given| base.convert(given).ok_or_else(super::needs_period);
        let startup = self.startup.map_or(Ok(0.0), convert)?;
        let end =
            self.repeat.map_or(Ok(length), |repeat| convert(repeat).map(|time| startup + time))?;
        if end > length * (1.0 + 1e-9) || end - startup <= 1e-9 * length {
            return Err(error!(
                "the start-up and one period do not fit in {}, for which FMF is known",
                base.show(length)
            )
            .help("shorten `--startup` or `--repeat`, and leave the period some length"));
        }
        Ok((startup, end))
    }

    /// The cycles of the start-up, and those of the periodic part.
    pub(super) fn parts(&self, study: &Study, base: Timebase) -> Result<[Range<u32>; 2]> {
        let (startup, end) = self.ends(base, study.fault_cycles.into())?;
        let startup = (startup.round() as u32).min(study.fault_cycles - 1);
        Ok([0..startup, startup..(end.round() as u32).max(startup + 1)])
    }

    pub(super) fn exposure_of_map(&self, study: &Study) -> Result<Exposure> {
        let base = Timebase { is_in_cycles: true, period: self.period.or(study.period()) };
        let faults_in_a_cycle = study.total.faults.count as f64 / f64::from(study.fault_cycles);
        let parts = self.parts(study, base)?.map(|cycles| {
            let enough = (cycles.len() as f64 * faults_in_a_cycle / FAULTS_IN_A_STRETCH) as u32;
            Part::new(
                cycles,
                if study.draw == Draw::Sampled {
                    enough.min(MOST_STRETCHES)
                } else {
                    MOST_STRETCHES
                },
            )
        });
        // For each stretch: all faults, the failures, and those with the latent ones.
        let mut sums =
            parts.each_ref().map(|part| vec![[WeightedRuns::default(); 3]; part.lengths().len()]);
        let (mut map, mut latency) = (FailureMap::new(study), 0.0);
        study.each_record(|record, run_weight| {
            map.add(record, run_weight);
            let shown = record.first_mismatch();
            latency += run_weight
                * shown.map_or(0.0, |cycle| cycle.saturating_sub(record.fault.cycle).into());
            let counts = [true, shown.is_some(), record.outcome != Outcome::Masked];
            for (part, sums) in parts.iter().zip(&mut sums) {
                let Some(stretch) = part.stretch_of(record.fault.cycle) else { continue };
                sums[stretch]
                    .iter_mut()
                    .zip(counts)
                    .for_each(|(sum, counts)| *sum += WeightedRuns::of(counts.into(), run_weight));
            }
        })?;
        let profile = |counted: usize, level: fn(Interval) -> f64| {
            let [startup, periodic] = [0, 1].map(|part| {
                let total = |kind: usize| {
                    sums[part].iter().fold(WeightedRuns::default(), |all, own| all + own[kind])
                };
                let mean = study.probability(total(counted), &study.total.with_faults(total(0)));
                let stretch = |(length, own): (f64, &[WeightedRuns; 3])| Stretch {
                    length,
                    fmf: if own[0].sum > 0.0 {
                        own[counted].sum / own[0].sum
                    } else {
                        mean.estimate
                    },
                };
                at_level(parts[part].lengths().zip(&sums[part]).map(stretch).collect(), level(mean))
            });
            Profile { startup, periodic }
        };
        let estimated = |counted: usize| Estimated {
            estimate: profile(counted, |mean| mean.estimate),
            limits: [profile(counted, |mean| mean.low), profile(counted, |mean| mean.high)],
        };
        let failures = study.total.failure.sum;
        Ok(Exposure {
            base,
            failure: estimated(1),
            with_latent: (study.total.latent.sum > 0.0).then(|| estimated(2)),
            latency: (study.has_latencies() && failures > 0.0).then(|| latency / failures),
            map: Some(map.plot()),
        })
    }

    pub(super) fn exposure_of_table(&self, sheet: &Sheet) -> Result<Exposure> {
        let (fmf, length, start) =
            (sheet.column(FMF)?, sheet.column(LENGTH)?, sheet.column(START)?);
        if length.name().eq_ignore_ascii_case("cycles") {
            return Err(sheet
                .at_header(error!(
                    "`{}` could be where each row starts, or how long it is",
                    length.title
                ))
                .help("call the column `cycle` or `duration [cycles]`"));
        }
        let times = if length.exists() { length.clone() } else { start };
        let is_counted = times.name().to_lowercase().starts_with("cycle");
        let times = times.or_in(is_counted.then_some("cycles"));
        let (mut base, mut stretches, mut starts) = (None, Vec::new(), Vec::new());
        sheet.each_row(|row| {
            let given = if times.exists() {
                Some(row.needs(&times, row.quantity(&times, Kind::SPAN)?)?)
            } else {
                None
            };
            let is_in_cycles = given.is_none_or(|time| time.dimension == Dimension::CYCLES);
            let base = *base.get_or_insert(Timebase { is_in_cycles, period: self.period });
            let time = given
                .map_or(Some(stretches.len() as f64), |time| base.convert(time))
                .ok_or_else(super::needs_period)?;
            starts.push(time);
            let step =
                starts.get(1).map(|second| (second - starts[0], time - starts[starts.len() - 2]));
            if !length.exists()
                && step.is_some_and(|(first, own)| own <= 0.0 || (own / first - 1.0).abs() > 0.01)
            {
                return Err(row
                    .refuse(&times, "is not one even step after the row above")
                    .help("for uneven steps, give each row's `duration`"));
            }
            stretches.push(Stretch { length: time, fmf: row.needs(&fmf, row.share(&fmf)?)? });
            Ok(())
        })?;
        if !length.exists() {
            let step = if starts.len() > 1 {
                (starts[starts.len() - 1] - starts[0]) / (starts.len() - 1) as f64
            } else {
                1.0
            };
            stretches.iter_mut().for_each(|stretch| stretch.length = step);
        }
        let base = base.expect("a sheet has rows");
        let (startup, end) = self.ends(base, length_of(&stretches))?;
        let estimate = Profile {
            startup: between(&stretches, 0.0, startup),
            periodic: between(&stretches, startup, end),
        };
        Ok(Exposure {
            base,
            failure: Estimated { limits: [estimate.clone(), estimate.clone()], estimate },
            with_latent: None,
            latency: None,
            map: None,
        })
    }
}

/// Keeps their shape, and gives them this mean.
fn at_level(mut stretches: Vec<Stretch>, level: f64) -> Vec<Stretch> {
    let mean = mean_of(&stretches);
    stretches
        .iter_mut()
        .for_each(|own| own.fmf = if mean > 0.0 { own.fmf * (level / mean) } else { level });
    stretches
}

fn between(stretches: &[Stretch], from: f64, to: f64) -> Vec<Stretch> {
    let mut end = 0.0;
    let cut = |stretch: &Stretch| {
        let start = end;
        end += stretch.length;
        let length = to.min(end) - from.max(start);
        (length > 1e-9 * stretch.length).then_some(Stretch { length, ..*stretch })
    };
    stretches.iter().filter_map(cut).collect()
}

impl Estimated {
    /// A figure that rises or falls with FMF, and its limits.
    pub fn interval(&self, figure: impl Fn(&Profile) -> f64) -> Interval {
        let [estimate, one, other] = [&self.estimate, &self.limits[0], &self.limits[1]].map(figure);
        Interval { estimate, low: one.min(other).min(estimate), high: one.max(other).max(estimate) }
    }
}
