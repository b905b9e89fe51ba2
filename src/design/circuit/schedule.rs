//! How many steps a cycle takes.
//!
//! A cycle has three phases: inputs and faults change, the clock falls, the clock rises. Each
//! may make stored bits change, and those may clock, open, set or clear others. A phase gets a
//! step for each link in the longest such chain; a step with nothing to do changes nothing.

use std::collections::HashSet;

use super::nets::CellBit;
use super::{ClockSignal, Node, NodeId, Output, Step, known_values, reached_from};
use crate::base::diagnostic::{Diagnostic, first_few, warning};

/// With feedback, a chain has no end. It is followed once round, and for this many more links.
const SPARE_LINKS: usize = 2;
const MAX_LINKS: usize = 256;

/// A stored bit, or a whole memory.
pub(super) struct Element<'a> {
    pub name: &'a str,
    pub stored: CellBit,
    pub loads: Vec<Load>,
    pub clear: Option<NodeId>,
    pub preset: Option<NodeId>,
}

pub(super) struct Load {
    pub clocking: Clocking,
    pub enable: Option<NodeId>,
    pub data: NodeId,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Clocking {
    /// On an edge of the design's clock, with no logic or saboteur in between.
    Direct(ClockSignal),
    /// On a rising edge of this node.
    Derived(NodeId),
    /// While this node is high.
    Latch(NodeId),
}

impl Element<'_> {
    pub fn asynchronous(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.clear.into_iter().chain(self.preset)
    }
}

pub(super) fn steps(
    nodes: &[Node],
    elements: &[Element],
    outputs: &[Output],
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Step> {
    let (low, high) = (Step::default(), Step { high: true, ..Step::default() });
    if one_step_will_do(nodes, elements, outputs) {
        return vec![Step { rising: true, compare: true, ..low }];
    }
    let mut in_feedback = Vec::new();
    let mut phase = |first: Step, later: Step| {
        // A slow clock's counter must see every edge, whether or not anything else does.
        let is_counted = |node: &Node| match *node {
            Node::Clock(edge) => edge != ClockSignal::High && first.signal(edge),
            _ => false,
        };
        let links = chain_length(nodes, elements, first, &mut in_feedback)
            .max(nodes.iter().any(is_counted).into());
        (0..links).map(move |link| if link == 0 { first } else { later })
    };
    let mut steps: Vec<_> = phase(high, high).collect();
    steps.extend(phase(Step { falling: true, ..low }, low));
    steps.push(Step { compare: true, ..low });
    steps.extend(phase(Step { rising: true, ..high }, high));
    if !in_feedback.is_empty() {
        in_feedback.sort_unstable();
        in_feedback.dedup();
        let names = first_few(in_feedback.iter().map(|&element| elements[element].name));
        warnings.push(
            warning!("clocks, latches, sets or clears feed back on themselves, around {names}")
                .help(
                    "such a loop is followed a little over once round after each clock edge; \
                 results hold if it has come to rest by then",
                ),
        );
    }
    steps
}

/// Whether the rising edge is all that ever stores anything, but for resets from the inputs.
fn one_step_will_do(nodes: &[Node], elements: &[Element], outputs: &[Output]) -> bool {
    let reads_clock = reached_from(nodes, |node| matches!(node, Node::Clock(_)));
    let reads_state = reached_from(nodes, Node::is_stored);
    let is_plain_load = |load: &Load| {
        load.clocking == Clocking::Direct(ClockSignal::Rising)
            && load.enable.iter().chain([&load.data]).all(|pin| !reads_clock[pin.index()])
    };
    let is_plain = |element: &Element| {
        element.loads.iter().all(is_plain_load)
            && element
                .asynchronous()
                .all(|pin| !reads_clock[pin.index()] && !reads_state[pin.index()])
    };
    elements.iter().all(is_plain) && outputs.iter().all(|output| !reads_clock[output.value.index()])
}

/// The steps that the phase which opens with `first` may need.
fn chain_length(
    nodes: &[Node],
    elements: &[Element],
    first: Step,
    in_feedback: &mut Vec<usize>,
) -> usize {
    let starts_cycle = !first.rising && !first.falling;
    let known = known_values(nodes, |node, _| {
        (*node == Node::Clock(ClockSignal::High)).then_some(first.high)
    });
    let mut changed = reached_from(nodes, |node| match node {
        Node::Clock(_) => !starts_cycle,
        Node::Input(_) | Node::State(_) | Node::Contents(_) | Node::Saboteur(..) => starts_cycle,
        _ => false,
    });
    let mut seen = HashSet::new();
    let mut links = 0;
    loop {
        let is_first = links == 0;
        let (mut any_work, mut toggled) = (false, Vec::new());
        for (index, element) in elements.iter().enumerate() {
            let moved = |node: NodeId| changed[node.index()];
            let may_be_high = |node: NodeId| known[node.index()] != Some(false);
            // An upset at the start of a cycle may be undone by whatever holds the bit.
            let upset = is_first && starts_cycle;
            let forced = element.asynchronous().any(may_be_high)
                && (upset || element.asynchronous().any(moved));
            let effects = element.loads.iter().map(|load| match load.clocking {
                Clocking::Direct(edge) => [is_first && first.signal(edge); 2].into(),
                Clocking::Derived(clock) => (moved(clock), moved(clock) && may_be_high(clock)),
                Clocking::Latch(open) => {
                    let released = element.asynchronous().any(moved);
                    let stirred = upset || released || moved(open) || moved(load.data);
                    [stirred && may_be_high(open); 2].into()
                }
            });
            let (work, loads) =
                effects.fold((false, false), |all, one| (all.0 | one.0, all.1 | one.1));
            any_work |= work || forced;
            if loads || (forced && !element.stored.is_overridden) {
                toggled.push(index);
            }
        }
        if !any_work {
            return links;
        }
        links += 1;
        if !toggled.is_empty() && (links == MAX_LINKS || !seen.insert(toggled.clone())) {
            in_feedback.extend(toggled);
            return links + SPARE_LINKS;
        }
        changed.fill(false);
        toggled.iter().for_each(|&element| changed[elements[element].stored.node.index()] = true);
        for (index, node) in nodes.iter().enumerate() {
            let follows = node.operands().iter().any(|operand| changed[operand.index()]);
            changed[index] |= follows && known[index].is_none();
        }
    }
}
