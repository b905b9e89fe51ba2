//! How far a test may be accelerated.

use super::Mttf;
use super::exposure::Exposure;
use super::profile::mean_of;
use crate::analysis::findings::{Axis, Findings, Plot, Style, Table, format};
use crate::base::diagnostic::warning;
use serde_json::json;

impl Mttf {
    /// Returns the largest safe rate.
    pub(super) fn acceleration(
        &self,
        exposure: &Exposure,
        real: Option<f64>,
        findings: &mut Findings,
    ) -> Option<f64> {
        let (profile, tolerance) = (&exposure.failure.estimate, self.tolerance);
        let mean = Some(mean_of(&profile.periodic)).filter(|&mean| mean > 0.0)?;
        let by_shape = profile.largest_flat_rate(tolerance);
        let by_latency = exposure
            .latency
            .filter(|&cycles| cycles > 0.0)
            .map(|cycles| tolerance / (cycles * mean));
        let safe = by_shape.into_iter().chain(by_latency).reduce(f64::min);
        let per = if exposure.base.is_in_cycles { "cycle" } else { "second" };
        let limits = [
            ("the shape of FMF", by_shape),
            ("latency", by_latency),
            ("both: the largest safe", safe.filter(|_| by_latency.is_some())),
        ];
        let row = |(name, limit): (&str, Option<f64>)| {
            Some(vec![
                name.to_owned(),
                format::number(limit?),
                format::optional(real.map(|real| limit.unwrap_or(0.0) / real)),
            ])
        };
        findings.section("Acceleration");
        findings.text(match safe {
            Some(_) => format!(
                "Up to these rates, an accelerated test's MTTF scales back to within {} of MTTF*.",
                format::level(tolerance)
            ),
            None => format!(
                "FMF is so even that MTTF stays within {} of MTTF* at any rate.",
                format::level(tolerance)
            ),
        });
        findings.table(Table::new(
            &["limit set by", &format!("upsets a {per}"), "acceleration factor"],
            limits.into_iter().filter_map(row),
        ));
        let (label, unit) = real
            .map_or((format!("upsets a {per}"), 1.0), |real| ("acceleration factor".into(), real));
        // Far past its flat part, the curve would only dwarf that part.
        let rates = real
            .into_iter()
            .filter(|&real| profile.rates(tolerance).all(|rate| real < rate))
            .chain(profile.rates(tolerance));
        let curve: Vec<_> = rates
            .map(|rate| (rate / unit, profile.ratio(rate)))
            .take_while(|(_, ratio)| *ratio < 3.0)
            .collect();
        findings.set("acceleration", json!({
            "tolerance": tolerance,
            "largest_flat_rate": by_shape.map(|rate| rate / exposure.base.json_unit().1),
            "largest_safe_rate": safe.map(|rate| rate / exposure.base.json_unit().1),
            "largest_flat_factor": by_shape.zip(real).map(|(rate, real)| rate / real),
            "largest_safe_factor": safe.zip(real).map(|(rate, real)| rate / real),
            "curve": curve.iter().map(|(x, ratio)| json!({ "rate": x * unit / exposure.base.json_unit().1, "ratio": ratio })).collect::<Vec<_>>(),
        }));
        let plot = Plot::new("MTTF / MTTF*", Axis::log(label), Axis::linear("ratio").zoomed())
            .with("", Style::Line, curve);
        findings.plot(
            plot.marking("limit set by the shape", by_shape.map(|rate| rate / unit))
                .marking("limit set by latency", by_latency.map(|rate| rate / unit)),
        );
        findings.assume("The safe acceleration does not allow for upsets that fail only together, as in TMR or under ECC. A map of single upsets cannot show those, and they grow with the square of the rate.");
        if real.zip(safe).is_some_and(|(real, safe)| real > safe) {
            findings.warn(
                warning!("the upset rate is past the largest safe one")
                    .help("MTTF* and FIT are then off, and latency may add much to the MTTF"),
            );
        }
        safe
    }
}
