//! Reads a results folder.

use crate::results::record::entry::BareOutcome;
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::entries::Entries;
use super::resume::sound_entries;
use super::{Checksum, Description, FOLDER, file_of};
use crate::base::diagnostic::{Diagnostic, FileContext, Result, error};
use crate::campaign::Reporting;
use crate::plan::{Plan, Shard, Site};
use crate::results::destination::{damaged, read_marker};
use crate::results::record::{Layout, Record};

/// A results folder, of a campaign that ended or of one that was stopped.
pub struct Results {
    records_path: PathBuf,
    plan: Plan,
    report: Reporting,
    checksum: Option<Checksum>,
}

/// The records of a results folder, in campaign order.
pub struct Records<'a> {
    results: &'a Results,
    /// Absent once the end, or an error, has been reached.
    entries: Option<Entries<File>>,
    count: u64,
    /// How many records are valid, where the campaign did not end and so has no checksum.
    limit: u64,
}

impl Results {
    /// Opens `folder`, and checks that its records are the ones that were written.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let description: Description = read_marker(folder, &FOLDER)?;
        if let Some(field) = description.plan.impossible_field() {
            return Err(damaged(
                &folder.join(FOLDER.marker),
                format!("its `plan.{field}` has an impossible value"),
            ));
        }
        let Description { report, records: checksum, .. } = description;
        let records_path = folder.join(file_of(report));
        if let Some(checksum) = checksum {
            let file = File::open(&records_path).cannot("read", &records_path)?;
            let mut checked = flate2::CrcReader::new(file);
            std::io::copy(&mut checked, &mut std::io::sink()).cannot("read", &records_path)?;
            if checked.crc().sum() != checksum.crc32 {
                return Err(damaged(&records_path, "its checksum is wrong"));
            }
        }
        Ok(Self { records_path, plan: description.plan.into_owned(), report, checksum })
    }

    /// Whether these are all of a campaign's results: it ran to its end, and is not a shard.
    pub fn is_complete(&self) -> bool {
        self.has_ended() && self.shard().is_none()
    }

    /// Which part of their campaign they are, if not all.
    pub fn shard(&self) -> Option<Shard> {
        self.plan.shard
    }

    /// The warnings about the design, the workload and the runs that bear on the figures.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.plan.doubts.to_vec()
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.checksum.is_some()
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The sites, in the order of their numbers.
    pub fn sites(&self) -> &[Site] {
        self.plan.sites.as_slice()
    }

    /// Whether a failure's first mismatch and its code are known.
    pub(crate) fn has_mismatches(&self) -> bool {
        self.report == Reporting::Records
    }

    /// Reads the records one by one. Results that were collected as tallies or as outcomes have none.
    pub fn records(&self) -> Result<Records<'_>> {
        if self.report == Reporting::Outcomes {
            let folder = self.records_path.parent().unwrap_or(&self.records_path).display();
            return Err(error!("{folder} holds only outcomes, and no whole records")
                .help("`export` gives each fault's; for records, collect without `--outcomes`"));
        }
        self.runs()
    }

    /// The same, for a caller that checks [`Self::has_mismatches`].
    pub(crate) fn runs(&self) -> Result<Records<'_>> {
        let path = &self.records_path;
        if self.report == Reporting::Tally {
            let folder = path.parent().unwrap_or(path).display();
            return Err(error!("{folder} holds only totals, and no records")
                .help("its figures are in results.json; for records, collect without `--tally`"));
        }
        let (open, mut sound) = (|| File::open(path).cannot("read", path), 0);
        if !self.has_ended() {
            let counted = match self.has_mismatches() {
                true => sound_entries(&open()?, &self.plan, |_: Record| sound += 1),
                false => sound_entries(&open()?, &self.plan, |_: BareOutcome| sound += 1),
            };
            counted.cannot("read", path)?;
        }
        let entries = Some(Entries::new(open()?, Layout::of(&self.plan)));
        let limit = if self.has_ended() { u64::MAX } else { sound };
        Ok(Records { results: self, entries, count: 0, limit })
    }
}

impl Iterator for Records<'_> {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        let (path, count) = (&self.results.records_path, self.count);
        let entries = self.entries.as_mut().filter(|_| count < self.limit)?;
        let next = match self.results.has_mismatches() {
            true => entries.next(),
            false => entries.next().map(|entry| entry.map(|BareOutcome(record)| record)),
        };
        let error = match (next, self.results.checksum) {
            (Ok(Some(record)), _) => {
                self.count += 1;
                return Some(Ok(record));
            }
            (Ok(None), Some(checksum)) if checksum.count != count => {
                Some(Err(damaged(path, format!("it has {count} records, not {}", checksum.count))))
            }
            (Ok(None), _) => None,
            (Err(cause), _) if cause.kind() == ErrorKind::InvalidData => {
                Some(Err(damaged(path, format!("record {count} is out of range"))))
            }
            (Err(cause), _) => Some(Err(cause).cannot("read", path)),
        };
        self.entries = None;
        error
    }
}
