//! The names inside one instance of a module.

use std::rc::Rc;

use super::ast::{Bounds, Declaration, Expression, Name, Names, Selection};
use super::constants::{Constant, Constants};
use super::names::NameMap;
use crate::base::diagnostic::{Result, error};
use crate::design::netlist::{BitRange, Direction, MAX_WIDTH, NetId, Netlist, bit_name};

#[derive(Clone, Copy)]
pub(super) struct Signal {
    pub range: Option<BitRange>,
    pub direction: Option<Direction>,
    pub signed: bool,
    /// Where its least significant bit is in [`Symbols::nets`].
    first: usize,
}

pub(super) struct Symbols<'a> {
    pub names: &'a Names,
    /// The instance's path, with a final `/` unless it is the top.
    pub prefix: String,
    pub parameters: Rc<Constants>,
    /// Each name's place in `signals`.
    places: NameMap,
    signals: Vec<Signal>,
    /// A net for each declared bit: the parent's for a port, and otherwise made on first use.
    nets: Vec<Option<NetId>>,
}

/// Some bits of one signal, as positions above its least significant bit.
pub(super) struct Slice {
    pub name: Name,
    pub signal: Signal,
    pub positions: std::ops::Range<usize>,
}

impl Signal {
    fn width(&self) -> usize {
        self.range.map_or(1, |range| range.width() as usize)
    }
}

impl<'a> Symbols<'a> {
    /// `size` is about how many names the module has.
    pub fn new(names: &'a Names, prefix: String, size: usize) -> Self {
        Self {
            names,
            prefix,
            parameters: Rc::default(),
            places: NameMap::new(names, size),
            signals: Vec::new(),
            nets: Vec::new(),
        }
    }

    pub fn declared_bits(&self) -> usize {
        self.nets.len()
    }

    /// A name may be declared twice, as a port and as a net.
    pub fn declare(&mut self, Declaration { name, kind, .. }: &Declaration) -> Result<()> {
        let range = kind.bounds.as_deref().map(|bounds| self.range(bounds)).transpose()?;
        let new = Signal { range, direction: kind.direction, signed: kind.signed, first: 0 };
        let Some(earlier) = self.places.get(*name).map(|place| &mut self.signals[place as usize])
        else {
            self.add(*name, new);
            return Ok(());
        };
        let directions = earlier.direction.zip(new.direction);
        if earlier.range != range || directions.is_some_and(|(one, other)| one != other) {
            return Err(error!("`{}` is declared twice, in different ways", &self.names[*name])
                .help("give both declarations the same range and direction"));
        }
        earlier.direction = earlier.direction.or(new.direction);
        earlier.signed |= new.signed;
        Ok(())
    }

    fn add(&mut self, name: Name, signal: Signal) -> Signal {
        let signal = Signal { first: self.nets.len(), ..signal };
        self.nets.resize(signal.first + signal.width(), None);
        self.places.insert(name, self.signals.len() as u32);
        self.signals.push(signal);
        signal
    }

    fn signal(&self, name: Name) -> Option<&Signal> {
        Some(&self.signals[self.places.get(name)? as usize])
    }

    pub fn is_signed(&self, name: Name) -> bool {
        match self.parameters.get(name) {
            Some(constant) => matches!(constant, Constant::Bits(literal, _) if literal.signed),
            None => self.signal(name).is_some_and(|signal| signal.signed),
        }
    }

    /// The bits of `name` that `selection` picks. An undeclared name is a one-bit net.
    pub fn slice(&mut self, name: Name, selection: Option<&Selection>) -> Result<Slice> {
        let text = &self.names[name];
        let signal = match (self.signal(name), selection) {
            (Some(signal), _) => *signal,
            (None, None) => {
                self.add(name, Signal { range: None, direction: None, signed: false, first: 0 })
            }
            (None, Some(_)) => {
                return Err(error!("`{text}` is not a declared bus")
                    .help(format!("declare it, as in `wire [7:0] {text};`")));
            }
        };
        let Some(selection) = selection else {
            return Ok(Slice { name, signal, positions: 0..signal.width() });
        };
        let range = signal.range.unwrap_or(BitRange { msb: 0, lsb: 0 });
        let BitRange { msb, lsb } = self.parameters.selected(selection, range)?;
        match (range.position_of(lsb), range.position_of(msb)) {
            (Some(low), Some(high)) if low <= high => {
                Ok(Slice { name, signal, positions: low..high + 1 })
            }
            _ => {
                let wanted = if msb == lsb { msb.to_string() } else { format!("{msb}:{lsb}") };
                Err(error!("`{text}` has no bits [{wanted}]")
                    .help(format!("select within [{}:{}], in that order", range.msb, range.lsb)))
            }
        }
    }

    /// The slices that make up a net, a selection or a concatenation, least significant first.
    pub fn slices(&mut self, expression: &Expression) -> Result<Vec<Slice>> {
        match expression {
            Expression::Name(name) if self.parameters.get(*name).is_none() => {
                Ok(vec![self.slice(*name, None)?])
            }
            Expression::Select(name, selection) => Ok(vec![self.slice(*name, Some(selection))?]),
            Expression::Concatenation(parts) => {
                let mut slices = Vec::new();
                for part in parts.iter().rev() {
                    slices.extend(self.slices(part)?);
                }
                check_width(slices.iter().map(|slice| slice.positions.len() as u64).sum())?;
                Ok(slices)
            }
            _ => Err(error!("only a net can be driven, and this is not one")
                .help("name a net, some of its bits, or a concatenation of nets")),
        }
    }

    pub fn net(&mut self, slice: &Slice, position: usize, netlist: &mut Netlist) -> NetId {
        *self.nets[slice.signal.first + position].get_or_insert_with(|| {
            netlist.add_net(path(
                &self.prefix,
                bit_name(&self.names[slice.name], slice.signal.range, position),
            ))
        })
    }

    pub fn nets(&mut self, target: &Expression, netlist: &mut Netlist) -> Result<Vec<NetId>> {
        let mut nets = Vec::new();
        for slice in self.slices(target)? {
            nets.extend(slice.positions.clone().map(|bit| self.net(&slice, bit, netlist)));
        }
        Ok(nets)
    }

    /// Makes a port's bit the parent's net `outer`, unless it has a net already, which is returned.
    pub fn bind(&mut self, slice: &Slice, position: usize, outer: NetId) -> NetId {
        *self.nets[slice.signal.first + position].get_or_insert(outer)
    }

    pub fn range(&self, bounds: &Bounds) -> Result<BitRange> {
        let range = self.parameters.range(bounds)?;
        check_width(range.width())?;
        Ok(range)
    }
}

pub(super) fn path(prefix: &str, name: String) -> String {
    if prefix.is_empty() { name } else { [prefix, &name].concat() }
}

pub(super) fn check_width(width: u64) -> Result<usize> {
    if width > MAX_WIDTH {
        return Err(error!("{width} bits is wider than the limit of {MAX_WIDTH}")
            .help("check the range, or split the bus"));
    }
    Ok(width as usize)
}
