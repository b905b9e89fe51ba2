//! Adding to a netlist.

use indexmap::IndexSet;

use super::{Assigned, Assignment, Cell, Enclosure, IMPLIED_CLOCK, NetId, Netlist, Role};
use crate::base::input::Span;
use crate::design::cells::{CellType, Function, OutputPin, STORED, Storage};

/// A function of nets.
pub(super) type Logic = Function<NetId>;

/// In a cell's own functions, its stored bit.
pub(super) const OWN_BIT: Logic = Function::Variable(NetId(STORED));

/// A cell whose functions read nets, and so has no type yet.
pub(super) struct NewCell<'a> {
    pub name: Box<str>,
    pub class: &'a str,
    pub role: Role,
    /// Each with the net that it drives.
    pub outputs: Vec<(OutputPin<NetId>, NetId)>,
    pub storage: Option<Storage<NetId>>,
    pub span: Span,
}

impl Netlist {
    pub(super) fn add_net(&mut self, name: impl Into<Box<str>>) -> NetId {
        self.net_names.push(name.into());
        NetId(self.net_names.len() as u32 - 1)
    }

    pub(super) fn add_type(&mut self, cell_type: CellType) -> u32 {
        self.cell_types.insert_full(cell_type).0 as u32
    }

    pub(super) fn implied_clock(&mut self) -> NetId {
        let clock = self.implied_clock.unwrap_or_else(|| self.add_net(IMPLIED_CLOCK));
        *self.implied_clock.insert(clock)
    }

    /// A pull-up against a pull-down gives `x`, which reads as 0.
    pub(super) fn pull(&mut self, net: NetId, level: bool) {
        *self.pulls.entry(net).or_insert(level) &= level;
    }

    pub(super) fn add_cell(
        &mut self,
        NewCell { name, class, role, outputs, storage, span }: NewCell,
    ) {
        let mut inputs = IndexSet::new();
        let number = &mut |&net: &NetId| match net.0 {
            STORED => Function::Variable(STORED),
            _ => Function::Variable(inputs.insert_full(net).0 as u32),
        };
        let cell_type = CellType {
            class: class.to_owned(),
            outputs: outputs.iter().map(|(pin, _)| pin.substitute(number)).collect(),
            storage: storage.map(|storage| storage.substitute(number)),
            inputs: vec![String::new(); inputs.len()],
            table: Vec::new(),
            pulls: Vec::new(),
        };
        let pins =
            inputs.into_iter().chain(outputs.iter().map(|(_, net)| *net)).map(Some).collect();
        let cell_type = self.add_type(cell_type);
        self.cells.push(Cell { name, cell_type, pins, role, span });
    }

    /// Drives `net` with `pin`: by a wire if that will do, or else by a cell named after the net.
    pub(super) fn drive(
        &mut self,
        net: NetId,
        pin: OutputPin<NetId>,
        (class, role): (&str, Role),
        span: Span,
    ) {
        let value = match pin.function {
            _ if pin.enable.is(false) => return,
            Function::Constant(level) if pin.enable.is(true) => Assigned::Constant(level),
            Function::Variable(other) if pin.enable.is(true) => Assigned::Net(other),
            _ => {
                let (name, outputs) = (self.net_name(net).into(), vec![(pin, net)]);
                return self.add_cell(NewCell { name, class, role, outputs, storage: None, span });
            }
        };
        self.assignments.push(Assignment { net, value, span });
    }

    /// Makes the cells from `enclosure`'s first on into one instance of `class`, with these `outputs`.
    pub(super) fn enclose(
        &mut self,
        enclosure: Enclosure,
        name: &str,
        class: &str,
        outputs: Vec<(OutputPin<NetId>, NetId)>,
        span: Span,
    ) {
        let (first, within) = (enclosure.first_cell, enclosure.within);
        let model = within.map(|shell| self.type_of(&self.cells[shell]).class.clone());
        let (class, role) = model.as_deref().map_or((class, Role::Shell), |own| (own, Role::Inner));
        for memory in self.memories.iter_mut().rev().take_while(|own| own.place >= first) {
            class.clone_into(&mut memory.class);
        }
        self.enclosures.insert(self.cells.len(), enclosure);
        let stores = |index: &usize| self.type_of(&self.cells[*index]).storage.is_some();
        let stored: Vec<_> = (first..self.cells.len()).filter(stores).collect();
        self.cells[first..].iter_mut().for_each(|cell| cell.role = Role::Inner);
        let has_memory = self.memories.last().is_some_and(|memory| memory.place >= first);
        if let ([only], false) = (&stored[..], has_memory) {
            self.cells[*only].name = name.into();
        }
        for index in stored {
            let inner = self.type_of(&self.cells[index]);
            if inner.class != class {
                self.cells[index].cell_type =
                    self.add_type(CellType { class: class.to_owned(), ..inner.clone() });
            }
        }
        self.add_cell(NewCell { name: name.into(), class, role, outputs, storage: None, span });
    }
}
