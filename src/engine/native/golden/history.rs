//! When the golden run reads and writes each word of its memories.
//!
//! A run that differs only in words which are not being read does just what the golden run does.
//! So this alone tells when such a difference next matters, and what is left of it by then.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Result;
use crate::base::room;

/// A write's effect.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub word: u32,
    pub old: u32,
    pub new: u32,
}

/// The bits in which a run's word is not the golden one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Flipped {
    pub word: u32,
    pub bits: u32,
}

/// What becomes of a run that differs only in memories.
#[derive(Debug, PartialEq)]
pub(crate) enum Fate {
    Overwritten,
    NeverRead,
    /// The cycle in which a difference is read, and the differences as that cycle begins.
    Read(u32, Vec<Flipped>),
}

#[derive(Default)]
pub(crate) struct History {
    /// The writes that changed their word, each with its cycle.
    changes: Vec<(u32, Change)>,
    words: FxHashMap<u32, Accesses>,
    /// How many reads and writes are kept in `words`.
    entries: usize,
}

#[derive(Default)]
struct Accesses {
    /// The first and the last cycle of each stretch in which the word is read.
    reads: Vec<(u32, u32)>,
    /// Each write's cycle and bits.
    writes: Vec<(u32, u32)>,
}

impl History {
    pub(super) fn add(&mut self, cycle: u32, read: &[u32], written: &[(Change, u32)]) {
        for &word in read {
            let reads = &mut self.words.entry(word).or_default().reads;
            match reads.last_mut().filter(|(_, last)| last + 1 >= cycle) {
                Some((_, last)) => *last = cycle,
                None => {
                    reads.push((cycle, cycle));
                    self.entries += 1;
                }
            }
        }
        for &(change, bits) in written {
            self.words.entry(change.word).or_default().writes.push((cycle, bits));
            self.entries += 1;
            if change.old != change.new {
                self.changes.push((cycle, change));
            }
        }
    }

    /// Refuses to go on if the log, at its rate in the cycles `so_far`, will not fit.
    pub(super) fn check_room(&self, so_far: u32, cycles: u32) -> Result<()> {
        let bytes = size_of_val(&self.changes[..]) + self.entries * size_of::<(u32, u32)>();
        // The first cycles are seldom typical.
        let expected = bytes as u64 * u64::from(cycles) / u64::from(so_far.max(1 << 16));
        room::check(&format!("the log of the memories' accesses in {cycles} cycles"), expected)
            .map_err(|error| error.help(room::SHORTEN_THE_RUN))
    }

    /// The changes from the `first` on that come before `cycle`.
    #[inline]
    pub(super) fn changes(&self, first: usize, cycle: u32) -> impl Iterator<Item = Change> {
        self.changes[first..].iter().take_while(move |own| own.0 < cycle).map(|own| own.1)
    }

    pub(super) fn changes_before(&self, cycle: u32) -> usize {
        self.changes.partition_point(|own| own.0 < cycle)
    }

    /// For a run with these `differences` at the start of the cycle `from`, up to the cycle `end`.
    pub fn fate(&self, differences: &[Flipped], from: u32, end: u32) -> Fate {
        let mut first_read = end;
        for &flipped in differences {
            let Some(Accesses { reads, .. }) = self.words.get(&flipped.word) else { continue };
            if let Some(&(first, _)) = reads.get(reads.partition_point(|own| own.1 < from))
                && first < first_read
                && self.left_of(flipped, from, first).is_some()
            {
                first_read = first.max(from);
            }
        }
        let mut left = differences.iter().filter_map(|&own| self.left_of(own, from, first_read));
        if first_read < end {
            Fate::Read(first_read, left.collect())
        } else if left.next().is_some() {
            Fate::NeverRead
        } else {
            Fate::Overwritten
        }
    }

    /// What the writes from the cycle `from`, and before the cycle `end`, leave of a difference.
    fn left_of(&self, mut flipped: Flipped, from: u32, end: u32) -> Option<Flipped> {
        let writes = self.words.get(&flipped.word).map_or(&[][..], |own| &own.writes);
        let later = &writes[writes.partition_point(|own| own.0 < from)..];
        for (_, bits) in later.iter().take_while(|own| own.0 < end) {
            flipped.bits &= !bits;
            if flipped.bits == 0 {
                return None;
            }
        }
        Some(flipped)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_is_read_overwritten_or_left() {
        let mut history = History::default();
        let write = |word, bits| [(Change { word, old: 0, new: 0 }, bits)];
        history.add(10, &[], &write(1, 0x00ff));
        history.add(20, &[1], &write(2, 0xffff));
        history.add(21, &[1], &write(1, 0xff00));
        let flipped = |word, bits| Flipped { word, bits };
        let fate = |differences: &[Flipped], from| history.fate(differences, from, 30);

        assert_eq!(fate(&[flipped(1, 0x0001)], 10), Fate::Overwritten);
        assert_eq!(fate(&[flipped(1, 0x0101)], 10), Fate::Read(20, vec![flipped(1, 0x0100)]));
        // A read sees the word as it was before the same cycle's edge.
        assert_eq!(fate(&[flipped(1, 0x0100)], 21), Fate::Read(21, vec![flipped(1, 0x0100)]));
        assert_eq!(fate(&[flipped(1, 0x0100)], 22), Fate::NeverRead);
        assert_eq!(fate(&[flipped(2, 1), flipped(3, 1)], 0), Fate::NeverRead);
        let both = vec![flipped(1, 0x0100), flipped(2, 1)];
        assert_eq!(fate(&both, 0), Fate::Read(20, both.clone()));
        assert_eq!(history.fate(&both, 0, 20), Fate::NeverRead);
    }
}
