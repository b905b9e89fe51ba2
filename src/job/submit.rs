//! Giving a campaign to a cluster.

use clap::ValueEnum;

use super::{Job, RunOptions};
use crate::base::diagnostic::{Result, error};
use crate::job::cluster::{self, SlurmOptions, Submission, Task};
use crate::results::observer::Observer;

impl Job {
    /// Submits the unfinished shards to Slurm as a job array, and a job that then merges all
    /// shards into `run.results`. The cluster's nodes must see that folder.
    pub fn submit(
        &self,
        run: &RunOptions,
        slurm: &SlurmOptions,
        observer: &dyn Observer,
    ) -> Result<Submission> {
        let (Some(results), None) = (&run.results, run.shard) else {
            return Err(error!("a campaign for Slurm needs a results folder, and is not a shard"));
        };
        self.plan.check_split(slurm.shards.get())?;
        // Its golden run finds a useless workload before the cluster's time is spent on it.
        self.native_engine(None, observer)?;
        let engine =
            run.engine.to_possible_value().map(|name| format!("--engine {}", name.get_name()));
        let path = run.vector_path.map(|path| format!("--vector-path {path}"));
        let task = Task { threads: run.threads, flags: engine.into_iter().chain(path).collect() };
        cluster::submit(&self.archive(&self.campaign)?, results, &task, slurm)
    }
}
