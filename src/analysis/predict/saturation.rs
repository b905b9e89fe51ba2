//! Errors for each particle fall as the flux rises, since a run fails only once.

use serde_json::json;

use super::beam::{ERRORS, FLUENCE, MEASURED};
use super::measure::{Measure, sum_of_squares_limit};
use super::{DEVICE_AREA, Predict};
use crate::analysis::findings::{Axis, Figure, Findings, Plot, Style, Table, format};
use crate::analysis::quantity::Kind;
use crate::analysis::sheet::Sheet;
use crate::analysis::statistics::{Fit, Sampler, log_spaced};
use crate::base::diagnostic::{Result, error, warning};
use crate::results::estimate::Interval;

pub(super) const FLUX: &[&str] = &["flux", "beam_flux"];
const ASSUMPTION: &str = "Errors come as a Poisson process, and a run counts one at most. Errors for each particle are then (1 − exp(−σφD)) / (φD), for a cross-section σ, a flux φ and a run time D.";

/// The share of the errors that are seen, where a run has so many on average.
fn seen(errors: f64) -> f64 {
    if errors > 0.0 { -(-errors).exp_m1() / errors } else { 1.0 }
}

pub(super) fn against_more_flux(errors_in_a_run: f64, findings: &mut Findings) {
    findings.assume(ASSUMPTION);
    if errors_in_a_run > 0.0 && errors_in_a_run.is_finite() {
        let line =
            log_spaced(1e-3, 100.0, 100).map(|errors| (errors / errors_in_a_run, seen(errors)));
        let plot = Plot::new(
            "Saturation with flux",
            Axis::log("flux, as a multiple of the given one"),
            Axis::percent("errors that are seen"),
        );
        findings.section("Saturation");
        findings.text(format!(
            "A test sees 99% of the errors up to {} times the given flux.",
            format::number(0.020_134 / errors_in_a_run)
        ));
        findings.plot(plot.with("", Style::Line, line));
    }
}

impl Predict {
    pub(super) fn saturation(&self, sheet: &Sheet, findings: &mut Findings) -> Result<()> {
        let points = read(sheet, findings)?;
        let (risk, tau) =
            (1.0 - self.confidence, self.errors_per_upset.map_or(1.0, Measure::estimate));
        let given = [self.cross_section.map(|area| area.value * tau), self.run_time];
        if self.cross_section.is_some_and(|area| !DEVICE_AREA.dimensions.contains(&area.dimension))
            || tau == 0.0
        {
            return Err(error!("saturation needs the whole application's cross-section, above 0")
                .help("give `--cross-section` in cm2"));
        }
        if given.iter().any(Option::is_some) {
            findings.assume("What the flags give is taken as exact, counts of errors too.");
        }
        let unknowns = given.iter().filter(|value| value.is_none()).count();
        let fluxes: indexmap::IndexSet<_> = points
            .iter()
            .filter(|point| point.1.estimate() > 0.0)
            .map(|point| point.0.to_bits())
            .collect();
        if fluxes.len() < unknowns.max(1) {
            return Err(sheet
                .at_header(error!("too few of these fluxes had errors to fit a curve"))
                .help("add rows, or give `--cross-section` and `--run-time`"));
        }
        let [area, flux] =
            [|point: &(f64, Measure)| point.1.estimate(), |point: &(f64, Measure)| point.0]
                .map(|pick| points.iter().map(pick).fold(0.0, f64::max));
        let start =
            [given[0].unwrap_or(area), given[1].unwrap_or(1.0 / (area * flux))].map(f64::ln);
        let bounds = [0, 1].map(|n| {
            if given[n].is_some() {
                (start[n], start[n])
            } else {
                (start[n] - 15.0, start[n] + 15.0)
            }
        });
        let curve = |p: &[f64], flux: f64| p[0].exp() * seen((p[0] + p[1]).exp() * flux);
        let residuals = |p: &[f64]| {
            points.iter().map(|&(flux, measured)| measured.residual(curve(p, flux), risk)).collect()
        };
        let fit = Fit { residuals: &residuals, bounds: &bounds };
        let (best, sum_of_squares) = fit.best([start.to_vec()]);
        let (limit, _) = sum_of_squares_limit(
            sum_of_squares,
            points.len() - unknowns,
            points[0].1.has_limits(),
            risk,
        );
        let [area, run_time] = [0, 1].map(|n| {
            let end = |to, otherwise| {
                limit
                    .and_then(|limit| {
                        fit.reach(&best, limit, (best[n], to), &|all, value| all[n] = value)
                    })
                    .unwrap_or(otherwise)
            };
            given[n].map_or_else(
                || {
                    Interval {
                        estimate: best[n],
                        low: end(bounds[n].0, f64::NEG_INFINITY),
                        high: end(bounds[n].1, f64::INFINITY),
                    }
                    .map(f64::exp)
                },
                Interval::exact,
            )
        });
        findings.figures([
            Figure::of(
                "Errors for each particle, at low flux",
                area,
                self.confidence,
                format::number,
            )
            .or_note("as given"),
            Figure::of("Run time", run_time, self.confidence, format::time).or_note("as given"),
        ]);

        let mut sampler = Sampler::new(self.confidence);
        let compared: Vec<_> = points
            .iter()
            .map(|&(flux, measured)| {
                (flux, measured.uncertain(&mut sampler).interval, curve(&best, flux))
            })
            .collect();
        let off = |measured: Interval, predicted: f64| {
            (measured.estimate > 0.0).then(|| predicted / measured.estimate - 1.0)
        };
        let row = |&(flux, measured, predicted): &(f64, Interval, f64)| {
            let last = [
                format::number(predicted),
                off(measured, predicted)
                    .map_or(String::new(), |off| format!("{:+.1}%", 100.0 * off)),
            ];
            [format::number(flux)]
                .into_iter()
                .chain(format::with_limits(measured, format::number))
                .chain(last)
                .collect()
        };
        findings.table(
            Table::new(
                &[
                    "flux, /cm²/s",
                    "measured",
                    &format::interval(self.confidence),
                    "predicted",
                    "off by",
                ],
                compared.iter().map(row),
            )
            .with_names(0),
        );
        let least = points.iter().map(|point| point.0).fold(flux, f64::min);
        let plot = Plot::new(
            "Saturation with flux",
            Axis::log("flux, /cm²/s"),
            Axis::linear("errors for each particle, cm²"),
        )
        .with("measured", Style::Points, compared.iter().map(|point| (point.0, point.1)))
        .with(
            "predicted",
            Style::Line,
            log_spaced(least / 10.0, flux * 10.0, 80).map(|flux| (flux, curve(&best, flux))),
        )
        .with(
            "single faults",
            Style::Dashed,
            [least / 10.0, flux * 10.0].map(|flux| (flux, area.estimate)),
        );
        findings.plot(plot);
        let object = |&(flux, measured, predicted): &(f64, Interval, f64)| json!({ "flux": flux, "measured": measured, "predicted": predicted, "off_by": off(measured, predicted) });
        findings.set("saturation", json!({ "cross_section": area, "run_time_s": run_time, "points": compared.iter().map(object).collect::<Vec<_>>() }));
        findings.assume(ASSUMPTION);
        Ok(())
    }
}

fn read(sheet: &Sheet, findings: &mut Findings) -> Result<Vec<(f64, Measure)>> {
    let flux = sheet.required(FLUX, "the beam's flux in each row")?;
    let (errors, fluence, measured) =
        (sheet.column(ERRORS)?, sheet.column(FLUENCE)?, sheet.column(MEASURED)?);
    let (mut points, mut is_bare) = (Vec::new(), false);
    sheet.each_row(|row| {
        let area = match errors.exists() && fluence.exists() {
            true => Measure::Counted(
                row.needs(&errors, row.count(&errors)?)?,
                row.needs(&fluence, row.positive(&fluence, Kind::FLUENCE)?)?,
            ),
            false => {
                Measure::Given(row.needs(&measured, row.positive(&measured, DEVICE_AREA)?)?.into())
            }
        };
        is_bare |= row.value(&flux, Kind::FLUX).is_err();
        points.push((row.needs(&flux, row.positive(&flux, Kind::FLUX.usually())?)?, area));
        Ok(())
    })?;
    if is_bare {
        findings.warn(
            sheet
                .at_header(warning!(
                    "`{}` has no unit, and is taken for each cm² and second",
                    flux.title
                ))
                .help("write `flux [1/cm2/s]`"),
        );
    }
    Ok(points)
}
