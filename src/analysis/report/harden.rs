//! What to harden: cells ranked by the share of the rate that each removes.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::survey::Survey;
use crate::analysis::findings::{Axis, Figure, Findings, Plot, Style, Table, format};
use crate::analysis::study::{Draw, Study};

const MOST_LISTED: usize = 5_000;
const GOALS: [f64; 3] = [0.5, 0.9, 0.99];

/// One of the studies whose rates add up.
pub(super) struct Part<'a> {
    pub study: &'a Study,
    pub survey: &'a Survey,
}

#[derive(Default)]
struct Cell<'a> {
    class: &'a str,
    weight: f64,
    failures: u64,
    /// Its part in the rate, from the even-numbered runs and from the odd.
    halves: [f64; 2],
}

impl Cell<'_> {
    fn rate(&self) -> f64 {
        self.halves[0] + self.halves[1]
    }
}

fn cells<'a>(parts: &[Part<'a>]) -> IndexMap<&'a str, Cell<'a>> {
    let mut cells: IndexMap<_, Cell> = IndexMap::new();
    for Part { study, survey } in parts {
        let scale = study.raw_fit().unwrap_or(1.0) / study.total.faults.sum;
        for (site, &even) in study.sites.iter().zip(&survey.even_failures) {
            let cell = cells.entry(site.cell()).or_default();
            (cell.class, cell.weight, cell.failures) =
                (&site.class, cell.weight + site.weight, cell.failures + site.counts.failure);
            let counts = if study.draw == Draw::Sampled {
                [even, site.counts.failure - even].map(|n| n as f64)
            } else {
                [site.counts.failure as f64 / 2.0; 2]
            };
            cell.halves =
                [0, 1].map(|half| cell.halves[half] + counts[half] * site.run_weight * scale);
        }
    }
    cells.sort_by(|_, one, _, other| {
        other.rate().total_cmp(&one.rate()).then(other.weight.total_cmp(&one.weight))
    });
    cells
}

/// The share that each further cell brings the total to, where one half of the runs ranks the cells
/// and the other measures them. That removes the luck of the cells which lead a sample.
fn held_out(cells: &IndexMap<&str, Cell>, total: f64) -> Vec<f64> {
    let mut sums = vec![0.0; cells.len()];
    for half in [0, 1] {
        // The order so far comes from both halves, so ties are broken by a hash of the name.
        let scramble =
            |name: &str| std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, name);
        let mut ranked: Vec<_> = cells.iter().map(|(name, cell)| (cell, scramble(name))).collect();
        ranked.sort_by(|(one, a), (other, b)| {
            other.halves[half]
                .total_cmp(&one.halves[half])
                .then(other.weight.total_cmp(&one.weight))
                .then(a.cmp(b))
        });
        let mut sum = 0.0;
        for (all, (cell, _)) in sums.iter_mut().zip(ranked) {
            sum += cell.halves[1 - half];
            *all += sum / total;
        }
    }
    sums
}

pub(super) fn describe(parts: &[Part], findings: &mut Findings) -> Value {
    let cells = cells(parts);
    let failing = cells.values().take_while(|cell| cell.rate() > 0.0).count();
    if failing == 0 {
        findings.text("No fault failed, so no cell is to blame.");
        return json!([]);
    }
    let total: f64 = cells.values().map(Cell::rate).sum();
    let running = |sum: &mut f64, cell: &Cell| {
        *sum += cell.rate() / total;
        Some(sum.min(1.0))
    };
    let removed: Vec<_> = cells.values().scan(0.0, running).collect();
    let checked =
        parts.iter().any(|part| part.study.draw == Draw::Sampled).then(|| held_out(&cells, total));
    let needed = |shares: &[f64], goal: f64| {
        format::count(
            shares.partition_point(|&share| share < goal - 1e-9).min(shares.len() - 1) as u64 + 1,
        )
    };
    findings.figures(GOALS.map(|goal| {
        let of_all = format!("of {}", format::count(cells.len() as u64));
        let note = checked.as_ref().map_or(of_all.clone(), |checked| {
            format!("{of_all}; {} on held-out runs", needed(checked, goal))
        });
        Figure::new(
            &format!("Cells for {} of the rate", format::level(goal)),
            needed(&removed, goal),
            note,
        )
    }));

    let fit = parts.iter().all(|part| part.study.raw_fit().is_some()).then_some(total);
    let ranked = || cells.iter().take(failing).enumerate();
    let row = |(rank, (name, cell)): (usize, (&&str, &Cell))| {
        let held_out = checked
            .as_ref()
            .map_or(String::new(), |checked| format::percent(checked[rank].min(1.0)));
        let left = if rank + 1 == failing { 0.0 } else { 1.0 - removed[rank] };
        vec![
            name.to_string(),
            cell.class.to_owned(),
            format::count(rank as u64 + 1),
            format::count(cell.failures),
            format::percent(cell.rate() / total),
            format::percent(removed[rank]),
            held_out,
            format::optional(fit.map(|fit| fit * left)),
        ]
    };
    let header = [
        "cell",
        "class",
        "rank",
        "failures",
        "removes",
        "removed so far",
        "on held-out runs",
        "FIT left",
    ];
    findings.table(
        Table::new(&header, ranked().take(MOST_LISTED).map(row))
            .with_names(2)
            .with_bars("removed so far")
            .listed_as("cells"),
    );
    if failing > MOST_LISTED {
        findings.text(format!(
            "The list stops at {} cells; `--json` gives all {}.",
            format::count(MOST_LISTED as u64),
            format::count(failing as u64)
        ));
    }
    let line = |shares: &[f64]| {
        let counts: indexmap::IndexSet<_> =
            crate::analysis::statistics::log_spaced(1.0, shares.len() as f64, 300)
                .map(|count| count.round() as usize)
                .collect();
        counts
            .into_iter()
            .map(|count| (count as f64, shares[count - 1].min(1.0)))
            .collect::<Vec<_>>()
    };
    let x = if cells.len() > 200 {
        Axis::log("cells hardened")
    } else {
        Axis::linear("cells hardened")
    };
    let plot = Plot::new("Share of the rate that hardening removes", x, Axis::percent("removed"))
        .with("in this order", Style::Line, [(0.0, 0.0)].into_iter().chain(line(&removed)))
        .with(
            "on held-out runs",
            Style::Dashed,
            checked.iter().flat_map(|checked| [(0.0, 0.0)].into_iter().chain(line(checked))),
        );
    findings.plot(plot);
    if parts.iter().any(|part| part.study.sites.iter().any(|site| site.memory.is_some())) {
        findings.assume("A memory counts as one cell, since it is hardened as a whole.");
    }
    findings.assume("A hardened cell is taken to have no faults, and to change nothing else. Its voters and added area are not counted.");
    if checked.is_some() {
        findings.assume(
            "The cells that lead a sample owe some of that to chance, so the share removed is too hopeful. On held-out runs, half of \
             the runs rank the cells and the other half measure them, which errs the other way. More faults close the gap.",
        );
    }
    let object = |(rank, (name, cell)): (usize, (&&str, &Cell))| json!({ "cell": name, "class": cell.class, "share": cell.rate() / total, "removed": removed[rank], "removed_held_out": checked.as_ref().map(|all| all[rank].min(1.0)) });
    ranked().map(object).collect()
}
