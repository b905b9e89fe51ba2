//! Outcomes, and how the estimate came about.

use indexmap::IndexMap;
use serde_json::json;

use super::chapter::Chapter;
use super::survey::{Survey, Trials};
use crate::analysis::findings::{Axis, Figure, Plot, Style, Table, format};
use crate::analysis::statistics::WeightedRuns;
use crate::analysis::study::Draw;
use crate::plan::Effects;
use crate::results::estimate::Event;

impl Chapter<'_> {
    pub fn outcomes(&mut self, survey: Option<&Survey>) {
        self.section("Outcomes");
        let (study, total) = (self.study, self.study.total);
        self.kinds(
            "outcome",
            &[
                ("failure", total.failure),
                ("latent", total.latent),
                ("masked", total.faults - total.failure - total.latent),
            ],
        );
        let Some((survey, plan)) = survey.zip(study.plan()) else { return };
        let mut events = |heading: &str, named: &[(&str, Event)]| {
            self.kinds(
                heading,
                &named.iter().map(|&(name, event)| (name, survey.event(event))).collect::<Vec<_>>(),
            );
        };
        if plan.watch.to_end {
            events(
                "persistence",
                &[
                    ("null", Event::Null),
                    ("benign", Event::Benign),
                    ("persistent", Event::Persistent),
                ],
            );
        }
        if plan.watch.done.is_some() {
            let right = [
                ("right but late", Event::Late),
                ("right but early", Event::Early),
                ("right and on time", Event::OnTime),
            ];
            events(
                "completion",
                &[&[("wrong result", Event::WrongResult), ("hang", Event::Hang)], &right[..]]
                    .concat(),
            );
        }
        if !plan.watch.alarms.is_empty() {
            events(
                "detection",
                &[
                    ("detected failure", Event::Detected),
                    ("undetected failure", Event::Undetected),
                    ("alarm with correct outputs", Event::AlarmOnly),
                ],
            );
            let coverage = (total.failure.sum > 0.0)
                .then(|| study.share(survey.event(Event::Detected), total.failure, &total));
            let figure = |coverage| {
                Figure::of("Diagnostic coverage", coverage, study.confidence, format::percent)
            };
            self.findings.figures([coverage.map_or(
                Figure::new("Diagnostic coverage", format::NONE.into(), "no fault failed"),
                figure,
            )]);
            self.object["diagnostic_coverage"] = json!(coverage);
        }
    }

    fn kinds(&mut self, heading: &str, kinds: &[(&str, WeightedRuns)]) {
        let (study, interval) = (self.study, self.interval_heading());
        let mut rows = Vec::new();
        for &(name, weighted) in kinds {
            let share = study.probability(weighted, &study.total);
            let fit = study.raw_fit().map(|raw| share.map(|share| share * raw));
            let fit_cells =
                fit.map_or(Default::default(), |fit| format::with_limits(fit, format::number));
            rows.push(
                [name.to_owned(), format::count(weighted.count)]
                    .into_iter()
                    .chain(format::with_limits(share, format::percent))
                    .chain(fit_cells)
                    .collect(),
            );
            self.object["outcomes"][name.replace(' ', "_")] =
                json!({ "count": weighted.count, "probability": share, "fit": fit });
        }
        self.findings.table(
            Table::new(&[heading, "runs", "share by weight", &interval, "FIT", &interval], rows)
                .with_bars("share by weight"),
        );
    }

    pub fn sweep(&mut self, survey: &Survey) {
        let study = self.study;
        let Some(plan) = study.plan().filter(|plan| plan.effects.variants.len() > 1) else {
            return;
        };
        // A harness may make two widths the same.
        let mut by_value: IndexMap<u64, Trials> = IndexMap::new();
        for (variant, own) in plan.effects.variants.iter().zip(&survey.variants) {
            let all = by_value.entry(variant.value).or_default();
            all.faults += own.faults;
            all.failure += own.failure;
        }
        let point = |(value, own): (u64, Trials)| {
            let share = study.probability(own.failure, &study.total.with_faults(own.faults));
            (Effects::number(plan.model, value), own, share)
        };
        let mut points: Vec<_> =
            by_value.into_iter().filter(|(_, own)| own.faults.count > 0).map(point).collect();
        points.sort_by(|one, other| {
            one.0.unwrap_or(f64::MAX).total_cmp(&other.0.unwrap_or(f64::MAX))
        });
        self.section("Sweep");
        self.findings
            .text("The estimate mixes these values, in the shares in which they were drawn.");
        let row = |(value, own, share): &(Option<f64>, Trials, _)| {
            let first = [
                value.map_or("permanent".into(), format::number),
                format::count(own.faults.count),
                format::count(own.failure.count),
            ];
            first.into_iter().chain(format::with_limits(*share, format::percent)).collect()
        };
        let label = plan.model.value_label();
        let table = Table::new(
            &[label, "faults", "failures", "failure probability", &self.interval_heading()],
            points.iter().map(row),
        )
        .with_names(0);
        self.findings.table(if points.len() > 40 { table.listed_as("values") } else { table });
        let curve: Vec<_> =
            points.iter().filter_map(|(value, _, share)| Some(((*value)?, *share))).collect();
        let x = Axis::suiting(label, curve.iter().map(|point| point.0));
        let plot = Plot::new(
            "Failure probability over the sweep",
            x,
            Axis::percent("failure probability"),
        );
        self.findings.plot(plot.with(
            "",
            if curve.len() > 1 { Style::Line } else { Style::Points },
            curve,
        ));
        let object = |(value, own, share): &(Option<f64>, Trials, _)| json!({ "value": value, "faults": own.faults.count, "failure": own.failure.count, "failure_probability": share });
        self.object["sweep"] = points.iter().map(object).collect();
    }

    pub fn convergence(&mut self, survey: &Survey) {
        let study = self.study;
        self.detail("Convergence");
        if study.draw != Draw::Sampled {
            return self
                .findings
                .text("The faults are no sample, so there is no sampling error to shrink.");
        }
        let point = |own: &Trials| {
            (
                own.faults.count as f64,
                study.probability(own.failure, &study.total.with_faults(own.faults)),
            )
        };
        // The first few intervals would dwarf the rest.
        let least = (study.total.faults.count as f64 / 1000.0)
            .max(10.0)
            .min(study.total.faults.count as f64);
        let line: Vec<_> =
            survey.progress.iter().map(point).filter(|point| point.0 >= least).collect();
        let ends = [line.first(), line.last()]
            .into_iter()
            .flatten()
            .map(|point| (point.0, study.failure_probability().estimate))
            .collect::<Vec<_>>();
        let plot = Plot::new(
            "The estimate as the faults came",
            Axis::log("faults"),
            Axis::percent("failure probability").zoomed(),
        );
        let style = if line.len() > 1 { Style::Line } else { Style::Points };
        self.findings.plot(
            plot.with(&format!("estimate, with its {}", self.interval_heading()), style, line)
                .with("final estimate", Style::Dashed, ends),
        );
    }
}
