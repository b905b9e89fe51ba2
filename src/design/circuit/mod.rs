//! The one form that every engine and template handles: a single clock, logic and stored bits.
//!
//! A cycle is a fixed list of steps. In each, the logic settles and every state bit takes its
//! `next` value. Most designs need one step; `schedule` says when and why others need more.

mod clocks;
mod drivers;
mod inputs;
mod lower;
mod macros;
mod nets;
mod outputs;
mod schedule;
mod sites;
mod slow_clocks;
mod wiring;

use crate::campaign::Model;
pub(crate) use inputs::Inputs;
pub(crate) use lower::lower;
pub(crate) use macros::{Macro, MacroPin, Macros};
pub(crate) use outputs::{Flag, Output, Roles};
pub(crate) use sites::{Site, kind};
pub(crate) use slow_clocks::Counter as SlowClock;

use crate::design::cells::Operator;
use crate::design::netlist::NetId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One Boolean value. Its operands come before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Node {
    Constant(bool),
    Input(u32),
    Clock(ClockSignal),
    State(u32),
    Not(NodeId),
    Gate(Operator, [NodeId; 2]),
    /// Select, then the value for 1, then the value for 0.
    Select([NodeId; 3]),
    /// Its operand, under the name of one of the design's nets.
    Net(NetId, NodeId),
    /// Its operand, but for a fault at this site.
    Saboteur(u32, NodeId),
}

/// What the design's clock does in a step.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ClockSignal {
    High,
    Rising,
    Falling,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub(crate) struct Step {
    pub high: bool,
    pub rising: bool,
    pub falling: bool,
    /// Whether the outputs are compared in this step, which is so in one step of each cycle.
    pub compare: bool,
}

pub(crate) struct State {
    pub name: String,
    pub initial: bool,
    pub next: NodeId,
}

pub(crate) struct Circuit {
    pub nodes: Vec<Node>,
    pub net_names: Vec<Box<str>>,
    pub inputs: Inputs,
    /// The observed ones come first.
    pub outputs: Vec<Output>,
    pub roles: Roles,
    /// The design's stored bits, the counters of slow clocks, then the last levels of derived
    /// clocks, sets and clears.
    pub states: Vec<State>,
    pub stored_bits: usize,
    pub first_clock_level: usize,
    pub steps: Vec<Step>,
    /// The fastest is first.
    pub clocks: Vec<String>,
    /// For each clock, its counter if it is a slow one.
    counters: Vec<Option<slow_clocks::Counter>>,
    pub model: Model,
    /// Each that is not a stored bit has a [`Node::Saboteur`].
    pub sites: Vec<Site>,
    /// For `set`.
    pub macros: Macros,
    /// For `set`, which needs each cell's delays. Each comes after those that it reads.
    pub cell_outputs: Vec<CellOutput>,
}

/// Where a connected output of a cell is in the circuit.
pub(crate) struct CellOutput {
    pub cell: u32,
    pub output: u32,
    pub net: NetId,
    pub site: Option<u32>,
    /// Whether the cell's set and clear show at it before they are stored.
    pub is_overridden: bool,
    /// What it adds to its net, and when. Any other output is all that its net carries.
    pub tri_state: Option<(NodeId, NodeId)>,
}

impl Node {
    pub fn operands(&self) -> &[NodeId] {
        match self {
            Self::Constant(_) | Self::Input(_) | Self::Clock(_) | Self::State(_) => &[],
            Self::Not(only) | Self::Net(_, only) | Self::Saboteur(_, only) => {
                std::slice::from_ref(only)
            }
            Self::Gate(_, operands) => operands,
            Self::Select(operands) => operands,
        }
    }
}

impl Step {
    pub fn signal(self, signal: ClockSignal) -> bool {
        match signal {
            ClockSignal::High => self.high,
            ClockSignal::Rising => self.rising,
            ClockSignal::Falling => self.falling,
        }
    }
}

impl Circuit {
    /// Starts each derived clock at its level under the run's first inputs, so that the start
    /// of a run is not taken for an edge.
    pub fn start_clocks(&mut self, first_inputs: impl Fn(usize) -> bool) {
        let values = known_values(&self.nodes, |node, operand| match *node {
            Node::Input(bit) => Some(first_inputs(bit as usize)),
            Node::State(state) => Some(self.states[state as usize].initial),
            Node::Clock(signal) => Some(signal == ClockSignal::High),
            _ => operand,
        });
        for clock in &mut self.states[self.first_clock_level..] {
            clock.initial = values[clock.next.index()] == Some(true);
        }
    }
}

/// Evaluates in three values. `given` decides the leaves, and each saboteur from its operand.
fn known_values(
    nodes: &[Node],
    given: impl Fn(&Node, Option<bool>) -> Option<bool>,
) -> Vec<Option<bool>> {
    let mut values: Vec<Option<bool>> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let value = |id: NodeId| values[id.index()];
        values.push(match *node {
            Node::Constant(level) => Some(level),
            Node::Input(_) | Node::Clock(_) | Node::State(_) => given(node, None),
            Node::Saboteur(_, operand) => given(node, value(operand)),
            Node::Net(_, operand) => value(operand),
            Node::Not(operand) => value(operand).map(|level| !level),
            Node::Gate(Operator::Xor, [a, b]) => value(a).zip(value(b)).map(|(a, b)| a ^ b),
            Node::Gate(operator, operands) => {
                let (dominant, operands) = (Some(operator == Operator::Or), operands.map(value));
                if operands.contains(&dominant) { dominant } else { operands[0].and(operands[1]) }
            }
            Node::Select([select, one, zero]) => {
                value(select).and_then(|select| value(if select { one } else { zero }))
            }
        });
    }
    values
}

/// Whether each node reads, however indirectly, a node for which `is_source` holds.
fn reached_from(nodes: &[Node], is_source: impl Fn(&Node) -> bool) -> Vec<bool> {
    let mut reached: Vec<bool> = Vec::with_capacity(nodes.len());
    for node in nodes {
        reached.push(is_source(node) || node.operands().iter().any(|id| reached[id.index()]));
    }
    reached
}
