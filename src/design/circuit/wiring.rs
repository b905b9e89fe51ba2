//! What drives each net.

use crate::base::input::Span;
use crate::design::netlist::{Assigned, Direction, NetId, Netlist};

#[derive(Clone, Copy)]
pub(super) enum Driver {
    /// An input or an inout, by its index among the ports.
    Port(u32),
    ImpliedClock,
    Assignment(u32),
    Cell {
        cell: u32,
        output: u32,
    },
    /// A read port, by its memory's place in the netlist.
    Read {
        memory: u32,
        port: u32,
    },
}

pub(super) struct Wiring {
    drivers: Vec<Driver>,
    /// Net `n`'s drivers are `starts[n]..starts[n + 1]`.
    starts: Vec<u32>,
}

impl Wiring {
    pub fn new(netlist: &Netlist) -> Self {
        let mut all: Vec<(NetId, Driver)> = Vec::new();
        all.extend(netlist.implied_clock.map(|net| (net, Driver::ImpliedClock)));
        for (index, port) in (0..).zip(&netlist.ports) {
            if port.direction != Direction::Output {
                all.extend(port.bits.iter().map(|&net| (net, Driver::Port(index))));
            }
        }
        let assignments = (0..).zip(&netlist.assignments);
        all.extend(assignments.map(|(index, assigned)| (assigned.net, Driver::Assignment(index))));
        for (cell, instance) in (0..).zip(&netlist.cells) {
            for (output, net) in (0..).zip(netlist.outputs_of(instance)) {
                all.extend(net.map(|net| (net, Driver::Cell { cell, output })));
            }
        }
        for (memory, own) in (0..).zip(&netlist.memories) {
            for (port, read) in (0..).zip(own.array.iter().flat_map(|array| &array.reads)) {
                all.extend(read.data.iter().map(|&net| (net, Driver::Read { memory, port })));
            }
        }
        all.sort_by_key(|(net, _)| *net);
        let mut starts = vec![0; netlist.net_names.len() + 1];
        for (net, _) in &all {
            starts[net.index() + 1] += 1;
        }
        for net in 1..starts.len() {
            starts[net] += starts[net - 1];
        }
        Self { drivers: all.into_iter().map(|(_, driver)| driver).collect(), starts }
    }

    pub fn drivers(&self, net: NetId) -> &[Driver] {
        &self.drivers[self.starts[net.index()] as usize..self.starts[net.index() + 1] as usize]
    }
}

impl Driver {
    /// Adds to `nets` those that this driver's value follows at once, storage apart.
    pub fn reads(self, netlist: &Netlist, nets: &mut Vec<NetId>) {
        match self {
            Self::Port(_) | Self::ImpliedClock => {}
            Self::Read { memory, port } => nets.extend(netlist.read_port(memory, port).inputs()),
            Self::Assignment(index) => {
                if let Assigned::Net(net) = netlist.assignments[index as usize].value {
                    nets.push(net);
                }
            }
            Self::Cell { cell, output } => {
                let cell = &netlist.cells[cell as usize];
                let pin = &netlist.type_of(cell).outputs[output as usize];
                for function in [&pin.enable, &pin.function] {
                    cell.nets_read_by(function, nets);
                }
            }
        }
    }

    /// The cell, if this driver is an output of one with a stored bit.
    pub fn storage_cell(self, netlist: &Netlist) -> Option<usize> {
        let Self::Cell { cell, .. } = self else { return None };
        netlist.type_of(&netlist.cells[cell as usize]).storage.as_ref().map(|_| cell as usize)
    }

    /// The driver in words, and where it is written.
    pub fn describe(self, netlist: &Netlist) -> (String, Span) {
        match self {
            Self::Read { memory, .. } => {
                let memory = &netlist.memories[memory as usize];
                (format!("the memory `{}`", memory.name), memory.span)
            }
            Self::ImpliedClock => ("the clock".to_owned(), Span::default()),
            Self::Port(index) => {
                let port = &netlist.ports[index as usize];
                (format!("the input `{}`", port.name), port.span)
            }
            Self::Assignment(index) => {
                ("an assignment".to_owned(), netlist.assignments[index as usize].span)
            }
            Self::Cell { cell, .. } => {
                let cell = &netlist.cells[cell as usize];
                (format!("the cell `{}` ({})", cell.name, netlist.type_of(cell).class), cell.span)
            }
        }
    }
}
