//! Calls to `sbatch` and `squeue`.

use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use super::{SlurmOptions, Task};
use crate::base::diagnostic::{Result, error};

/// Refuses the options that would undo ours.
pub(super) fn check_options(options: &[String]) -> Result<()> {
    let is_ours =
        |option: &&String| ["--array", "-a", "--wrap"].iter().any(|ours| option.starts_with(ours));
    options.iter().find(is_ours).map_or(Ok(()), |option| {
        Err(error!("`{option}` is for sabot to give to sbatch")
            .help("leave it out; `--slurm N` sets the size of the array"))
    })
}

/// Two jobs must not run the same shard.
pub(super) fn check_ended<'a>(jobs: impl Iterator<Item = &'a String>) -> Result<()> {
    for job in jobs {
        let output =
            call(Command::new("squeue").args(["--noheader", "--format=%i", "--jobs", job]))?;
        let said = String::from_utf8_lossy(&output.stderr);
        // Slurm soon forgets a job that has ended.
        if !output.status.success() && !said.contains("Invalid job id") {
            return Err(error!("squeue failed: {}", said.trim()));
        } else if !output.stdout.trim_ascii().is_empty() {
            return Err(error!("job {job} of this campaign has not ended")
                .help(format!("wait for it, or stop it with `scancel {job}`")));
        }
    }
    Ok(())
}

pub(super) fn array(
    folder: &Path,
    shards: &[u32],
    task: &Task,
    options: &SlurmOptions,
) -> Result<String> {
    let mut command = sbatch(folder, "sabot", "shard-%a.log");
    command.args(task.threads.map(|threads| format!("--cpus-per-task={threads}")));
    // Waiting is left to the merge, which ends last.
    command.args(options.sbatch.iter().filter(|option| !is_wait(option)));
    job_id(command.arg(format!("--array={}", ranges(shards))).arg(folder.join("shard.sh")))
}

pub(super) fn merge(folder: &Path, after: Option<&str>, options: &SlurmOptions) -> Result<String> {
    let mut command = sbatch(folder, "sabot-merge", "merge.log");
    // It runs after failed tasks too, to name them. Otherwise it would wait for ever.
    command.args(&options.sbatch).args(after.map(|job| format!("--dependency=afterany:{job}")));
    job_id(command.arg(folder.join("merge.sh")))
}

fn is_wait(option: &str) -> bool {
    ["--wait", "-W"].contains(&option)
}

/// The user's own options come after these, and so override them.
fn sbatch(folder: &Path, name: &str, log: &str) -> Command {
    let mut command = Command::new("sbatch");
    command.args(["--parsable", "--open-mode=append", "--job-name", name, "--output", log]);
    command.arg("--chdir").arg(folder);
    command
}

fn job_id(sbatch: &mut Command) -> Result<String> {
    let output = call(sbatch)?;
    let printed = String::from_utf8_lossy(&output.stdout);
    // With `--wait`, the status is the job's own, and the job was submitted all the same.
    let id = printed.lines().last().and_then(|line| line.split(';').next());
    id.filter(|id| id.parse::<u64>().is_ok()).map(str::to_owned).ok_or_else(|| {
        error!("sbatch did not take the job: {}", String::from_utf8_lossy(&output.stderr).trim())
            .help("its own options go after `--`, as in `-- --partition short --time 1:00:00`")
    })
}

fn call(command: &mut Command) -> Result<Output> {
    let program = command.get_program().to_string_lossy().into_owned();
    command.stdin(Stdio::null()).output().map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => error!("the program `{program}` is not installed")
            .help("run this on a machine that submits to your Slurm cluster, or use `--shard`"),
        _ => error!("cannot run `{program}`: {cause}"),
    })
}

/// As in `0-3,7`.
fn ranges(numbers: &[u32]) -> String {
    let range = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
