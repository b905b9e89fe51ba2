//! `sabot trace`

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use sabot::{Hop, Observer, Outcome, Time, Trace, TraceOptions};

use crate::flags::CampaignFlags;
use crate::print;
use crate::terminal::Terminal;
use crate::whole_file::WholeFile;

/// Write one fault as a VCD of both circuits, and print the path by which it reached an output
#[derive(Args)]
#[command(after_help = "Example:\n  sabot trace counter.v --site lb05 --cycle 252 --out fault.vcd")]
pub struct TraceCommand {
    /// The site, as `export` and `inspect --sites` name it
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    site: String,
    /// The cycle in which the fault begins, from 0
    #[arg(long, value_name = "N")]
    cycle: u32,
    /// For set, how far into that cycle the pulse starts
    #[arg(long, value_name = "TIME", value_parser = nanoseconds)]
    phase: Option<f64>,
    /// The VCD file [default: write none]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Overwrite a file that is not a trace
    #[arg(long, requires = "out")]
    force: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    campaign: CampaignFlags,
}

impl TraceCommand {
    pub fn execute(self) -> Result<()> {
        let mut options = TraceOptions::new(self.site, self.cycle);
        options.phase_ns = self.phase;
        let mut written = None;
        let open = || -> io::Result<Box<dyn Write>> {
            let Some(path) = &self.out else { return Ok(Box::new(io::sink())) };
            let whole = match self.force || !path.is_file() || is_a_trace(path) {
                true => WholeFile::create(path),
                false => Err(io::Error::other("it holds something else; `--force` overwrites it")),
            };
            let named = |cause| io::Error::other(format!("{}: {cause}", path.display()));
            Ok(Box::new(BufWriter::new(written.insert(whole.map_err(named)?).file().try_clone()?)))
        };
        let terminal = Terminal::new();
        let trace = self.campaign.prepare(&terminal)?.trace(&options, open)?;
        trace.warnings.iter().for_each(|warning| terminal.warning(warning));
        written.map_or(Ok(()), WholeFile::finish).context("cannot write the waveform")?;
        if self.json {
            return print::json(&trace);
        }
        Ok(describe(&trace, &mut io::stdout().lock())?)
    }
}

/// Unlike other times, a phase may be 0.
fn nanoseconds(text: &str) -> Result<f64, String> {
    let is_zero = text.trim_end_matches(char::is_alphabetic).trim().parse() == Ok(0.0);
    if is_zero { Ok(0.0) } else { text.parse().map(Time::nanoseconds) }
}

/// A testbench's waveform is a VCD too, and must not be lost.
fn is_a_trace(path: &std::path::Path) -> bool {
    let mut start = Vec::new();
    let read = File::open(path)
        .and_then(|file| io::Read::read_to_end(&mut io::Read::take(file, 4096), &mut start));
    read.is_ok()
        && (start.is_empty()
            || String::from_utf8_lossy(&start).contains(" mismatch $end\n$scope module golden"))
}

fn describe(trace: &Trace, out: &mut impl Write) -> io::Result<()> {
    let Trace { site, cycle, outcome, .. } = trace;
    write!(out, "{site} in cycle {cycle}: {outcome}")?;
    trace.first_mismatch.map_or(Ok(()), |cycle| write!(out, " in cycle {cycle}"))?;
    trace.completion.as_ref().map_or(Ok(()), |how| write!(out, " ({})", how.replace('_', " ")))?;
    trace.alarm.map_or(Ok(()), |cycle| write!(out, ", with an alarm in cycle {cycle}"))?;
    writeln!(out, "\n")?;
    let row = |Hop { net, cycle, time_ns, until, .. }: &Hop| {
        let time = time_ns.map(|time| format!(" at {time:.3}ns")).unwrap_or_default();
        let until = if cycle == until { String::new() } else { format!(" to {until}") };
        vec![net.clone(), format!("{cycle}{time}{until}")]
    };
    if !trace.path.is_empty() {
        print::table(out, &["net", "cycle"], trace.path.iter().map(row))?;
    }
    match (&trace.reaches, trace.last_difference) {
        (Some(bit), _) if *outcome == Outcome::Latent && trace.completion.is_none() => {
            writeln!(out, "It stays in the stored bit {bit}.")
        }
        (Some(end), _) => writeln!(out, "It reaches {end}."),
        (None, Some(cycle)) => writeln!(out, "No net differs after cycle {cycle}."),
        (None, None) => writeln!(out, "No net ever differs."),
    }
}
