//! The leaves of the hierarchy: gates, library cells, blocks and the logic of `assign`s.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::ast::{Instance, Module, Name};
use super::bits::Bit;
use super::definition::{Definition, Request, Terminal, define};
use super::elaborate::{Elaborator, Element, Overrides, Pin};
use super::hierarchy::Hierarchy;
use super::symbols::Symbols;
use crate::base::diagnostic::{Diagnostic, Result, counted, error, first_few, warning};
use crate::base::input::Span;
use crate::base::pattern::Pattern;
use crate::design::cells::{Function, Library, OutputPin, Parameters};
use crate::design::netlist::blocks::{self, Block};
use crate::design::netlist::{Cell, Direction, NetId, Netlist, Role};

/// All that an instance's [`Definition`] depends on: its class, each connection's port and
/// whether it has a value, and its parameters.
type Key = (Name, Vec<(Option<Name>, bool)>, Parameters);

pub(super) struct Leaves<'a> {
    library: &'a Library,
    boundaries: Vec<Pattern>,
    /// A memory of at most so many bits becomes flip-flops.
    expands_up_to: u64,
    definitions: FxHashMap<Key, Rc<Definition>>,
    /// Whether each module is flattened, and is not a cell.
    is_hierarchy: FxHashMap<Name, bool>,
    /// They may be configured by tied pins, so they wait until all else is there.
    blocks: Vec<Block>,
    /// How many cells of each unknown class without outputs there are.
    left_out: IndexMap<String, usize>,
}

impl<'a> Leaves<'a> {
    pub fn new(library: &'a Library, boundaries: &[String], expands_up_to: u64) -> Self {
        Self {
            expands_up_to,
            library,
            boundaries: boundaries.iter().map(|text| Pattern::new(text)).collect(),
            definitions: FxHashMap::default(),
            is_hierarchy: FxHashMap::default(),
            blocks: Vec::new(),
            left_out: IndexMap::new(),
        }
    }

    pub fn is_hierarchy(&mut self, module: &Module, hierarchy: &Hierarchy) -> bool {
        if let Some(&known) = self.is_hierarchy.get(&module.name) {
            return known;
        }
        let is_leaf = module.is_black_box()
            || hierarchy.flip_flop(module).is_some()
            || self.is_boundary(&hierarchy.names[module.name]);
        self.is_hierarchy.insert(module.name, !is_leaf);
        !is_leaf
    }

    fn is_boundary(&self, class: &str) -> bool {
        self.boundaries.iter().any(|pattern| pattern.matches(class))
    }

    pub fn finish(self, netlist: &mut Netlist, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        if !self.left_out.is_empty() {
            let count = counted(self.left_out.values().sum(), "cell");
            let classes = first_few(self.left_out.keys());
            warnings.push(warning!(
                "left out {count} of unknown classes without signal outputs: {classes}"
            ));
        }
        blocks::build(self.blocks, &self.boundaries, self.expands_up_to, netlist, warnings)
    }
}

impl<'a> Elaborator<'a> {
    pub fn add_leaf(
        &mut self,
        element: Element,
        symbols: &mut Symbols<'a>,
        defparams: &Overrides,
    ) -> Result<()> {
        let instance = element.instance;
        let ports = instance.connections.iter().map(|each| (each.port, each.value.is_some()));
        let key = (instance.of, ports.collect(), parameters(instance, symbols, defparams));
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
            Definition::Cell { cell_type, terminals, implied_clock } => {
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
                let (kind, parameters, span) = (kind.clone(), key.2, instance.span);
                self.leaves.blocks.push(Block { kind, class, name, pins, parameters, span });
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
    pub fn drive(&mut self, net: NetId, bit: Bit, class: &str, span: Span) {
        let (function, enable) = match bit {
            Bit::X | Bit::Z => return,
            Bit::Driven(function) => (function, Function::Constant(true)),
            Bit::Tristate(function, enable) => (function, enable),
        };
        let pin = OutputPin { name: "Y".to_owned(), function, enable };
        self.netlist.drive(net, pin, (class, Role::Whole), span);
    }
}

/// Those that are given by name. One by position is a gate's delay, or is known to a stub alone.
fn parameters(instance: &Instance, symbols: &Symbols, defparams: &Overrides) -> Parameters {
    let given = instance
        .parameters
        .iter()
        .filter_map(|each| Some((each.port?, symbols.constant(each.value.as_ref()?))));
    let all = given.chain(defparams.iter().map(|(path, value)| (path[0], value.clone())));
    let known = all
        .filter_map(|(name, value)| Some((symbols.names[name].to_owned(), value?.to_parameter())));
    Parameters(known.collect())
}
