//! The parts that classes, modules, memories and sites have in the failures.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::chapter::Chapter;
use crate::analysis::findings::{Table, format};
use crate::analysis::statistics::WeightedRuns;
use crate::analysis::study::{Group, InMemory, SiteRuns, Study};
use crate::results::estimate::modules_of;

/// The sites under each of their `names`, with the largest contribution first.
pub(super) fn grouped<'a, Names: IntoIterator<Item = &'a str>>(
    study: &'a Study,
    names: impl Fn(&'a SiteRuns) -> Names,
) -> IndexMap<&'a str, Group> {
    let mut groups: IndexMap<&str, Group> = IndexMap::new();
    for site in &study.sites {
        names(site)
            .into_iter()
            .filter(|name| !name.is_empty())
            .for_each(|name| *groups.entry(name).or_default() += site.group());
    }
    groups.sort_by(|_, one, _, other| other.failure.sum.total_cmp(&one.failure.sum));
    groups
}

fn of_memories(study: &Study, name: fn(&InMemory) -> &str) -> IndexMap<&str, Group> {
    grouped(study, |site| site.memory.as_deref().map(name))
}

impl Chapter<'_> {
    pub fn contributions(&mut self) {
        let study = self.study;
        self.detail("Contributions");
        self.findings.text("A contribution is a share of the failure probability. A module counts all that is below it. \"Faults that fail\" is within the row itself.");
        for (heading, list, groups) in [
            ("class", "classes", grouped(study, |site| [site.class.as_str()])),
            ("module", "modules", grouped(study, |site| modules_of(site.holder()))),
            ("memory", "memories", of_memories(study, |own| &own.memory)),
            ("address range", "address_ranges", of_memories(study, |own| &own.address_range)),
            ("words", "words", of_memories(study, |own| &own.words)),
        ] {
            let rows: Vec<_> = groups
                .iter()
                .map(|(name, group)| (vec![name.to_string(), format::count(group.sites)], *group))
                .collect();
            self.list(&[heading, "sites"], 1, list, rows);
            let whole = study.total.failure.sum;
            let object = |(name, group): (&&str, &Group)| {
                json!({
                    "name": name, "share": if whole > 0.0 { group.failure.sum / whole } else { 0.0 },
                    "faults": group.faults.count, "failure": group.failure.count,
                })
            };
            self.object[list] = groups.iter().map(object).collect::<Value>();
        }
        let mut sites: Vec<_> = study
            .sites
            .iter()
            .map(|site| (vec![site.name.clone(), site.class.clone()], site.group()))
            .collect();
        sites.sort_by(|one, other| other.1.failure.sum.total_cmp(&one.1.failure.sum));
        self.list(&["site", "class"], 2, "sites", sites);
    }

    fn list(
        &mut self,
        first: &[&str],
        names: usize,
        list: &'static str,
        groups: Vec<(Vec<String>, Group)>,
    ) {
        let (study, total) = (self.study, self.study.total);
        // Many sites have the same counts, and limits are slow to find.
        let (mut shares, mut probabilities) = (FxHashMap::default(), FxHashMap::default());
        let key = |weighted: WeightedRuns, run_weight: f64| {
            (weighted.count, ((weighted.sum / run_weight) as f32).to_bits())
        };
        let row = |(cells, own): (Vec<String>, Group)| {
            let share = shares.entry(key(own.failure, 1.0)).or_insert_with(|| {
                match total.failure.sum > 0.0 {
                    true => format::with_limits(
                        study.share(own.failure, total.failure, &total),
                        format::percent,
                    ),
                    false => Default::default(),
                }
            });
            let probability = probabilities
                .entry(
                    [own.failure, own.faults].map(|weighted| key(weighted, own.largest_run_weight)),
                )
                .or_insert_with(|| match own.faults.sum > 0.0 {
                    true => format::with_limits(
                        study.share(own.failure, own.faults, &own),
                        format::percent,
                    ),
                    false => [format::NONE; 2].map(str::to_owned),
                });
            let fit = study.raw_fit().map(|raw| raw * own.failure.sum / total.faults.sum);
            let counts = [own.faults.count, own.failure.count].map(format::count);
            cells
                .into_iter()
                .chain(share.clone())
                .chain([format::optional(fit)])
                .chain(counts)
                .chain(probability.clone())
                .collect()
        };
        let interval = self.interval_heading();
        let header = [
            first,
            &[
                "contribution",
                &interval,
                "FIT",
                "faults",
                "failures",
                "faults that fail",
                &interval,
            ],
        ]
        .concat();
        self.findings.table(
            Table::new(&header, groups.into_iter().map(row))
                .with_names(names)
                .with_bars("contribution")
                .listed_as(list),
        );
    }
}
