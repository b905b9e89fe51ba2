//! `sabot verify`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use indicatif::HumanCount;
use sabot::{Job, VerifyOptions};

use crate::flags::CampaignFlags;
use crate::form_flags::FormFlags;
use crate::print;
use crate::terminal::Terminal;

/// Check the harness in Verilator against the native engine, record by record
///
/// Where DESIGN is a folder that `generate` wrote, the Verilog in it is checked, edits and all.
#[derive(Args)]
#[command(after_help = "Example:\n  sabot verify campaign.toml --faults 10000")]
pub struct Verify {
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    campaign: CampaignFlags,
    #[command(flatten)]
    form: FormFlags,
}

impl Verify {
    pub fn execute(self) -> Result<()> {
        let is_harness = |folder: &&PathBuf| folder.join("manifest.json").is_file();
        let mut options = VerifyOptions::default();
        options.harness = self.campaign.design.first().filter(is_harness).cloned();
        options.threads = self.threads;
        let terminal = Terminal::new();
        let campaign = self.form.apply(self.campaign.campaign()?);
        let found = Job::prepare(&campaign, &terminal)?.verify(&options, &terminal)?;
        drop(terminal);
        if self.json {
            return print::json(&found);
        }
        let faults = HumanCount(found.faults);
        if !found.identical {
            let agreement = "the harness and the native engine agree within chance";
            return Ok(writeln!(io::stdout(), "{agreement} on {faults} pulses")?);
        }
        Ok(writeln!(
            io::stdout(),
            "the harness and the native engine agree on all {faults} records"
        )?)
    }
}
