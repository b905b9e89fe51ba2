//! The one form that every engine and template handles: a single clock, logic, stored bits and
//! memories.
//!
//! A cycle is a fixed list of steps. In each, the logic settles and every state bit takes its
//! `next` value, and memories take their writes. Most designs need one step; `schedule` says when
//! and why others need more.

mod cell_view;
mod clock_edges;
mod clocks;
mod drivers;
mod inputs;
mod lower;
mod macros;
mod memories;
mod nets;
mod outputs;
mod schedule;
mod slow_clocks;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod text;
mod wiring;
mod write_ports;

use crate::campaign::Model;
use crate::design::sites::{Place, SiteList};
pub(crate) use cell_view::{CellOutput, CellView};
pub(crate) use inputs::Inputs;
pub(crate) use lower::lower;
pub(crate) use macros::{Macro, MacroPin, Macros};
pub(crate) use memories::Memory;
pub(crate) use outputs::{Flag, Output, Roles};
pub(crate) use slow_clocks::Counter as SlowClock;

use crate::design::cells::Operator;
use crate::design::netlist::{NetId, PortShape};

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
    /// This bit of the row that a [`Node::ReadPort`] reads.
    ReadBit(u32, NodeId),
    /// A memory's read port, by their numbers. Its enable and its address come before it.
    ///
    /// This and the next two have no value of their own. They let a search through operands find
    /// all that a read follows.
    ReadPort {
        memory: u32,
        port: u32,
        follows: NodeId,
    },
    /// What this memory holds.
    Contents(u32),
    Join([NodeId; 2]),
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
    /// As declared. A run starts from [`Circuit::power_up`].
    pub initial: bool,
    pub next: NodeId,
}

pub(crate) struct Circuit {
    pub nodes: Vec<Node>,
    pub net_names: Vec<Box<str>>,
    pub port_shapes: Vec<PortShape>,
    pub inputs: Inputs,
    /// The observed ones come first.
    pub outputs: Vec<Output>,
    pub roles: Roles,
    /// The design's stored bits, the counters of slow clocks, then the last levels of derived
    /// clocks, sets and clears.
    pub states: Vec<State>,
    pub stored_bits: usize,
    /// Those that are not expanded to states.
    pub memories: Vec<Memory>,
    pub first_clock_level: usize,
    pub steps: Vec<Step>,
    /// The fastest is first.
    pub clocks: Vec<String>,
    /// For each clock, its counter if it is a slow one.
    counters: Vec<Option<slow_clocks::Counter>>,
    pub model: Model,
    /// Each that is not a stored bit has a [`Node::Saboteur`].
    pub sites: SiteList<Place>,
}

impl Node {
    fn is_stored(&self) -> bool {
        matches!(self, Self::State(_) | Self::Contents(_))
    }

    pub fn operands(&self) -> &[NodeId] {
        match self {
            Self::Constant(_)
            | Self::Input(_)
            | Self::Clock(_)
            | Self::State(_)
            | Self::Contents(_) => &[],
            Self::Not(only)
            | Self::Net(_, only)
            | Self::Saboteur(_, only)
            | Self::ReadBit(_, only)
            | Self::ReadPort { follows: only, .. } => std::slice::from_ref(only),
            Self::Gate(_, operands) | Self::Join(operands) => operands,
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
    /// The states before a run's first cycle, reset cycles included. `phases` are those of slow
    /// clocks that are not as stated, in degrees. Each derived clock starts at its level under the
    /// run's first inputs, so that the start of a run is not taken for an edge.
    pub fn power_up(
        &self,
        phases: &[(usize, f64)],
        first_inputs: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let mut levels: Vec<_> = self.states.iter().map(|state| state.initial).collect();
        for &(clock, degrees) in phases {
            self.counters[clock].iter().for_each(|counter| counter.start_at(degrees, &mut levels));
        }
        let values = known_values(&self.nodes, |node, earlier| match *node {
            Node::Input(bit) => Some(first_inputs(bit as usize)),
            Node::State(state) => Some(levels[state as usize]),
            Node::Clock(signal) => Some(signal == ClockSignal::High),
            Node::Saboteur(_, operand) => earlier[operand.index()],
            Node::ReadBit(column, port) => {
                let Node::ReadPort { memory, port, .. } = self.nodes[port.index()] else {
                    return None;
                };
                self.memories[memory as usize].first_read(port, column, earlier)
            }
            _ => None,
        });
        for (level, clock) in levels.iter_mut().zip(&self.states).skip(self.first_clock_level) {
            *level = values[clock.next.index()] == Some(true);
        }
        levels
    }
}

/// Evaluates in three values. `given` decides the leaves, the saboteurs and the bits that are read
/// from memories, from the values of the earlier nodes.
fn known_values(
    nodes: &[Node],
    given: impl Fn(&Node, &[Option<bool>]) -> Option<bool>,
) -> Vec<Option<bool>> {
    let mut values: Vec<Option<bool>> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let value = |id: NodeId| values[id.index()];
        values.push(match *node {
            Node::Constant(level) => Some(level),
            Node::Input(_) | Node::Clock(_) | Node::State(_) => given(node, &values),
            Node::Saboteur(..) | Node::ReadBit(..) => given(node, &values),
            Node::ReadPort { .. } | Node::Contents(_) | Node::Join(_) => None,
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
