//! `sabot merge`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::flags::ResultsFlags;
use crate::print;
use crate::strict::Strict;
use crate::terminal::Terminal;

/// Join a campaign's shards, from any engines or boards, and print the estimate
#[derive(Args)]
#[command(after_help = "Example:\n  sabot merge shard-0 shard-1 shard-2 --out results")]
pub struct Merge {
    /// The folders that `run --shard` or `collect --shard` wrote, in any order
    #[arg(required = true, value_name = "RESULTS")]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    results: ResultsFlags,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    strict: Strict,
}

impl Merge {
    pub fn execute(self) -> Result<()> {
        let (results, terminal) = (self.results.destination(), Terminal::new());
        let summary = sabot::merge(&self.shards, results.as_ref(), &terminal)?;
        self.strict.check(&summary.warnings, &terminal)?;
        print::summary(&summary, results.as_ref(), self.json, terminal)
    }
}
