//! How long failures take to show, and where they show.

use serde_json::{Value, json};

use super::chapter::Chapter;
use super::survey::{Delays, Survey};
use crate::analysis::findings::{Axis, Figure, Plot, Style, Table, format};

const MOST_BARS: u32 = 60;

impl Chapter<'_> {
    pub fn latency(&mut self, survey: &Survey) {
        let study = self.study;
        if !study.has_latencies() {
            return;
        }
        self.detail("Latency");
        self.object["latency"] = self.delays("first mismatch", "failures", &survey.latencies);
        let Some(plan) = study.plan() else { return };
        if !plan.watch.alarms.is_empty() {
            self.object["alarm_latency"] = self.delays("alarm", "alarms", &survey.alarm_delays);
        }
        self.findings.assume("A latency longer than the rest of its run is not seen, so latencies are on the short side.");
        if plan.watch.done.is_some() {
            self.findings.assume("With a `done` port, a wrong result shows when it rises, and a hang at the watchdog's end.");
        }
        let seen = plan
            .mismatch_groups
            .iter()
            .zip(&survey.outputs)
            .filter(|(_, weighted)| weighted.sum > 0.0);
        let row =
            |(names, weighted): (&Vec<String>, &crate::analysis::statistics::WeightedRuns)| {
                let name = if let [first, _, .., last] = &names[..] {
                    format!("{first} … {last}")
                } else {
                    names.join(", ")
                };
                vec![
                    name,
                    format::count(weighted.count),
                    format::percent((weighted.sum / study.total.failure.sum).min(1.0)),
                ]
            };
        self.findings.table(
            Table::new(
                &["outputs in the first mismatch", "failures", "share by weight"],
                seen.map(row),
            )
            .with_bars("share by weight"),
        );
    }

    fn delays(&mut self, event: &str, counted: &str, delays: &Delays) -> Value {
        let mut shares: Vec<_> = delays
            .iter()
            .map(|(&cycles, &run_weight)| (cycles, run_weight))
            .filter(|own| own.1 > 0.0)
            .collect();
        shares.sort_by_key(|own| own.0);
        let Some(&(longest, _)) = shares.last() else {
            self.findings
                .text(format!("There were no {counted}, and so there is no time to the {event}."));
            return Value::Null;
        };
        let whole: f64 = shares.iter().map(|own| own.1).sum();
        shares.iter_mut().for_each(|own| own.1 /= whole);
        let mean: f64 = shares.iter().map(|&(cycles, share)| f64::from(cycles) * share).sum();
        let within: Vec<_> = shares
            .iter()
            .scan(0.0, |sum, &(cycles, share)| {
                *sum += share;
                Some((cycles, *sum))
            })
            .collect();
        let [median, nearly_all] = [0.5, 0.99]
            .map(|goal| within.iter().find(|own| own.1 >= goal).map_or(longest, |own| own.0));
        let figure = |label: &str, cycles: String| Figure::new(label, cycles, "cycles");
        self.findings.figures([
            figure(&format!("Mean time to the {event}"), format::number(mean)),
            figure("Median", format::count(median.into())),
            figure("99% within", format::count(nearly_all.into())),
            figure("Longest", format::count(longest.into())),
        ]);
        let (title, label) =
            (format!("Time from a fault to its {event}"), "cycles after the fault");
        self.findings.plot(if longest < MOST_BARS {
            let bars = shares
                .iter()
                .map(|&(cycles, share)| (f64::from(cycles), f64::from(cycles) + 1.0, share));
            let x = Axis::linear(label).reaching(5.0);
            Plot::new(title, x, Axis::percent(format!("share of the {counted}")))
                .with_bars("", bars)
        } else {
            // A long tail would flatten a histogram to one bar.
            let share_by = |cycles: f64| {
                within[..within.partition_point(|own| f64::from(own.0) <= cycles)]
                    .last()
                    .map_or(0.0, |own| own.1.min(1.0))
            };
            let line = crate::analysis::statistics::log_spaced(1.0, f64::from(longest) + 0.5, 300)
                .map(|cycles| (cycles, share_by(cycles)));
            Plot::new(
                title,
                Axis::log(label),
                Axis::percent(format!("share of the {counted} by then")),
            )
            .with("", Style::Line, line)
        });
        json!({ "mean": mean, "median": median, "percentile_99": nearly_all, "longest": longest })
    }
}
