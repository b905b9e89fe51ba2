//! The ProASIC3 macros that a harness for `set` keeps, so that pulses meet their real delays.

use super::nets::Nets;
use super::{Node, NodeId};
use crate::base::diagnostic::Result;
use crate::design::cells::{CellType, Function, Library, Storage, Trigger};
use crate::design::netlist::Role;

pub(crate) struct Macro {
    pub name: Box<str>,
    /// Its place among the kept types.
    pub cell_type: usize,
    pub inputs: Vec<MacroPin>,
    /// The net or saboteur whose operand its output is.
    pub feeds: NodeId,
    pub state: Option<u32>,
}

#[derive(Clone, Copy)]
pub(crate) enum MacroPin {
    Clock,
    /// With the level that it needs for the flip-flop to take its initial value.
    Net(NodeId, Option<bool>),
}

#[derive(Default)]
pub(crate) struct Macros {
    pub types: Vec<CellType>,
    pub instances: Vec<Macro>,
}

/// Gates and plain flip-flops. Pads, clock buffers and the rest become logic as in any harness.
pub(super) fn find(nets: &mut Nets) -> Result<Macros> {
    let (netlist, mut macros) = (nets.netlist, Macros::default());
    let mut keep = |own: &CellType| {
        let original = Library::proasic3(&own.class)?;
        let is_same = original.inputs == own.inputs && original.outputs == own.outputs;
        let is_inner = !original.pin_names().any(|pin| pin.starts_with("PAD"));
        let is_plain = matches!(&original.outputs[..], [only] if only.enable.is(true));
        (is_same && is_inner && is_plain && !original.class.starts_with("CLK")).then(|| {
            let known = macros.types.iter().position(|known| *known == original);
            known.unwrap_or_else(|| {
                macros.types.push(original);
                macros.types.len() - 1
            })
        })
    };
    let kept_types: Vec<_> = netlist.cell_types.iter().map(&mut keep).collect();
    for (index, cell) in netlist.cells.iter().enumerate() {
        let Some(cell_type) = kept_types[cell.cell_type as usize] else { continue };
        let Some(pins) = cell.pins.iter().copied().collect::<Option<Vec<_>>>() else { continue };
        if cell.role != Role::Whole || pins.len() < 2 {
            continue;
        }
        let nodes = pins.iter().map(|&net| nets.net(net)).collect::<Result<Vec<_>>>()?;
        let (&output, inputs) = nodes.split_last().expect("it has pins");
        let mut inputs: Vec<_> = inputs.iter().map(|&node| MacroPin::Net(node, None)).collect();
        let stored = nets.stored[index];
        let storage = macros.types[cell_type].storage.as_ref().zip(stored);
        if nets.wiring.drivers(pins[pins.len() - 1]).len() > 1
            || storage.is_some_and(|(bit, own)| initialise(bit, own.initial, &mut inputs).is_none())
        {
            continue;
        }
        let operand = nets.nodes[output.index()].operands()[0];
        let feeds = if matches!(nets.nodes[operand.index()], Node::Saboteur(..)) {
            operand
        } else {
            output
        };
        let state = stored.and_then(|bit| match nets.nodes[bit.node.index()] {
            Node::State(state) => Some(state),
            _ => None,
        });
        macros.instances.push(Macro { name: cell.name.clone(), cell_type, inputs, feeds, state });
    }
    Ok(macros)
}

/// Gives each pin of a rising-edge flip-flop its part in loading `initial`.
fn initialise(storage: &Storage, initial: bool, pins: &mut [MacroPin]) -> Option<()> {
    let [write] = &storage.writes[..] else { return None };
    let (Trigger::Edge, &Function::Variable(clock)) = (write.trigger, &write.clock) else {
        return None;
    };
    pins[clock as usize] = MacroPin::Clock;
    [
        (&write.data, initial),
        (&write.enable, true),
        (&storage.clear, false),
        (&storage.preset, false),
    ]
    .into_iter()
    .try_for_each(|(function, level)| force(function, level, pins))
}

/// Makes `function` give `level`, if it is one pin or a constant.
fn force(function: &Function, level: bool, pins: &mut [MacroPin]) -> Option<()> {
    match function {
        Function::Constant(own) => (*own == level).then_some(()),
        Function::Not(operand) => force(operand, !level, pins),
        Function::Variable(pin) => match pins.get_mut(*pin as usize)? {
            MacroPin::Net(_, forced @ None) => {
                *forced = Some(level);
                Some(())
            }
            _ => None,
        },
        _ => None,
    }
}
