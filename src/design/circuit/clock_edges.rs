//! Each kind of clocking as a signal that says whether a store happens in a step.

use std::collections::HashMap;

use super::nets::Nets;
use super::schedule::{Clocking, Element};
use super::{ClockSignal, Node, NodeId};
use crate::design::cells::{Function, Operator};

pub(super) struct Edges {
    /// Whether a cycle is one step, which is then the rising edge.
    is_always_rising: bool,
    /// The rising edges of derived clocks, by their nodes and whether those are inverted.
    derived: HashMap<(NodeId, bool), NodeId>,
}

/// For storing at the rising edge of `clock`.
pub(super) fn clocking_of(nets: &Nets, clock: NodeId) -> Clocking {
    let (source, inverted) = nets.strip(clock);
    match nets.nodes[source.index()] {
        Node::Clock(_) if inverted => Clocking::Direct(ClockSignal::Falling),
        Node::Clock(_) => Clocking::Direct(ClockSignal::Rising),
        _ => Clocking::Derived(clock),
    }
}

impl Edges {
    pub fn new(is_always_rising: bool) -> Self {
        Self { is_always_rising, derived: HashMap::new() }
    }

    /// When `element` stores by this `clocking`, unless that is in every step.
    pub fn trigger(
        &mut self,
        nets: &mut Nets,
        element: &Element,
        clocking: Clocking,
    ) -> Option<NodeId> {
        match clocking {
            _ if self.is_always_rising => None,
            Clocking::Direct(edge) => Some(nets.add(Node::Clock(edge))),
            Clocking::Latch(open) => Some(open),
            Clocking::Derived(clock) => {
                let edge = *self.derived.entry(nets.strip(clock)).or_insert_with(|| {
                    let (state, last) = nets.add_state(format!("clock of {}", element.name), false);
                    nets.extra_states[state].next = clock;
                    let was_low = nets.add(Node::Not(last));
                    nets.add(Node::Gate(Operator::And, [clock, was_low]))
                });
                Some(unless_just_forced(nets, element, edge))
            }
        }
    }
}

/// Where a bit's own change ends its set or clear, as in a ripple counter that clears itself,
/// the pulse outlasts any clock edge that the same change makes.
fn unless_just_forced(nets: &mut Nets, element: &Element, edge: NodeId) -> NodeId {
    let forced = Function::or(element.asynchronous().map(Function::Variable));
    if element.stored.is_overridden || forced.is(false) {
        return edge;
    }
    let (state, was_forced) = nets.add_state(format!("set or clear of {}", element.name), false);
    nets.extra_states[state].next = nets.node(&forced);
    nets.node(&Function::and([Function::Variable(edge), !Function::Variable(was_forced)]))
}
