//! The names inside one instance of a module, and their constant expressions.

use std::collections::HashMap;

use super::MAX_WIDTH;
use super::ast::{Bounds, Declaration, Expression, Name, Names, Selection};
use super::literal::Literal;
use super::names::NameMap;
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::design::netlist::{BitRange, Direction, NetId, Netlist, bit_name};

/// A parameter's value, unless it is a real number.
pub(super) type Constant = Option<Literal>;

#[derive(Clone, Copy)]
pub(super) struct Signal {
    pub range: Option<BitRange>,
    pub direction: Option<Direction>,
    signed: bool,
    /// Where its least significant bit is in [`Symbols::nets`].
    first: usize,
}

pub(super) struct Symbols<'a> {
    pub names: &'a Names,
    /// The instance's path, with a final `/` unless it is the top.
    pub prefix: String,
    pub parameters: HashMap<Name, Constant>,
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
            parameters: HashMap::new(),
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
        match self.parameters.get(&name) {
            Some(constant) => constant.as_ref().is_some_and(|literal| literal.signed),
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
        let BitRange { msb, lsb } = self.selected(selection, range)?;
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

    fn selected(&self, selection: &Selection, within: BitRange) -> Result<BitRange> {
        Ok(match selection {
            Selection::Bit(index) => {
                let index = self.integer(index)?;
                BitRange { msb: index, lsb: index }
            }
            Selection::Part(bounds) => self.range(bounds)?,
            Selection::Indexed { base, width, upwards } => {
                let (base, span) = (self.integer(base)?, self.integer(width)?.saturating_sub(1));
                let low = if *upwards { base } else { base.saturating_sub(span) };
                let high = low.saturating_add(span);
                match within.msb >= within.lsb {
                    true => BitRange { msb: high, lsb: low },
                    false => BitRange { msb: low, lsb: high },
                }
            }
        })
    }

    /// The slices that make up a net, a selection or a concatenation, least significant first.
    pub fn slices(&mut self, expression: &Expression) -> Result<Vec<Slice>> {
        match expression {
            Expression::Name(name) if !self.parameters.contains_key(name) => {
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

    pub fn range(&self, [msb, lsb]: &Bounds) -> Result<BitRange> {
        let range = BitRange { msb: self.integer(msb)?, lsb: self.integer(lsb)? };
        check_width(range.width())?;
        Ok(range)
    }

    pub fn constant(&self, expression: &Expression) -> Constant {
        match expression {
            Expression::Literal(literal) => Some((**literal).clone()),
            Expression::Name(name) => self.parameters.get(name)?.clone(),
            _ => self.try_integer(expression).map(Literal::from_integer),
        }
    }

    pub fn integer(&self, expression: &Expression) -> Result<i64> {
        self.try_integer(expression).ok_or_else(not_constant)
    }

    fn try_integer(&self, expression: &Expression) -> Option<i64> {
        match expression {
            Expression::Literal(literal) => literal.integer(),
            Expression::Name(name) => self.parameters.get(name)?.as_ref()?.integer(),
            Expression::Unary("-", operand) => self.try_integer(operand)?.checked_neg(),
            Expression::Conditional(parts) => {
                self.try_integer(&parts[if self.try_integer(&parts[0])? != 0 { 1 } else { 2 }])
            }
            Expression::Chain(chain) => {
                let mut operands = chain.1.iter().map(|operand| self.try_integer(operand));
                let first = operands.next()??;
                operands.try_fold(first, |left, right| arithmetic(chain.0, left, right?))
            }
            _ => None,
        }
    }
}

pub(super) fn path(prefix: &str, name: String) -> String {
    if prefix.is_empty() { name } else { [prefix, &name].concat() }
}

fn arithmetic(operator: &str, left: i64, right: i64) -> Option<i64> {
    match operator {
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" => left.checked_div(right),
        "%" => left.checked_rem(right),
        "**" => left.checked_pow(right.try_into().ok()?),
        "<<" => left.checked_mul(2i64.checked_pow(right.try_into().ok()?)?),
        ">>" if left >= 0 => left.checked_shr(right.try_into().ok()?),
        "==" => Some((left == right).into()),
        "<" => Some((left < right).into()),
        ">" => Some((left > right).into()),
        _ => None,
    }
}

pub(super) fn not_constant() -> Diagnostic {
    error!("this needs a constant integer")
        .wanting_synthesis()
        .help("use numbers, integer parameters and arithmetic")
}

pub(super) fn check_width(width: u64) -> Result<usize> {
    if width > MAX_WIDTH {
        return Err(error!("{width} bits is wider than the limit of {MAX_WIDTH}")
            .help("check the range, or split the bus"));
    }
    Ok(width as usize)
}
