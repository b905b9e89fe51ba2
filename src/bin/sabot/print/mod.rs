//! Results for people and for programs, on standard output.

use std::io::{self, Write};

use anyhow::Result;
use indicatif::HumanCount;
use sabot::{Contribution, Destination, Interval, Observer, Summary};

use crate::numbers::{number, percent};
use crate::terminal::Terminal;

mod breakdown;

const ROWS_SHOWN: usize = 10;

pub fn json(value: &impl serde::Serialize) -> Result<()> {
    Ok(writeln!(io::stdout(), "{}", serde_json::to_string_pretty(value)?)?)
}

/// Ends a campaign: the bar goes, and the figures come, with their warnings after them.
pub fn summary(
    summary: &Summary,
    results: Option<&Destination>,
    as_json: bool,
    terminal: Terminal,
) -> Result<()> {
    drop(terminal);
    if as_json {
        json(summary)?
    } else {
        figures(summary, &mut io::stdout().lock())?
    }
    let terminal = Terminal::new();
    summary.warnings.iter().for_each(|warning| terminal.warning(warning));
    match results {
        Some(folder) => terminal.say(format!("the records are in {}", folder.path.display())),
        None => terminal.say("no records were kept; `--out FOLDER` keeps them"),
    }
    Ok(())
}

fn figures(summary: &Summary, out: &mut impl Write) -> io::Result<()> {
    let Summary { top, model, cycles, faults, .. } = summary;
    let how = match (summary.exhaustive, summary.listed) {
        (true, _) if summary.shard.is_some() => "of every one",
        (true, _) => "every one",
        (_, true) => "from a list",
        _ => "drawn by weight",
    };
    let (faults, cycles) = (HumanCount(*faults), HumanCount((*cycles).into()));
    if let Some(arrivals) = &summary.arrivals {
        let rate = number(arrivals.rate);
        writeln!(
            out,
            "{top}: {faults} runs of {cycles} cycles, with {rate} {model} faults a cycle\n"
        )?;
    } else {
        writeln!(out, "{top}: {faults} {model} faults, {how}, in runs of {cycles} cycles\n")?;
    }
    let counts =
        [("failure", summary.failure), ("latent", summary.latent), ("masked", summary.masked)];
    shares(out, summary, "outcome", &counts)?;

    estimate(out, summary, "failure probability", summary.failure_probability)?;
    estimate(out, summary, "  or latent", summary.failure_or_latent_probability)?;
    if let (Some(fit), Some(with_latent)) = (summary.fit, summary.fit_with_latent) {
        estimate(out, summary, "FIT", fit)?;
        estimate(out, summary, "  with latent", with_latent)?;
    } else if summary.arrivals.is_none() && !summary.listed {
        writeln!(out, "{:<22}none: give raw rates in a weights file's `fit` column", "FIT")?;
    }
    summary.delays.iter().try_for_each(|delays| writeln!(out, "{:<22}{delays}", "delays"))?;
    breakdown::arrivals(out, summary)?;
    summary.assumptions.iter().try_for_each(|sentence| writeln!(out, "{sentence}"))?;
    writeln!(out)?;
    breakdown::tables(out, summary)?;
    contributions(out, "class", &summary.leading_classes)?;
    contributions(out, "module", &summary.leading_modules)?;
    contributions(out, "memory", &summary.leading_memories)?;
    let is_a_range = |words: &Contribution| words.name.contains("..");
    if summary.leading_address_ranges.iter().any(is_a_range) {
        contributions(out, "address range", &summary.leading_address_ranges)?;
    }
    contributions(out, "word", &summary.leading_words)?;
    contributions(out, "site", &summary.leading_sites)
}

/// A table of `counts`, each with its share of all the records.
fn shares(
    out: &mut impl Write,
    summary: &Summary,
    heading: &str,
    counts: &[(&str, u64)],
) -> io::Result<()> {
    let row = |&(name, count): &(&str, u64)| {
        let share = percent(count as f64 / summary.faults as f64);
        vec![name.into(), HumanCount(count).to_string(), share]
    };
    let counted = if summary.arrivals.is_some() { "runs" } else { "faults" };
    table(out, &[heading, counted, "share"], counts.iter().map(row))
}

fn estimate(
    out: &mut impl Write,
    summary: &Summary,
    label: &str,
    interval: Interval,
) -> io::Result<()> {
    let [estimate, low, high] = [interval.estimate, interval.low, interval.high].map(number);
    let level = format!("{:.4}", 100.0 * summary.confidence);
    let level = level.trim_end_matches('0').trim_end_matches('.');
    match (summary.exhaustive, summary.listed) {
        (true, _) if interval.low < interval.high => {
            writeln!(out, "{label:<22}{estimate}  (in this shard; in all, from {low} to {high})")
        }
        (true, _) if summary.shard.is_some() => {
            writeln!(out, "{label:<22}{estimate}  (in this shard)")
        }
        (true, _) => writeln!(out, "{label:<22}{estimate}  (exact for this workload)"),
        (_, true) => writeln!(out, "{label:<22}{estimate}  (of the listed faults)"),
        _ => writeln!(out, "{label:<22}{estimate}  ({level}% interval {low} to {high})"),
    }
}

fn contributions(out: &mut impl Write, what: &str, parts: &[Contribution]) -> io::Result<()> {
    if parts.is_empty() {
        return Ok(());
    }
    let row = |part: &Contribution| {
        let [failure, faults] = [part.failure, part.faults].map(|n| HumanCount(n).to_string());
        vec![part.name.clone(), percent(part.share), failure, faults]
    };
    table(
        out,
        &[what, "contribution", "failures", "faults"],
        parts.iter().take(ROWS_SHOWN).map(row),
    )
}

/// A table of names and then numbers, and an empty line.
pub fn table(
    out: &mut impl Write,
    header: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> io::Result<()> {
    let header = header.iter().map(|&heading| heading.to_owned()).collect();
    let rows: Vec<Vec<String>> = std::iter::once(header).chain(rows).collect();
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    // The formatter pads to 65,535 at most.
    let widths: Vec<_> =
        (0..rows[0].len()).filter_map(widest).map(|width| width.min(200)).collect();
    for row in &rows {
        write!(out, "{:<1$}", row[0].replace(char::is_control, "?"), widths[0])?;
        row.iter()
            .zip(&widths)
            .skip(1)
            .try_for_each(|(text, width)| write!(out, "  {text:>width$}"))?;
        writeln!(out)?;
    }
    writeln!(out)
}
