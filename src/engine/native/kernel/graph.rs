//! One whole cycle as a graph of three-input gates.
//!
//! The circuit's steps are laid end to end. Constants, inverters and names fold away, and
//! logic that is the same in two steps, or in two places, is kept once. Memories are reached
//! through a list of accesses, whose order is kept.

use super::access::{Access, Bank, Banks, Literal, Read, Write};
use crate::design::netlist::WritePort;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::ops::Range;

use super::opcodes::{self, INPUT_TABLES, compose};
use crate::design::cells::Operator;
use crate::design::circuit::{Circuit, Node, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Gate {
    pub table: u8,
    /// The values that it reads, padded with 0.
    pub inputs: [u32; 3],
}

/// Stands in the place of a gate for a bit that a read gives.
const READ_BIT: Gate = Gate { table: 0, inputs: [0; 3] };

/// Value 0 is the constant 0. The inputs and then the states follow it, and the gates follow those.
pub(super) struct Graph {
    /// How many values come before the first gate.
    pub leaves: usize,
    pub gates: Vec<Gate>,
    /// Each with the number of gates that come before it.
    pub accesses: Vec<(usize, Access)>,
    /// Each site, with a gate that its fault acts on.
    pub saboteurs: Vec<(u32, Literal)>,
    pub outputs: Vec<Literal>,
    pub next_states: Vec<Literal>,
}

impl Gate {
    pub fn operands(&self) -> impl Iterator<Item = u32> + use<> {
        self.inputs.into_iter().filter(|&input| input != 0)
    }

    /// The gate that reads `values` and no more, where `table` is its function of them.
    fn over(values: [u32; 3], mut table: u8) -> Self {
        let (mut inputs, mut renamed, mut used) = ([0; 3], [0; 3], 0);
        for (position, &variable) in INPUT_TABLES.iter().enumerate() {
            if (table & variable) >> (1 << position) != table & !variable {
                (inputs[used], renamed[position]) = (values[position], INPUT_TABLES[used]);
                used += 1;
            }
        }
        table = compose(table, renamed);
        Self { table, inputs }
    }

    /// This gate with `inner` put in place of its input `value`, if that is one operation too.
    fn absorbing(&self, value: u32, inner: &Self) -> Option<Self> {
        let values = distinct(self.operands().filter(|&v| v != value).chain(inner.operands()))?;
        let inner = compose(inner.table, inner.inputs.map(|input| table_of(input, values)));
        let inputs = self.inputs.map(|v| if v == value { inner } else { table_of(v, values) });
        let merged = Self::over(values, compose(self.table, inputs));
        opcodes::find(merged.table).map(|_| merged)
    }
}

/// The values other than 0, each once and highest first, if there are three or fewer.
fn distinct(values: impl Iterator<Item = u32>) -> Option<[u32; 3]> {
    let mut found = [0; 3];
    for value in values.filter(|&value| value != 0) {
        *found.iter_mut().find(|slot| **slot == 0 || **slot == value)? = value;
    }
    found.sort_unstable_by(|a, b| b.cmp(a));
    Some(found)
}

fn table_of(value: u32, among: [u32; 3]) -> u8 {
    let position = among.iter().position(|&other| other == value && value != 0);
    position.map_or(0, |position| INPUT_TABLES[position])
}

struct Builder {
    graph: Graph,
    /// By gate, and for a saboteur by its site and whether that is the gate's inverse.
    known: FxHashMap<(Gate, Option<(u32, bool)>), u32>,
    /// For each memory, the first value of each read since it was last written, by the address
    /// and the enable.
    reads: Vec<FxHashMap<Vec<Literal>, u32>>,
}

impl Builder {
    fn gate(&mut self, table: u8, operands: [Literal; 3]) -> Literal {
        let values = distinct(operands.iter().map(|o| o.value())).expect("there are only three");
        let inputs =
            operands.map(|o| table_of(o.value(), values) ^ if o.is_inverted() { !0 } else { 0 });
        let table = compose(table, inputs);
        let inverted = table & 1 == 1;
        let gate = Gate::over(values, if inverted { !table } else { table });
        let value = if gate.inputs[1] == 0 { gate.inputs[0] } else { self.add(gate, None) };
        Literal::new(value, inverted)
    }

    fn saboteur(&mut self, site: u32, operand: Literal) -> Literal {
        let copy = Gate { table: INPUT_TABLES[0], inputs: [operand.value(), 0, 0] };
        Literal::new(self.add(copy, Some((site, operand.is_inverted()))), operand.is_inverted())
    }

    fn add(&mut self, gate: Gate, site: Option<(u32, bool)>) -> u32 {
        *self.known.entry((gate, site)).or_insert_with(|| {
            let value = (self.graph.leaves + self.graph.gates.len()) as u32;
            self.graph.gates.push(gate);
            self.graph
                .saboteurs
                .extend(site.map(|(site, inverted)| (site, Literal::new(value, inverted))));
            value
        })
    }

    /// The first of the values that hold a row of `memory`. The last of `pins` is the enable.
    fn read(&mut self, banks: &Banks, memory: usize, pins: Vec<Literal>) -> Literal {
        let graph = &mut self.graph;
        let first = self.reads[memory].entry(pins).or_insert_with_key(|pins| {
            let (&enable, address) = pins.split_last().expect("there is an enable");
            let first = (graph.leaves + graph.gates.len()) as u32;
            for (bank, columns) in banks.of(memory) {
                let data = (0..).zip(columns.clone().map(|own| first + own as u32)).collect();
                let read = Read { bank, address: address.to_vec(), enable, data, number: 0 };
                graph.accesses.push((graph.gates.len(), Access::Read(read)));
                graph.gates.extend(columns.map(|_| READ_BIT));
            }
            first
        });
        Literal::new(*first, false)
    }

    fn write(
        &mut self,
        (bank, columns): (Bank, Range<usize>),
        port: &WritePort<NodeId>,
        literal: impl Fn(&NodeId) -> Literal,
    ) -> bool {
        let [a, b, _] = INPUT_TABLES;
        let mut enables: IndexMap<Literal, u32> = IndexMap::new();
        for (column, enable) in port.enables[columns.clone()].iter().enumerate() {
            let enable = self.gate(a & b, [literal(enable), literal(&port.clock), Literal::ZERO]);
            *enables.entry(enable).or_default() |= 1 << column;
        }
        enables.shift_remove(&Literal::ZERO);
        if enables.is_empty() {
            return false;
        }
        let write = Write {
            bank,
            address: port.address.iter().map(&literal).collect(),
            enables: enables.into_iter().collect(),
            data: port.data[columns].iter().map(&literal).collect(),
        };
        self.graph.accesses.push((self.graph.gates.len(), Access::Write(write)));
        true
    }
}

impl Graph {
    pub fn new(circuit: &Circuit, banks: &Banks, with_saboteurs: bool) -> Self {
        let first_state = 1 + circuit.inputs.bits.len();
        let leaves = first_state + circuit.states.len();
        let next_states = (first_state..leaves).map(|v| Literal::new(v as u32, false)).collect();
        let graph = Self {
            leaves,
            gates: vec![],
            accesses: vec![],
            saboteurs: vec![],
            outputs: vec![],
            next_states,
        };
        let reads = vec![FxHashMap::default(); circuit.memories.len()];
        let mut builder = Builder { graph, known: FxHashMap::default(), reads };
        let ([a, b, c], zero) = (INPUT_TABLES, Literal::ZERO);
        let mut literals: Vec<Literal> = Vec::with_capacity(circuit.nodes.len());
        for step in &circuit.steps {
            literals.clear();
            for node in &circuit.nodes {
                let read = |id: NodeId| literals[id.index()];
                literals.push(match *node {
                    Node::Constant(level) => zero.inverted_if(level),
                    Node::Clock(signal) => zero.inverted_if(step.signal(signal)),
                    Node::Input(bit) => Literal::new(1 + bit, false),
                    Node::State(state) => builder.graph.next_states[state as usize],
                    Node::ReadPort { memory, port, .. } => {
                        let port = &circuit.memories[memory as usize].array.reads[port as usize];
                        let pins = port.inputs().map(|&pin| read(pin)).collect();
                        builder.read(banks, memory as usize, pins)
                    }
                    Node::ReadBit(bit, port) => Literal::new(read(port).value() + bit, false),
                    Node::Contents(_) | Node::Join(_) => zero,
                    Node::Not(operand) => read(operand).inverted_if(true),
                    Node::Saboteur(site, id) if with_saboteurs => builder.saboteur(site, read(id)),
                    Node::Net(_, operand) | Node::Saboteur(_, operand) => read(operand),
                    Node::Select(operands) => builder.gate(a & b | !a & c, operands.map(read)),
                    Node::Gate(operator, [left, right]) => {
                        let table = match operator {
                            Operator::And => a & b,
                            Operator::Or => a | b,
                            Operator::Xor => a ^ b,
                        };
                        builder.gate(table, [read(left), read(right), zero])
                    }
                });
            }
            for (number, memory) in circuit.memories.iter().enumerate() {
                for port in &memory.array.writes {
                    for bank in banks.of(number) {
                        if builder.write(bank, port, |node| literals[node.index()]) {
                            builder.reads[number].clear();
                        }
                    }
                }
            }
            let graph = &mut builder.graph;
            graph.next_states = circuit.states.iter().map(|s| literals[s.next.index()]).collect();
            if step.compare {
                graph.outputs = circuit.outputs.iter().map(|o| literals[o.value.index()]).collect();
            }
        }
        builder.graph.merge_gates(circuit.model.stuck_level().is_none());
        builder.graph
    }

    pub fn roots(&self) -> impl Iterator<Item = u32> {
        self.outputs.iter().chain(&self.next_states).map(|literal| literal.value())
    }

    pub fn gate(&self, value: u32) -> Option<&Gate> {
        self.gates.get((value as usize).checked_sub(self.leaves)?).filter(|&&own| own != READ_BIT)
    }

    /// How many times each value is read: by the roots, by the writes, and by the gates and the
    /// reads that those need.
    pub fn readers(&self) -> Vec<u32> {
        let mut readers = vec![0; self.leaves + self.gates.len()];
        self.roots().for_each(|root| readers[root as usize] += 1);
        let mut accesses = self.accesses.iter().rev().peekable();
        for index in (0..=self.gates.len()).rev() {
            if let Some(gate) = self.gates.get(index).filter(|_| readers[self.leaves + index] > 0) {
                gate.operands().for_each(|input| readers[input as usize] += 1);
            }
            while let Some((_, access)) = accesses.next_if(|(before, _)| *before == index) {
                if is_needed(access, &readers) {
                    access.inputs().iter().for_each(|input| readers[input.value() as usize] += 1);
                }
            }
        }
        readers
    }

    /// Moves each gate with one reader into that reader, where they fit one operation.
    fn merge_gates(&mut self, faults_invert: bool) {
        let readers = self.readers();
        let mut is_struck = vec![false; readers.len()];
        self.saboteurs.iter().for_each(|&(_, value)| is_struck[value.value() as usize] = true);
        let mut moved_to: Vec<u32> = (0..readers.len() as u32).collect();
        for index in (0..self.gates.len()).filter(|index| readers[self.leaves + index] > 0) {
            let mut gate = self.gates[index];
            while let Some((input, merged)) = gate.operands().find_map(|input| {
                // Inverting a copy is the same as inverting its only source. Of two stuck
                // faults in a row the later wins, so those are kept apart.
                let is_copy = faults_invert && gate.table == INPUT_TABLES[0];
                let keeps_fault = !is_struck[input as usize] || is_copy;
                let inner =
                    self.gate(input).filter(|_| readers[input as usize] == 1 && keeps_fault)?;
                Some((input, gate.absorbing(input, inner)?))
            }) {
                gate = merged;
                moved_to[input as usize] = (self.leaves + index) as u32;
                is_struck[self.leaves + index] |= is_struck[input as usize];
            }
            self.gates[index] = gate;
        }
        for value in (0..moved_to.len()).rev() {
            moved_to[value] = moved_to[moved_to[value] as usize];
        }
        for (_, gate) in &mut self.saboteurs {
            *gate = Literal::new(moved_to[gate.value() as usize], gate.is_inverted());
        }
    }
}

/// Whether `access` is a write, or a read whose data has `readers`.
pub(super) fn is_needed(access: &Access, readers: &[u32]) -> bool {
    match access {
        Access::Read(read) => read.data.iter().any(|&(_, value)| readers[value as usize] > 0),
        Access::Write(_) => true,
    }
}
