//! The order in which gates are run.

use super::graph::Graph;
use super::opcodes::{self, Opcode};

/// Gates are regrouped by operation within windows of this many. Larger ones mispredict fewer
/// branches, and smaller ones keep fewer values waiting in the cache.
const WINDOW: usize = 2048;

pub(super) struct Schedule<'a> {
    graph: &'a Graph,
    /// For each value, whether it has been given its turn.
    seen: Vec<bool>,
    /// For each value of the current window, its place there.
    place: Vec<Option<u32>>,
}

impl<'a> Schedule<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let values = graph.leaves + graph.gates.len();
        Self { graph, seen: vec![false; values], place: vec![None; values] }
    }

    /// The gates that `roots` still need, each after its inputs, with like operations together.
    pub fn up_to(&mut self, roots: impl Iterator<Item = u32>) -> Vec<u32> {
        let needed = self.depth_first(roots);
        let (graph, place) = (self.graph, &mut self.place);
        let mut order = Vec::with_capacity(needed.len());
        for window in needed.chunks(WINDOW) {
            (0..).zip(window).for_each(|(index, &value)| place[value as usize] = Some(index));
            let mut missing_inputs = vec![0; window.len()];
            let mut readers = vec![Vec::new(); window.len()];
            let mut opcode_of = Vec::with_capacity(window.len());
            let mut ready = vec![Vec::new(); Opcode::ALL.len()];
            for (index, gate) in window.iter().filter_map(|&value| graph.gate(value)).enumerate() {
                for input in gate.operands().filter_map(|input| place[input as usize]) {
                    missing_inputs[index] += 1;
                    readers[input as usize].push(index);
                }
                opcode_of.push(opcodes::find(gate.table).map_or(0, |(opcode, _)| opcode as usize));
                if missing_inputs[index] == 0 {
                    ready[opcode_of[index]].push(index);
                }
            }
            while let Some(opcode) = (0..ready.len()).max_by_key(|&opcode| ready[opcode].len())
                && !ready[opcode].is_empty()
            {
                // First in, first out, so that neighbours seldom wait for each other's results.
                let mut next = 0;
                while let Some(&index) = ready[opcode].get(next) {
                    next += 1;
                    order.push(window[index]);
                    for &reader in &readers[index] {
                        missing_inputs[reader] -= 1;
                        if missing_inputs[reader] == 0 {
                            ready[opcode_of[reader]].push(reader);
                        }
                    }
                }
                ready[opcode].clear();
            }
            window.iter().for_each(|&value| place[value as usize] = None);
        }
        order
    }

    /// The same gates, each soon after its inputs.
    fn depth_first(&mut self, roots: impl Iterator<Item = u32>) -> Vec<u32> {
        let (graph, seen, mut order) = (self.graph, &mut self.seen, Vec::new());
        let mut stack: Vec<_> = roots.map(|root| (root, false)).collect();
        while let Some((value, inputs_are_done)) = stack.pop() {
            if inputs_are_done {
                order.push(value);
            } else if let Some(gate) = graph.gate(value)
                && !std::mem::replace(&mut seen[value as usize], true)
            {
                stack.push((value, true));
                stack.extend(gate.operands().map(|input| (input, false)));
            }
        }
        order
    }
}
