//! Several studies side by side.

use indexmap::IndexMap;
use serde_json::json;

use crate::analysis::findings::{Axis, Findings, Plot, Style, Table, format};
use crate::analysis::statistics::Sampler;
use crate::analysis::study::Study;
use crate::base::diagnostic::warning;
use crate::plan::Effects;
use crate::results::estimate::Interval;

/// The studies have one confidence level.
pub(super) fn compare(studies: &[&Study], findings: &mut Findings) {
    findings.section("Comparison");
    let (confidence, first) = (studies[0].confidence, studies[0]);
    let mut sampler = Sampler::new(confidence);
    let is_single = Study::has_single_faults;
    // A hardened design has more sites, so a probability for each fault would flatter it.
    let is_uniform = |study: &Study| {
        study.plan().is_some()
            && study.sites.iter().all(|site| site.weight == f64::from(site.sites))
            && study.model == first.model
    };
    let (measure, scale): (_, fn(&Study) -> f64) = match () {
        _ if studies.iter().all(|study| study.raw_fit().is_some()) => {
            ("FIT", |study| study.total.weight)
        }
        _ if studies.iter().all(|study| is_single(study) && is_uniform(study)) => {
            ("failing sites", |study| study.total.weight)
        }
        _ => ("failure probability", |_| 1.0),
    };
    let values: Vec<_> = studies
        .iter()
        .map(|study| sampler.between(study.failure_probability()).scaled(scale(study)))
        .collect();
    let (mut rows, mut objects) = (Vec::new(), Vec::new());
    for (number, (study, value)) in studies.iter().zip(&values).enumerate() {
        // New weights on the same runs give no independent sample to take a ratio with.
        let is_comparable = number > 0
            && is_single(study) == is_single(first)
            && (study.name != first.name || value.interval.is_exact());
        let ratio = value.over(&values[0]).filter(|_| is_comparable);
        let own = Some(value.interval).filter(|_| measure != "failure probability");
        let cells = [Some(study.failure_probability()), own, ratio].map(|own| {
            own.map_or(Default::default(), |own| format::with_limits(own, format::number))
        });
        let names = [
            study.title(),
            study.model.map_or(String::new(), |model| model.to_string()),
            format::count(study.total.sites),
        ];
        rows.push(names.into_iter().chain(cells.into_iter().flatten()).collect());
        objects.push(json!({ "name": study.title(), "value": value.interval, "ratio": ratio }));
    }
    let interval = format::interval(confidence);
    let header = [
        "results",
        "model",
        "sites",
        "failure probability",
        &interval,
        measure,
        &interval,
        "times the first",
        &interval,
    ];
    findings.table(Table::new(&header, rows).with_names(2));
    let ranges = studies.iter().zip(&values).map(|(study, value)| (study.title(), value.interval));
    let x = Axis::suiting(measure, values.iter().map(|value| value.interval.estimate));
    findings.plot(Plot::ranges(&format!("The {measure} of each, with its {interval}"), x, ranges));
    findings.set(
        "comparison",
        json!({ "measure": measure.to_lowercase().replace(' ', "_"), "results": objects }),
    );
    if measure == "failing sites" {
        findings.text("Failing sites are the failure probability times the number of sites. The ratio is of those, since a larger design is struck more often.");
    } else if measure != "FIT" && studies.iter().any(|study| study.total.sites != first.total.sites)
    {
        findings.warn(warning!("the results have different sites, so their failure probabilities do not compare as rates").help("give all of them raw rates in FIT, with `--weights`"));
    }
    findings.assume("A ratio's interval takes the campaigns to be independent samples. Each keeps its own workload.");
    if studies.iter().any(|study| study.arrival_rate().is_some()) {
        findings.text("With Poisson arrivals, the failure probability is that of a whole run, not of one fault.");
    }
    curve(studies, findings);
}

/// Campaigns that differ in one duration, width, size or rate make a sweep.
fn curve(studies: &[&Study], findings: &mut Findings) {
    let mut curves: IndexMap<_, Vec<(f64, Interval)>> = IndexMap::new();
    for (study, plan) in studies.iter().filter_map(|study| Some((study, study.plan()?))) {
        let probability = study.failure_probability();
        let (labels, point) = match (plan.effects.rate, &plan.effects.variants[..]) {
            (Some(rate), _) => (
                ["faults a cycle", "failed runs for each fault"],
                Some((
                    rate,
                    probability.map(|share| share / (rate * f64::from(plan.fault_cycles))),
                )),
            ),
            (_, [only]) => (
                [plan.model.value_label(), "failure probability"],
                Effects::number(plan.model, only.value).map(|value| (value, probability)),
            ),
            _ => continue,
        };
        let weights: Vec<_> = study.sites.iter().map(|site| site.weight.to_bits()).collect();
        let Effects { period, pulses, .. } = plan.effects;
        let setting = format!("{:?}", (period, pulses.delays, plan.cycles, plan.fault_cycles));
        curves
            .entry((labels, format!("{}, {}", plan.top, plan.model), (weights, setting)))
            .or_default()
            .extend(point);
    }
    for (([x, y], name, _), points) in
        curves.into_iter().filter(|(_, points)| points.iter().any(|point| point.0 != points[0].0))
    {
        let x = Axis::suiting(x, points.iter().map(|point| point.0));
        findings.plot(Plot::new(format!("The sweep of {name}"), x, Axis::percent(y)).with(
            "",
            Style::Points,
            points,
        ));
    }
}
