//! Times to failure from an accelerated test, scaled back to the real rate.

use std::collections::BTreeMap;

use serde_json::json;

use super::profile::Profile;
use crate::analysis::findings::{Axis, Figure, Findings, Plot, Style, Table, format};
use crate::analysis::quantity::{Dimension, Kind, Timebase};
use crate::analysis::sheet::Sheet;
use crate::analysis::study::Study;
use crate::base::diagnostic::{Result, error, warning};
use crate::results::estimate::Interval;

pub(super) const TIME: &[&str] = &["time_to_failure", "ttf"];
pub(super) const COLUMNS: &[&[&str]] = &[TIME, &["censored", "failed"]];
const BARS: usize = 24;

/// Runs that each ended in a failure, or were stopped before one.
pub(crate) struct Lifetimes {
    pub(super) base: Timebase,
    /// The test's own upset rate, where it is known.
    pub(super) rate: Option<f64>,
    /// For each time, how many runs failed then, and how many were stopped. The key is the bits
    /// of the time's `f64`, which sort as the times do.
    ends: BTreeMap<u64, [u64; 2]>,
}

/// How a test's times become real ones.
#[derive(Clone, Copy)]
pub(crate) struct Scaling {
    /// The real time for each unit of the test's, in `base`.
    pub factor: f64,
    pub base: Timebase,
    pub acceleration: Option<f64>,
}

impl Lifetimes {
    pub fn of_study(study: &Study, period: Option<f64>) -> Result<Self> {
        let Some(rate) = study.arrival_rate() else {
            return Err(
                error!("{} has one fault a run", study.name).help("run a campaign with `--rate`")
            );
        };
        let mut ends: BTreeMap<u64, [u64; 2]> = BTreeMap::new();
        study.each_record(|record, _| {
            let time = record.cycles_at_risk(study.fault_cycles);
            ends.entry(f64::from(time).to_bits()).or_default()
                [usize::from(record.first_mismatch().is_none())] += 1;
        })?;
        Ok(Self {
            base: Timebase { is_in_cycles: true, period: period.or(study.period()) },
            rate: Some(rate),
            ends,
        })
    }

    pub(super) fn of_sheet(sheet: &Sheet, period: Option<f64>) -> Result<Self> {
        let time = sheet.required(TIME, "how long each run lasted")?;
        let (censored, failed) = (sheet.column(&["censored"])?, sheet.column(&["failed"])?);
        let (mut base, mut ends) = (None, BTreeMap::<u64, [u64; 2]>::new());
        sheet.each_row(|row| {
            let given = row.needs(&time, row.quantity(&time, Kind::SPAN)?)?;
            let base = *base.get_or_insert(Timebase {
                is_in_cycles: given.dimension == Dimension::CYCLES,
                period,
            });
            let is_censored = match failed.exists() {
                true => !row.needs(&failed, row.flag(&failed)?)?,
                false => row.flag(&censored)?.unwrap_or(false),
            };
            ends.entry(base.convert(given).ok_or_else(super::needs_period)?.to_bits())
                .or_default()[usize::from(is_censored)] += 1;
            Ok(())
        })?;
        if ends.keys().all(|&bits| bits == 0) {
            return Err(sheet
                .at_header(error!("all of these runs took no time"))
                .help("give the times more figures"));
        }
        Ok(Self { base: base.expect("a sheet has rows"), rate: None, ends })
    }

    pub fn unscaled(&self) -> Scaling {
        Scaling { factor: 1.0, base: self.base, acceleration: None }
    }

    fn ends(&self) -> impl Iterator<Item = (f64, u64, u64)> + Clone {
        self.ends.iter().map(|(&bits, &[failed, stopped])| (f64::from_bits(bits), failed, stopped))
    }

    /// The time that all runs together were at risk, over their failures.
    pub fn mttf(&self, risk: f64) -> Interval {
        let at_risk: f64 =
            self.ends().map(|(time, failed, stopped)| time * (failed + stopped) as f64).sum();
        Interval::poisson(self.ends().map(|end| end.1).sum(), risk)
            .map(|failures| at_risk / failures)
    }

    /// The Kaplan–Meier estimate of R(t), after each time at which a run ended.
    fn survival(&self) -> Vec<(f64, f64)> {
        let (mut running, mut share) = (self.ends().map(|end| end.1 + end.2).sum::<u64>(), 1.0);
        let step = |(time, failed, stopped): (f64, u64, u64)| {
            share *= 1.0 - failed as f64 / running as f64;
            running -= failed + stopped;
            (time, share)
        };
        self.ends().map(step).collect()
    }

    /// Adds the figures, the histogram and R(t), beside a failure map's at the same rate if there
    /// is one. Returns them as JSON.
    pub(crate) fn describe(
        &self,
        scaling: Scaling,
        confidence: f64,
        findings: &mut Findings,
    ) -> serde_json::Value {
        self.describe_beside(scaling, confidence, None, findings)
    }

    pub(super) fn describe_beside(
        &self,
        Scaling { factor, base, acceleration }: Scaling,
        confidence: f64,
        map: Option<(&Profile, f64)>,
        findings: &mut Findings,
    ) -> serde_json::Value {
        let (failures, censored) =
            self.ends().fold((0, 0), |sums, end| (sums.0 + end.1, sums.1 + end.2));
        let (mttf, survival) = (self.mttf(1.0 - confidence), self.survival());
        let real = mttf.map(|time| time * factor);
        let mut figures = vec![Figure::of_time("MTTF in the test", mttf, confidence, |time| {
            self.base.show(time)
        })];
        if factor != 1.0 {
            figures.insert(
                0,
                Figure::of_time("MTTF, scaled back", real, confidence, |time| base.show(time)),
            );
        }
        figures.extend(
            acceleration
                .map(|factor| Figure::new("Acceleration factor", format::number(factor), "")),
        );
        figures.push(Figure::new(
            "Runs that failed",
            format::count(failures),
            format!("{} more were censored", format::count(censored)),
        ));
        findings.figures(figures);

        let longest = survival[survival.len() - 1].0;
        let bars = BARS.min(2 + (failures as f64).sqrt() as usize) as f64;
        let width = if self.base.is_in_cycles && longest >= 1.0 {
            (longest / bars).ceil()
        } else {
            longest / bars
        };
        let left = |time: f64| {
            survival[..survival.partition_point(|end| end.0 <= time)]
                .last()
                .filter(|_| time > 0.0)
                .map_or(1.0, |end| end.1)
        };
        let edges = (0..(longest / width - 1e-9).ceil() as u32)
            .map(|bar| [bar, bar + 1].map(|n| f64::from(n) * width * (1.0 + 1e-12)));
        let histogram: Vec<_> =
            edges.map(|[from, to]| (from, to.min(longest), left(from) - left(to))).collect();
        let (unit, size) = base.unit_for(longest * factor);
        let (x, shown) = (Axis::linear(format!("time to failure, {unit}")).tight(), |time: f64| {
            time * factor / size
        });
        let scaled = if factor == 1.0 { "" } else { ", scaled back" };
        let plot = Plot::new(
            format!("Histogram of the time to failure{scaled}"),
            x.clone(),
            Axis::percent("share of the runs"),
        );
        findings.plot(plot.with_bars(
            "",
            histogram.iter().map(|&(from, to, share)| (shown(from), shown(to), share)),
        ));
        let times = (0..=240).map(|step| longest * f64::from(step) / 240.0);
        let plot = Plot::new(format!("Reliability in the test{scaled}"), x, Axis::percent("R(t)"))
            .with("the runs", Style::Line, times.clone().map(|time| (shown(time), left(time))))
            .with(
                "exponential, with this MTTF",
                Style::Dashed,
                times.clone().map(|time| (shown(time), (-time / mttf.estimate).exp())),
            )
            .with(
                "from the failure map",
                Style::Dashed,
                map.iter().flat_map(|(profile, rate)| {
                    times.clone().map(|time| (shown(time), (-profile.hazard(*rate, time)).exp()))
                }),
            );
        findings.plot(plot);
        let row = |&(from, to, share): &(f64, f64, f64)| {
            vec![
                format::number(shown(from)),
                format::number(shown(to)),
                format::percent(share),
                format::percent(left(to)),
            ]
        };
        let header =
            [&format!("from, {unit}"), &format!("to, {unit}"), "failed", "R(t) at the end"];
        findings.table(
            Table::new(&header, histogram.iter().filter(|_| failures > 0).map(row))
                .with_names(0)
                .with_bars("failed"),
        );

        findings.assume(
            "A test's MTTF is the time that its runs were at risk over their failures, with exact Poisson \
             limits. It takes the time to failure to be exponential, and counts censored runs.",
        );
        // The Kolmogorov distance that chance passes once in a thousand tests.
        let by_chance = 1.95 / ((failures + censored) as f64).sqrt();
        let distance = histogram
            .iter()
            .map(|&(_, to, _)| (left(to) - (-to / mttf.estimate).exp()).abs())
            .fold(0.0, f64::max);
        if distance > by_chance.max(0.02) {
            findings.warn(warning!("the test's times to failure are not exponential: R(t) is off by up to {}", format::percent(distance))
                .help("its MTTF then neither has this interval nor scales back; lower the rate, and lengthen the runs"));
        }
        let (time_unit, size) = base.json_unit();
        let bar = |&(from, to, share): &(f64, f64, f64)| json!({ "from": from * factor * size, "to": to * factor * size, "share": share });
        json!({
            "time_unit": time_unit, "failures": failures, "censored": censored, "acceleration": acceleration,
            "mttf": real.map(|time| time * size),
            "test_time_unit": self.base.json_unit().0, "test_mttf": mttf.map(|time| time * self.base.json_unit().1),
            "histogram": histogram.iter().map(bar).collect::<Vec<_>>(),
        })
    }
}
