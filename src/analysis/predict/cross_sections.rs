//! Static cross-sections, and the application's.

use serde_json::json;

use super::Predict;
use super::source::Source;
use super::weibull::{Fitted, Weibull};
use crate::analysis::findings::{Axis, Findings, Plot, Table, format};
use crate::analysis::statistics::{Sampler, Uncertain};
use crate::results::estimate::Interval;

/// A source's static cross-section.
pub(super) enum Response {
    Single(Uncertain),
    Given(Weibull),
    Fitted(Fitted),
    /// Too few points for a curve.
    Points,
}

/// One row's cross-sections: static, of the application as predicted, and as measured.
pub(super) struct Point {
    pub at: Option<f64>,
    pub static_area: Uncertain,
    pub predicted: Option<Uncertain>,
    pub measured: Option<Uncertain>,
}

pub(super) fn cells(value: Option<Interval>) -> [String; 2] {
    value.map_or(Default::default(), |value| format::with_limits(value, format::number))
}

impl Source {
    pub fn unit(&self) -> &'static str {
        if self.is_per_bit { "cm²/bit" } else { "cm²" }
    }

    fn points(&self, sampler: &mut Sampler) -> Vec<Point> {
        let point = |row: &super::beam::Measurement| {
            let static_area = row.static_area?.uncertain(sampler);
            let predicted = self
                .tau
                .as_ref()
                .zip(self.cells)
                .map(|([tau, _], cells)| static_area.scaled(cells).times(tau));
            Some(Point {
                at: row.at.map(|at| at.1),
                static_area,
                predicted,
                measured: row.measured.map(|area| area.uncertain(sampler)),
            })
        };
        self.rows.iter().filter_map(point).collect()
    }
}

impl Predict {
    /// Adds the tables and plots, and returns each source's response.
    pub(super) fn cross_sections(
        &self,
        sources: &[Source],
        sampler: &mut Sampler,
        findings: &mut Findings,
    ) -> Vec<Response> {
        let all: Vec<_> = sources.iter().map(|source| source.points(sampler)).collect();
        let (mut statics, mut applications, mut objects, mut ranges) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (source, points) in sources.iter().zip(&all) {
            for (row, point) in source.rows.iter().zip(points) {
                let [predicted, measured] = [&point.predicted, &point.measured]
                    .map(|area| area.as_ref().map(|area| area.interval));
                let ratio = point
                    .measured
                    .as_ref()
                    .zip(point.predicted.as_ref())
                    .and_then(|(measured, predicted)| measured.over(predicted));
                let (tau, area) =
                    (source.tau.as_ref().map(|tau| tau[0].interval), point.static_area.interval);
                let names = [row.particle.clone(), row.class.clone(), format::optional(point.at)];
                statics.push(
                    names
                        .iter()
                        .cloned()
                        .chain(cells(Some(area)))
                        .chain([source.unit().to_owned()])
                        .chain(cells(tau))
                        .collect(),
                );
                if predicted.or(measured).is_some() {
                    applications.push(
                        names
                            .into_iter()
                            .chain([predicted, measured, ratio].into_iter().flat_map(cells))
                            .collect(),
                    );
                }
                let named = [("predicted", predicted), ("measured", measured)]
                    .into_iter()
                    .filter(|_| source.abscissa.is_none());
                ranges.extend(named.filter_map(|(kind, area)| {
                    Some((format!("{}, {kind}", source.name()), area?))
                }));
                objects.push(json!({
                    "particle": row.particle, "class": row.class, "at": point.at, "over": row.at.map(|at| at.0), "unit": source.unit(), "static": area,
                    "cells": source.cells, "errors_per_upset": tau, "predicted": predicted, "measured": measured, "ratio": ratio,
                }));
            }
        }
        let (interval, at) = (format::interval(self.confidence), "LET or energy");
        if !statics.is_empty() {
            findings.section("Static cross-sections");
            let header = [
                "particle",
                "class",
                at,
                "cross-section",
                &interval,
                "unit",
                "errors for each upset",
                &interval,
            ];
            findings.table(Table::new(&header, statics).with_names(2));
        }
        if !applications.is_empty() {
            findings.section("The application's cross-section, in cm²");
            let header = [
                "particle",
                "class",
                at,
                "predicted",
                &interval,
                "measured",
                &interval,
                "measured / predicted",
                &interval,
            ];
            findings.table(Table::new(&header, applications).with_names(2));
        }
        if (1..=40).contains(&ranges.len()) {
            let x = Axis::suiting("cm²", ranges.iter().map(|(_, area)| area.high));
            findings.plot(Plot::ranges("The application's cross-section", x, ranges));
        }
        findings.set("cross_sections", objects);
        let mut curves = Vec::new();
        let response = |(source, points): (&Source, Vec<Point>)| match source.abscissa {
            Some(_) => self.curve(source, &points, &mut curves, findings),
            None => Response::Single(points[0].static_area.clone()),
        };
        let responses = sources.iter().zip(all).map(response).collect();
        findings.set("curves", curves);
        responses
    }
}
