//! `--strict`, for the commands that take no campaign.

use anyhow::{Result, bail};
use clap::Args;
use sabot::{Diagnostic, Observer};

use crate::terminal::Terminal;

#[derive(Args)]
pub struct Strict {
    /// Make each warning that bears on the figures an error
    #[arg(long)]
    strict: bool,
}

impl Strict {
    pub fn check(&self, warnings: &[Diagnostic], terminal: &Terminal) -> Result<()> {
        if self.strict && !warnings.is_empty() {
            warnings.iter().for_each(|warning| terminal.warning(warning));
            bail!(
                "`--strict` refuses figures with warnings; leave it out to have them all the same"
            );
        }
        Ok(())
    }
}
