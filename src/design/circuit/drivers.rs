//! What one net carries, given its drivers: cells and their saboteurs, tri-states and pads.

use super::nets::{Drive, Nets};
use super::wiring::Driver;
use super::{CellOutput, Node, NodeId};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::design::cells::{Function, Operator};
use crate::design::netlist::{Assigned, Direction, NetId, Role};

impl Nets<'_> {
    /// Joins the drivers of `net`, all of whose inputs are done.
    pub fn resolve(&mut self, net: NetId) -> Result<Drive> {
        let is_inout = |driver: &Driver| match *driver {
            Driver::Port(port) => self.netlist.ports[port as usize].direction == Direction::Inout,
            _ => false,
        };
        let drivers = self.wiring.drivers(net);
        let outside = self.outside[net.index()].filter(|_| drivers.iter().any(is_inout));
        let pull = self.netlist.pulls.get(&net).copied();
        let mut is_pulled_up = pull == Some(true);
        let mut joined: Option<(Drive, Driver)> = None;
        for &driver in drivers.iter().filter(|driver| !is_inout(driver)) {
            let mut drive = self.drive(net, driver);
            is_pulled_up |= drive.is_pulled_up;
            if let Some((so_far, first)) = joined {
                drive = self.join(so_far, drive).ok_or_else(|| self.clash(net, first, driver))?;
            }
            joined = Some((drive, driver));
        }
        let (value, enable) = match (joined.map(|(drive, _)| (drive.value, drive.enable)), outside)
        {
            (Some((value, Some(enable))), Some(outside)) => {
                (self.add(Node::Select([enable, value, outside])), None)
            }
            (Some(inside), _) => inside,
            (None, Some(outside)) => (outside, None),
            (None, None) => {
                if pull.is_none() {
                    self.undriven.push(self.netlist.net_name(net).to_owned());
                }
                (self.zero, Some(self.zero))
            }
        };
        let value = match enable {
            Some(enable) if is_pulled_up => {
                let floats = self.add(Node::Not(enable));
                self.add(Node::Gate(Operator::Or, [floats, value]))
            }
            _ => value,
        };
        Ok(Drive { value: self.add(Node::Net(net, value)), enable, is_pulled_up })
    }

    /// Two drivers of one net, if both are tri-state or they are the same constant.
    fn join(&mut self, one: Drive, other: Drive) -> Option<Drive> {
        let constant = |drive: Drive| {
            let (node, inverted) = self.strip(drive.value);
            Some(inverted).filter(|_| node == self.zero && drive.enable.is_none())
        };
        if constant(one).is_some() && constant(one) == constant(other) {
            return Some(one);
        }
        let enable = Some(self.add(Node::Gate(Operator::Or, [one.enable?, other.enable?])));
        Some(Drive {
            value: self.add(Node::Gate(Operator::Or, [one.value, other.value])),
            enable,
            ..one
        })
    }

    fn clash(&self, net: NetId, first: Driver, second: Driver) -> Diagnostic {
        let (name, sources) = (self.netlist.net_name(net), &self.netlist.sources);
        let (first, first_span) = first.describe(self.netlist);
        let (second, second_span) = second.describe(self.netlist);
        let place = sources.describe(first_span);
        error!("the net `{name}` has two drivers: {first} at {place}, and {second}")
            .at(sources.locate(second_span))
            .help("give one of them a net of its own; only tri-state outputs can share a net")
    }

    /// The value is 0 while `driver` is off, even if it brings a pull-up with it.
    fn drive(&mut self, net: NetId, driver: Driver) -> Drive {
        let always = |value| Drive { value, enable: None, is_pulled_up: false };
        let (cell, output) = match driver {
            Driver::Port(_) | Driver::ImpliedClock => {
                return always(self.outside[net.index()].unwrap_or(self.zero));
            }
            Driver::Assignment(index) => {
                return match self.netlist.assignments[index as usize].value {
                    Assigned::Constant(level) => always(self.constant(level)),
                    Assigned::Net(other) => match self.done(other) {
                        drive @ Drive { value, enable: Some(on), is_pulled_up: true } => Drive {
                            value: self.add(Node::Gate(Operator::And, [on, value])),
                            ..drive
                        },
                        drive => drive,
                    },
                };
            }
            Driver::Read { memory, port } => return always(self.read_bit(memory, port, net)),
            Driver::Cell { cell, output } => (cell as usize, output as usize),
        };
        let instance = &self.netlist.cells[cell];
        let cell_type = self.netlist.type_of(instance);
        let mut stored = self.stored[cell].map_or(self.zero, |bit| bit.node);
        if let (Some(_), Some(storage)) = (self.overridden_cell(driver), &cell_type.storage) {
            let [clear, preset] = [&storage.clear, &storage.preset]
                .map(|function| (!function.is(false)).then(|| self.build(cell, function, stored)));
            stored = self.overridden(stored, clear, preset);
        }
        let pin = &cell_type.outputs[output];
        let mut value = self.build(cell, &pin.function, stored);
        if let Some(site) = self.saboteurs.site(cell, output) {
            value = self.add(Node::Saboteur(site, value));
        }
        let mut is_pulled_up = false;
        let enable = match (instance.role, &pin.function) {
            (Role::Shell, Function::Variable(inner)) => {
                let inner = instance.pins[*inner as usize].map(|net| self.done(net));
                is_pulled_up = inner.is_some_and(|inner| inner.is_pulled_up);
                inner.and_then(|inner| inner.enable)
            }
            _ if cell_type.class == "$_MUX_" => self.enable_through_multiplexer(cell),
            _ => (!pin.enable.is(true)).then(|| self.build(cell, &pin.enable, stored)),
        };
        if let Some(enable) = enable {
            value = self.add(Node::Gate(Operator::And, [enable, value]));
        }
        let is_overridden = self.overridden_cell(driver).is_some();
        if let Some(all) = &mut self.cell_outputs {
            let (site, tri_state) =
                (self.saboteurs.site(cell, output), enable.map(|on| (value, on)));
            let (cell, output) = (cell as u32, output as u32);
            all.push(CellOutput { cell, output, net, site, is_overridden, tri_state });
        }
        Drive { value, enable, is_pulled_up }
    }

    /// RTL's `?:` passes a `z` on, where a real multiplexer would drive its output.
    fn enable_through_multiplexer(&mut self, cell: usize) -> Option<NodeId> {
        let instance = &self.netlist.cells[cell];
        let drive = |name| {
            let pin = self.netlist.type_of(instance).inputs.iter().position(|own| own == name)?;
            Some(self.done(instance.pins[pin]?))
        };
        let (select, one, zero) = (drive("S")?.value, drive("B")?.enable, drive("A")?.enable);
        one.or(zero)?;
        let [one, zero] =
            [one, zero].map(|enable| enable.map_or(Function::Constant(true), Function::Variable));
        Some(self.node(&Function::select(Function::Variable(select), one, zero)))
    }
}
