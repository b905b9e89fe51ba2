//! `sabot export`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use sabot::{Observer, Results};

use crate::terminal::Terminal;

/// Print the records of a results folder as CSV
#[derive(Args)]
#[command(after_help = "Example:\n  sabot export results > records.csv")]
pub struct Export {
    /// A folder that `run` or `collect` wrote
    results: PathBuf,
}

impl Export {
    pub fn execute(self) -> Result<()> {
        let results = Results::open(&self.results)?;
        let terminal = Terminal::new();
        results.warnings().iter().for_each(|warning| terminal.warning(warning));
        if let Some(shard) = results.shard() {
            terminal.say(format!("warning: these are the records of shard {shard} alone"));
        } else if !results.is_complete() {
            terminal.say("warning: this campaign did not finish; these are its first records");
        }
        Ok(results.export(std::io::stdout().lock())?)
    }
}
