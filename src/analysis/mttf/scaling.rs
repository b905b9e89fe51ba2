//! An accelerated test scaled back, and held against the failure map.

use super::accelerated::Scaling;
use super::exposure::Exposure;
use super::{Lifetimes, Mttf, base_of};
use crate::analysis::findings::{Figure, Findings, format};
use crate::analysis::quantity::Quantity;
use crate::base::diagnostic::warning;

impl Mttf {
    pub(super) fn test(
        &self,
        test: &Lifetimes,
        real: Option<Quantity>,
        exposure: Option<&Exposure>,
        safe: Option<f64>,
        findings: &mut Findings,
    ) {
        let scaling = match (self.acceleration, test.rate.zip(real)) {
            (Some(factor), _) => Scaling { factor, base: test.base, acceleration: Some(factor) },
            // The number of upsets to a failure is what carries over, so no clock is needed.
            (_, Some((own, real))) => Scaling {
                factor: own / real.value,
                base: base_of(real, test.base.period),
                acceleration: test.base.convert(real).map(|real| own / real),
            },
            _ => test.unscaled(),
        };
        findings.section("Accelerated test");
        if self.acceleration.is_none() && test.rate.zip(real).is_none() {
            findings.text("These times are not scaled back. For that, give `--acceleration`, or for a campaign the real `--rate`.");
        } else {
            findings.assume("Scaling back multiplies the test's times by its acceleration. That holds only below the largest safe factor, which a failure map gives.");
        }
        let own_rate = test.rate.or_else(|| Some(test.base.convert(real?)? * self.acceleration?));
        let map =
            exposure.filter(|map| map.base.is_in_cycles == test.base.is_in_cycles).zip(own_rate);
        let mut object = test.describe_beside(
            scaling,
            self.confidence,
            map.map(|(map, rate)| (&map.failure.estimate, rate)),
            findings,
        );
        if let Some((map, rate)) = map {
            let (expected, found) = (
                map.failure.interval(|profile| profile.mttf(rate)),
                test.mttf(1.0 - self.confidence),
            );
            let agrees = expected.low <= found.high && found.low <= expected.high;
            let label = "The map's MTTF at the test's rate";
            let verdict = Figure::new(
                "Map and test",
                if agrees { "agree" } else { "differ" }.into(),
                "by their intervals",
            );
            findings.figures([
                Figure::of_time(label, expected, self.confidence, |time| test.base.show(time)),
                verdict,
            ]);
            object["map_mttf"] =
                serde_json::json!(expected.map(|time| time * test.base.json_unit().1));
            object["agrees"] = agrees.into();
            if !agrees {
                findings.warn(warning!("the test's MTTF differs from the failure map's").help("latency and short runs lengthen a test's, and upsets that fail only together shorten it"));
            }
            if let Some(safe) = safe.filter(|&safe| rate > safe) {
                findings.warn(
                    warning!(
                        "the test's rate is {} times the largest safe one",
                        format::number(rate / safe)
                    )
                    .help("its times may not scale back to within `--tolerance`"),
                );
            }
        }
        findings.set("accelerated", object);
    }
}
