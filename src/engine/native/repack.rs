//! Packs the runs of several batches into fewer. On the way, equal runs merge, and those that
//! can sleep leave.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::batch::Batch;
use super::golden::Flipped;
use super::kernel::{LANES, Lanes};
use super::runs::Runs;
use super::sleep::{Rest, Sleepers};

/// Repacking waits until simulation has taken at least this many times as long as the last
/// repacking. While little comes of it, it waits longer.
const MIN_PATIENCE: usize = 1;
/// Where words were moved too, every lane must read its memories again afterwards.
const MIN_PATIENCE_WITH_WORDS: usize = 2;
const MAX_PATIENCE: usize = 32;
/// It counts as little if fewer than one run in so many leaves.
const RUNS_PER_GAIN: usize = 16;

/// Runs as lists of the state bits and the words in which they differ from the golden run.
#[derive(Default)]
pub(super) struct Repacker {
    bits: ByLane<u32>,
    words: ByLane<Flipped>,
    runs: Vec<Unpacked>,
    /// Measures of the time that simulation has taken since the last repacking, and that did.
    work: usize,
    cost: usize,
    patience: usize,
}

struct Unpacked {
    run: u32,
    is_busy: bool,
    bits: Range<usize>,
    words: Range<usize>,
}

/// Sorts what is found in a batch by its lane.
#[derive(Default)]
struct ByLane<T> {
    found: Vec<(u32, T)>,
    sorted: Vec<T>,
}

impl<T: Copy + Default> ByLane<T> {
    /// Moves what was found to the end of `sorted`. Returns where each lane's part starts there,
    /// and where the last ends.
    #[inline(always)]
    fn sort(&mut self) -> [usize; LANES + 1] {
        let mut places = [0; LANES + 1];
        self.found.iter().for_each(|&(lane, _)| places[lane as usize % LANES + 1] += 1);
        places[0] = self.sorted.len();
        // Each lane's count becomes the place for its next item, and in the end its part's end.
        let start = |next: usize, count: &mut usize| next + std::mem::replace(count, next);
        let end = places[1..].iter_mut().fold(self.sorted.len(), start);
        self.sorted.resize(end, T::default());
        for (lane, item) in self.found.drain(..) {
            let place = &mut places[lane as usize % LANES + 1];
            self.sorted[*place] = item;
            *place += 1;
        }
        places
    }
}

impl Repacker {
    /// Counts the `work` of one more cycle, and says whether it is time.
    #[inline(always)]
    pub fn is_due(&mut self, work: usize, batches: &[Batch]) -> bool {
        self.work += work;
        let is_sparse = || {
            let runs: usize = batches.iter().map(|batch| batch.live.count()).sum();
            4 * runs.div_ceil(LANES) <= 3 * batches.len()
        };
        let may_gain = batches.len() > 1 || batches.iter().any(|batch| batch.memories.words() > 0);
        may_gain
            && self.work >= self.least_patience() * self.cost
            && (self.work >= self.patience * self.cost || is_sparse())
    }

    /// Fills the first batches, and leaves the rest empty, at the start of `cycle`. Runs with equal
    /// states and some equal `faults_to_come` will end alike, so only the first stays.
    #[inline(always)]
    pub fn repack(
        &mut self,
        batches: &mut [Batch],
        (runs, sleepers): (&mut Runs, &mut Sleepers),
        faults_to_come: impl Fn(&Runs, u32) -> Option<u64>,
        (cycle, contents): (u32, &[u32]),
    ) {
        self.bits.sorted.clear();
        self.words.sorted.clear();
        self.runs.clear();
        for batch in &mut *batches {
            self.take_runs(batch, contents);
        }
        let mut leaders = FxHashMap::with_capacity_and_hasher(self.runs.len(), Default::default());
        let mut place = 0;
        for &Unpacked { run, is_busy, ref bits, ref words } in &self.runs {
            let (bits, words) =
                (&self.bits.sorted[bits.clone()], &self.words.sorted[words.clone()]);
            if !is_busy
                && bits.is_empty()
                && sleepers.offer(runs, (run, false), words, cycle) != Rest::Refused
            {
                continue;
            }
            let faults = if is_busy { faults_to_come(runs, run) } else { Some(0) };
            let key = faults.filter(|_| runs.is_blank(run)).map(|faults| (faults, bits, words));
            match key.map(|key| *leaders.entry(key).or_insert(run)) {
                Some(leader) if leader != run => runs.follow(run, leader),
                _ => {
                    let (batch, lane) = (&mut batches[place / LANES], place % LANES);
                    batch.occupy(lane, run, is_busy);
                    bits.iter().for_each(|&bit| batch.differences[bit as usize].toggle(lane));
                    for &flipped in words {
                        batch.memories.flip(lane, flipped, contents);
                    }
                    place += 1;
                }
            }
        }
        let scanned: usize = batches.iter().map(|batch| batch.differences.len() + LANES).sum();
        let moved = 5 * self.bits.sorted.len() + 25 * self.words.sorted.len();
        (self.work, self.cost) = (0, 2 * scanned + moved + 15 * self.runs.len());
        let has_gained = (self.runs.len() - place) * RUNS_PER_GAIN >= self.runs.len();
        let patience = if has_gained { self.patience / 2 } else { self.patience * 2 };
        self.patience = patience.clamp(self.least_patience(), MAX_PATIENCE);
    }

    #[inline(always)]
    fn least_patience(&self) -> usize {
        if self.words.sorted.is_empty() { MIN_PATIENCE } else { MIN_PATIENCE_WITH_WORDS }
    }

    #[inline(always)]
    fn take_runs(&mut self, batch: &mut Batch, contents: &[u32]) {
        for (bit, lanes) in (0..).zip(&mut batch.differences) {
            if !lanes.is_empty() {
                std::mem::take(lanes).for_each(|lane| self.bits.found.push((lane as u32, bit)));
            }
        }
        let found = &mut self.words.found;
        batch.memories.drain(batch.live, contents, |lane, own| found.push((lane as u32, own)));
        let bits = self.bits.sort();
        let words = (!self.words.found.is_empty()).then(|| self.words.sort());
        let busy = std::mem::take(&mut batch.busy);
        std::mem::take(&mut batch.live).for_each(|lane| {
            self.runs.push(Unpacked {
                run: batch.runs[lane],
                is_busy: busy.has(lane),
                bits: bits[lane]..bits[lane + 1],
                words: words.as_ref().map_or(0..0, |words| words[lane]..words[lane + 1]),
            });
        });
        batch.memories.renew(!Lanes::default());
        batch.standstill.watched = Lanes::default();
    }
}
