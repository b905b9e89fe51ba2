//! A batch of faults that a board has been asked for, and the results that it has sent so far.

use std::ops::Range;

use super::frame::Frame;
use super::outcomes;
use crate::campaign::Reporting;
use crate::plan::Plan;
use crate::plan::stream::{Fault, FaultStream, MAX_FAULTS};
use crate::results::record::Layout;
use crate::results::record::entry::{BareOutcome, Entry};

/// What it takes to read a board's frames, and to hold them against the fault stream.
pub(super) struct Reader {
    layout: Layout,
    stream: FaultStream,
    sites_by_index: Vec<u32>,
    indices: Vec<u32>,
    /// No board has a fault with this number, or a later one.
    end: u64,
}

pub(super) struct Batch<'a, E> {
    reader: &'a Reader,
    first: u64,
    faults: Vec<Fault>,
    is_received: Vec<bool>,
    /// Each in the place of its first fault.
    entries: Vec<Option<E>>,
}

impl Reader {
    pub fn new(plan: &Plan) -> Self {
        Self {
            layout: Layout::of(plan),
            stream: plan.stream(),
            sites_by_index: plan.sites_by_index(),
            indices: plan.site_indices(),
            end: if plan.is_sampled() { MAX_FAULTS } else { plan.max_faults },
        }
    }

    /// A frame's entries, with each site's number for its index. An error is the end
    /// of a sentence whose subject is the board.
    pub fn entries<E: Entry>(&self, frame: &Frame) -> Result<Vec<E>, String> {
        if E::REPORT == Reporting::Outcomes {
            return Ok(self.outcomes(frame)?.into_iter().map(|own| E::of(&[own.0])).collect());
        }
        let (mut body, mut entries) = (&frame.body[..], Vec::new());
        while !body.is_empty() {
            let mut entry = E::decode(&self.layout, &mut body).map_err(|_| malformed(frame))?;
            let site = &mut entry.last_mut().fault.site;
            *site = self.sites_by_index[*site as usize];
            entries.push(entry);
        }
        Ok(entries)
    }

    /// The line has no faults, so they are taken from the stream once the board's check agrees.
    fn outcomes(&self, frame: &Frame) -> Result<Vec<BareOutcome>, String> {
        let (first, unpacked) = (frame.number, outcomes::unpack(frame.number, &frame.body));
        let unpacked = unpacked.filter(|(values, _)| first + values.len() as u64 <= self.end);
        let (values, check) = unpacked.ok_or_else(|| malformed(frame))?;
        let end = first + values.len() as u64;
        let faults = self.stream.faults(first..end);
        let word =
            |&fault: &Fault| self.layout.fault_word(fault, self.indices[fault.site as usize]);
        if outcomes::check(faults.iter().map(word)) != check {
            return Err(format!("ran other faults than the campaign's {first} to {}", end - 1));
        }
        let each =
            faults.into_iter().zip(values).map(|(fault, value)| BareOutcome::new(fault, value));
        each.collect::<Option<_>>().ok_or_else(|| malformed(frame))
    }

    pub fn batch<E: Entry>(&self, numbers: Range<u64>) -> Batch<'_, E> {
        let faults = self.stream.faults(numbers.clone());
        let (is_received, entries) = (vec![false; faults.len()], vec![None; faults.len()]);
        Batch { reader: self, first: numbers.start, faults, is_received, entries }
    }
}

fn malformed(frame: &Frame) -> String {
    format!("sent a malformed frame for fault {}", frame.number)
}

impl<E: Entry> Batch<'_, E> {
    /// Takes a frame's entries, and says how many faults are new.
    pub fn insert_frame(&mut self, frame: &Frame) -> Result<u64, String> {
        self.insert(frame.number, self.reader.entries(frame)?)
    }

    /// The same, for entries that start at fault `number`. Those that were not wanted are left out.
    pub fn insert(&mut self, mut number: u64, entries: Vec<E>) -> Result<u64, String> {
        let mut new = 0;
        for entry in entries {
            let start = number.checked_sub(self.first);
            let places = start.map(|start| start as usize..(start + entry.faults()) as usize);
            number += entry.faults();
            let Some(places) = places.filter(|places| places.end <= self.faults.len()) else {
                continue;
            };
            let (sent, due) = (entry.last().fault, self.faults[places.end - 1]);
            if sent != due {
                let [sent, due] =
                    [sent, due].map(|f| format!("site {} in cycle {}", f.site, f.cycle));
                return Err(format!("ran fault {} at {sent}, not at {due}", number - 1));
            }
            if !self.is_received[places.clone()].contains(&true) {
                self.entries[places.start] = Some(entry);
                self.is_received[places].fill(true);
                new += entry.faults();
            }
        }
        Ok(new)
    }

    /// The first faults in a row that are missing, from number `from` on.
    pub fn gap(&self, from: u64) -> Option<Range<u64>> {
        let mut rest = self.is_received[(from - self.first) as usize..].iter();
        let start = from + rest.position(|is_received| !is_received)? as u64;
        Some(start..start + 1 + rest.take_while(|&is_received| !is_received).count() as u64)
    }

    pub fn into_entries(self) -> Vec<E> {
        self.entries.into_iter().flatten().collect()
    }
}
