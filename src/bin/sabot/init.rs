//! `sabot init`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{Arg, Args};

use crate::examples::Example;
use crate::flags::CampaignFlags;
use crate::terminal::Terminal;

const USUAL_NAME: &str = "campaign.toml";

/// Write a commented campaign file to start from, or an example
#[derive(Args)]
#[command(
    after_help = "Examples:\n  sabot init counter.v --reset rst\n  sabot init --example fir",
    mut_args(apart_from_example)
)]
pub struct Init {
    /// Write this example's design and its campaign file
    #[arg(long, value_name = "NAME")]
    example: Option<Example>,
    /// The campaign file to write, or a folder for it
    #[arg(long, value_name = "FILE", default_value = USUAL_NAME)]
    out: PathBuf,
    /// Overwrite files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    campaign: CampaignFlags,
}

impl Init {
    pub fn execute(self) -> Result<()> {
        let is_folder = self.out.is_dir() || !self.out.exists() && self.out.extension().is_none();
        let file = if is_folder { self.out.join(USUAL_NAME) } else { self.out };
        let folder = file.parent().unwrap_or(Path::new(""));
        let example = self.example.map(Example::files);
        let beside = example.iter().flat_map(|(_, files)| *files);
        let beside: Vec<_> = beside.map(|&(name, text)| (folder.join(name), text)).collect();
        let paths: Vec<_> =
            [&file].into_iter().chain(beside.iter().map(|(path, _)| path)).collect();
        if let Some(taken) = paths.iter().find(|path| path.exists() && !self.force) {
            let advice = "choose another with `--out`, or add `--force` to overwrite";
            bail!("{} already exists: {advice}", taken.display());
        }
        let make_folder = || {
            std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot create {}", folder.display()))
        };
        let (text, next) = if let Some((text, _)) = example {
            make_folder()?;
            (text.to_owned(), " and its design; give it")
        } else {
            let job = self.campaign.prepare(&Terminal::new())?;
            make_folder()?;
            (job.starter_campaign(folder)?, "; edit it, then give it")
        };
        for (path, text) in beside.into_iter().chain([(file.clone(), &*text)]) {
            crate::whole_file::write(&path, text)
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(writeln!(io::stdout(), "wrote {}{next} to `sabot run`", file.display())?)
    }
}

/// An example takes no design, and none of a campaign's flags, which all stand under headings.
fn apart_from_example(argument: Arg) -> Arg {
    let is_campaigns = argument.get_id() == "design" || argument.get_help_heading().is_some();
    if is_campaigns { argument.conflicts_with("example") } else { argument }
}
