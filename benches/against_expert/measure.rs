//! Runs one campaign on both sides, checks that they agree, and gives what each cost.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::support::{median, output_of};

/// The baseline runs the first of a campaign's faults for this long. They are a random sample.
const SAMPLE_SECONDS: f64 = 15.0;
/// A process that is quicker than this is run three times, and the median counts.
const REPEAT_UNDER_SECONDS: f64 = 4.0;

/// The columns of `sabot export` that the baselines confirm.
#[derive(Debug, Deserialize)]
pub struct Row {
    pub site: String,
    pub cycle: u64,
    pub outcome: String,
    pub first_mismatch: Option<u64>,
    pub done: Option<u64>,
    pub completion: Option<String>,
}

pub struct Figures {
    pub faults: usize,
    pub cycles: u64,
    pub sabot: Cost,
    pub baseline: Baseline,
}

#[derive(Clone, Copy)]
pub struct Cost {
    /// Of processor time, with that of the programs which the process starts.
    pub seconds: f64,
    pub megabytes: f64,
}

pub struct Baseline {
    /// For the golden run and all faults.
    pub seconds: f64,
    /// The standard error that sampling leaves in `seconds`.
    pub error: f64,
    pub sampled: usize,
}

/// `sabot run DESIGN FLAGS` in `folder`: its cost, its golden run's cycles and its records.
pub fn sabot(folder: &Path, design: &Path, flags: &str) -> Result<(Cost, u64, Vec<Row>)> {
    let flags = format!("{flags} --threads 1 --out results --force --json");
    let (cost, printed) = measured(folder, &crate::support::sabot(design, &flags))?;
    let summary: serde_json::Value = serde_json::from_str(&printed)?;
    let mut export = Command::new(env!("CARGO_BIN_EXE_sabot"));
    let rows = output_of(export.arg("export").arg(folder.join("results")))?;
    let rows = csv::Reader::from_reader(rows.as_bytes()).deserialize().collect::<Result<_, _>>()?;
    Ok((cost, summary["cycles"].as_u64().context("the summary has no `cycles`")?, rows))
}

/// Runs the baseline `program` in `folder` on the faults of `rows`. `site` gives a fault's site as
/// that program knows it, and `ending` what it must print for the run.
pub fn baseline(
    folder: &Path,
    (program, arguments): (&str, &[String]),
    rows: &[Row],
    site: impl Fn(&Row) -> Result<String>,
    ending: impl Fn(&Row) -> String,
) -> Result<Baseline> {
    let faults = rows.iter().map(|row| Ok(format!("{} {}\n", site(row)?, row.cycle)));
    fs::write(folder.join("faults"), faults.collect::<Result<String>>()?)?;
    let mut command = Command::new(folder.join("obj_dir").join(program));
    let (cost, printed) =
        measured(folder, command.arg(SAMPLE_SECONDS.to_string()).args(arguments))?;

    let (runs, fault_seconds) = printed.trim_end().rsplit_once('\n').context("no fault was run")?;
    let mut cycles = Vec::new();
    for (line, row) in runs.lines().zip(rows) {
        let (simulated, found) = line.split_once(' ').context("a run has no ending")?;
        ensure!(found == ending(row), "the baseline gives `{found}`, and sabot {row:?}");
        cycles.push(simulated.parse::<f64>()?);
    }
    let (sampled, all) = (cycles.len() as f64, rows.len() as f64);
    let fault_seconds: f64 = fault_seconds.parse()?;
    let mean = cycles.iter().sum::<f64>() / sampled;
    let variance = cycles.iter().map(|own| (own / mean - 1.0).powi(2)).sum::<f64>() / sampled;
    Ok(Baseline {
        seconds: cost.seconds + fault_seconds * (all / sampled - 1.0),
        error: fault_seconds * all / sampled * (variance * (1.0 / sampled - 1.0 / all)).sqrt(),
        sampled: cycles.len(),
    })
}

/// The cost of `command` in `folder`, and what it printed.
fn measured(folder: &Path, command: &Command) -> Result<(Cost, String)> {
    // The shell's `time` has milliseconds, and only the program of that name has the peak memory.
    const SCRIPT: &str =
        r#"TIMEFORMAT='%3U %3S'; { time command time -f %M -o peak "$@" 2>&3; } 3>&2 2>seconds"#;
    let once = || -> Result<(Cost, String)> {
        let mut shell = Command::new("bash");
        shell.args(["-c", SCRIPT, "bash"]).arg(command.get_program()).args(command.get_args());
        let printed = output_of(shell.current_dir(folder).env("LC_ALL", "C"))?;
        let sum = |file: &str| -> Result<f64> {
            let text = fs::read_to_string(folder.join(file))?;
            text.split_whitespace().map(|number| Ok(number.parse::<f64>()?)).sum()
        };
        Ok((Cost { seconds: sum("seconds")?, megabytes: sum("peak")? * 1.024e-3 }, printed))
    };
    let (mut cost, printed) = once()?;
    if cost.seconds < REPEAT_UNDER_SECONDS {
        cost.seconds = median([cost.seconds, once()?.0.seconds, once()?.0.seconds]);
    }
    Ok((cost, printed))
}
