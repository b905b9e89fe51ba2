//! Joins the write ports that are really one.
//!
//! Yosys makes a port of each assignment in RTL, as of each byte of a word, and passes its address
//! and data through multiplexers that give 0 while it does not write. Those make no difference.

use rustc_hash::{FxHashMap, FxHashSet};

use super::nets::Nets;
use super::{Node, NodeId};
use crate::design::cells::{Function, Operator};
use crate::design::netlist::WritePort;

/// The search for what an enable implies stops after so many nodes.
const MOST_IMPLIED: usize = 64;

/// Nodes, each with its level.
type Levels = FxHashSet<(NodeId, bool)>;

pub(super) fn merged(nets: &mut Nets, ports: Vec<WritePort<NodeId>>) -> Vec<WritePort<NodeId>> {
    let mut merged: Vec<WritePort<NodeId>> = Vec::new();
    for mut port in ports {
        let enables = port.enables.iter().filter(|&&enable| level_of(nets, enable) != Some(false));
        let enables: FxHashSet<_> = enables.map(|&enable| nets.strip(enable)).collect();
        let each = enables.into_iter().map(|(node, inverted)| implied_by(nets, node, !inverted));
        let Some(known) = each.reduce(|all, one| &all & &one) else { continue };
        for node in port.address.iter_mut().chain(&mut port.data) {
            *node = simplified(nets, *node, &known);
        }
        let pins = |port: &WritePort<NodeId>| -> Vec<_> {
            port.address.iter().chain([&port.clock]).map(|&node| nets.strip(node)).collect()
        };
        match merged.last_mut().filter(|last| pins(last) == pins(&port)) {
            Some(last) => absorb(nets, last, &port),
            None => merged.push(port),
        }
    }
    merged
}

fn level_of(nets: &Nets, node: NodeId) -> Option<bool> {
    let (node, inverted) = nets.strip(node);
    (node == nets.zero).then_some(inverted)
}

/// The levels that nodes must have for `node` to be at `level`.
fn implied_by(nets: &Nets, node: NodeId, level: bool) -> Levels {
    let (mut known, mut open) = (Levels::default(), vec![(node, level)]);
    while let Some((node, level)) = open.pop().filter(|_| known.len() < MOST_IMPLIED) {
        let (node, inverted) = nets.strip(node);
        let level = level ^ inverted;
        if !known.insert((node, level)) {
            continue;
        }
        match nets.nodes[node.index()] {
            Node::Gate(Operator::And, both) if level => open.extend(both.map(|own| (own, true))),
            Node::Gate(Operator::Or, both) if !level => open.extend(both.map(|own| (own, false))),
            Node::Select([select, one, zero]) if level_of(nets, zero) == Some(!level) => {
                open.extend([(select, true), (one, level)]);
            }
            Node::Select([select, one, zero]) if level_of(nets, one) == Some(!level) => {
                open.extend([(select, false), (zero, level)]);
            }
            _ => {}
        }
    }
    known
}

/// The node behind any multiplexers that `known` decides.
fn simplified(nets: &Nets, mut node: NodeId, known: &Levels) -> NodeId {
    let has = |node: NodeId, level: bool| {
        let (node, inverted) = nets.strip(node);
        known.contains(&(node, level ^ inverted))
    };
    while let (source, false) = nets.strip(node) {
        node = match nets.nodes[source.index()] {
            Node::Select([select, one, _]) if has(select, true) => one,
            Node::Select([select, _, zero]) if has(select, false) => zero,
            Node::Gate(Operator::And, [gate, other] | [other, gate]) if has(gate, true) => other,
            _ => break,
        };
    }
    node
}

/// Makes `earlier` write what `later` does too. They have one clock and one address.
fn absorb(nets: &mut Nets, earlier: &mut WritePort<NodeId>, later: &WritePort<NodeId>) {
    let mut either = FxHashMap::default();
    for (bit, (&enable, &data)) in later.enables.iter().zip(&later.data).enumerate() {
        let (first_enable, first_data) = (earlier.enables[bit], earlier.data[bit]);
        (earlier.enables[bit], earlier.data[bit]) = if level_of(nets, enable) == Some(false) {
            continue;
        } else if level_of(nets, first_enable) == Some(false) {
            (enable, data)
        } else {
            let enables = [first_enable, enable];
            let key = enables.map(|own| nets.strip(own));
            let or = || nets.node(&Function::or(enables.map(Function::Variable)));
            (
                *either.entry(key).or_insert_with(or),
                nets.add(Node::Select([enable, data, first_data])),
            )
        };
    }
}
