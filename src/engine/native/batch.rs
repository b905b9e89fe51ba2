//! Up to 512 runs that are simulated side by side.

use std::ops::Range;

use super::kernel::{LANES, Lanes, Strike, Word};
use super::memory::Memories;
use super::standstill::Standstill;

pub(super) struct Batch {
    /// For each state bit, the lanes in which it is not the golden one. A free lane is all golden.
    /// A `done` port counts as one more, which holds its last level.
    pub differences: Vec<Lanes>,
    pub memories: Memories,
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
    pub standstill: Standstill,
    /// The work done on it since its memories were last rid of what no longer differs.
    pub work_since_tidied: usize,
}

impl Batch {
    pub fn new(states: usize, words: usize) -> Self {
        Self {
            differences: vec![Lanes::default(); states],
            memories: Memories::new(words),
            live: Lanes::default(),
            busy: Lanes::default(),
            runs: Box::new([0; LANES]),
            strikes: Vec::new(),
            inverted_outputs: Vec::new(),
            late_upsets: Vec::new(),
            standstill: Standstill::default(),
            work_since_tidied: 0,
        }
    }

    #[inline(always)]
    pub fn free_lanes(&self) -> Lanes {
        !(self.live | self.memories.differing())
    }

    /// Takes runs off the front of `runs` while it has free lanes.
    #[inline(always)]
    pub fn admit(&mut self, runs: &mut Range<u32>) {
        let (mut free, mut taken) = (self.free_lanes(), Lanes::default());
        for index in 0..LANES / 64 {
            let rest = free.word_mut(index);
            while *rest != 0
                && let Some(run) = runs.next()
            {
                let lane = index * 64 + rest.trailing_zeros() as usize;
                *rest &= *rest - 1;
                self.runs[lane % LANES] = run;
                taken = taken | Lanes::only(lane);
            }
        }
        (self.live, self.busy) = (self.live | taken, self.busy | taken);
        self.memories.renew(taken);
    }

    #[inline(always)]
    pub fn occupy(&mut self, lane: usize, run: u32, is_busy: bool) {
        self.live.toggle(lane);
        if is_busy {
            self.busy.toggle(lane);
        }
        self.runs[lane] = run;
    }
}
