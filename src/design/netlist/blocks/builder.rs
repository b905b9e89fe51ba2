//! What recipes build with: a block's pins and parameters, logic and registers.

use std::collections::HashSet;

use super::Block;
use super::shape::Shape;
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::room;
use crate::design::cells::{Function, OutputPin, Parameters, Storage, split_index};
use crate::design::netlist::building::{Logic, NewCell, OWN_BIT};
use crate::design::netlist::{Array, Enclosure, Memory, NetId, Netlist, Role};

/// About what a bit of an expanded memory takes, with its logic, through all stages.
const BYTES_PER_FLIP_FLOP: u64 = 1200;

pub(crate) struct Builder<'a> {
    pub class: String,
    pub parameters: &'a Parameters,
    pub warnings: &'a mut Vec<Diagnostic>,
    /// A memory of at most so many bits becomes flip-flops.
    pub expands_up_to: u64,
    block: &'a Block,
    netlist: &'a mut Netlist,
    tied_levels: &'a [Option<bool>],
    first_cell: usize,
    outputs: Vec<(OutputPin<NetId>, NetId)>,
    /// The ports that the recipe has asked about. Any other is a mistake.
    known: HashSet<&'a str>,
}

impl<'a> Builder<'a> {
    pub fn new(
        block: &'a Block,
        netlist: &'a mut Netlist,
        tied_levels: &'a [Option<bool>],
        expands_up_to: u64,
        warnings: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            class: block.class.to_ascii_uppercase(),
            parameters: &block.parameters,
            warnings,
            expands_up_to,
            block,
            first_cell: netlist.cells.len(),
            netlist,
            tied_levels,
            outputs: Vec::new(),
            known: HashSet::new(),
        }
    }

    pub fn name(&self) -> &'a str {
        &self.block.name
    }

    /// One bit of a port, and its name. A bus may be whole, or be pins like `A0` or `A[0]`.
    fn pin(&mut self, port: &str, bit: usize) -> Option<(NetId, String)> {
        let pins = &self.block.pins;
        let spellings =
            [(format!("{port}{bit}"), 0), (format!("{port}[{bit}]"), 0), (port.to_owned(), bit)];
        let ((name, nets), position) =
            spellings.iter().find_map(|(name, at)| Some((pins.get_key_value(name)?, *at)))?;
        self.known.insert(name);
        Some(((*nets.get(position)?)?, pin_name(name, nets.len(), bit)))
    }

    fn read(&mut self, port: &str, bit: usize, open: bool) -> Logic {
        let net = self.pin(port, bit).map(|(net, _)| net);
        let level = net.map_or(Some(open), |net| self.tied_levels[net.index()]);
        let value = net
            .filter(|_| level.is_none())
            .map_or(Function::Constant(level == Some(true)), Function::Variable);
        value.inverted_if(self.parameters.inverts(port, bit).unwrap_or(false))
    }

    /// A pin that reads 0 if it is left open.
    pub fn input(&mut self, port: &str) -> Logic {
        self.read(port, 0, false)
    }

    /// A pin that reads 1 if it is left open.
    pub fn enable(&mut self, port: &str) -> Logic {
        self.read(port, 0, true)
    }

    pub fn bus(&mut self, port: &str, width: usize) -> Vec<Logic> {
        (0..width).map(|bit| self.read(port, bit, false)).collect()
    }

    /// Pins that configure the block, as a number.
    pub fn setting(&mut self, port: &str, width: usize) -> Result<usize> {
        self.bus(port, width).iter().rev().try_fold(0, |number, bit| match bit {
            Function::Constant(level) => Ok(number << 1 | usize::from(*level)),
            _ => Err(self.unsupported(&format!("`{port}` not tied to constants"))),
        })
    }

    pub fn is_connected(&mut self, port: &str) -> bool {
        self.pin(port, 0).is_some()
    }

    pub fn pull_up(&mut self, port: &str) {
        self.pin(port, 0).into_iter().for_each(|(net, _)| self.netlist.pull(net, true));
    }

    /// Accepts ports that have no effect in the modes that are built.
    pub fn ignore(&mut self, ports: &[&str]) {
        let own = self.block.pins.keys().map(String::as_str);
        self.known.extend(own.filter(|port| ports.contains(&split_index(port).0)));
    }

    /// Drives `width` bits of `port`, with 0 where `bits` run out.
    pub fn output(&mut self, port: &str, width: usize, bits: impl IntoIterator<Item = Logic>) {
        let bits = bits.into_iter().chain(std::iter::repeat(Function::Constant(false)));
        for (bit, value) in bits.take(width).enumerate() {
            self.tristate(port, bit, value, Function::Constant(true));
        }
    }

    pub fn tristate(&mut self, port: &str, bit: usize, function: Logic, enable: Logic) {
        let Some((outside, name)) = self.pin(port, bit).filter(|_| !enable.is(false)) else {
            return;
        };
        let inside = self.wire(OutputPin { name: String::new(), function, enable });
        self.outputs.push((OutputPin::new(name, Function::Variable(inside)), outside));
    }

    /// `value` on a net of its own, for use in many places.
    pub fn shared(&mut self, value: Logic) -> Logic {
        match value {
            Function::Constant(_) | Function::Variable(_) => value,
            _ => Function::Variable(self.wire(OutputPin::new("", value))),
        }
    }

    /// The net that carries `value`.
    pub fn net_of(&mut self, value: Logic) -> NetId {
        match value {
            Function::Variable(net) => net,
            _ => self.wire(OutputPin::new("", value)),
        }
    }

    fn wire(&mut self, pin: OutputPin<NetId>) -> NetId {
        let net = self.net(&format!(".{}", self.netlist.cells.len() - self.first_cell));
        self.netlist.drive(net, pin, (&self.block.class, Role::Inner), self.block.span);
        net
    }

    /// A net whose name is the block's and then `suffix`.
    pub fn net(&mut self, suffix: &str) -> NetId {
        self.netlist.add_net(format!("{}{suffix}", self.block.name))
    }

    /// Drives `net` with a stored bit, which takes the net's name.
    pub fn store(&mut self, net: NetId, storage: Storage<NetId>) {
        self.netlist.add_cell(NewCell {
            name: self.netlist.net_name(net).into(),
            class: &self.block.class,
            role: Role::Inner,
            outputs: vec![(OutputPin::new("", OWN_BIT), net)],
            storage: Some(storage),
            span: self.block.span,
        });
    }

    /// A stored bit outside the array, such as one of an output register, as `block:name[bit]`.
    pub fn register(&mut self, name: &str, bit: usize, storage: Storage<NetId>) -> Logic {
        let net = self.net(&format!(":{name}[{bit}]"));
        self.store(net, storage);
        Function::Variable(net)
    }

    /// Without an `array`, its bits must be the next cells.
    pub(super) fn add_memory(&mut self, shape: Shape, array: Option<Array<NetId>>) {
        let Block { name, class, span, .. } = self.block;
        if shape.bits() > 1 {
            self.netlist.memories.push(Memory {
                name: name.clone(),
                class: class.clone(),
                numbering: shape.numbering,
                bits: shape.bits() as u32,
                place: self.netlist.cells.len(),
                span: *span,
                array,
            });
        }
    }

    /// Refuses to make so many more flip-flops where they would not fit.
    pub fn check_room_to_expand(&self, bits: usize) -> Result<()> {
        let name = &self.block.name;
        let what = format!("making flip-flops of the {bits} bits of `{name}`");
        let bytes = (bits + self.netlist.cells.len()) as u64 * BYTES_PER_FLIP_FLOP;
        room::check(&what, bytes).map_err(|error| {
            error.help(format!(
                "`set` and `--expand-memories` need that; leave it out with `--boundary {name}`"
            ))
        })
    }

    pub fn unsupported(&self, what: &str) -> Diagnostic {
        let Block { name, class, .. } = self.block;
        error!("the {class} `{name}` has {what}, which sabot does not model")
            .help(format!("leave it out of the circuit with `--boundary {name}`"))
    }

    pub fn finish(self) -> Result<()> {
        let Block { name, class, span, pins, within, .. } = self.block;
        if let Some((port, _)) =
            pins.iter().find(|(port, nets)| !nets.is_empty() && !self.known.contains(port.as_str()))
        {
            return Err(error!("`{class}` has no pin `{port}` (instance `{name}`)")
                .help("check its spelling"));
        }
        let mut inputs = Vec::new();
        for (port, nets) in pins {
            for (bit, net) in nets.iter().enumerate() {
                let is_input = |net: &NetId| self.outputs.iter().all(|(_, own)| own != net);
                inputs
                    .extend(net.filter(is_input).map(|net| (pin_name(port, nets.len(), bit), net)));
            }
        }
        self.netlist.enclose(
            Enclosure { first_cell: self.first_cell, inputs, within: *within },
            name,
            class,
            self.outputs,
            *span,
        );
        Ok(())
    }
}

fn pin_name(port: &str, width: usize, bit: usize) -> String {
    if width > 1 { format!("{port}[{bit}]") } else { port.to_owned() }
}
