//! A graph as a list of operations on slots, and the kernel that runs it.

use std::ops::Range;

use super::graph::{Graph, Literal};
use super::lanes::Word;
use super::opcodes::{self, Opcode, Operands};
use crate::base::bits::Row;
use crate::design::circuit::Circuit;

/// Gates are regrouped by operation within windows of this many. Larger ones mispredict fewer
/// branches, and smaller ones keep fewer values waiting in the cache.
const WINDOW: usize = 2048;

pub(super) struct Program {
    operations: Vec<Operands>,
    /// Stretches of one opcode, each with the index at which it ends.
    stretches: Vec<(Opcode, u32)>,
    slot_count: usize,
    /// Slot 0 is the constant 0, the inputs follow it, and these follow them.
    pub state_slots: Range<usize>,
    pub outputs: Vec<Literal>,
    pub next_states: Vec<Literal>,
    /// The operations whose results site `s` acts on are `struck[starts[s]..starts[s + 1]]`.
    struck: Vec<Literal>,
    struck_starts: Vec<u32>,
}

/// A fault in one lane, after one operation.
#[derive(Clone, Copy)]
pub(super) struct Strike {
    /// Its number, and whether the site carries the inverse of its result.
    pub operation: Literal,
    pub lane: u32,
}

impl Program {
    pub fn new(circuit: &Circuit, with_saboteurs: bool) -> Self {
        let graph = Graph::new(circuit, with_saboteurs);
        let mut readers = graph.readers();
        let mut slot_of: Vec<u32> = (0..readers.len() as u32).collect();
        let mut operation_of = vec![None; readers.len()];
        let (mut operations, mut stretches) = (Vec::new(), Vec::new());
        let (mut slot_count, mut free_slots) = (graph.leaves as u32, Vec::new());
        for value in schedule(&graph) {
            let gate = graph.gate(value).expect("only gates are scheduled");
            let (opcode, order) = opcodes::find(gate.table).expect("gates are operations");
            let [a, b, c] = order.map(|input| slot_of[gate.inputs[input] as usize]);
            for input in gate.operands() {
                readers[input as usize] -= 1;
                if readers[input as usize] == 0 {
                    free_slots.push(slot_of[input as usize]);
                }
            }
            slot_of[value as usize] = free_slots.pop().unwrap_or_else(|| {
                slot_count += 1;
                slot_count - 1
            });
            operation_of[value as usize] = Some(operations.len() as u32);
            operations.push([a, b, c, slot_of[value as usize]]);
            stretches.pop_if(|(last, _)| *last == opcode);
            stretches.push((opcode, operations.len() as u32));
        }

        let live = |&(site, gate): &(u32, Literal)| {
            Some((site, Literal::new(operation_of[gate.value() as usize]?, gate.is_inverted())))
        };
        let mut struck: Vec<_> = graph.saboteurs.iter().filter_map(live).collect();
        struck.sort_unstable();
        let start = |site| struck.partition_point(|&(other, _)| other < site) as u32;
        let in_slot = |of: &Literal| Literal::new(slot_of[of.value() as usize], of.is_inverted());
        Self {
            operations,
            stretches,
            slot_count: (slot_count as usize).next_power_of_two(),
            state_slots: graph.leaves - circuit.states.len()..graph.leaves,
            outputs: graph.outputs.iter().map(in_slot).collect(),
            next_states: graph.next_states.iter().map(in_slot).collect(),
            struck_starts: (0..=circuit.sites.len() as u32).map(start).collect(),
            struck: struck.into_iter().map(|(_, operation)| operation).collect(),
        }
    }

    /// A measure of the time that a cycle takes.
    pub fn cost(&self) -> usize {
        self.operations.len() + 2 * self.state_slots.len()
    }

    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    #[inline(always)]
    pub fn struck_by(&self, site: u32) -> &[Literal] {
        let [start, end] = [0, 1].map(|next| self.struck_starts[site as usize + next] as usize);
        &self.struck[start..end]
    }

    /// Runs one cycle on the states in `slots`. `strikes` are in order, and `fault` gives what
    /// one makes of a result.
    #[inline(always)]
    pub fn run<W: Word>(
        &self,
        inputs: Row,
        slots: &mut [W],
        mut strikes: &[Strike],
        fault: impl Fn(W, &Strike) -> W,
    ) {
        for (bit, slot) in slots[1..self.state_slots.start].iter_mut().enumerate() {
            *slot = W::splat(inputs.bit(bit));
        }
        let mut done = 0;
        for &(opcode, end) in &self.stretches {
            while done < end {
                let stop =
                    strikes.first().map_or(end, |strike| end.min(strike.operation.value() + 1));
                opcode.run(&self.operations[done as usize..stop as usize], slots);
                done = stop;
                while let [strike, later @ ..] = strikes
                    && strike.operation.value() < done
                {
                    let [.., result] = self.operations[strike.operation.value() as usize];
                    slots[result as usize] = fault(slots[result as usize], strike);
                    strikes = later;
                }
            }
        }
    }
}

/// The gates that the roots need, each after its inputs, with like operations together.
fn schedule(graph: &Graph) -> Vec<u32> {
    let mut order = Vec::with_capacity(graph.gates.len());
    let mut place = vec![None; graph.leaves + graph.gates.len()];
    for window in depth_first(graph).chunks(WINDOW) {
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
        window.iter().for_each(|&value| place[value as usize] = None::<u32>);
    }
    order
}

/// The gates that the roots need, each soon after its inputs.
fn depth_first(graph: &Graph) -> Vec<u32> {
    let mut order = Vec::with_capacity(graph.gates.len());
    let mut seen = vec![false; graph.leaves + graph.gates.len()];
    let mut stack: Vec<_> = graph.roots().map(|root| (root, false)).collect();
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
