//! Asks a board for results until it has every one.

use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::batch::Reader;
use super::session::Session;
use super::{Line, Peer, frame};
use crate::base::diagnostic::{Result, error};
use crate::results::observer::{Observer, Progress};
use crate::results::record::entry::{Entry, TALLIED};
use crate::results::runner::Runner;

/// How many times in a row a command may be answered without one result getting through.
const MAX_RETRIES: u32 = 100;
/// A command's faults take at least about this long, which hides a USB adapter's round trip.
const BATCH_TIME: Duration = Duration::from_millis(500);
/// The most faults that one command asks for.
pub(super) const LARGEST_BATCH: u64 = 1 << 20;

pub(crate) struct Collector<'a, L: Line> {
    session: Session<'a, L>,
    reader: Reader,
    has_long_tallies: bool,
    faults_at_once: u64,
}

impl<'a, L: Line> Collector<'a, L> {
    /// Stops whatever the board is doing, and makes sure that it is the right one.
    pub fn connect(line: L, peer: Peer<'a>, observer: &'a dyn Observer) -> Result<Self> {
        let session = Session::connect(line, peer, observer)?;
        Ok(Self {
            session,
            reader: Reader::new(peer.plan),
            has_long_tallies: peer.has_long_tallies,
            faults_at_once: TALLIED,
        })
    }

    /// From now on, a board that goes away is waited for as long as this.
    pub fn wait_up_to(&mut self, wait: Duration) {
        self.session.wait = wait;
    }

    /// From now on, all that the board sends goes into `file` too.
    pub fn save_to(&mut self, path: PathBuf, file: File) {
        self.session.raw = Some((path, file));
    }
}

impl<E: Entry, L: Line> Runner<E> for Collector<'_, L> {
    fn faults_at_once(&self) -> u64 {
        self.faults_at_once
    }

    /// Leaving out records that were lost would bias the estimate, since a failure's is longer
    /// and so is lost more often. They are run again instead.
    fn run(&mut self, numbers: Range<u64>, progress: Progress) -> Result<Vec<E>> {
        let (mut batch, name) = (self.reader.batch(numbers.clone()), self.session.name());
        let (began, mut from, mut retries) = (Instant::now(), numbers.start, 0);
        while let Some(gap) = batch.gap(from) {
            let mut missing = gap.end - gap.start;
            (from, retries) = (gap.start, retries + 1);
            if retries > MAX_RETRIES {
                return Err(error!("the records from {name} keep getting lost")
                    .help("check the cable, or generate the harness with a lower `--baud`"));
            }
            self.session.ask(
                frame::command_for(E::REPORT, self.has_long_tallies),
                gap.clone(),
                |frame| {
                    let new = batch.insert_frame(frame).map_err(|what| {
                        error!("{name} {what}").help(
                            "its harness is not working as generated: check that it meets timing",
                        )
                    })?;
                    progress(new);
                    retries *= u32::from(new == 0);
                    missing -= if gap.contains(&frame.number) { new.min(missing) } else { 0 };
                    Ok(missing == 0)
                },
            )?;
        }
        let is_whole = numbers.end - numbers.start == self.faults_at_once;
        if is_whole && began.elapsed() < BATCH_TIME {
            self.faults_at_once = LARGEST_BATCH.min(2 * self.faults_at_once);
        }
        Ok(batch.into_entries())
    }
}
