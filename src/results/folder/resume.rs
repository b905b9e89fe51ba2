//! What must hold before a campaign carries on from earlier results.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;

use super::Description;
use super::entries::Entries;
use crate::base::diagnostic::{Result, error};
use crate::campaign::{Reporting, Sampling};
use crate::plan::Plan;
use crate::results::destination::Archive;
use crate::results::record::Layout;
use crate::results::record::entry::Entry;

/// How many faults of the stream are made at a time.
const WINDOW: u64 = 1 << 16;
const OTHER_WEIGHTS: &str =
    "had other weights, which another version of sabot made from the same files";

/// Refuses results that another campaign made. Only a count of faults may differ.
pub(super) fn check_same_campaign(
    folder: &Path,
    old: &Description,
    new: &Description,
    archive: &Archive,
) -> Result<()> {
    let Some(difference) = difference(old, &Archive::read(folder)?, new, archive) else {
        return Ok(());
    };
    let folder = folder.display();
    if difference == OTHER_WEIGHTS {
        return Err(error!("cannot resume {folder}: its campaign {difference}").help(format!(
            "a cell's weight is now shared only among outputs that drive something, and its area among its bits\n\
             {folder} still opens as it is, but its faults would not mix with new ones: run again with another `--out`"
        )));
    }
    Err(error!("cannot resume {folder}: its campaign {difference}").help(format!(
        "give the same flags as before, which are in {folder}/campaign.toml, or another `--out`"
    )))
}

/// How the `old` campaign differs from the `new` one, as the end of a sentence about it.
pub(super) fn difference(
    old: &Description,
    old_archive: &Archive,
    new: &Description,
    archive: &Archive,
) -> Option<String> {
    let mut was = old.plan.clone().into_owned();
    if let (Sampling::Count(_), Sampling::Count(now)) = (was.sampling, new.plan.sampling)
        && was.shard.is_none()
    {
        (was.sampling, was.max_faults) = (new.plan.sampling, now);
    }
    Some(if old.report != new.report {
        match old.report {
            Reporting::Records if new.report == Reporting::Tally => {
                "was not collected with `--tally`".into()
            }
            Reporting::Records => "was not collected with `--outcomes`".into(),
            Reporting::Outcomes => "was collected with `--outcomes`".into(),
            Reporting::Tally => "was collected with `--tally`".into(),
        }
    } else if was.shard != new.plan.shard {
        was.shard.map_or("was not a shard".into(), |shard| format!("was shard {shard}"))
    } else if was.seed != new.plan.seed {
        format!("had the seed {}", was.seed)
    } else if was.sampling != new.plan.sampling {
        "had another count, margin or way of sampling".into()
    } else if old_archive.inputs() != archive.inputs() {
        "had other input files".into()
    } else if old_archive.settings() != archive.settings() {
        "had other settings".into()
    } else if was.sites != new.plan.sites && was.sites.has_names_of(&new.plan.sites) {
        OTHER_WEIGHTS.into()
    } else if was != *new.plan {
        "had other settings".into()
    } else {
        return None;
    })
}

/// Passes on each entry up to the first that is cut short or is not the fault stream's. A power
/// cut can leave zeros at a file's end, and they would read as records.
pub(super) fn sound_entries<E: Entry>(
    file: &File,
    plan: &Plan,
    mut take: impl FnMut(E),
) -> io::Result<()> {
    let (mut entries, stream) = (Entries::new(file, Layout::of(plan)), plan.stream());
    let Range { start, end } = plan.numbers();
    let (mut count, mut first, mut faults) = (start, start, Vec::new());
    // The zeros may begin within the entry before the first unsound one.
    let mut doubtful = None;
    loop {
        let entry: E = match entries.next() {
            Ok(Some(entry)) => entry,
            Ok(None) => break,
            Err(cause) if cause.kind() == ErrorKind::InvalidData => return Ok(()),
            Err(cause) => return Err(cause),
        };
        if count + entry.faults() > first + faults.len() as u64 {
            (first, faults) = (count, stream.faults(count..end.min(count + WINDOW)));
        }
        count += entry.faults();
        if count > end || faults[(count - 1 - first) as usize] != entry.last().fault {
            return Ok(());
        }
        doubtful.replace(entry).into_iter().for_each(&mut take);
    }
    doubtful.into_iter().for_each(take);
    Ok(())
}
