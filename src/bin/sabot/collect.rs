//! `sabot collect`

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use clap::{ArgGroup, Args};
use sabot::{BoardSource, CollectOptions, Harness, Margin, Reporting, Sampling, Shard, Time};

use crate::flags::ResultsFlags;
use crate::print;
use crate::strict::Strict;
use crate::terminal::Terminal;

/// Run the campaign that was given to `generate` on a real or virtual board
#[derive(Args)]
#[command(
    group = ArgGroup::new("source").required(true),
    after_help = "Examples:\n  sabot collect harness --port /dev/ttyUSB1 --out results --check\n  \
                  sabot collect harness --from capture.bin --out results"
)]
pub struct Collect {
    /// The folder that the board's harness was generated in
    #[arg(value_name = "DIR")]
    harness: PathBuf,
    /// The board's serial port
    #[arg(long, value_name = "PATH", group = "source")]
    port: Option<String>,
    /// A file of what a board sent, instead
    #[arg(long, value_name = "FILE", group = "source")]
    from: Option<PathBuf>,
    #[command(flatten)]
    results: ResultsFlags,
    /// How many faults to draw [default: as given to `generate`]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    faults: Option<u64>,
    /// Draw faults until the interval's half-width is this: 0.01, 1% or 5%rel
    #[arg(long, value_name = "X", conflicts_with = "faults")]
    margin: Option<Margin>,
    /// The fault stream's seed [default: as given to `generate`]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// For set, give all pulses this one of the widths that were given to `generate`
    #[arg(long, value_name = "TIME", conflicts_with = "from")]
    width: Option<Time>,
    /// Run only part I of N, from 0, for `merge` to join
    #[arg(long, value_name = "I/N", conflicts_with_all = ["from", "margin"])]
    shard: Option<Shard>,
    /// Have the board count the outcomes, and send only their totals
    #[arg(long, conflicts_with = "from")]
    tally: bool,
    /// Have the board send each fault's outcome, without the cycle and the code of its mismatch
    #[arg(long, conflicts_with_all = ["from", "tally"])]
    outcomes: bool,
    /// Hold a sample of the board's results against the native engine
    #[arg(long)]
    check: bool,
    /// Save all that the board sends, for `--from`
    #[arg(long, value_name = "FILE", conflicts_with = "from")]
    save_raw: Option<PathBuf>,
    /// How long to wait for a board that is unplugged or falls silent
    #[arg(long, value_name = "SECONDS", default_value_t = 60, conflicts_with = "from")]
    wait: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    strict: Strict,
}

impl Collect {
    pub fn execute(self) -> Result<()> {
        let port = BoardSource::Port(self.port.unwrap_or_default());
        let mut options = CollectOptions::new(self.from.map_or(port, BoardSource::Capture));
        options.results = self.results.destination();
        if self.tally {
            options.report = Reporting::Tally;
        } else if self.outcomes {
            options.report = Reporting::Outcomes;
        }
        options.seed = self.seed;
        options.sampling = self.faults.map(Sampling::Count).or(self.margin.map(Sampling::Margin));
        options.width = self.width;
        options.shard = self.shard;
        options.check = self.check;
        options.save_raw = self.save_raw;
        options.wait = Duration::from_secs(self.wait);
        let terminal = Terminal::logging();
        Terminal::catch_interrupts();
        let summary = Harness::open(&self.harness)?.collect(&options, &terminal)?;
        self.strict.check(&summary.warnings, &terminal)?;
        print::summary(&summary, options.results.as_ref(), self.json, terminal)
    }
}
