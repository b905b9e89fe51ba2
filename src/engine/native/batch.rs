//! Up to 512 runs in the same cycle, and how to pack the runs of several batches into fewer.

use rustc_hash::FxHashMap;

use super::lanes::{LANES, Lanes};
use super::program::Strike;

pub(super) struct Batch {
    /// For each state bit, the lanes in which it is not the golden one. A free lane is all golden.
    /// A `done` port counts as one more, which holds its last level.
    pub differences: Vec<Lanes>,
    pub live: Lanes,
    /// The lanes whose faults are not yet over.
    pub busy: Lanes,
    /// The run in each live lane.
    pub runs: Box<[u32; LANES]>,
    /// The faults of the coming cycle.
    pub strikes: Vec<Strike>,
    /// What pulses do in it: each output that is inverted, and each state that is so after it,
    /// with its lane.
    pub inverted_outputs: Vec<(u32, usize)>,
    pub late_upsets: Vec<(u32, usize)>,
}

impl Batch {
    pub fn new(states: usize) -> Self {
        let differences = vec![Lanes::default(); states];
        Self {
            differences,
            live: Lanes::default(),
            busy: Lanes::default(),
            runs: Box::new([0; LANES]),
            strikes: Vec::new(),
            inverted_outputs: Vec::new(),
            late_upsets: Vec::new(),
        }
    }

    /// Takes runs off the front of `runs` while it has free lanes.
    #[inline(always)]
    pub fn admit(&mut self, runs: &mut std::ops::Range<u32>) {
        let mut taken = Lanes::default();
        (!self.live).for_each(|lane| {
            if let Some(run) = runs.next() {
                self.runs[lane % LANES] = run;
                taken = taken | Lanes::only(lane);
            }
        });
        (self.live, self.busy) = (self.live | taken, self.busy | taken);
    }

    #[inline(always)]
    fn occupy(&mut self, lane: usize, run: u32, is_busy: bool) {
        self.live.toggle(lane);
        if is_busy {
            self.busy.toggle(lane);
        }
        self.runs[lane] = run;
    }
}

/// Runs as lists of the state bits in which they differ from the golden run.
#[derive(Default)]
pub(super) struct Repacker {
    bits: Vec<u32>,
    /// Each run, whether it is busy, and its part of `bits`.
    runs: Vec<(u32, bool, std::ops::Range<usize>)>,
    /// The lane and the state bit of each difference in one batch.
    found: Vec<(u32, u32)>,
}

impl Repacker {
    /// Fills the first batches, and leaves the rest empty. Runs with equal states and some equal
    /// `faults_to_come` will end alike, so only the first stays; the others are added to `followers`,
    /// each with that one. Returns a measure of the time that this took.
    #[inline(always)]
    pub fn repack(
        &mut self,
        batches: &mut [Batch],
        faults_to_come: impl Fn(u32, bool) -> Option<u64>,
        followers: &mut Vec<(u32, u32)>,
    ) -> usize {
        self.bits.clear();
        self.runs.clear();
        for batch in &mut *batches {
            self.take_runs(batch);
        }
        let mut leaders = FxHashMap::with_capacity_and_hasher(self.runs.len(), Default::default());
        let mut place = 0;
        for &(run, is_busy, ref part) in &self.runs {
            let bits = &self.bits[part.clone()];
            let key = faults_to_come(run, is_busy).map(|faults_to_come| (faults_to_come, bits));
            match key.map(|key| *leaders.entry(key).or_insert(run)) {
                Some(leader) if leader != run => followers.push((run, leader)),
                _ => {
                    let (batch, lane) = (&mut batches[place / LANES], place % LANES);
                    batch.occupy(lane, run, is_busy);
                    bits.iter().for_each(|&bit| batch.differences[bit as usize].toggle(lane));
                    place += 1;
                }
            }
        }
        let scanned: usize = batches.iter().map(|batch| batch.differences.len()).sum();
        2 * scanned + 5 * self.bits.len() + 15 * self.runs.len()
    }

    #[inline(always)]
    fn take_runs(&mut self, batch: &mut Batch) {
        let mut places = [0; LANES];
        self.found.clear();
        for (bit, lanes) in (0..).zip(&mut batch.differences) {
            if !lanes.is_empty() {
                std::mem::take(lanes).for_each(|lane| {
                    places[lane] += 1;
                    self.found.push((lane as u32, bit));
                });
            }
        }
        // Each lane's count becomes the place for its next bit.
        let (mut end, busy) = (self.bits.len(), std::mem::take(&mut batch.busy));
        std::mem::take(&mut batch.live).for_each(|lane| {
            let count = std::mem::replace(&mut places[lane], end);
            self.runs.push((batch.runs[lane], busy.has(lane), end..end + count));
            end += count;
        });
        self.bits.resize(end, 0);
        for &(lane, bit) in &self.found {
            self.bits[places[lane as usize]] = bit;
            places[lane as usize] += 1;
        }
    }
}
