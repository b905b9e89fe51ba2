//! Constant expressions, by Verilog's rules for width and sign (IEEE 1364-2005, 5.4 and 5.5).

use std::cell::Cell;
use std::collections::HashMap;

use super::ast::{Bounds, Expression, Name, Selection};
use super::literal::{Digit, Literal};
use super::operators;
use crate::base::diagnostic::{Diagnostic, error};
use crate::design::netlist::{BitRange, MAX_WIDTH};

/// Bounds the bits that one expression may work through.
const MAX_WORK: usize = 1 << 26;

/// The parameters of one instance of a module.
#[derive(Clone, Default)]
pub(super) struct Constants(HashMap<Name, Constant>);

#[derive(Clone)]
pub(super) enum Constant {
    Bits(Literal, BitRange),
    /// A parameter without bits. That is an error only if something uses it.
    Unusable(NoValue),
}

/// Why an expression has no bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum NoValue {
    /// Only parameters that have no bearing on a cell's function are real numbers.
    Real,
    NotConstant,
}

type Evaluated<T> = Result<T, NoValue>;

#[derive(Clone, Copy)]
struct Type {
    width: usize,
    signed: bool,
}

const ONE_BIT: Type = Type { width: 1, signed: false };

impl From<NoValue> for Diagnostic {
    fn from(_: NoValue) -> Self {
        error!("this needs a constant integer")
            .wanting_synthesis()
            .help("use numbers, integer parameters and arithmetic")
    }
}

impl Constants {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, name: Name) -> Option<&Constant> {
        self.0.get(&name)
    }

    pub fn insert(&mut self, name: Name, value: Constant) {
        self.0.insert(name, value);
    }

    /// `expression`'s value where it is assigned to `width` bits. It has more if it is wider.
    pub fn evaluate(&self, expression: &Expression, width: usize) -> Evaluated<Literal> {
        let evaluation = Evaluation { constants: self, work: Cell::new(0) };
        let own = evaluation.type_of(expression)?;
        match evaluation.literal(expression) {
            // A string keeps its text.
            Ok(literal) if own.width >= width || literal.text.is_some() => Ok(literal.clone()),
            _ => evaluation.value(expression, Type { width: width.max(own.width), ..own }),
        }
    }

    pub fn integer(&self, expression: &Expression) -> Evaluated<i64> {
        Evaluation { constants: self, work: Cell::new(0) }.integer(expression)
    }

    pub fn range(&self, bounds: &Bounds) -> Evaluated<BitRange> {
        Evaluation { constants: self, work: Cell::new(0) }.range(bounds)
    }

    /// The indices that `selection` picks of a bus that is declared as `within`.
    pub fn selected(&self, selection: &Selection, within: BitRange) -> Evaluated<BitRange> {
        Evaluation { constants: self, work: Cell::new(0) }.selected(selection, within)
    }
}

struct Evaluation<'a> {
    constants: &'a Constants,
    work: Cell<usize>,
}

impl<'a> Evaluation<'a> {
    fn spend(&self, work: usize) -> Evaluated<()> {
        self.work.update(|done| done.saturating_add(work));
        if self.work.get() > MAX_WORK { Err(NoValue::NotConstant) } else { Ok(()) }
    }

    fn parameter(&self, name: Name) -> Evaluated<(&'a Literal, BitRange)> {
        match self.constants.get(name) {
            Some(Constant::Bits(literal, range)) => Ok((literal, *range)),
            Some(Constant::Unusable(why)) => Err(*why),
            None => Err(NoValue::NotConstant),
        }
    }

    fn literal(&self, expression: &'a Expression) -> Evaluated<&'a Literal> {
        match expression {
            Expression::Literal(literal) => Ok(literal),
            Expression::Name(name) => Ok(self.parameter(*name)?.0),
            Expression::Real => Err(NoValue::Real),
            _ => Err(NoValue::NotConstant),
        }
    }

    fn integer(&self, expression: &'a Expression) -> Evaluated<i64> {
        let integer = match self.literal(expression) {
            Ok(literal) => self.spend(literal.bits.len()).map(|()| literal.integer())?,
            Err(_) => self.by_itself(expression)?.integer(),
        };
        integer.ok_or(NoValue::NotConstant)
    }

    fn range(&self, [msb, lsb]: &'a Bounds) -> Evaluated<BitRange> {
        Ok(BitRange { msb: self.integer(msb)?, lsb: self.integer(lsb)? })
    }

    fn selected(&self, selection: &'a Selection, within: BitRange) -> Evaluated<BitRange> {
        match selection {
            Selection::Bit(index) => {
                self.integer(index).map(|index| BitRange { msb: index, lsb: index })
            }
            Selection::Part(bounds) => self.range(bounds),
            Selection::Indexed { base, width, upwards } => {
                let (base, span) = (self.integer(base)?, self.integer(width)?.saturating_sub(1));
                let low = if *upwards { base } else { base.saturating_sub(span) };
                let high = low.saturating_add(span);
                Ok(match within.msb >= within.lsb {
                    true => BitRange { msb: high, lsb: low },
                    false => BitRange { msb: low, lsb: high },
                })
            }
        }
    }

    /// The width and the sign that `expression` has by itself.
    fn type_of(&self, expression: &'a Expression) -> Evaluated<Type> {
        self.spend(16)?;
        let unsigned = |width: u64| match width {
            0..=MAX_WIDTH => Ok(Type { width: width as usize, signed: false }),
            _ => Err(NoValue::NotConstant),
        };
        match expression {
            Expression::Select(name, selection) => {
                unsigned(self.selected(selection, self.parameter(*name)?.1)?.width())
            }
            Expression::Concatenation(parts) => {
                let widths = parts.iter().map(|part| Ok(self.type_of(part)?.width as u64));
                unsigned(widths.sum::<Evaluated<u64>>()?)
            }
            Expression::Replication(parts) => {
                let count =
                    u64::try_from(self.integer(&parts[0])?).or(Err(NoValue::NotConstant))?;
                unsigned(count.saturating_mul(self.type_of(&parts[1])?.width as u64))
            }
            Expression::Unary("~" | "-" | "+", operand) => self.type_of(operand),
            Expression::Unary(cast @ ("$signed" | "$unsigned"), operand) => {
                Ok(Type { signed: *cast == "$signed", ..self.type_of(operand)? })
            }
            Expression::Unary("$clog2", _) => Ok(Type { width: 32, signed: true }),
            Expression::Unary(..) => Ok(ONE_BIT),
            Expression::Chain(chain) if operators::gives_one_bit(chain.0) => Ok(ONE_BIT),
            Expression::Chain(chain) if operators::follows_its_left_operand(chain.0) => {
                self.type_of(&chain.1[0])
            }
            Expression::Chain(chain) => self.common_type(&chain.1),
            Expression::Conditional(parts) => self.common_type(&parts[1..]),
            _ => self
                .literal(expression)
                .map(|own| Type { width: own.bits.len(), signed: own.signed }),
        }
    }

    fn common_type(&self, operands: &'a [Expression]) -> Evaluated<Type> {
        operands.iter().try_fold(Type { width: 0, signed: true }, |so_far, operand| {
            Ok(so_far.with(self.type_of(operand)?))
        })
    }

    fn by_itself(&self, expression: &'a Expression) -> Evaluated<Literal> {
        self.value(expression, self.type_of(expression)?)
    }

    /// `context` is the type of the whole expression that this is an operand of.
    fn value(&self, expression: &'a Expression, context: Type) -> Evaluated<Literal> {
        self.spend(context.width)?;
        let own = match expression {
            Expression::Select(name, selection) => {
                let (literal, range) = self.parameter(*name)?;
                let picked = self.selected(selection, range)?;
                let bit = |position| {
                    range
                        .position_of(picked.index_at(position))
                        .map_or(Digit::X, |own| literal.bits[own])
                };
                Literal::unsigned((0..picked.width() as usize).map(bit).collect())
            }
            Expression::Concatenation(parts) => {
                let parts = parts.iter().rev().map(|part| Ok(self.by_itself(part)?.bits));
                Literal::unsigned(parts.collect::<Evaluated<Vec<_>>>()?.concat())
            }
            Expression::Replication(parts) => {
                let once = self.by_itself(&parts[1])?.bits;
                let width = self.type_of(expression)?.width;
                Literal::unsigned(once.into_iter().cycle().take(width).collect())
            }
            Expression::Unary(operator @ ("~" | "-" | "+"), operand) => {
                operators::unary(operator, self.value(operand, context)?)
            }
            Expression::Unary(operator, operand) => {
                operators::unary(operator, self.by_itself(operand)?)
            }
            Expression::Chain(chain) => self.chain(chain.0, &chain.1, context)?,
            Expression::Conditional(parts) => match operators::truth(&self.by_itself(&parts[0])?) {
                Digit::Known(holds) => self.value(&parts[if holds { 1 } else { 2 }], context)?,
                _ => operators::either(
                    self.value(&parts[1], context)?,
                    &self.value(&parts[2], context)?,
                ),
            },
            _ => self.literal(expression)?.clone(),
        };
        Ok(context.convert(own))
    }

    fn chain(
        &self,
        operator: &str,
        operands: &'a [Expression],
        context: Type,
    ) -> Evaluated<Literal> {
        let is_logical = matches!(operator, "&&" | "||");
        let compares = operators::gives_one_bit(operator) && !is_logical;
        let mut left = match operands {
            [first, ..] if is_logical => self.by_itself(first)?,
            [first, _, ..] if compares => self.value(first, self.common_type(&operands[..2])?)?,
            _ => self.value(&operands[0], context)?,
        };
        for operand in &operands[1..] {
            let right = if compares {
                let both = Type { width: left.bits.len(), signed: left.signed }
                    .with(self.type_of(operand)?);
                left = both.convert(left);
                self.value(operand, both)?
            } else if is_logical || operators::follows_its_left_operand(operator) {
                self.by_itself(operand)?
            } else {
                self.value(operand, context)?
            };
            self.spend(operators::work(operator, left.bits.len().max(right.bits.len())))?;
            left = operators::binary(operator, left, &right);
        }
        Ok(left)
    }
}

impl Type {
    /// Two operands are signed only if both are.
    fn with(self, other: Self) -> Self {
        Self { width: self.width.max(other.width), signed: self.signed && other.signed }
    }

    /// An operand takes its context's sign first, and is then widened.
    fn convert(self, operand: Literal) -> Literal {
        Literal { signed: self.signed, text: None, ..operand }.resized(self.width)
    }
}
