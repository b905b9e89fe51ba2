//! A campaign as a Slurm job array, and a job that merges its shards.
//!
//! All that the jobs need is in the folder `slurm` within the results: the campaign with its
//! inputs, two scripts, the logs and the shards.

mod slurm;

use std::num::{NonZeroU32, NonZeroUsize};
use std::path::{Path, PathBuf};

use minijinja::context;
use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{FileContext, Result, error};
use crate::base::templates;
use crate::base::whole_file;
use crate::results::destination::{Archive, Destination, FolderKind, read_marker, write_json};
use crate::results::folder::{self, Results};

const SCRIPTS: [(&str, &str); 2] =
    [("shard.sh", include_str!("shard.sh.j2")), ("merge.sh", include_str!("merge.sh.j2"))];

const FOLDER: FolderKind = FolderKind {
    contents: "a campaign for Slurm",
    written_by: "`sabot run --slurm`",
    or_else: "",
    marker: "slurm.json",
    version: 1,
    files: &[&["shard.sh", "merge.sh"]],
};

/// How to spread a campaign over a Slurm cluster.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SlurmOptions {
    /// How many tasks the job array has.
    pub shards: NonZeroU32,
    /// The `sabot` command, at a path that the cluster's nodes can see.
    pub program: PathBuf,
    /// Options for `sbatch`, which both the array and the merge get.
    pub sbatch: Vec<String>,
}

impl SlurmOptions {
    /// For so many `shards`, each run by the `sabot` at `program`.
    pub fn new(shards: NonZeroU32, program: impl Into<PathBuf>) -> Self {
        Self { shards, program: program.into(), sbatch: Vec::new() }
    }
}

/// What was given to Slurm. It serialises to the object that `--json` prints.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Submission {
    /// The shards that were not yet finished.
    pub submitted_shards: Vec<u32>,
    /// The ID of their job array, if there were any.
    pub array_job: Option<String>,
    /// The ID of the job that merges all shards, unless the results are merged already.
    pub merge_job: Option<String>,
}

/// The contents of `slurm.json`.
#[derive(Serialize, Deserialize)]
struct Description {
    version: u32,
    sabot_version: String,
    shards: u32,
    #[serde(flatten)]
    last: Submission,
}

/// What each task's `sabot run` gets besides its campaign and its shard.
pub(crate) struct Task {
    pub threads: Option<NonZeroUsize>,
    pub flags: Vec<String>,
}

/// Submits what is still to do of the campaign in `archive`.
pub(crate) fn submit(
    archive: &Archive,
    results: &Destination,
    task: &Task,
    options: &SlurmOptions,
) -> Result<Submission> {
    slurm::check_options(&options.sbatch)?;
    let folder = std::path::absolute(results.path.join("slurm")).cannot("find", &results.path)?;
    let shard_folder = |index: u32| folder.join(format!("shard-{index}"));
    let shards = options.shards.get();
    let earlier = folder.join(FOLDER.marker).exists().then(|| read_marker(&folder, &FOLDER));
    let earlier: Option<Description> = earlier.transpose()?;
    if let Some(Description { last, .. }) = &earlier {
        slurm::check_ended(last.array_job.iter().chain(&last.merge_job))?;
    }
    match earlier {
        Some(earlier) if !results.overwrite => check_same(&folder, &earlier, shards, archive)?,
        _ => {
            Destination { resume: false, ..results.clone() }.clear(&folder::FOLDER)?;
            let replace = |path| Destination { overwrite: true, ..Destination::new(path) };
            for index in 0..earlier.map_or(0, |earlier| earlier.shards) {
                replace(shard_folder(index)).clear(&folder::FOLDER)?;
            }
            replace(folder.clone()).clear(&FOLDER)?;
        }
    }
    if is_finished(&results.path) {
        return Ok(Submission::default());
    }

    let unfinished = (0..shards).filter(|&index| !is_finished(&shard_folder(index))).collect();
    let mut description = Description {
        version: FOLDER.version,
        sabot_version: env!("CARGO_PKG_VERSION").to_owned(),
        shards,
        last: Submission { submitted_shards: unfinished, ..Submission::default() },
    };
    let save = |description: &Description| write_json(&folder.join(FOLDER.marker), description);
    save(&description)?;
    archive.write(&folder)?;
    write_scripts(&folder, task, options)?;
    if !description.last.submitted_shards.is_empty() {
        let array = slurm::array(&folder, &description.last.submitted_shards, task, options)?;
        description.last.array_job = Some(array);
        save(&description)?;
    }
    let merge = slurm::merge(&folder, description.last.array_job.as_deref(), options)?;
    description.last.merge_job = Some(merge);
    save(&description)?;
    Ok(description.last)
}

fn is_finished(folder: &Path) -> bool {
    Results::open(folder).is_ok_and(|results| results.has_ended())
}

fn check_same(folder: &Path, earlier: &Description, shards: u32, archive: &Archive) -> Result<()> {
    let old = Archive::read(folder)?;
    let sampling =
        |archive: &Archive| archive.campaign().map(|campaign| campaign.faults.sampling());
    let difference = if earlier.shards != shards {
        format!("this campaign in {} shards", earlier.shards)
    } else if !old.is_like(archive) || sampling(&old) != sampling(archive) {
        "another campaign".to_owned()
    } else {
        return Ok(());
    };
    Err(error!("{} holds {difference}", folder.display())
        .help("give the same flags as before, another `--out`, or `--force` to start afresh"))
}

fn write_scripts(folder: &Path, task: &Task, options: &SlurmOptions) -> Result<()> {
    let word = |path: &Path| {
        let text = path.to_str().ok_or("its name is not text").cannot("use", path)?;
        shlex::try_quote(text).map(String::from).cannot("use", path)
    };
    let values = context! {
        folder => word(folder)?,
        program => word(&options.program)?,
        shards => options.shards.get(),
        threads => task.threads.map(NonZeroUsize::get),
        flags => task.flags.join(" "),
    };
    for (name, template) in SCRIPTS {
        let text = templates::environment().render_str(template, &values).expect("it is tested");
        whole_file::write(&folder.join(name), text).cannot("write", &folder.join(name))?;
    }
    Ok(())
}
