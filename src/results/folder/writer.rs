//! Streams entries into a results folder.

use crate::campaign::Reporting;
use std::borrow::Cow;
use std::fs::{File, TryLockError};
use std::io::Write;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::HumanCount;

use super::version_for;
use super::{Checksum, Description, ENTRY_FILES, FOLDER, file_of, joined, resume};
use crate::base::diagnostic::{FileContext, Result, error};
use crate::plan::Plan;
use crate::results::destination::{Archive, Destination, damaged, read_marker, write_json};
use crate::results::estimate::{Summary, Tally};
use crate::results::observer::Observer;
use crate::results::record::Layout;
use crate::results::record::entry::Entry;

/// The most that a power cut loses.
const SYNC_EVERY: Duration = Duration::from_secs(30);
/// A shorter campaign does not wait for the disk.
const CHEAP_TO_REPEAT: Duration = Duration::from_secs(2);

/// Where a campaign's results go, and what goes with them.
pub(crate) struct ResultsTarget<'a> {
    pub destination: &'a Destination,
    pub engine: &'a str,
    pub sabot_version: &'a str,
    pub archive: Archive,
}

impl<'a> ResultsTarget<'a> {
    /// For records that this sabot makes.
    pub fn new(destination: &'a Destination, engine: &'a str, archive: Archive) -> Self {
        Self { destination, engine, sabot_version: env!("CARGO_PKG_VERSION"), archive }
    }
}

pub(crate) struct ResultsWriter<'a, E> {
    folder: PathBuf,
    description: Description<'a>,
    layout: Layout,
    /// Locked, so that no other campaign writes here.
    file: File,
    faults: u64,
    crc: flate2::Crc,
    opened: Instant,
    synced: Instant,
    entry: PhantomData<E>,
}

impl<'a, E: Entry> ResultsWriter<'a, E> {
    /// From here on the folder can be read, whenever the campaign stops. If it is resumed, what
    /// it holds is added to `tally`.
    pub fn open(
        ResultsTarget { destination, engine, sabot_version, archive }: ResultsTarget,
        plan: &'a Plan,
        tally: &mut Tally,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let folder = destination.path.clone();
        let description = Description {
            // Version 1 has no outcomes mode.
            version: if E::REPORT == Reporting::Outcomes {
                FOLDER.version
            } else {
                version_for(plan)
            },
            sabot_version: sabot_version.to_owned(),
            engine: engine.to_owned(),
            report: E::REPORT,
            records: None,
            summary: None,
            plan: Cow::Borrowed(plan),
        };
        destination.check(&FOLDER)?;
        let mut has_entries = false;
        for path in ENTRY_FILES.iter().map(|name| folder.join(name)).filter(|path| path.is_file()) {
            has_entries |= locked(&path)?.metadata().cannot("read", &path)?.len() > 0;
        }
        // Even without entries that are known here, they may be a newer sabot's results.
        let is_resumed = destination.resume && folder.join(FOLDER.marker).exists();
        let old = is_resumed.then(|| read_marker::<Description>(&folder, &FOLDER)).transpose()?;
        let old = old.filter(|old| has_entries || old.records.is_some());
        if let Some(old) = &old {
            // This refuses results that have been damaged.
            super::Results::open(&folder)?;
            resume::check_same_campaign(&folder, old, &description, &archive)?;
        } else {
            destination.clear(&FOLDER)?;
            write_json(&folder.join(FOLDER.marker), &description)?;
        }
        let file = locked(&folder.join(file_of(E::REPORT)))?;
        let (layout, crc, synced) = (Layout::of(plan), flate2::Crc::new(), Instant::now());
        let mut writer = Self {
            folder,
            description,
            layout,
            file,
            faults: 0,
            crc,
            opened: synced,
            synced,
            entry: PhantomData,
        };
        match old {
            Some(old) => {
                writer.resume_from(old, tally)?;
                archive.write_sampling(&writer.folder)?;
                observer.status(&format!("resuming after {} faults", HumanCount(writer.faults)));
            }
            None => archive.write(&writer.folder)?,
        }
        Ok(writer)
    }

    /// Counts the entries that are there, and cuts off whatever follows them.
    fn resume_from(&mut self, old: Description, tally: &mut Tally) -> Result<()> {
        let (mut bytes, mut length) = (Vec::new(), 0);
        let read = resume::sound_entries(&self.file, &old.plan, |entry: E| {
            bytes.clear();
            entry.encode(&self.layout, &mut bytes);
            self.crc.update(&bytes);
            self.faults += entry.faults();
            length += bytes.len() as u64;
            entry.add_to(tally, &old.plan);
        });
        read.cannot("read", &self.path())?;
        if old.records.is_some_and(|checksum| checksum.count != self.faults) {
            return Err(damaged(&self.path(), "its faults are not its campaign's"));
        }
        if self.faults > self.description.plan.max_faults {
            let (folder, faults) = (self.folder.display(), self.faults);
            return Err(error!("{folder} already has {} faults", HumanCount(faults))
                .help(format!("give `--faults {faults}` to end it there, or more to carry on")));
        }
        let Description { engine, sabot_version, plan, .. } = &mut self.description;
        plan.doubts.add(old.plan.doubts.to_vec());
        *engine = joined(&old.engine, engine);
        *sabot_version = joined(&old.sabot_version, sabot_version);
        write_json(&self.folder.join(FOLDER.marker), &self.description)?;
        self.file.set_len(length).cannot("write", &self.path())
    }

    pub fn append(&mut self, entries: &[E]) -> Result<()> {
        let mut bytes = Vec::with_capacity(8 * entries.len());
        entries.iter().for_each(|entry| entry.encode(&self.layout, &mut bytes));
        let mut written = self.file.write_all(&bytes);
        if self.synced.elapsed() > SYNC_EVERY {
            (written, self.synced) = (written.and(self.file.sync_data()), Instant::now());
        }
        written
            .cannot("write", &self.path())
            .map_err(|error| error.help("make room on its disk"))?;
        self.faults += entries.iter().map(E::faults).sum::<u64>();
        self.crc.update(&bytes);
        Ok(())
    }

    pub fn finish(&mut self, summary: &Summary) -> Result<()> {
        // The checksum must not reach the disk before the records.
        if self.opened.elapsed() > CHEAP_TO_REPEAT {
            self.file.sync_data().cannot("write", &self.path())?;
        }
        self.description.records = Some(Checksum { count: self.faults, crc32: self.crc.sum() });
        self.description.summary = serde_json::to_value(summary).ok();
        write_json(&self.folder.join(FOLDER.marker), &self.description)
    }

    pub fn how_to_resume(&self) -> String {
        let (faults, folder) = (HumanCount(self.faults), self.folder.display());
        // A write that failed may have stored some of its entries.
        let has_more = self.file.metadata().is_ok_and(|own| own.len() as u32 != self.crc.amount());
        let kept = if has_more {
            "the faults that fitted".into()
        } else {
            format!("the first {faults} faults")
        };
        format!("{folder} has {kept}; the same command with `--resume` carries on")
    }

    fn path(&self) -> PathBuf {
        self.folder.join(file_of(E::REPORT))
    }
}

fn locked(path: &Path) -> Result<File> {
    let file = File::options().read(true).append(true).create(true).open(path);
    let file = file.cannot("write", path)?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(error!("another sabot is writing {}", path.display())
            .help("wait for it, or choose another `--out`")),
        // Some network file systems have no locks, which is no reason to refuse them.
        _ => Ok(file),
    }
}
