//! The figures that only some campaigns have.

use std::io::{self, Write};

use indicatif::HumanCount;
use sabot::{ByValue, Summary};

use super::{estimate, shares, table};
use crate::numbers::number;

pub fn arrivals(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let Some(arrivals) = &summary.arrivals else { return Ok(()) };
    estimate(out, summary, "failures for a fault", arrivals.failures_per_fault)?;
    match arrivals.mttf_cycles {
        Some(mttf) => estimate(out, summary, "MTTF in cycles", mttf)?,
        None => {
            let bound = number(1.0 / arrivals.failures_per_cycle.high);
            writeln!(out, "{:<22}over {bound}  (no run failed)", "MTTF in cycles")?;
        }
    }
    let censored = HumanCount(arrivals.censored);
    writeln!(
        out,
        "{censored} runs never failed, and are censored. The MTTF assumes a steady hazard."
    )
}

pub fn tables(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    if let Some(all) = &summary.persistence {
        let counts = [("null", all.null), ("benign", all.benign), ("persistent", all.persistent)];
        shares(out, summary, "persistence", &counts)?;
    }
    if let Some(all) = &summary.completion {
        let counts = [
            ("wrong result", all.wrong_result),
            ("hang", all.hang),
            ("right but late", all.late),
            ("right but early", all.early),
            ("right and on time", all.on_time),
        ];
        shares(out, summary, "completion", &counts)?;
    }
    if let Some(all) = &summary.detection {
        let counts = [
            ("detected failure", all.detected),
            ("  by its first mismatch", all.detected_in_time),
            ("undetected failure", all.undetected),
            ("alarm, outputs correct", all.alarm_only),
        ];
        shares(out, summary, "detection", &counts)?;
        match all.diagnostic_coverage {
            Some(coverage) => estimate(out, summary, "diagnostic coverage", coverage)?,
            None => writeln!(out, "{:<22}none: no run failed", "diagnostic coverage")?,
        }
        estimate(out, summary, "undetected failure", all.undetected_probability)?;
        all.undetected_fit.map_or(Ok(()), |fit| estimate(out, summary, "  in FIT", fit))?;
        if let Some((mean, most)) = all.mean_cycles_to_alarm.zip(all.max_cycles_to_alarm) {
            writeln!(out, "{:<22}{mean:.2} on average, {most} at most", "cycles to the alarm")?;
        }
        writeln!(out)?;
    }
    by_value(out, summary)
}

fn by_value(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    if summary.by_value.is_empty() {
        return Ok(());
    }
    let heading = summary.model.value_label();
    let mut header = vec![heading, "faults", "failures", "probability", "low", "high"];
    header.extend(summary.persistence.iter().flat_map(|_| ["null", "benign", "persistent"]));
    let row = |own: &ByValue| {
        let count = |count| HumanCount(count).to_string();
        let interval = own.failure_probability;
        let mut row = vec![own.value.map_or("permanent".to_owned(), |value| value.to_string())];
        row.extend([own.faults, own.failure].map(count));
        row.extend([interval.estimate, interval.low, interval.high].map(number));
        let kinds = own.persistence.iter().flat_map(|all| [all.null, all.benign, all.persistent]);
        row.extend(kinds.map(count));
        row
    };
    table(out, &header, summary.by_value.iter().map(row))
}
