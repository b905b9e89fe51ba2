//! Waveform relaxation: each signal has a waveform over the whole window, and whatever reads
//! one that has changed is worked out again, until none does.
//!
//! Every loop has a stored bit in it, which changes later than its cause. So each pass over the
//! signals makes a longer part of the window right, and there is just one solution.

mod gate;
mod relevance;
mod stored_bit;
mod waves;
mod worklist;

use std::ops::Range;

use super::Femtos;
use super::graph::{Graph, Signal};
pub(super) use relevance::Relevance;
use waves::Wave;
pub(super) use waves::Waves;
use worklist::Worklist;

/// Past either of these, something oscillates.
const MAX_PASSES: usize = 5000;
const MAX_EDGES: usize = 1 << 26;
const PASSES_PER_FRESH_START: usize = 16;

pub(super) struct Simulator<'a> {
    graph: &'a Graph,
    pub waves: Waves,
    worklist: Worklist,
    /// When the window opens, and the last time at which a gate's output changes.
    times: Range<Femtos>,
    /// The edges of the waveform that is being worked out.
    edges: Vec<Femtos>,
    cursors: gate::Cursors,
    events: Vec<Femtos>,
}

/// A signal that keeps changing.
pub(super) struct Oscillation(pub Signal);

impl<'a> Simulator<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            waves: Waves::new(graph.signal_count()),
            worklist: Worklist::new(graph.signal_count()),
            times: 0..0,
            edges: Vec::new(),
            cursors: Default::default(),
            events: Vec::new(),
        }
    }

    /// Works out the golden waveforms. `source` gives the first level of each signal that is not
    /// a gate, and adds the edges of an input or a clock.
    pub fn run_golden(
        &mut self,
        times: Range<Femtos>,
        source: impl Fn(Signal, &mut Vec<Femtos>) -> bool,
    ) -> Result<(), Oscillation> {
        let graph = self.graph;
        self.times = times;
        self.waves.clear();
        self.worklist.clear();
        for signal in 0..graph.first_gate() {
            self.edges.clear();
            let initial = source(signal, &mut self.edges);
            self.waves.start(signal, initial);
            self.update(signal);
        }
        for (signal, gate) in graph.each_gate() {
            let level = |operand: Signal| u32::from(self.waves.slots[operand as usize].initial());
            let row = match gate.first_operands {
                [a, b, c, d] if gate.operands <= 4 => {
                    level(a) | level(b) << 1 | level(c) << 2 | level(d) << 3
                }
                _ => {
                    graph.operands_of(gate).rev().fold(0, |row, at| row << 1 | level(at as Signal))
                }
            };
            self.waves.start(signal as Signal, gate.table >> row & 1 == 1);
        }
        (0..graph.inputs.start).for_each(|bit| self.worklist.add(bit));
        self.relax(Signal::MAX, [0; 2], None)?;
        self.waves.keep_as_golden();
        Ok(())
    }

    /// Works out the waveforms with the gate `site` inverted between the times in `pulse`. With
    /// `relevance`, it stops as soon as no difference that matters is left to follow.
    pub fn run_faulty(
        &mut self,
        site: Signal,
        pulse: [Femtos; 2],
        relevance: Option<&Relevance>,
    ) -> Result<(), Oscillation> {
        self.waves.restore_golden();
        self.worklist.add(site);
        self.relax(site, pulse, relevance)
    }

    fn relax(
        &mut self,
        site: Signal,
        pulse: [Femtos; 2],
        mut relevance: Option<&Relevance>,
    ) -> Result<(), Oscillation> {
        let mut last_that_matters = site;
        let graph = self.graph;
        let mut right_until = Femtos::MAX;
        for pass in 1..MAX_PASSES {
            let mut from = 0;
            if pass % PASSES_PER_FRESH_START == 0 {
                self.forget_after(right_until);
                from = graph.inputs.start;
            }
            right_until = Femtos::MAX;
            while let Some(signal) = self.worklist.take_from(from) {
                if signal > last_that_matters && relevance.is_some() {
                    while self.worklist.take_from(0).is_some() {}
                    return Ok(());
                }
                from = signal + 1;
                self.edges.clear();
                match graph.gate(signal) {
                    Some(gate) if self.is_held(gate) => {}
                    Some(gate) => self.gate_edges(gate),
                    None => {
                        self.stored_bit_edges(signal);
                        let change = self.waves.get(signal).first_difference(&self.edges);
                        right_until = right_until.min(change.unwrap_or(Femtos::MAX));
                    }
                }
                if signal == site {
                    pulse.into_iter().for_each(|time| toggle_from(&mut self.edges, time));
                }
                if relevance.is_some_and(|own| self.matters(signal, own)) {
                    match graph.readers_of(signal) {
                        [first, .., last] | [first @ last] if *first > signal => {
                            last_that_matters = last_that_matters.max(*last);
                        }
                        // It has reached a stored bit or an output.
                        _ => relevance = None,
                    }
                }
                self.update(signal);
            }
            relevance = None;
            if self.worklist.is_empty() {
                return Ok(());
            } else if self.waves.edge_count() > MAX_EDGES {
                break;
            }
        }
        let oscillating = self.worklist.take_from(0).unwrap_or(0);
        self.worklist.clear();
        Err(Oscillation(oscillating))
    }

    /// Whether the edges that have just been worked out differ where that can matter.
    #[inline(always)]
    fn matters(&self, signal: Signal, relevance: &Relevance) -> bool {
        let old = self.waves.get(signal);
        relevance.has_span(signal)
            && old.first_difference(&self.edges).is_some_and(|first| {
                relevance.meets(signal, [first, old.last_difference(&self.edges)])
            })
    }

    /// Gives `signal` the edges that have just been worked out.
    #[inline(always)]
    fn update(&mut self, signal: Signal) {
        if self.waves.set(signal, &self.edges) {
            self.graph.readers_of(signal).iter().for_each(|&reader| self.worklist.add(reader));
        }
    }

    /// In a loop that holds its value, an edge from an earlier guess only comes one loop's delay
    /// later with each pass. A guess with no edges after `time` has no such thing to get rid of.
    fn forget_after(&mut self, time: Femtos) {
        for bit in 0..self.graph.inputs.start {
            self.edges.clear();
            self.edges.extend(self.waves.get(bit).edges.iter().filter(|&&edge| edge <= time));
            self.update(bit);
            self.worklist.add(bit);
        }
    }
}

fn toggle_from(edges: &mut Vec<Femtos>, time: Femtos) {
    match edges.binary_search(&time) {
        Ok(place) => _ = edges.remove(place),
        Err(place) => edges.insert(place, time),
    }
}
