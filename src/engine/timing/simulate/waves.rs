//! Every signal's waveform, golden and faulty.

use crate::engine::timing::Femtos;
use crate::engine::timing::graph::Signal;

/// Follows each waveform's last edge, which spares its readers a test.
pub(super) const NEVER: Femtos = Femtos::MAX;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::engine::timing) struct Wave<'a> {
    pub initial: bool,
    /// The times at which it changes, in order.
    pub edges: &'a [Femtos],
}

/// Where a waveform's edges are.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Slot {
    pub start: u32,
    /// Twice their number, plus the initial level.
    shape: u32,
}

pub(in crate::engine::timing) struct Waves {
    pub(super) slots: Vec<Slot>,
    pub(super) edges: Vec<Femtos>,
    /// Empty while the golden waveforms themselves are worked out.
    golden_slots: Vec<Slot>,
    golden_edges: usize,
    /// The signals that the fault has touched, each once.
    touched: Vec<Signal>,
}

impl Wave<'_> {
    /// The level at `time`, which has seen an edge at that very time.
    pub fn at(self, time: Femtos) -> bool {
        self.after(self.edges.partition_point(|&edge| edge <= time))
    }

    pub fn after(self, edges: usize) -> bool {
        self.initial ^ (edges % 2 == 1)
    }

    pub fn last(self) -> bool {
        self.after(self.edges.len())
    }

    /// When a waveform with the same initial level and these `edges` first differs.
    pub fn first_difference(self, edges: &[Femtos]) -> Option<Femtos> {
        let alike = self.edges.iter().zip(edges).take_while(|(one, other)| one == other).count();
        self.edges.get(alike).into_iter().chain(edges.get(alike)).min().copied()
    }

    /// When it is the same again for good.
    pub fn last_difference(self, edges: &[Femtos]) -> Femtos {
        let (mut own, mut other) = (self.edges, edges);
        if own.len() % 2 != other.len() % 2 {
            return NEVER;
        }
        while let ([own_rest @ .., one], [other_rest @ .., two]) = (own, other)
            && one == two
        {
            (own, other) = (own_rest, other_rest);
        }
        own.last().max(other.last()).copied().unwrap_or(Femtos::MIN)
    }

    pub fn changes_to(self, level: bool, time: Femtos) -> bool {
        self.edges.binary_search(&time).is_ok_and(|place| self.after(place + 1) == level)
    }
}

impl Slot {
    #[inline]
    pub fn initial(self) -> bool {
        self.shape & 1 == 1
    }

    #[inline]
    pub fn len(self) -> usize {
        self.shape as usize / 2
    }
}

impl Waves {
    pub(super) fn new(signals: usize) -> Self {
        Self {
            slots: vec![Slot::default(); signals],
            edges: vec![NEVER],
            golden_slots: Vec::new(),
            golden_edges: 1,
            touched: Vec::new(),
        }
    }

    #[inline]
    pub fn get(&self, signal: Signal) -> Wave<'_> {
        self.wave(self.slots[signal as usize])
    }

    /// `None` while the golden waveforms themselves are worked out.
    pub fn golden(&self, signal: Signal) -> Option<Wave<'_>> {
        self.golden_slots.get(signal as usize).map(|&slot| self.wave(slot))
    }

    /// All that differ from their golden waveforms are among these.
    pub fn touched(&self) -> &[Signal] {
        &self.touched
    }

    #[inline]
    fn wave(&self, slot: Slot) -> Wave<'_> {
        Wave { initial: slot.initial(), edges: &self.edges[slot.start as usize..][..slot.len()] }
    }

    pub(super) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub(super) fn clear(&mut self) {
        self.edges.truncate(1);
        self.golden_slots.clear();
        self.touched.clear();
    }

    #[inline]
    pub(super) fn start(&mut self, signal: Signal, initial: bool) {
        self.slots[signal as usize] = Slot { start: 0, shape: initial.into() };
    }

    /// Says whether that changed anything.
    #[inline(always)]
    pub(super) fn set(&mut self, signal: Signal, edges: &[Femtos]) -> bool {
        let old = self.slots[signal as usize];
        if old.len() == edges.len() && self.wave(old).edges.iter().eq(edges) {
            return false;
        } else if self.golden_slots.get(signal as usize) == Some(&old) {
            self.touched.push(signal);
        }
        let shape = (edges.len() as u32) << 1 | old.shape & 1;
        self.slots[signal as usize] = Slot { start: self.edges.len() as u32, shape };
        self.edges.extend(edges.iter().copied().chain([NEVER]));
        true
    }

    pub(super) fn keep_as_golden(&mut self) {
        self.golden_slots.clone_from(&self.slots);
        self.golden_edges = self.edges.len();
    }

    pub(super) fn restore_golden(&mut self) {
        for signal in self.touched.drain(..) {
            self.slots[signal as usize] = self.golden_slots[signal as usize];
        }
        self.edges.truncate(self.golden_edges);
    }
}
