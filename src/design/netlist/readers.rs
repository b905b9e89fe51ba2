//! Which nets something reads, and which cells and memories can reach an output.

use super::{Assigned, Direction, NetId, Netlist};

/// What drives a net, or reads some.
#[derive(Clone, Copy)]
enum Part {
    Cell(usize),
    Memory(usize),
    Wire(NetId),
}

/// For each cell and each memory, whether any chain of nets leads from it to an output port.
pub(crate) struct Reaching {
    pub cells: Vec<bool>,
    pub memories: Vec<bool>,
}

impl Netlist {
    /// For each net, whether it leads to a pin or an output port, and not only to other wires.
    pub fn driving_nets(&self) -> Vec<bool> {
        let mut drives = vec![false; self.net_names.len()];
        let mut mark = |net: &NetId| drives[net.index()] = true;
        self.output_nets().for_each(|net| mark(&net));
        (0..self.cells.len())
            .flat_map(|cell| self.read_by(Part::Cell(cell)))
            .for_each(|net| mark(&net));
        (0..self.memories.len())
            .flat_map(|own| self.read_by(Part::Memory(own)))
            .for_each(|net| mark(&net));
        self.enclosures.values().flat_map(|own| &own.inputs).for_each(|(_, net)| mark(net));
        self.reach_back(&mut drives, self.wires().collect(), |_| true);
        drives
    }

    pub fn reaching_outputs(&self) -> Reaching {
        let mut drivers: Vec<_> = self.wires().collect();
        for (index, cell) in self.cells.iter().enumerate() {
            drivers.extend(
                self.outputs_of(cell).iter().flatten().map(|&net| (net, Part::Cell(index))),
            );
        }
        for (index, memory) in self.memories.iter().enumerate() {
            let data =
                memory.array.iter().flat_map(|array| &array.reads).flat_map(|port| &port.data);
            drivers.extend(data.map(|&net| (net, Part::Memory(index))));
        }
        let mut is_reached = vec![false; self.net_names.len()];
        self.output_nets().for_each(|net| is_reached[net.index()] = true);
        let (mut cells, mut memories) =
            (vec![false; self.cells.len()], vec![false; self.memories.len()]);
        self.reach_back(&mut is_reached, drivers, |part| match part {
            Part::Cell(index) => !std::mem::replace(&mut cells[index], true),
            Part::Memory(index) => !std::mem::replace(&mut memories[index], true),
            Part::Wire(_) => true,
        });
        for (memory, reaches) in self.memories.iter().zip(&mut memories) {
            if memory.array.is_none() {
                *reaches = cells[memory.place..][..memory.bits as usize].contains(&true);
            }
        }
        Reaching { cells, memories }
    }

    /// Marks all that the marked nets follow, through those of `drivers` for which `is_new` holds.
    fn reach_back(
        &self,
        marks: &mut [bool],
        mut drivers: Vec<(NetId, Part)>,
        mut is_new: impl FnMut(Part) -> bool,
    ) {
        drivers.sort_by_key(|&(net, _)| net);
        let mut waiting: Vec<_> =
            drivers.iter().map(|&(net, _)| net).filter(|net| marks[net.index()]).collect();
        waiting.dedup();
        while let Some(net) = waiting.pop() {
            let own = drivers[drivers.partition_point(|own| own.0 < net)..].iter();
            for &(_, part) in own.take_while(|own| own.0 == net).filter(|own| is_new(own.1)) {
                waiting.extend(
                    self.read_by(part)
                        .filter(|net| !std::mem::replace(&mut marks[net.index()], true)),
                );
            }
        }
    }

    fn output_nets(&self) -> impl Iterator<Item = NetId> {
        let outputs = self.ports.iter().filter(|port| port.direction != Direction::Input);
        outputs.flat_map(|port| port.bits.iter().copied())
    }

    fn wires(&self) -> impl Iterator<Item = (NetId, Part)> {
        self.assignments.iter().filter_map(|own| match own.value {
            Assigned::Net(from) => Some((own.net, Part::Wire(from))),
            Assigned::Constant(_) => None,
        })
    }

    fn read_by(&self, part: Part) -> Box<dyn Iterator<Item = NetId> + '_> {
        match part {
            Part::Wire(from) => Box::new(std::iter::once(from)),
            Part::Cell(index) => {
                let cell = &self.cells[index];
                Box::new(cell.pins[..self.type_of(cell).inputs.len()].iter().flatten().copied())
            }
            Part::Memory(index) => Box::new(self.memories[index].array.iter().flat_map(|array| {
                let written =
                    array.writes.iter().flat_map(|port| port.inputs().chain([&port.clock]));
                array.reads.iter().flat_map(|port| port.inputs()).chain(written).copied()
            })),
        }
    }
}
