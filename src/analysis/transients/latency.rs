//! The distribution of fault latency: how long a fault must last to show.

use serde_json::json;

use super::moments::{Tallies, mean_and_deviation};
use super::time_unit::TimeUnit;
use crate::analysis::findings::{Axis, Findings, Plot, Style, Table, format};
use crate::base::diagnostic::warning;

pub(super) fn describe(all: &Tallies, unit: &TimeUnit, heading: &str, findings: &mut Findings) {
    let durations: Vec<_> = all.durations().map(|(duration, _)| duration).collect();
    let shares: Vec<_> =
        all.durations().filter_map(|(_, own)| all.share(own.detected, own.all)).collect();
    let raw: Vec<_> = shares.iter().map(|share| share.estimate).collect();
    let monotone =
        monotone(raw.iter().zip(all.durations()).map(|(&share, (_, own))| (share, own.all.sum)));

    findings.section("Fault latency");
    let row = |(index, (duration, own)): (usize, (f64, &super::moments::Tally))| {
        let counts = [own.all.count, own.detected.count].map(format::count);
        let cells = counts.into_iter().chain(format::with_limits(shares[index], format::number));
        [format::number(duration)]
            .into_iter()
            .chain(cells)
            .chain([format::number(monotone[index])])
            .collect()
    };
    let duration = format!("duration, {}", unit.name);
    let header = [&duration, "faults", "detected", "F", heading, "monotone F"];
    findings.table(Table::new(&header, all.durations().enumerate().map(row)).with_names(0));
    let x = Axis::suiting(duration, durations.iter().copied());
    let plot = Plot::new("Distribution of fault latency", x, Axis::percent("faults that showed"))
        .with("as measured", Style::Points, durations.iter().copied().zip(shares.iter().copied()))
        .with(
            "made monotone",
            Style::Line,
            durations.iter().copied().zip(monotone.iter().copied()),
        );
    findings.plot(plot);

    // F at the start of each step, and not at its end, gives the most that the mean can be.
    let delayed: Vec<_> = [0.0].into_iter().chain(monotone.iter().copied()).collect();
    let [raw_moments, monotone_moments, most] =
        [&raw, &monotone, &delayed].map(|f| moments(&durations, f));
    let row = |(name, [mean, deviation]): (&str, [f64; 2])| {
        vec![name.into(), unit.show(mean), unit.show(deviation)]
    };
    let rows = [("as measured", raw_moments), ("made monotone", monotone_moments)];
    findings.table(Table::new(&["latency", "mean", "deviation"], rows.map(row)));
    let unseen = 1.0 - monotone[monotone.len() - 1];
    findings.assume(format!(
        "The latency's moments are the memo's sums, which take F at the end of each step between \
         durations, and so are on the low side. F at the start of each gives a mean of {}.",
        unit.show(most[0])
    ));
    if unseen > 1e-9 {
        let share = format::percent(unseen);
        findings.warn(warning!("{share} of the longest faults never showed, so the latency's moments are lower bounds").help("add longer durations"));
    }
    let object = |f: &[f64], [mean, deviation]: [f64; 2]| json!({ "distribution": f, "mean": mean, "deviation": deviation });
    let latency = json!({ "raw": object(&raw, raw_moments), "monotone": object(&monotone, monotone_moments), "is_complete": unseen <= 1e-9 });
    findings.set("latency", latency);
}

/// The likeliest shares that never fall, from each share and its number of faults. Neighbours that
/// are out of order are pooled.
fn monotone(shares: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for (mut share, mut faults) in shares {
        let mut members = 1;
        while let Some((earlier, more, others)) = pools.pop_if(|pool| pool.0 > share) {
            share = (share * faults + earlier * more) / (faults + more);
            (faults, members) = (faults + more, members + others);
        }
        pools.push((share, faults, members));
    }
    pools.into_iter().flat_map(|(share, _, members)| std::iter::repeat_n(share, members)).collect()
}

fn moments(durations: &[f64], distribution: &[f64]) -> [f64; 2] {
    let (mut sums, mut before) = ([0.0; 2], 0.0);
    for (&duration, share) in durations.iter().zip(distribution) {
        let area = (1.0 - share) * (duration - before);
        (sums, before) = ([sums[0] + area, sums[1] + 2.0 * duration * area], duration);
    }
    mean_and_deviation(sums)
}

#[cfg(test)]
mod tests {
    #[test]
    fn pooling_goes_back_as_far_as_it_must() {
        let shares = [(0.1, 1.0), (0.5, 1.0), (0.75, 1.0), (0.125, 2.0), (0.9, 1.0)];
        let pooled = super::monotone(shares.into_iter());
        approx::assert_relative_eq!(
            pooled[..],
            [0.1, 0.375, 0.375, 0.375, 0.9][..],
            epsilon = 1e-12
        );
    }
}
