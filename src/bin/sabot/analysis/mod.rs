//! The analyses, and what they do with their findings.

mod markov;
mod mttf;
mod predict;
mod report;
mod transients;
mod units;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Subcommand};
use sabot::Observer;
use sabot::analysis::Findings;

use crate::print;
use crate::strict::Strict;
use crate::terminal::Terminal;

#[derive(Subcommand)]
pub enum Command {
    Report(report::Report),
    Predict(predict::Predict),
    Mttf(mttf::Mttf),
    Transients(transients::Transients),
    Markov(markov::Markov),
    Units(units::Units),
}

impl Command {
    pub fn execute(self) -> Result<()> {
        match self {
            Self::Report(command) => command.execute(),
            Self::Predict(command) => command.execute(),
            Self::Mttf(command) => command.execute(),
            Self::Transients(command) => command.execute(),
            Self::Markov(command) => command.execute(),
            Self::Units(command) => command.execute(),
        }
    }
}

#[derive(Args)]
struct Output {
    /// Write an HTML page with the tables and plots
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    out: Option<PathBuf>,
    /// Overwrite that file even if it is not such a page
    #[arg(long, help_heading = "Output")]
    force: bool,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
    #[command(flatten)]
    strict: Strict,
}

impl Output {
    fn give(self, findings: &Findings) -> Result<()> {
        let terminal = Terminal::new();
        self.strict.check(findings.warnings(), &terminal)?;
        self.out.iter().try_for_each(|path| findings.write_page(path, self.force))?;
        if self.json {
            print::json(findings)?;
        } else {
            write!(io::stdout(), "{findings}")?;
        }
        findings.warnings().iter().for_each(|warning| terminal.warning(warning));
        self.out.iter().for_each(|path| terminal.say(format!("the page is {}", path.display())));
        Ok(())
    }
}
