//! What a leaf instance is an instance of, and where its connections go.

use super::ast::{Connection, Instance, Module};
use super::defaults::Given;
use super::hierarchy::{Hierarchy, iscas_flip_flop};
use super::symbols::check_width;
use crate::base::diagnostic::{Diagnostic, Result, counted, error, first_few, suggest};
use crate::design::cells::{Boundary, CellType, Gate, Library, OutputPin, Parameters, split_index};
use crate::design::netlist::blocks::Kind;
use crate::design::netlist::{Direction, Netlist};

pub(super) enum Definition {
    /// With a terminal for each connection.
    Cell {
        cell_type: u32,
        terminals: Vec<Terminal>,
        implied_clock: bool,
        given: Given,
    },
    /// With a port's name for each connection.
    Block {
        kind: Kind,
        ports: Vec<String>,
    },
    LeftOut,
}

/// Where one connection goes. One of no width, such as a power pin, goes nowhere.
pub(super) struct Terminal {
    pub name: String,
    pub direction: Direction,
    pub width: usize,
    /// Each of its bits with a pin of the cell.
    pub pins: Vec<(usize, usize)>,
}

pub(super) struct Request<'a> {
    pub hierarchy: &'a Hierarchy<'a>,
    pub library: &'a Library,
    pub instance: &'a Instance,
    pub path: &'a str,
    pub parameters: &'a Parameters,
    /// Whether the user wants its class left out of the circuit.
    pub is_boundary: bool,
}

pub(super) fn define(request: &Request, netlist: &mut Netlist) -> Result<Definition> {
    let (class, module) = (request.class(), request.module());
    let here = |error: Diagnostic| request.hierarchy.at(error, request.instance.span);
    let is_primitive = module.is_none() && class != "buff" && !class.contains(char::is_uppercase);
    if let Some(gate) = Library::gate(class).filter(|_| is_primitive) {
        return request.gate(gate, netlist).map_err(here);
    }
    let ports = request.ports()?;
    let named = |is_connected: bool| -> Vec<&str> {
        let all = ports.iter().zip(&request.instance.connections);
        let chosen = all.filter(|(_, connection)| connection.value.is_some() == is_connected);
        chosen.filter_map(|(port, _)| *port).filter(|port| !is_power(port)).collect()
    };
    let block = |kind| {
        let ports =
            ports.iter().map(|port| port.map(str::to_owned).ok_or_else(|| request.unordered()));
        Ok(Definition::Block { kind, ports: ports.collect::<Result<_>>()? })
    };
    if request.is_boundary {
        return match (request.declared_boundary(), Kind::of(class)) {
            // A RAM's directions are known without a declaration, and it is cut out later.
            (Err(_), Some(ram @ Kind::Built(_))) => block(ram),
            (declared, _) => block(Kind::Boundary(declared.map_err(here)?)),
        };
    }
    let own = module.and_then(|module| request.hierarchy.flip_flop(module));
    let from_library =
        || request.library.cell(class, &named(true), &named(false), request.parameters);
    let cell = match own {
        Some(own) => Some(own),
        None => from_library()
            .map_err(here)?
            .or_else(|| (class == "dff").then(|| iscas_flip_flop(class))),
    };
    let kind = Kind::of(class);
    let stated = module.and_then(|module| module.stated.as_deref()).filter(|_| kind.is_none());
    match (cell.or(stated.cloned()), kind) {
        (Some(cell), _) => request.cell(cell, &ports, netlist),
        (_, Some(kind)) => block(kind),
        _ if request.drives_nothing(&ports) => Ok(Definition::LeftOut),
        _ => Err(here(request.unknown())),
    }
}

impl Request<'_> {
    fn class(&self) -> &str {
        &self.hierarchy.names[self.instance.of]
    }

    fn module(&self) -> Option<&Module> {
        self.hierarchy.module(self.instance.of)
    }

    /// The port of each connection. One by position needs a module that gives the order.
    fn ports(&self) -> Result<Vec<Option<&str>>> {
        let names = self.hierarchy.names;
        let order: Vec<_> = match (self.module(), self.class(), self.instance.connections.len()) {
            // Some ISCAS files leave the clock out.
            (_, "dff", 2) => vec![Some("Q"), Some("D")],
            (Some(module), ..) => {
                module.ports.iter().map(|port| Some(&names[port.port?])).collect()
            }
            (None, "dff", _) => vec![Some("CK"), Some("Q"), Some("D")],
            (None, "pullup" | "pulldown", _) => vec![Some("O")],
            _ => Vec::new(),
        };
        let port = |(position, connection): (usize, &Connection)| match (
            connection.port,
            order.get(position),
        ) {
            (Some(port), _) => Ok(Some(&names[port])),
            (None, None) if !order.is_empty() => {
                let error = error!("`{}` has only {}", self.class(), counted(order.len(), "port"));
                Err(self.hierarchy.at(error, connection.span).help("remove the extra connections"))
            }
            (None, port) => Ok(port.copied().flatten()),
        };
        self.instance.connections.iter().enumerate().map(port).collect()
    }

    fn gate(&self, gate: &Gate, netlist: &mut Netlist) -> Result<Definition> {
        let (class, connections) = (self.class(), &self.instance.connections);
        // `buf` and `not` list any number of outputs before their one input.
        let outputs = if gate.fixed_inputs() == Some(1) { connections.len().max(2) - 1 } else { 1 };
        let inputs = connections.len().saturating_sub(outputs);
        let by_position =
            connections.iter().all(|each| each.port.is_none() && each.value.is_some());
        let mut cell = gate.cell_type(class, inputs).filter(|_| by_position).ok_or_else(|| {
            let inputs = gate.fixed_inputs().map_or("inputs".into(), |n| counted(n, "input"));
            error!("this `{class}` gate is not connected as a gate must be")
                .help(format!("list its output and then its {inputs}, without port names"))
        })?;
        if outputs > 1 {
            let only = cell.outputs.remove(0);
            cell.outputs
                .extend((1..=outputs).map(|n| OutputPin { name: format!("Y{n}"), ..only.clone() }));
        }
        let names: Vec<_> = cell.pin_names().collect();
        let terminal = |pin: usize| Terminal {
            name: names[pin].to_owned(),
            direction: if pin < inputs { Direction::Input } else { Direction::Output },
            width: 1,
            pins: vec![(0, pin)],
        };
        let terminals = (inputs..inputs + outputs).chain(0..inputs).map(terminal).collect();
        Ok(Definition::Cell {
            cell_type: netlist.add_type(cell),
            terminals,
            implied_clock: false,
            given: Given::Enough,
        })
    }

    fn cell(
        &self,
        cell: CellType,
        ports: &[Option<&str>],
        netlist: &mut Netlist,
    ) -> Result<Definition> {
        let mut is_taken = vec![false; cell.pin_names().count()];
        let mut terminals = Vec::new();
        for (port, connection) in ports.iter().zip(&self.instance.connections) {
            let port = port.ok_or_else(|| self.unordered())?;
            let at = |error| self.hierarchy.at(error, connection.span);
            let terminal = terminal(&cell, port).map_err(at)?;
            if terminal.pins.iter().any(|&(_, pin)| std::mem::replace(&mut is_taken[pin], true)) {
                let error = error!("`{port}` of `{}` is connected twice", cell.class);
                return Err(at(error).help("remove one of the two"));
            }
            terminals.push(terminal);
        }
        let implied_clock = cell.class == "dff" && ports == [Some("Q"), Some("D")];
        let given = Given::of(&self.library.parameters_of(&cell.class), self.parameters);
        Ok(Definition::Cell { cell_type: netlist.add_type(cell), terminals, implied_clock, given })
    }

    fn declared_outputs(&self) -> Option<Vec<String>> {
        let declarations = self.module()?.declarations.iter();
        let driven =
            declarations.filter(|net| net.kind.direction.is_some_and(|d| d != Direction::Input));
        let names =
            driven.map(|net| &self.hierarchy.names[net.name]).filter(|name| !is_power(name));
        Some(names.map(str::to_owned).collect())
    }

    fn declared_boundary(&self) -> Result<Boundary> {
        let outputs = self.declared_outputs().or_else(|| self.library.outputs(self.class()));
        let outputs = outputs.ok_or_else(|| {
            error!(
                "`{}` cannot be a boundary, since its ports' directions are unknown",
                self.class()
            )
            .help("add a file with an empty module that declares them")
        })?;
        Ok(Boundary { outputs, high: Vec::new(), takes_data: true })
    }

    fn drives_nothing(&self, ports: &[Option<&str>]) -> bool {
        let is_passive =
            |port: &Option<&str>| port.is_some_and(|port| is_power(port) || port == "DIODE");
        self.declared_outputs().map_or(ports.iter().all(is_passive), |outputs| outputs.is_empty())
    }

    fn unordered(&self) -> Diagnostic {
        let error = error!("the order of `{}`'s pins is not known", self.class());
        self.hierarchy.at(error, self.instance.span).help("connect them by name, as in `.A(net)`")
    }

    fn unknown(&self) -> Diagnostic {
        let class = self.class();
        let error = error!("unknown cell `{class}` (instance `{}`)", self.path);
        let known = self.library.cell_names().chain(Library::gate_names().map(|name| name as &str));
        let advice = format!(
            "give its Liberty file or its Verilog model with `--lib`, \
             or leave it out of the circuit with `--boundary {class}`"
        );
        let error = error.help(suggest(class, known.chain(self.hierarchy.defined()), &advice));
        // Yosys can break its own word-level cells down.
        if class.starts_with('$') { error.wanting_synthesis() } else { error }
    }
}

/// `port` is one pin, a whole bus of them, or a power pin. Letter case matters only if it must.
fn terminal(cell: &CellType, port: &str) -> Result<Terminal> {
    let bit_of = |pin: &str, same: fn(&str, &str) -> bool| match split_index(pin) {
        _ if same(pin, port) => Some(0),
        (bus, Some(index)) if same(bus, port) => usize::try_from(index).ok(),
        (name, None) => (split_index(port) == (name, Some(0))).then_some(0),
        _ => None,
    };
    let matching = |same| -> Vec<_> {
        cell.pin_names()
            .enumerate()
            .filter_map(|(pin, name)| Some((bit_of(name, same)?, pin)))
            .collect()
    };
    let mut pins = Some(matching(|a, b| a == b)).filter(|pins| !pins.is_empty());
    let pins = pins.get_or_insert_with(|| matching(|a, b| a.eq_ignore_ascii_case(b)));
    if pins.is_empty() && !is_power(port) {
        let names: indexmap::IndexSet<_> = cell.pin_names().map(|pin| split_index(pin).0).collect();
        let help = suggest(port, &names, &format!("use one of {}", first_few(&names)));
        return Err(error!("`{}` has no pin `{port}`", cell.class).help(help));
    }
    let width = pins.iter().map(|(bit, _)| bit + 1).max().unwrap_or(0);
    check_width(width as u64)?;
    let output = |pin: usize| cell.outputs.get(pin.checked_sub(cell.inputs.len())?);
    // An output that its parameters switch off is no driver.
    pins.retain(|&(_, pin)| output(pin).is_none_or(|output| !output.enable.is(false)));
    let drives = pins.iter().any(|&(_, pin)| output(pin).is_some());
    let direction = if drives { Direction::Output } else { Direction::Input };
    Ok(Terminal { name: port.to_owned(), direction, width, pins: std::mem::take(pins) })
}

fn is_power(port: &str) -> bool {
    const PREFIXES: [&str; 12] =
        ["VDD", "VSS", "VCC", "VPWR", "VGND", "GND", "VNB", "VPB", "VNW", "VPW", "VBP", "VBN"];
    let port = port.to_ascii_uppercase();
    PREFIXES.iter().any(|prefix| port.starts_with(prefix))
}
