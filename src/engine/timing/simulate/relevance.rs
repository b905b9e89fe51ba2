//! When each signal matters to the edge that ends a cycle, given that cycle's golden waveforms.
//!
//! A gate keeps its golden waveform through its own span if its operands keep theirs through
//! theirs. So a pulse outside its site's span is masked, and need not be followed.

use super::super::Femtos;
use super::super::graph::{Gate, Graph, Signal, VARIABLES};
use super::super::reach::Reach;
use super::waves::Waves;

/// From the first time to the last. By signal.
pub(in crate::engine::timing) struct Relevance(Vec<[Femtos; 2]>);

const NEVER: [Femtos; 2] = [Femtos::MAX, Femtos::MIN];

impl Relevance {
    /// `waves` are golden, and the edge is at `edge`.
    pub fn new(graph: &Graph, reach: &Reach, waves: &Waves, edge: Femtos) -> Self {
        let mut all = Self(vec![NEVER; graph.signal_count()]);
        for &(signal, span) in &reach.captures {
            all.widen(signal as usize, span.map(|time| edge + time));
        }
        for ((signal, gate), &(least, most)) in
            graph.each_gate().rev().zip(reach.delays.iter().rev())
        {
            let [from, until] = all.0[signal];
            if from > until {
                continue;
            }
            // The output has its function's value once that has been steady for the longest delay.
            let mut span = [from - most, until - least];
            let (mut last_edge, mut steady) = (Femtos::MIN, [!0; VARIABLES.len()]);
            for (index, operand) in graph.operands_of(gate).enumerate() {
                let wave = waves.get(operand as Signal);
                let last = wave.edges.last().copied().unwrap_or(Femtos::MIN);
                last_edge = last_edge.max(last);
                if last <= span[0] {
                    steady[index] = if wave.last() { VARIABLES[index] } else { !VARIABLES[index] };
                }
            }
            let mut needed = !0;
            if decides(gate, &steady) {
                for index in (0..gate.operands.into()).rev() {
                    let own = std::mem::replace(&mut steady[index], !0);
                    if decides(gate, &steady) { needed ^= 1 << index } else { steady[index] = own }
                }
            } else {
                span[0] = last_lull(graph, gate, waves, span[0], most);
                // A late change can still cancel one that is under way.
                span[1] = span[1].max(until.min(last_edge + most));
            }
            let operands = graph.operands_of(gate).enumerate();
            operands
                .filter(|(index, _)| needed >> index & 1 == 1)
                .for_each(|own| all.widen(own.1, span));
        }
        all
    }

    #[inline]
    pub fn has_span(&self, signal: Signal) -> bool {
        self.0[signal as usize] != NEVER
    }

    #[inline]
    pub fn meets(&self, signal: Signal, [start, end]: [Femtos; 2]) -> bool {
        let [from, until] = self.0[signal as usize];
        start <= until && end >= from
    }

    fn widen(&mut self, signal: usize, [from, until]: [Femtos; 2]) {
        let span = &mut self.0[signal];
        *span = [span[0].min(from), span[1].max(until)];
    }
}

/// Whether the gate has one value in all the rows of its table that each operand allows.
fn decides(gate: &Gate, allowed: &[u64]) -> bool {
    let rows = allowed.iter().fold(!0, |rows, own| rows & own);
    gate.table & rows == 0 || !gate.table & rows == 0
}

/// The latest time up to `time` after which no operand changes for `length`.
fn last_lull(
    graph: &Graph,
    gate: &Gate,
    waves: &Waves,
    mut time: Femtos,
    length: Femtos,
) -> Femtos {
    loop {
        let edges = graph.operands_of(gate).flat_map(|operand| waves.get(operand as Signal).edges);
        match edges.filter(|&&edge| time < edge && edge <= time + length).min() {
            Some(edge) => time = edge - length - 1,
            None => return time,
        }
    }
}
