//! Memories in a circuit: their read ports as nodes, and their write ports under the one clock.

use super::clock_edges::{Edges, clocking_of};
use super::nets::{CellBit, Nets};
use super::schedule::{Element, Load};
use super::{Node, NodeId, write_ports};
use crate::base::diagnostic::Result;
use crate::design::netlist::{self, Array, NetId, Numbering, ReadPort, WritePort};

pub(crate) struct Memory {
    pub name: String,
    pub numbering: Numbering,
    pub array: Array<NodeId>,
}

impl Memory {
    /// The name of the bit at `position`, counted row after row.
    pub fn bit_name(&self, position: u32) -> String {
        format!("{}{}", self.name, self.numbering.indices(position))
    }

    /// What a read port gives in `column` at power-up, when the nodes have these `values`.
    pub(super) fn first_read(
        &self,
        port: u32,
        column: u32,
        values: &[Option<bool>],
    ) -> Option<bool> {
        let array = &self.array;
        let mut lines = array.reads[port as usize].address.iter().rev();
        let address =
            lines.try_fold(0, |high, line| Some(high << 1 | u32::from(values[line.index()]?)))?;
        let level = |row| array.initial[(row * array.width + column) as usize];
        Some(array.row_at(address).is_some_and(level))
    }
}

impl Nets<'_> {
    /// The bit of a read port that drives `net`. The port's inputs are done.
    pub fn read_bit(&mut self, place: u32, port: u32, net: NetId) -> NodeId {
        let (memory, contents) = self.contents[place as usize].expect("only an array has ports");
        let read = self.netlist.read_port(place, port);
        if !self.read_ports.contains_key(&(memory, port)) {
            let inputs: Vec<_> = read.inputs().map(|&net| self.done(net).value).collect();
            let follows = self.join_all(contents, inputs);
            let node = self.add(Node::ReadPort { memory, port, follows });
            self.read_ports.insert((memory, port), node);
        }
        // A port's nets are made one after another.
        self.add(Node::ReadBit(net.0 - read.data[0].0, self.read_ports[&(memory, port)]))
    }

    fn join_all(&mut self, first: NodeId, others: impl IntoIterator<Item = NodeId>) -> NodeId {
        others.into_iter().fold(first, |all, one| self.add(Node::Join([all, one])))
    }

    fn nets(&mut self, nets: &[NetId]) -> Result<Vec<NodeId>> {
        nets.iter().map(|&net| self.net(net)).collect()
    }
}

/// Each memory with its write ports' own clocks, and as the schedule sees it.
pub(super) fn lower<'a>(nets: &mut Nets<'a>) -> Result<(Vec<Memory>, Vec<Element<'a>>)> {
    let (mut memories, mut elements) = (Vec::new(), Vec::new());
    let contents: Vec<_> = nets.contents.iter().flatten().map(|&(_, node)| node).collect();
    for ((memory, array), node) in nets.netlist.arrays().zip(contents) {
        let netlist::Memory { name, numbering, .. } = memory;
        let array = lower_array(nets, array)?;
        let load = |port: &WritePort<NodeId>| Load {
            clocking: clocking_of(nets, port.clock),
            enable: None,
            data: nets.join_all(nets.zero, port.inputs().copied()),
        };
        let loads = array.writes.iter().map(load).collect();
        let stored = CellBit { node, initial: false, is_overridden: false };
        elements.push(Element { name, stored, loads, clear: None, preset: None });
        memories.push(Memory { name: name.clone(), numbering: *numbering, array });
    }
    Ok((memories, elements))
}

fn lower_array(nets: &mut Nets, array: &Array<NetId>) -> Result<Array<NodeId>> {
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    for ReadPort { enable, address, data } in &array.reads {
        let (enable, address) = (nets.net(*enable)?, nets.nets(address)?);
        reads.push(ReadPort { enable, address, data: nets.nets(data)? });
    }
    for WritePort { clock, address, enables, data } in &array.writes {
        let (clock, address) = (nets.net(*clock)?, nets.nets(address)?);
        let (enables, data) = (nets.nets(enables)?, nets.nets(data)?);
        writes.push(WritePort { clock, address, enables, data });
    }
    let Array { rows, width, first_address, .. } = *array;
    let writes = write_ports::merged(nets, writes);
    Ok(Array { rows, width, first_address, initial: array.initial.clone(), reads, writes })
}

/// Turns each write port's clock into whether its edge comes in a step.
pub(super) fn clock(nets: &mut Nets, memory: &mut Memory, element: &Element, edges: &mut Edges) {
    for (port, load) in memory.array.writes.iter_mut().zip(&element.loads) {
        let edge = edges.trigger(nets, element, load.clocking);
        port.clock = edge.unwrap_or_else(|| nets.constant(true));
    }
}
