//! `sabot run`

use std::io::{self, Write};
use std::num::{NonZeroU32, NonZeroUsize};

use anyhow::Result;
use clap::Args;
use sabot::{Engine, Job, RunOptions, Shard, SlurmOptions, Submission, VectorPath};

use crate::flags::{CampaignFlags, ResultsFlags};
use crate::form_flags::FormFlags;
use crate::print;
use crate::terminal::Terminal;

/// Run a campaign on this machine and print the estimate
#[derive(Args)]
#[command(
    after_help = "Example:\n  sabot run counter.v --reset rst --model seu --margin 1% --out results"
)]
pub struct Run {
    #[command(flatten)]
    results: ResultsFlags,
    /// What simulates the runs
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The native engine's instructions [default: the fastest that the processor has]
    #[arg(long, value_name = "PATH")]
    vector_path: Option<VectorPath>,
    /// Run only part I of N, from 0, for `merge` to join
    #[arg(long, value_name = "I/N", conflicts_with = "margin")]
    shard: Option<Shard>,
    /// Submit the campaign to Slurm as N shards and a merge; again, only the unfinished shards
    #[arg(long, value_name = "N", requires = "out", conflicts_with_all = ["margin", "shard"])]
    slurm: Option<NonZeroU32>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    campaign: CampaignFlags,
    #[command(flatten)]
    form: FormFlags,
    /// With --slurm, options for sbatch
    #[arg(
        last = true,
        value_name = "SBATCH_OPTIONS",
        requires = "slurm",
        help_heading = "Arguments"
    )]
    sbatch: Vec<String>,
}

impl Run {
    pub fn execute(self) -> Result<()> {
        let mut options = RunOptions::default();
        options.engine = self.engine;
        options.threads = self.threads;
        options.vector_path = self.vector_path;
        options.shard = self.shard;
        options.results = self.results.destination();
        let terminal = Terminal::new();
        let job = Job::prepare(&self.form.apply(self.campaign.campaign()?), &terminal)?;
        if let Some(shards) = self.slurm {
            let mut slurm = SlurmOptions::new(shards, std::env::current_exe()?);
            slurm.sbatch = self.sbatch;
            let submission = job.submit(&options, &slurm, &terminal)?;
            return if self.json { print::json(&submission) } else { Ok(describe(&submission)?) };
        }
        if options.results.is_some() {
            Terminal::catch_interrupts();
        }
        let summary = job.run(&options, &terminal)?;
        print::summary(&summary, options.results.as_ref(), self.json, terminal)
    }
}

fn describe(submission: &Submission) -> io::Result<()> {
    let out = &mut io::stdout().lock();
    if let Some(job) = &submission.array_job {
        writeln!(out, "job {job} runs {} of the shards", submission.submitted_shards.len())?;
    }
    match &submission.merge_job {
        Some(job) => {
            writeln!(out, "job {job} merges them, and prints to slurm/merge.log in the results")
        }
        None => writeln!(out, "the results are merged already"),
    }
}
