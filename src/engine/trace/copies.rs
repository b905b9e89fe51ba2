//! The golden and the faulty circuit, evaluated node by node.

use std::collections::HashMap;
use std::io;

use super::causes::{Carrier, Cause, Value};
use super::memories::{Memories, Rows};
use crate::design::cells::Operator;
use crate::design::circuit::{Circuit, Node, NodeId, Step};
use crate::design::sites::StoredBit;
use crate::design::workload::Workload;
use crate::plan::Plan;
use crate::plan::stream::Fault;

/// Is shown the copies with the clock high, and then, with `true`, as the outputs are compared.
type Viewer<'a> = &'a mut dyn FnMut(&Copies, bool) -> io::Result<()>;

pub(super) struct Copies<'a> {
    circuit: &'a Circuit,
    plan: &'a Plan,
    fault: Fault,
    /// Absent in the reset cycles.
    cycle: Option<u32>,
    inputs: Vec<bool>,
    states: Vec<Value>,
    memories: Memories<'a>,
    nodes: Vec<Value>,
    pub last_difference: Option<u32>,
}

impl<'a> Copies<'a> {
    pub fn after_reset(
        circuit: &'a Circuit,
        workload: &Workload,
        plan: &'a Plan,
        fault: Fault,
    ) -> Self {
        let initial = workload.power_up.iter().map(|&golden| Value { golden, cause: None });
        let mut copies = Self {
            circuit,
            plan,
            fault,
            cycle: None,
            inputs: workload.reset_vector.clone(),
            states: initial.collect(),
            memories: Memories::new(circuit),
            nodes: Vec::new(),
            last_difference: None,
        };
        for &step in (0..workload.reset_cycles).flat_map(|_| &circuit.steps) {
            copies.evaluate(step);
            copies.store();
        }
        copies
    }

    pub fn run_cycle(
        &mut self,
        cycle: u32,
        input: &dyn Fn(usize) -> bool,
        view: Viewer,
    ) -> io::Result<()> {
        self.cycle = Some(cycle);
        self.inputs = (0..self.inputs.len()).map(input).collect();
        if cycle == self.fault.cycle {
            let group = self.plan.effects.group_of(self.fault, self.circuit.sites.len());
            for bit in group.filter_map(|site| self.circuit.sites.stored_bit(site)) {
                match bit {
                    StoredBit::State(state) => self.upset(state, Cause::default()),
                    StoredBit::Memory { memory, bit } => {
                        self.memories.upset(memory, bit, Cause::default(), cycle)
                    }
                }
            }
        }
        let falls = self.circuit.steps.iter().position(|step| !step.high);
        for (index, &step) in self.circuit.steps.iter().enumerate() {
            if Some(index) == falls {
                self.show_settled();
                view(self, false)?;
            }
            self.evaluate(step);
            if step.compare {
                view(self, true)?;
            }
            self.store();
        }
        Ok(())
    }

    pub fn upset(&mut self, state: u32, cause: Cause) {
        self.states[state as usize].cause = Some(cause);
    }

    /// Gives the nodes the values that they have while the clock rests high.
    pub fn show_settled(&mut self) {
        let before = self.last_difference;
        self.evaluate(Step { high: true, ..Step::default() });
        self.last_difference = before;
    }

    /// The golden and the faulty level.
    pub fn levels(&self, node: usize) -> [bool; 2] {
        [self.nodes[node].golden, self.nodes[node].faulty()]
    }

    pub fn cause_of(&self, node: NodeId) -> Option<Cause> {
        self.nodes[node.index()].cause.clone()
    }

    pub fn first_upset_bit(&self) -> Option<(String, Cause)> {
        let mut bits = self.circuit.states.iter().zip(&self.states[..self.circuit.stored_bits]);
        let state =
            bits.find_map(|(state, value)| Some((state.name.clone(), value.cause.clone()?)));
        state.or_else(|| self.memories.first_upset_bit(self.cycle?))
    }

    fn store(&mut self) {
        self.memories.write(&self.nodes, self.cycle.unwrap_or(0));
        for (value, state) in self.states.iter_mut().zip(&self.circuit.states) {
            *value = self.nodes[state.next.index()].clone();
        }
    }

    fn evaluate(&mut self, step: Step) {
        self.nodes.clear();
        let acting = self.fault.cycle..self.plan.end_of(self.fault);
        // A pulse is simulated elsewhere, with delays.
        let acts = |cycle: &u32| acting.contains(cycle) && !self.plan.model.is_pulse();
        let struck = self.cycle.filter(acts).map(|_| self.fault.site);
        if self.memories.differ() {
            self.last_difference = self.cycle;
        }
        let mut rows_read = HashMap::new();
        for node in &self.circuit.nodes {
            let read = |id: &NodeId| &self.nodes[id.index()];
            let plain = |golden| Value { golden, cause: None };
            let value = match *node {
                Node::Constant(level) => plain(level),
                Node::Input(bit) => plain(self.inputs[bit as usize]),
                Node::Clock(signal) => plain(step.signal(signal)),
                Node::State(state) => self.states[state as usize].clone(),
                Node::Saboteur(site, operand) if struck == Some(site) => {
                    let operand = read(&operand);
                    let faulty = self.plan.model.stuck_level().unwrap_or(!operand.faulty());
                    let cause = (faulty != operand.golden).then(Cause::default);
                    Value { golden: operand.golden, cause }
                }
                Node::Net(net, operand) => {
                    let (Value { golden, cause }, cycle) = (read(&operand).clone(), self.cycle);
                    self.last_difference =
                        cycle.filter(|_| cause.is_some()).or(self.last_difference);
                    Value {
                        golden,
                        cause: cause.map(|c| c.through(Carrier::Net(net), cycle.unwrap_or(0))),
                    }
                }
                Node::ReadPort { memory, port, .. } => {
                    let array = &self.circuit.memories[memory as usize].array;
                    let rows = Rows::at(array, &array.reads[port as usize].address, &self.nodes);
                    rows_read.insert(self.nodes.len(), (memory, rows));
                    Value::default()
                }
                Node::ReadBit(column, port) => {
                    let (memory, rows) = &rows_read[&port.index()];
                    self.memories.read(*memory, rows, column, self.cycle.unwrap_or(0))
                }
                Node::Contents(_) | Node::Join(_) => Value::default(),
                _ => logic(node, read),
            };
            self.nodes.push(value);
        }
    }
}

fn logic<'v>(node: &Node, read: impl Fn(&NodeId) -> &'v Value) -> Value {
    let compute = |level: fn(&Value) -> bool| match node {
        Node::Not(only) => !level(read(only)),
        Node::Gate(Operator::And, [a, b]) => level(read(a)) & level(read(b)),
        Node::Gate(Operator::Or, [a, b]) => level(read(a)) | level(read(b)),
        Node::Gate(Operator::Xor, [a, b]) => level(read(a)) ^ level(read(b)),
        Node::Select([select, one, zero]) => {
            level(read(if level(read(select)) { one } else { zero }))
        }
        _ => level(read(&node.operands()[0])),
    };
    let golden = compute(|value| value.golden);
    let suspects = match node {
        // The operand that is not selected is not to blame.
        Node::Select([select, one, zero]) => {
            &[*if read(select).faulty() { one } else { zero }, *select]
        }
        _ => node.operands(),
    };
    let differs = compute(Value::faulty) != golden;
    Value {
        golden,
        cause: suspects.iter().filter(|_| differs).find_map(|id| read(id).cause.clone()),
    }
}
