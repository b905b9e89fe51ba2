//! The leaves of the hierarchy: gates, library cells, blocks and the logic of `assign`s.

use std::rc::Rc;

use indexmap::IndexMap;

use super::{Elaborator, Element, Overrides, Pin};
use crate::base::diagnostic::{Result, counted, error};
use crate::base::input::Span;
use crate::design::cells::{Function, Library, OutputPin, Parameters};
use crate::design::netlist::blocks::{Block, Kind};
use crate::design::netlist::modules::ast::{Expression, Instance};
use crate::design::netlist::modules::bits::Bit;
use crate::design::netlist::modules::constants::{Constants, NoValue};
use crate::design::netlist::modules::defaults::Given;
use crate::design::netlist::modules::definition::{Definition, Request, Terminal, define};
use crate::design::netlist::modules::symbols::Symbols;
use crate::design::netlist::{Cell, Direction, NetId, Role};

/// A cell's parameter is worked out at this width, which is that of the widest in any family.
const PARAMETER_WIDTH: usize = 256;

impl<'a> Elaborator<'a> {
    pub(super) fn add_leaf(
        &mut self,
        element: Element,
        symbols: &mut Symbols<'a>,
        defparams: &Overrides,
    ) -> Result<()> {
        let instance = element.instance;
        let ports = instance.connections.iter().map(|each| (each.port, each.value.is_some()));
        let parameters = parameters(instance, symbols, defparams, self.leaves.library)
            .map_err(self.at(instance.span))?;
        let key = (instance.of, ports.collect(), parameters);
        let definition = match self.leaves.definitions.get(&key) {
            Some(known) => known.clone(),
            None => {
                let class = &symbols.names[instance.of];
                let request = Request {
                    hierarchy: self.hierarchy,
                    library: self.leaves.library,
                    instance,
                    path: element.path.as_deref().unwrap_or_default(),
                    parameters: &key.2,
                    is_boundary: self.leaves.is_boundary(class),
                };
                let definition = Rc::new(define(&request, &mut self.netlist)?);
                self.leaves.definitions.insert(key.clone(), definition.clone());
                definition
            }
        };
        match &*definition {
            Definition::Cell { cell_type, terminals, implied_clock, given } => {
                let mut pins =
                    vec![None; self.netlist.cell_types[*cell_type as usize].pin_names().count()];
                if *implied_clock {
                    pins[0] = Some(self.netlist.implied_clock());
                }
                self.connect_pins(&element, terminals, &mut pins, symbols)?;
                // A cell without an instance name is named after the net that it drives.
                let outputs = &pins[self.netlist.cell_types[*cell_type as usize].inputs.len()..];
                let driven = || {
                    outputs.iter().flatten().next().map_or("", |&net| self.netlist.net_name(net))
                };
                let path = element.path.filter(|_| !instance.is_anonymous(symbols.names));
                let name = path.map_or_else(|| driven().into(), String::into_boxed_str);
                self.leaves.defaults.note(
                    *given,
                    &name,
                    &symbols.names[instance.of],
                    instance.span,
                );
                let (cell_type, pins, span) = (*cell_type, pins.into(), instance.span);
                self.netlist.cells.push(Cell { name, cell_type, pins, role: Role::Whole, span });
            }
            Definition::Block { kind, ports } => {
                let mut pins = IndexMap::new();
                for (connection, name) in instance.connections.iter().zip(ports) {
                    let pin = Pin { name, width: 0, direction: Direction::Input };
                    pins.insert(name.clone(), self.connect(&element, connection, pin, symbols)?.0);
                }
                let class = symbols.names[instance.of].to_owned();
                let name = element.path.unwrap_or_else(|| symbols.prefix.clone() + &class);
                if matches!(kind, Kind::Built(_)) && key.2.0.is_empty() {
                    self.leaves.defaults.note(Given::NoParameters, &name, &class, instance.span);
                }
                let (kind, parameters, span) = (kind.clone(), key.2, instance.span);
                self.leaves.blocks.push(Block {
                    kind,
                    class,
                    name,
                    pins,
                    parameters,
                    span,
                    within: None,
                });
            }
            Definition::LeftOut => {
                *self.leaves.left_out.entry(symbols.names[instance.of].to_owned()).or_default() +=
                    1;
            }
        }
        Ok(())
    }

    fn connect_pins(
        &mut self,
        element: &Element,
        terminals: &[Terminal],
        pins: &mut [Option<NetId>],
        symbols: &mut Symbols<'a>,
    ) -> Result<()> {
        let connections = element.instance.connections.iter().zip(terminals);
        for (connection, terminal) in connections.filter(|(_, terminal)| terminal.width > 0) {
            let Terminal { name, width, direction, .. } = terminal;
            let pin = Pin { name, width: *width, direction: *direction };
            let (nets, wrong_width) = self.connect(element, connection, pin, symbols)?;
            if let Some(connected) = wrong_width {
                let class = &symbols.names[element.instance.of];
                let error = error!("{connected} bits are connected to pin `{name}` of `{class}`");
                let help = format!("connect {}", counted(*width, "bit"));
                return Err(self.hierarchy.at(error, connection.span).help(help));
            }
            for &(bit, pin) in &terminal.pins {
                pins[pin] = nets.get(bit).copied().flatten();
            }
        }
        Ok(())
    }

    /// Wires and constants are assignments. Logic is a cell of `class`.
    pub(super) fn drive(&mut self, net: NetId, bit: Bit, class: &str, span: Span) {
        let (function, enable) = match bit {
            Bit::X | Bit::Z => return,
            Bit::Driven(function) => (function, Function::Constant(true)),
            Bit::Tristate(function, enable) => (function, enable),
        };
        let pin = OutputPin { name: "Y".to_owned(), function, enable };
        self.netlist.drive(net, pin, (class, Role::Whole), span);
    }
}

/// One by position is a gate's delay, unless the cell is a built-in one that has parameters.
fn parameters(
    instance: &Instance,
    symbols: &Symbols,
    defparams: &Overrides,
    library: &Library,
) -> Result<Parameters> {
    let mut all = Vec::new();
    let mut add = |name: &str, value: &Expression, scope: &Constants| {
        let is_plain = |own: &Expression| matches!(own, Expression::Literal(own) if !own.signed || own.integer() >= Some(0));
        match scope.evaluate(value, if is_plain(value) { 0 } else { PARAMETER_WIDTH }) {
            Ok(literal) => all.push((name.to_owned(), literal.to_parameter())),
            Err(NoValue::Real) => {}
            Err(why) => return Err(why),
        }
        Ok(())
    };
    for (position, given) in instance.parameters.iter().enumerate() {
        let Some(value) = &given.value else { continue };
        let class = &symbols.names[instance.of];
        match (given.port, position) {
            (Some(name), _) => add(&symbols.names[name], value, &symbols.parameters)?,
            (None, _) => match (&library.parameters_of(class).names[..], position) {
                ([], _) => {}
                ([only], 0) => add(only, value, &symbols.parameters)?,
                ([first, ..], _) => {
                    return Err(error!("the order of `{class}`'s parameters is not known")
                        .help(format!("give them by name, as in `#(.{first}(…))`")));
                }
            },
        }
    }
    for given in defparams {
        add(&symbols.names[given.path[0]], given.value, &given.scope)?;
    }
    Ok(Parameters(all))
}
