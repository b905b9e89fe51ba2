//! Where the netlist's cells are in a circuit. Pulses need that, since delays belong to cells.

use super::schedule::{Clocking, Element, Load};
use super::{Macros, Node, NodeId};
use crate::design::netlist::NetId;

pub(crate) struct CellView {
    /// Each comes after those that it reads.
    pub outputs: Vec<CellOutput>,
    pub macros: Macros,
    /// The sites that reach a clock, a latch's gate, a set or a clear, in order.
    pub control_sites: Vec<u32>,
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

pub(super) fn control_sites(nodes: &[Node], elements: &[Element]) -> Vec<u32> {
    let clock = |load: &Load| match load.clocking {
        Clocking::Derived(node) | Clocking::Latch(node) => Some(node),
        Clocking::Direct(_) => None,
    };
    let mut is_read = vec![false; nodes.len()];
    for element in elements {
        let pins = element.loads.iter().filter_map(clock).chain(element.asynchronous());
        pins.for_each(|pin| is_read[pin.index()] = true);
    }
    let mut sites = Vec::new();
    for (index, node) in nodes.iter().enumerate().rev() {
        node.operands().iter().for_each(|operand| is_read[operand.index()] |= is_read[index]);
        if let (Node::Saboteur(site, _), true) = (node, is_read[index]) {
            sites.push(*site);
        }
    }
    sites.sort_unstable();
    sites.dedup();
    sites
}
