//! What FMF(t) says of the time to failure.

use serde_json::json;

use super::Mttf;
use super::exposure::{Estimated, Exposure};
use super::profile::{length_of, mean_of};
use crate::analysis::findings::{Axis, Figure, Findings, Plot, Style, Table, format};
use crate::analysis::quantity::{FIT, Quantity};
use crate::base::diagnostic::Result;
use crate::results::estimate::Interval;

impl Mttf {
    /// `rate` is in the exposure's own time, where `given` can be turned into that.
    pub(super) fn headline(
        &self,
        exposure: &Exposure,
        given: Option<Quantity>,
        findings: &mut Findings,
    ) {
        let (base, mean) =
            (exposure.base, exposure.failure.interval(|profile| mean_of(&profile.periodic)));
        let mut figures = vec![Figure::of("Mean FMF", mean, self.confidence, format::number)];
        findings.set("mean_fmf", mean);
        let rate = given.and_then(|given| base.convert(given));
        // MTTF* needs no clock, and is then in the rate's own time.
        let own = if rate.is_some() {
            base
        } else {
            given.map_or(base, |given| super::base_of(given, None))
        };
        let (name, size) = own.json_unit();
        findings.set("time_unit", name);
        let mut time = |key: &str,
                        label: &str,
                        of: &Estimated,
                        time: &dyn Fn(&Estimated) -> Interval| {
            let times = [of, exposure.with_latent.as_ref().unwrap_or(of)].map(time);
            let (figure, time) =
                Figure::of_time_with_latent(label, times, self.confidence, |time| own.show(time));
            findings.set(key, time.map(|time| time * size));
            figures.push(figure);
        };
        if let Some(rate) = rate {
            let mttf = |of: &Estimated| of.interval(|profile| profile.mttf(rate));
            time("mttf", "MTTF", &exposure.failure, &mttf);
            if let Some(with_latent) = &exposure.with_latent {
                time("mttf_with_latent", "MTTF, if latent faults fail", with_latent, &mttf);
            }
        }
        if let Some(rate) = rate.or(given.map(|given| given.value)) {
            let flat = |of: &Estimated| {
                of.interval(|profile| mean_of(&profile.periodic)).map(|mean| 1.0 / (rate * mean))
            };
            time("mttf_star", "MTTF*", &exposure.failure, &flat);
            findings.set("upset_rate", rate / size);
            if let Some(seconds) = own.seconds() {
                let fit = mean.map(|mean| mean * rate / seconds / FIT);
                findings.set("fit", fit);
                figures.push(Figure::of("FIT", fit, self.confidence, format::number));
            }
            figures.push(Figure::new("Time between upsets", own.show(1.0 / rate), "on average"));
        }
        findings.set("mean_latency_cycles", exposure.latency);
        let latency = |cycles| {
            Figure::new("Mean latency", format!("{} cycles", format::number(cycles)), "not in MTTF")
        };
        findings.figures(figures.into_iter().chain(exposure.latency.map(latency)));
        match (given, rate) {
            (None, _) => findings.text("For an MTTF, give the upset rate: `--rate`, or `--cross-section` and `--flux`, or weights in FIT."),
            (_, None) => findings.text("MTTF itself and R(t) need the clock: add `--period`."),
            _ => {}
        }
    }

    pub(super) fn map_and_function(&self, exposure: &mut Exposure, findings: &mut Findings) {
        findings.section("Failure map and FMF(t)");
        exposure.map.take().into_iter().for_each(|map| findings.plot(map));
        let (profile, base) = (&exposure.failure.estimate, exposure.base);
        let (unit, size) =
            if base.is_in_cycles { ("cycles", 1.0) } else { base.unit_for(profile.length()) };
        let line = |profile: &super::Profile| {
            profile
                .outline(400)
                .into_iter()
                .map(|(time, fmf)| (time / size, fmf))
                .collect::<Vec<_>>()
        };
        let startup = Some(length_of(&profile.startup) / size).filter(|&time| time > 0.0);
        let plot = Plot::new(
            "FMF(t)",
            Axis::linear(format!("time of the upset, {unit}")).tight(),
            Axis::percent("upsets that fail"),
        )
        .with("FMF", Style::Line, line(profile))
        .with(
            "with latent faults",
            Style::Dashed,
            exposure.with_latent.iter().flat_map(|own| line(&own.estimate)),
        )
        .marking("end of the start-up", startup);
        findings.plot(plot);
        let size = base.json_unit().1;
        let steps = |part: &[super::profile::Stretch]| {
            part.iter()
                .map(|own| json!({ "length": own.length * size, "fmf": own.fmf }))
                .collect::<Vec<_>>()
        };
        findings.set("fmf", json!({ "time_unit": base.json_unit().0, "startup": steps(&profile.startup), "periodic": steps(&profile.periodic) }));
        let show = |part| {
            if base.is_in_cycles {
                format!("{} cycles", length_of(part))
            } else {
                base.show(length_of(part))
            }
        };
        let first = if profile.startup.is_empty() {
            "With no start-up".into()
        } else {
            format!("After a start-up of {}", show(&profile.startup))
        };
        findings.assume(format!(
            "{first}, FMF repeats every {} for ever. `--startup` and `--repeat` set those.",
            show(&profile.periodic)
        ));
        findings.assume("Upsets are a Poisson process. Each acts as it would alone, and a failure dates from its upset, not from when it shows.");
    }

    pub(super) fn distribution(
        &self,
        exposure: &Exposure,
        rate: f64,
        findings: &mut Findings,
    ) -> Result<()> {
        let (base, size) = (exposure.base, exposure.base.json_unit().1);
        let failed =
            |time| exposure.failure.interval(|profile| -(-profile.hazard(rate, time)).exp_m1());
        let missions =
            self.mission.iter().map(|&time| base.convert(time).ok_or_else(super::needs_period));
        let quantiles = [0.001, 0.01, 0.1, 0.5, 0.9, 0.99]
            .map(|share| Ok(exposure.failure.estimate.quantile(rate, share)));
        let mut times = missions.chain(quantiles).collect::<Result<Vec<_>>>()?;
        times.retain(|time| time.is_finite());
        times.sort_by(f64::total_cmp);
        let row = |&time: &f64| {
            let [estimate, limits] = format::with_limits(failed(time), format::number);
            vec![
                base.show(time),
                format!("{:.6}", (1e6 * (1.0 - failed(time).estimate) + 1e-3).floor() / 1e6),
                estimate,
                limits,
            ]
        };
        let object = |&time: &f64| json!({ "time": time * size, "reliability": failed(time).map(|f| 1.0 - f), "failure_probability": failed(time) });
        findings.set("reliability", times.iter().map(object).collect::<Vec<_>>());
        findings.section("Time to failure");
        findings.table(Table::new(
            &["time", "R(t)", "probability of failure", &format::interval(self.confidence)],
            times.iter().map(row),
        ));
        let end = exposure.failure.estimate.quantile(rate, 0.99);
        if end.is_finite() {
            let ((unit, size), times) =
                (base.unit_for(end), (0..=240).map(|step| end * f64::from(step) / 240.0));
            let flat = exposure.failure.estimate.flat_mttf(rate);
            let plot = Plot::new(
                "Reliability",
                Axis::linear(format!("time, {unit}")).tight(),
                Axis::percent("R(t)"),
            )
            .with(
                "from FMF(t)",
                Style::Line,
                times.clone().map(|time| (time / size, failed(time).map(|f| 1.0 - f))),
            )
            .with(
                "exponential, with MTTF*",
                Style::Dashed,
                times.map(|time| (time / size, (-time / flat).exp())),
            )
            .marking("MTTF", Some(exposure.failure.estimate.mttf(rate) / size));
            findings.plot(plot);
        }
        Ok(())
    }
}
