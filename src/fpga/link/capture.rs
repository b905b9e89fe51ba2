//! A board's stream that was saved to a file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::Peer;
use super::batch::Reader;
use super::collector::LARGEST_BATCH;
use super::frame::{self, Decoder, Frame};
use crate::base::diagnostic::{Diagnostic, FileContext, Result, error};
use crate::campaign::Reporting;
use crate::results::record::Record;
use crate::results::record::entry::{BareOutcome, Entry, Totals};

/// The frames with results in them.
struct Frames<'a> {
    path: PathBuf,
    peer: Peer<'a>,
    file: BufReader<File>,
    decoder: Decoder,
    /// Once a host has taken over, what the board starts by itself may have another seed.
    has_host: bool,
}

pub(crate) struct Capture<'a> {
    frames: Frames<'a>,
    reader: Reader,
    /// How far into the campaign it reaches.
    pub end: u64,
    /// Those that have been read ahead, by their sequence numbers and their bodies.
    ahead: BTreeMap<(u64, Vec<u8>), Frame>,
}

impl<'a> Frames<'a> {
    fn open(path: &Path, peer: Peer<'a>) -> Result<Self> {
        let file = BufReader::new(File::open(path).cannot("read", path)?);
        Ok(Self { path: path.into(), peer, file, decoder: Decoder::default(), has_host: false })
    }

    fn next(&mut self) -> Result<Option<Frame>> {
        loop {
            let bytes = self.file.fill_buf().cannot("read", &self.path)?;
            if bytes.is_empty() {
                return Ok(None);
            }
            let mut rest = bytes.iter();
            let frame = rest.find_map(|&byte| self.decoder.push(byte));
            let read = bytes.len() - rest.len();
            self.file.consume(read);
            let Some(frame) = frame else { continue };
            self.peer.check_sender(&frame, || self.name())?;
            if frame.report().is_some() {
                self.has_host |= frame.tag != frame::OWN_TAG;
                if frame.tag != frame::OWN_TAG || !self.has_host {
                    return Ok(Some(frame));
                }
            }
        }
    }

    fn name(&self) -> String {
        format!("the board captured in {}", self.path.display())
    }

    fn wrong(&self, what: String) -> Diagnostic {
        error!("{} {what}", self.name())
            .help("if its campaign had another seed than the harness's, give that with `--seed`")
    }
}

impl<'a> Capture<'a> {
    /// What a capture holds, and how far into the campaign it reaches.
    pub fn scan(path: &Path, peer: Peer) -> Result<(Reporting, u64)> {
        if path.exists() && !path.is_file() {
            return Err(error!("{} is not a plain file", path.display())
                .help("save the stream to a file first, or give a board's port to `--port`"));
        }
        let mut frames = Frames::open(path, peer)?;
        let Some(mut furthest) = frames.next()? else {
            return Err(error!("{} has no records in it", path.display()).help(format!(
                "capture the serial port as raw bytes, at {} baud, and then reset the board",
                peer.baud
            )));
        };
        while let Some(frame) = frames.next()? {
            if frame.report() != furthest.report() {
                let [one, other] = [&furthest, &frame].map(|own| match own.report() {
                    Some(Reporting::Records) => "records",
                    Some(Reporting::Outcomes) => "outcomes",
                    _ => "tallies",
                });
                return Err(error!("{} has both {one} and {other} in it", path.display())
                    .help("capture each campaign in a file of its own"));
            }
            if (frame.number, frame.body.len()) > (furthest.number, furthest.body.len()) {
                furthest = frame;
            }
        }
        let reader = Reader::new(peer.plan);
        let scanned = match furthest.report() {
            Some(Reporting::Records) => end::<Record>(&reader, &furthest),
            Some(Reporting::Outcomes) => end::<BareOutcome>(&reader, &furthest),
            _ => end::<Totals>(&reader, &furthest),
        };
        scanned.map_err(|what| frames.wrong(what))
    }

    pub fn open(path: &Path, peer: Peer<'a>, end: u64) -> Result<Self> {
        let (frames, reader) = (Frames::open(path, peer)?, Reader::new(peer.plan));
        Ok(Self { frames, reader, end, ahead: BTreeMap::new() })
    }

    /// The entries of these faults, which follow those of the last call. `fill` gives any that
    /// the capture has lost.
    pub fn read<E: Entry>(
        &mut self,
        numbers: Range<u64>,
        mut fill: impl FnMut(Range<u64>) -> Result<Vec<E>>,
    ) -> Result<Vec<E>> {
        // A collector asks again for what it missed before it goes further than this.
        let horizon = numbers.end + LARGEST_BATCH;
        while self.ahead.last_key_value().is_none_or(|((number, _), _)| *number < horizon)
            && let Some(frame) = self.frames.next()?
        {
            if frame.number + LARGEST_BATCH > numbers.start {
                self.ahead.insert((frame.number, frame.body.clone()), frame);
            }
        }
        let wrong = |what| self.frames.wrong(what);
        let (mut batch, mut from) = (self.reader.batch(numbers.clone()), numbers.start);
        for (_, frame) in self.ahead.range(..(numbers.end, Vec::new())) {
            batch.insert_frame(frame).map_err(wrong)?;
        }
        // The last few may reach into the next call's faults.
        self.ahead =
            self.ahead.split_off(&(numbers.end.saturating_sub(frame::LONG_FRAME), Vec::new()));
        while let Some(gap) = batch.gap(from) {
            from = gap.end;
            batch.insert(gap.start, fill(gap)?).map_err(wrong)?;
        }
        Ok(batch.into_entries())
    }
}

fn end<E: Entry>(reader: &Reader, frame: &Frame) -> std::result::Result<(Reporting, u64), String> {
    Ok((E::REPORT, frame.number + reader.entries(frame)?.iter().map(E::faults).sum::<u64>()))
}
