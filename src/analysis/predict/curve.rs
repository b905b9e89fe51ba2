//! A source's Weibull curve, in a table and in plots.

use super::Predict;
use super::cross_sections::{Point, Response, cells};
use super::source::Source;
use super::weibull::{Fitted, PARAMETERS};
use crate::analysis::findings::{Axis, Findings, Plot, Style, Table, format};
use crate::analysis::statistics::Uncertain;
use crate::base::diagnostic::warning;
use crate::results::estimate::Interval;
use serde_json::json;

fn explain(
    fitted: &Fitted,
    parameters: &[Interval; PARAMETERS],
    source: &Source,
    findings: &mut Findings,
) {
    findings.assume(match fitted.has_own_limits {
        true => "A Weibull curve is the likeliest for its counts or limits. Its intervals come from the profile of that likelihood, and take the curve's form to be right.",
        false => "Where cross-sections have no counts or limits, the Weibull curve is fitted to their logarithms, and its intervals come from their scatter.",
    });
    if fitted.is_scattered {
        findings.assume(format!("The points of {} scatter more than counting explains on average, and the curve's intervals are widened to match.", source.name()));
    }
    if !fitted.has_intervals() {
        findings.warn(
            warning!(
                "the curve of {} has as many parameters as points, so its error cannot be estimated",
                source.name()
            )
            .help("give counts and fluences, or more points"),
        );
    } else if parameters[0].high.is_infinite() {
        findings.warn(
            warning!("the measurements of {} do not show where the curve saturates", source.name())
                .help("measure at higher values"),
        );
    }
}

impl Predict {
    pub(super) fn curve(
        &self,
        source: &Source,
        points: &[Point],
        objects: &mut Vec<serde_json::Value>,
        findings: &mut Findings,
    ) -> Response {
        findings.section(format!("Weibull curve of {}", source.name()));
        let measures =
            source.rows.iter().filter_map(|row| Some((row.at?.1, row.static_area?))).collect();
        let (response, curve, parameters) =
            match (source.rows[0].curve, Fitted::new(measures, 1.0 - self.confidence)) {
                (Some((_, curve)), _) => (
                    Response::Given(curve),
                    Some(curve),
                    Some(
                        [curve.saturation, curve.threshold, curve.width, curve.shape]
                            .map(Interval::exact),
                    ),
                ),
                (_, Some(fitted)) => {
                    let (curve, parameters) = (fitted.curve(), fitted.parameters());
                    explain(&fitted, &parameters, source, findings);
                    (Response::Fitted(fitted), Some(curve), Some(parameters))
                }
                _ => {
                    findings.text(
                        "No curve is fitted: that needs events at four or more different values.",
                    );
                    (Response::Points, None, None)
                }
            };
        let label = source.abscissa.map_or("", |abscissa| abscissa.label());
        let unit = label.rsplit(", ").next().unwrap_or_default();
        let names =
            [("saturation", source.unit()), ("threshold", unit), ("width", unit), ("shape", "")];
        let rows = names.iter().zip(parameters.iter().flatten()).map(|((name, unit), own)| {
            [*name, unit].map(str::to_owned).into_iter().chain(cells(Some(*own))).collect()
        });
        findings.table(
            Table::new(&["parameter", "unit", "value", &format::interval(self.confidence)], rows)
                .with_names(2),
        );
        objects.extend(parameters.map(|[saturation, threshold, width, shape]| {
            json!({ "particle": source.particle, "class": source.class, "unit": source.unit(), "over": source.abscissa, "saturation": saturation, "threshold": threshold, "width": width, "shape": shape })
        }));

        let series = |pick: fn(&Point) -> Option<&Uncertain>| {
            points.iter().filter_map(move |point| Some((point.at?, pick(point)?.interval)))
        };
        let last = points
            .iter()
            .filter_map(|point| point.at)
            .reduce(f64::max)
            .or(curve.map(|curve| curve.threshold + 4.0 * curve.width));
        let lowest =
            series(|point| Some(&point.static_area)).map(|(_, area)| area.high).reduce(f64::min);
        let line = curve.zip(last).into_iter().flat_map(|(curve, last)| {
            let floor = lowest.map_or(1e-4 * curve.saturation, |lowest| 0.2 * lowest);
            let xs = (1..=300).map(move |step| {
                curve.threshold + (last - curve.threshold) * (f64::from(step) / 300.0).powi(3)
            });
            xs.map(move |x| (x, curve.at(x))).filter(move |(_, area)| *area >= floor)
        });
        let plot = |title: &str, unit: &str| Plot::new(title, Axis::linear(label), Axis::log(unit));
        findings.plot(
            plot("Static cross-section", source.unit())
                .with("measured", Style::Points, series(|p| Some(&p.static_area)))
                .with("Weibull curve", Style::Line, line),
        );
        if points.iter().any(|point| point.measured.is_some()) {
            let both = plot("The application's cross-section", "cm²").with(
                "predicted",
                Style::Points,
                series(|p| p.predicted.as_ref()),
            );
            findings.plot(both.with("measured", Style::Points, series(|p| p.measured.as_ref())));
        }
        response
    }
}
