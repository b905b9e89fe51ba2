//! A gate's waveform from those of its inputs.

use super::Simulator;
use super::waves::NEVER;
use crate::engine::timing::graph::{Gate, Graph, MAX_INPUTS, VARIABLES};
use crate::engine::timing::{DELTA, Femtos};

/// For each input that changes at all: where its next edge is, and its bit.
pub(super) type Cursors = [(u32, u32); MAX_INPUTS];

impl Simulator<'_> {
    /// Whether operands that never change decide the output, as they do at most gates.
    #[inline]
    pub(super) fn is_held(&self, gate: &Gate) -> bool {
        let mut rows = !0;
        for (&operand, variable) in gate.first_operands.iter().zip(VARIABLES) {
            let slot = self.waves.slots[operand as usize];
            let at_rest = variable ^ u64::from(!slot.initial()).wrapping_neg();
            rows &= at_rest | u64::from(slot.len() > 0).wrapping_neg();
        }
        (gate.table & rows == 0) | (!gate.table & rows == 0)
    }

    #[inline]
    pub(super) fn gate_edges(&mut self, gate: &Gate) {
        let (all_edges, horizon) = (&self.waves.edges[..], self.times.end);
        let (mut levels, mut moving, mut now) = (0, 0, NEVER);
        for (index, input) in self.graph.inputs_of(gate).iter().enumerate() {
            let slot = self.waves.slots[input.signal as usize];
            levels |= u32::from(slot.initial()) << index;
            now = now.min(all_edges[slot.start as usize]);
            self.cursors[moving % MAX_INPUTS] = (slot.start, 1 << index);
            moving += usize::from(slot.len() > 0);
        }
        let value_of = |levels: u32| gate.table >> (levels % 64) & 1 == 1;
        let mut value = value_of(levels);
        let (mut causes, mut since) = (0, 0);
        while now <= horizon {
            let (mut changed, mut next) = (0, NEVER);
            for (place, bit) in &mut self.cursors[..moving] {
                let is_due = all_edges[*place as usize] == now;
                changed |= if is_due { *bit } else { 0 };
                *place += u32::from(is_due);
                next = next.min(all_edges[*place as usize]);
            }
            levels ^= changed;
            if changed & gate.timed != 0 {
                (causes, since) = (changed & gate.timed, now);
            }
            if value_of(levels) != value {
                value = !value;
                let due = match causes {
                    0 => now,
                    _ => now.max(since + delay(self.graph, gate, causes, levels, value)),
                };
                // The delay is inertial: a pulse that is shorter than it never starts.
                let shortest = gate.passes.min(due - now).max(DELTA);
                match self.edges.last() {
                    Some(&last) if due - last < shortest => _ = self.edges.pop(),
                    _ => self.edges.push(due),
                }
            }
            now = next;
        }
        while self.edges.pop_if(|last| *last > horizon).is_some() {}
    }
}

/// The shortest delay from any of the inputs in `causes`.
#[inline]
fn delay(graph: &Graph, gate: &Gate, mut causes: u32, levels: u32, rising: bool) -> Femtos {
    let (inputs, mut shortest) = (graph.inputs_of(gate), Femtos::MAX);
    while causes != 0 {
        let input = causes.trailing_zeros() as usize;
        let holding = graph.conditions_of(gate).iter().filter(|own| {
            (own.input.into(), own.rising) == (input, rising) && own.when >> (levels % 64) & 1 == 1
        });
        let delay = holding.map(|own| own.delay).min();
        shortest = shortest.min(delay.unwrap_or(inputs[input].delay[usize::from(rising)]));
        causes &= causes - 1;
    }
    shortest
}
