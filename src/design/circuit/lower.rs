//! From a netlist, with whatever clocking it has, to a circuit with one clock.

use std::collections::HashMap;

use super::inputs::Inputs;
use super::nets::Nets;
use super::schedule::{self, Element, Load, Timing};
use super::sites::Sites;
use super::wiring::Wiring;
use super::{
    Circuit, ClockSignal, Model, Node, NodeId, State, clocks, macros, outputs, reached_from,
};
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::campaign::Campaign;
use crate::design::cells::{Function, Operator, Storage, Trigger};
use crate::design::netlist::Netlist;
use crate::design::scope::Scope;

/// Lowers `netlist` with a saboteur wherever the campaign's model needs one within `scope`.
pub(crate) fn lower(
    netlist: &Netlist,
    campaign: &Campaign,
    scope: &Scope,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Circuit> {
    let (wiring, model) = (Wiring::new(netlist), campaign.faults.model);
    let clocks = clocks::find(netlist, &wiring, &campaign.design.clock, warnings)?;
    let mut inputs = Inputs::new(netlist, &clocks);
    let sites = Sites::find(netlist, model, scope);
    let mut nets = Nets::new(netlist, &wiring, &sites, &inputs, &clocks);
    nets.cell_outputs = (model == Model::Set).then(Vec::new);

    // Logic that reaches nothing still has sites, and may still be miswired.
    let driven = netlist.cells.iter().flat_map(|cell| netlist.outputs_of(cell)).flatten();
    let assigned = netlist.assignments.iter().map(|assignment| &assignment.net);
    for &net in driven.chain(assigned.filter(|&&net| wiring.drivers(net).len() > 1)) {
        nets.net(net)?;
    }
    let (outputs, roles) = outputs::find(&mut nets, campaign, scope)?;
    scope.check(warnings)?;
    if roles.observed == 0 {
        let file = netlist.sources.get(0).path.display();
        return Err(error!(
            "`{}` in {file} has no observed outputs, so no fault could show",
            netlist.top
        )
        .help("declare its outputs, or choose another module with `--top NAME`"));
    }
    let mut elements = Vec::new();
    for (index, cell) in netlist.cells.iter().enumerate() {
        if let Some(storage) = &netlist.type_of(cell).storage {
            elements.push(element(&mut nets, index, &cell.name, storage)?);
        }
    }
    warnings.extend(nets.undriven_warning());
    warnings.extend(unclocked_warning(&nets.nodes, &elements));

    let (macros, controls) = match model {
        Model::Set => (macros::find(&mut nets)?, controlling_sites(&nets.nodes, &elements)),
        _ => Default::default(),
    };
    let steps = schedule::steps(&nets.nodes, &elements, &outputs, warnings);
    let first_clock_level = nets.state_count();
    let states = states(&mut nets, &elements, steps.iter().all(|step| step.rising));
    let results = outputs.iter().map(|output| output.value).chain(states.iter().map(|s| s.next));
    inputs.note_uses(&nets.nodes, results, elements.iter().flat_map(Element::asynchronous));
    let mut circuit = Circuit {
        nodes: nets.nodes,
        net_names: netlist.net_names.clone(),
        inputs,
        outputs,
        roles,
        states,
        stored_bits: elements.len(),
        first_clock_level,
        steps,
        clocks: clocks.into_iter().map(|clock| clock.name).collect(),
        counters: nets.counters,
        model,
        cell_outputs: nets.cell_outputs.unwrap_or_default(),
        sites: sites.sites,
        macros,
    };
    controls.into_iter().for_each(|site| circuit.sites[site as usize].is_control = true);
    Ok(circuit)
}

fn element<'a>(
    nets: &mut Nets,
    cell: usize,
    name: &'a str,
    storage: &Storage,
) -> Result<Element<'a>> {
    let mut loads = Vec::with_capacity(storage.writes.len());
    for write in &storage.writes {
        let clock = nets.storage_function(cell, &write.clock)?;
        let (source, inverted) = nets.strip(clock);
        let timing = match (write.trigger, nets.nodes[source.index()]) {
            (Trigger::Level, _) => Timing::Latch(clock),
            (_, Node::Clock(_)) if inverted => Timing::Direct(ClockSignal::Falling),
            (_, Node::Clock(_)) => Timing::Direct(ClockSignal::Rising),
            _ => Timing::Derived(clock),
        };
        let enable = (!write.enable.is(true))
            .then(|| nets.storage_function(cell, &write.enable))
            .transpose()?;
        loads.push(Load { timing, enable, data: nets.storage_function(cell, &write.data)? });
    }
    let [clear, preset] = [&storage.clear, &storage.preset].map(|function| {
        (!function.is(false)).then(|| nets.storage_function(cell, function)).transpose()
    });
    let stored = nets.stored[cell].expect("the cell has storage");
    Ok(Element { name, stored, loads, clear: clear?, preset: preset? })
}

/// Turns each kind of clocking into an enable.
fn states(nets: &mut Nets, elements: &[Element], always_rising: bool) -> Vec<State> {
    let mut states = Vec::with_capacity(elements.len());
    let mut edges = HashMap::new();
    for element in elements {
        let mut value = element.stored.node;
        for load in &element.loads {
            let trigger = match load.timing {
                _ if always_rising => None,
                Timing::Direct(edge) => Some(nets.add(Node::Clock(edge))),
                Timing::Latch(open) => Some(open),
                Timing::Derived(clock) => {
                    let edge = *edges.entry(nets.strip(clock)).or_insert_with(|| {
                        let (state, last) =
                            nets.add_state(format!("clock of {}", element.name), false);
                        nets.extra_states[state].next = clock;
                        let was_low = nets.add(Node::Not(last));
                        nets.add(Node::Gate(Operator::And, [clock, was_low]))
                    });
                    Some(unless_just_forced(nets, element, edge))
                }
            };
            let both = trigger
                .zip(load.enable)
                .map(|pair| nets.add(Node::Gate(Operator::And, pair.into())));
            let enable = both.or(trigger).or(load.enable);
            value = enable
                .map_or(load.data, |enable| nets.add(Node::Select([enable, load.data, value])));
        }
        let next = nets.overridden(value, element.clear, element.preset);
        states.push(State { name: element.name.to_owned(), initial: element.stored.initial, next });
    }
    states.append(&mut nets.extra_states);
    states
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

/// The sites that reach a clock, a latch's gate, a set or a clear.
fn controlling_sites(nodes: &[Node], elements: &[Element]) -> Vec<u32> {
    let clock = |load: &Load| match load.timing {
        Timing::Derived(node) | Timing::Latch(node) => Some(node),
        Timing::Direct(_) => None,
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
    sites
}

/// A flip-flop that data inputs alone clock has most likely a clock that was not recognised.
fn unclocked_warning(nodes: &[Node], elements: &[Element]) -> Option<Diagnostic> {
    let is_clocked = reached_from(nodes, |node| matches!(node, Node::Clock(_) | Node::State(_)));
    let reads_input = reached_from(nodes, |node| matches!(node, Node::Input(_)));
    let is_data = |clock: NodeId| reads_input[clock.index()] && !is_clocked[clock.index()];
    let by_data = |load: &Load| matches!(load.timing, Timing::Derived(clock) if is_data(clock));
    let mut names =
        elements.iter().filter(|e| e.loads.iter().any(by_data)).map(|e| e.name).peekable();
    names.peek()?;
    let warning = warning!(
        "these flip-flops are clocked by the workload, not by a clock: {}",
        first_few(names)
    );
    Some(warning.help("if a clock drives them, name every clock with `--clock PORT`"))
}
