//! Joins a campaign's shards into the results that it would have had unsplit.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::base::diagnostic::{FileContext, Result, error};
use crate::base::doubts;
use crate::campaign::Reporting;
use crate::plan::stream::FaultStream;
use crate::results::destination::{Destination, damaged};
use crate::results::estimate::Summary;
use crate::results::folder::{self, Entries, ResultsTarget, Shards};
use crate::results::observer::{Observer, Progress};
use crate::results::record::entry::{BareOutcome, Entry, Totals};
use crate::results::record::{Layout, Record};
use crate::results::runner::{Runner, run_campaign};

/// Joins the shards in `folders`, which must be all of one campaign's, each once and finished.
pub fn merge(
    folders: &[impl AsRef<Path>],
    results: Option<&Destination>,
    observer: &dyn Observer,
) -> Result<Summary> {
    let folders: Vec<_> = folders.iter().map(AsRef::as_ref).collect();
    if let Some(results) = results {
        results.check(&folder::FOLDER)?;
        let target = results.path.canonicalize().ok();
        if folders.iter().any(|folder| target.is_some() && folder.canonicalize().ok() == target) {
            return Err(error!("{} is one of the shards", results.path.display())
                .help("give `--out` a folder of its own"));
        }
    }
    let Shards { plan, report, archive, engine, sabot_version, files } = Shards::open(&folders)?;
    let is_strict = archive.is_strict();
    let target = results.map(|destination| ResultsTarget {
        sabot_version: &sabot_version,
        ..ResultsTarget::new(destination, &engine, archive)
    });
    let waiting = files.into_iter().rev().collect();
    let mut replay = Replay {
        stream: plan.stream(),
        layout: Layout::of(&plan),
        waiting,
        current: None,
        next: 0,
    };
    let summary = match report {
        Reporting::Records => run_campaign::<Record>(&plan, &mut replay, target, observer),
        Reporting::Outcomes => run_campaign::<BareOutcome>(&plan, &mut replay, target, observer),
        Reporting::Tally => run_campaign::<Totals>(&plan, &mut replay, target, observer),
    }?;
    if is_strict {
        doubts::refuse_any(&summary.warnings)?;
    }
    Ok(summary)
}

/// Gives the shards' entries as if it ran them.
struct Replay {
    stream: FaultStream,
    layout: Layout,
    /// The files still to be read, in reverse order.
    waiting: Vec<PathBuf>,
    current: Option<(PathBuf, Entries<File>)>,
    /// The number of the first fault of the next entry in them.
    next: u64,
}

impl<E: Entry> Runner<E> for Replay {
    fn faults_at_once(&self) -> u64 {
        1 << 16
    }

    fn run(&mut self, numbers: Range<u64>, progress: Progress) -> Result<Vec<E>> {
        let (faults, mut entries) = (self.stream.faults(numbers.clone()), Vec::new());
        let mut taken = 0;
        while taken < faults.len() {
            let Some((path, file)) = &mut self.current else {
                let path = self.waiting.pop().ok_or_else(|| {
                    error!("the shards hold fewer records than their campaign has faults")
                })?;
                let file = File::open(&path).cannot("read", &path)?;
                self.current = Some((path, Entries::new(file, self.layout)));
                continue;
            };
            let Some(entry) = file.next::<E>().cannot("read", path)? else {
                self.current = None;
                continue;
            };
            self.next += entry.faults();
            // A merge that is resumed has these already.
            if self.next <= numbers.start {
                continue;
            }
            taken += entry.faults() as usize;
            if faults.get(taken - 1) != Some(&entry.last().fault) {
                return Err(damaged(path, "its faults are not its shard's"));
            }
            entries.push(entry);
        }
        progress(taken as u64);
        Ok(entries)
    }
}
