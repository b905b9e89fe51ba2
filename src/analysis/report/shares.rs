//! The shares of the faults, as configured and as injected.

use super::chapter::Chapter;
use super::contributions::grouped;
use crate::analysis::findings::{Axis, Plot, Style, Table, format};
use crate::analysis::statistics::{WeightedRuns, weighed_share};
use crate::analysis::study::{Draw, Study};
use crate::base::diagnostic::warning;
use indexmap::IndexMap;
use serde_json::json;
use statrs::distribution::{ChiSquared, ContinuousCDF};

/// The chi-square test pools sites until they expect this many faults.
const FEWEST_EXPECTED: f64 = 20.0;

/// The number of groups, and the chance of counts so far from what the weights lead one to expect.
fn chi_square(study: &Study) -> Option<(u64, f64)> {
    let mut groups = vec![(0.0, 0.0)];
    for site in &study.sites {
        if groups[groups.len() - 1].0 >= FEWEST_EXPECTED {
            groups.push((0.0, 0.0));
        }
        let (expected, seen) = groups.last_mut()?;
        *expected += site.drawn * study.total.faults.count as f64;
        *seen += site.counts.faults as f64;
    }
    if let Some((expected, seen)) = groups.pop_if(|last| last.0 < FEWEST_EXPECTED) {
        let last = groups.last_mut()?;
        *last = (last.0 + expected, last.1 + seen);
    }
    let statistic =
        groups.iter().map(|(expected, seen)| (seen - expected).powi(2) / expected).sum();
    Some((groups.len() as u64, ChiSquared::new(groups.len() as f64 - 1.0).ok()?.sf(statistic)))
}

impl Chapter<'_> {
    pub fn shares(&mut self) {
        let study = self.study;
        let Some(plan) = study.plan() else { return };
        self.detail("Configured and injected shares");
        let mut configured: IndexMap<&str, f64> = IndexMap::new();
        let weight = plan.total_weight();
        for sites in plan.sites.ranges() {
            *configured.entry(&sites.class).or_default() +=
                sites.each.weight * f64::from(sites.count()) / weight;
        }
        configured.sort_by(|_, one, _, other| other.total_cmp(one));
        let (groups, faults, is_sampled) = (
            grouped(study, |site| [site.class.as_str()]),
            study.total.faults.count,
            study.draw == Draw::Sampled,
        );
        let shares: Vec<_> = configured
            .iter()
            .filter_map(|(class, &share)| {
                let own = groups.get(class)?;
                let count = own.faults.count;
                let injected = match is_sampled {
                    true => weighed_share(
                        WeightedRuns::of(count, 1.0),
                        WeightedRuns::of(faults - count, 1.0),
                        1.0,
                        study.risk(),
                    ),
                    false => (count as f64 / faults as f64).into(),
                };
                Some((
                    class,
                    share,
                    injected,
                    study.new_weights.as_ref().map(|_| own.weight / study.total.weight),
                ))
            })
            .collect();
        let fit = chi_square(study).filter(|_| is_sampled);
        self.findings.text(match (study.draw, fit) {
            (Draw::Exhaustive, _) => "Every site had the same number of faults. The weights enter when their outcomes are added up.".to_owned(),
            (Draw::Listed, _) => "The faults come from a list, and the weights play no part.".to_owned(),
            (_, Some((parts, chance))) => format!("A chi-square test of the faults against the weights, over {} groups of sites, gives p = {}.", format::count(parts), format::number(chance)),
            (_, None) => "There are too few faults or sites to test them against the weights.".to_owned(),
        });
        if fit.is_some_and(|(_, chance)| chance < 1e-6) {
            self.findings.warn(
                warning!("the faults in {} do not follow its weights", study.name)
                    .help("its estimate is in doubt; run the campaign again"),
            );
        }
        let row = |&(class, share, injected, new): &(&&str, f64, _, Option<f64>)| {
            let first = [class.to_string(), format::percent(share)]
                .into_iter()
                .chain(format::with_limits(injected, format::percent));
            first.chain([new.map_or(String::new(), format::percent)]).collect()
        };
        let table = Table::new(
            &["class", "configured", "injected", &self.interval_heading(), "re-weighted to"],
            shares.iter().map(row),
        );
        self.findings.table(if shares.len() > 20 { table.listed_as("shares") } else { table });
        if is_sampled && shares.len() > 1 {
            let plot = Plot::new(
                "Each class's share of the faults",
                Axis::percent("configured"),
                Axis::percent("injected"),
            )
            .with("classes", Style::Points, shares.iter().map(|own| (own.1, own.2)));
            self.findings.plot(plot.with(
                "equal",
                Style::Dashed,
                [0.0, shares[0].1].map(|share| (share, share)),
            ));
        }
        self.object["shares"] = shares.iter().map(|(class, configured, injected, _)| json!({ "class": class, "configured": configured, "injected": injected })).collect();
        self.object["shares_p_value"] = json!(fit.map(|(_, chance)| chance));
    }
}
