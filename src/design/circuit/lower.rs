//! From a netlist, with whatever clocking it has, to a circuit with one clock.

use super::cell_view::{CellView, control_sites};
use super::clock_edges::{Edges, clocking_of};
use super::inputs::Inputs;
use super::nets::Nets;
use super::schedule::{self, Clocking, Element, Load};
use super::wiring::Wiring;
use super::{
    Circuit, Node, NodeId, State, clocks, macros, memories, outputs, reached_from, slow_clocks,
};
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::campaign::Campaign;
use crate::design::cells::{Operator, Storage, Trigger};
use crate::design::netlist::{Netlist, Port};
use crate::design::scope::Scope;
use crate::design::sites::{Place, Saboteurs, SiteList};

/// Lowers `netlist` with its `saboteurs`. Where the model has pulses, says where the cells are too.
pub(crate) fn lower(
    netlist: &Netlist,
    campaign: &Campaign,
    scope: &Scope,
    (sites, saboteurs): (SiteList<Place>, &Saboteurs),
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Circuit, Option<CellView>)> {
    let (wiring, model) = (Wiring::new(netlist), campaign.faults.model);
    let clocks = clocks::find(netlist, &wiring, &campaign.design.clock, warnings)?;
    let mut inputs = Inputs::new(netlist, &clocks);
    let mut nets = Nets::new(netlist, &wiring, saboteurs, &inputs);
    let counters = slow_clocks::connect(&mut nets, &clocks);
    nets.cell_outputs = model.is_pulse().then(Vec::new);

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
    let stored_bits = elements.len();
    let (mut memories, arrays) = memories::lower(&mut nets)?;
    elements.extend(arrays);
    warnings.extend(nets.undriven_warning());
    warnings.extend(unclocked_warning(&nets.nodes, &elements));

    let mut cell_view = None;
    if model.is_pulse() {
        let macros = macros::find(&mut nets)?;
        let outputs = nets.cell_outputs.take().unwrap_or_default();
        cell_view = Some(CellView {
            outputs,
            macros,
            control_sites: control_sites(&nets.nodes, &elements),
        });
    }
    let steps = schedule::steps(&nets.nodes, &elements, &outputs, warnings);
    let first_clock_level = nets.state_count();
    let mut edges = Edges::new(steps.iter().all(|step| step.rising));
    let mut states = states(&mut nets, &elements[..stored_bits], &mut edges);
    for (memory, element) in memories.iter_mut().zip(&elements[stored_bits..]) {
        memories::clock(&mut nets, memory, element, &mut edges);
    }
    states.append(&mut nets.extra_states);
    let written = elements[stored_bits..].iter().flat_map(|own| &own.loads).map(|load| load.data);
    let results = outputs.iter().map(|output| output.value).chain(states.iter().map(|s| s.next));
    inputs.note_uses(
        &nets.nodes,
        results.chain(written),
        elements.iter().flat_map(Element::asynchronous),
    );
    let circuit = Circuit {
        nodes: nets.nodes,
        net_names: netlist.net_names.clone(),
        port_shapes: netlist.ports.iter().map(Port::shape).collect(),
        inputs,
        outputs,
        roles,
        states,
        stored_bits,
        memories,
        first_clock_level,
        steps,
        clocks: clocks.into_iter().map(|clock| clock.name).collect(),
        counters,
        model,
        sites,
    };
    Ok((circuit, cell_view))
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
        let clocking = match write.trigger {
            Trigger::Level => Clocking::Latch(clock),
            Trigger::Edge => clocking_of(nets, clock),
        };
        let enable = (!write.enable.is(true))
            .then(|| nets.storage_function(cell, &write.enable))
            .transpose()?;
        loads.push(Load { clocking, enable, data: nets.storage_function(cell, &write.data)? });
    }
    let [clear, preset] = [&storage.clear, &storage.preset].map(|function| {
        (!function.is(false)).then(|| nets.storage_function(cell, function)).transpose()
    });
    let stored = nets.stored[cell].expect("the cell has storage");
    Ok(Element { name, stored, loads, clear: clear?, preset: preset? })
}

/// Turns each kind of clocking into an enable.
fn states(nets: &mut Nets, elements: &[Element], edges: &mut Edges) -> Vec<State> {
    let mut states = Vec::with_capacity(elements.len());
    for element in elements {
        let mut value = element.stored.node;
        for load in &element.loads {
            let trigger = edges.trigger(nets, element, load.clocking);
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
    states
}

/// A flip-flop that data inputs alone clock has most likely a clock that was not recognised.
fn unclocked_warning(nodes: &[Node], elements: &[Element]) -> Option<Diagnostic> {
    let is_clocked = reached_from(nodes, |node| matches!(node, Node::Clock(_)) || node.is_stored());
    let reads_input = reached_from(nodes, |node| matches!(node, Node::Input(_)));
    let is_data = |clock: NodeId| reads_input[clock.index()] && !is_clocked[clock.index()];
    let by_data = |load: &Load| matches!(load.clocking, Clocking::Derived(clock) if is_data(clock));
    let mut names =
        elements.iter().filter(|e| e.loads.iter().any(by_data)).map(|e| e.name).peekable();
    names.peek()?;
    let warning = warning!(
        "these flip-flops are clocked by the workload, not by a clock: {}",
        first_few(names)
    );
    Some(warning.help("if a clock drives them, name every clock with `--clock PORT`"))
}
