//! The value of an expression, as a function of nets for each bit.

use super::ast::Expression;
use super::constants::NoValue;
use super::literal::{Digit, Literal};
use super::symbols::{Symbols, check_width};
use crate::base::diagnostic::{Result, error};
use crate::design::cells::{Function, Operator};
use crate::design::netlist::{NetId, Netlist};

/// Bounds the logic that one statement can expand to.
const MAX_OPERANDS: usize = 1 << 24;
/// No more than a large LUT or an ordinary bus takes.
const USUAL_OPERANDS: usize = 1 << 12;

type Logic = Function<NetId>;

#[derive(Clone)]
pub(super) enum Bit {
    Driven(Logic),
    /// The value, and when it is driven.
    Tristate(Logic, Logic),
    X,
    Z,
}

const ZERO: Bit = Bit::Driven(Function::Constant(false));

pub(super) struct Evaluator<'e, 'a> {
    symbols: &'e mut Symbols<'a>,
    netlist: &'e mut Netlist,
    operands: usize,
}

impl<'e, 'a> Evaluator<'e, 'a> {
    pub fn new(symbols: &'e mut Symbols<'a>, netlist: &'e mut Netlist) -> Self {
        Self { symbols, netlist, operands: 0 }
    }

    /// How much of the work so far counts towards the design's size.
    pub fn unusual_operands(&self) -> usize {
        self.operands.saturating_sub(USUAL_OPERANDS)
    }

    /// `expression`'s bits, least significant first, where its context is `width` bits wide.
    /// There are more than `width` if the expression is wider.
    pub fn bits(&mut self, expression: &Expression, width: usize) -> Result<Vec<Bit>> {
        if let Expression::Name(_) | Expression::Select(..) = expression {
            return self.extend(expression, width, self.is_signed(expression));
        }
        let width = width.max(self.width(expression)?);
        self.extend(expression, width, self.is_signed(expression))
    }

    /// The width that Verilog gives `expression` by itself.
    pub fn width(&mut self, expression: &Expression) -> Result<usize> {
        match expression {
            Expression::Unary("~" | "$signed" | "$unsigned", operand) => self.width(operand),
            Expression::Chain(chain) if bitwise(chain.0).is_some() => self.widest(&chain.1),
            Expression::Conditional(parts) => self.widest(&parts[1..]),
            Expression::Unary(..) | Expression::Chain(_) | Expression::ImpliedClock => Ok(1),
            Expression::Concatenation(parts) => {
                let widths = parts.iter().map(|part| Ok(self.width(part)? as u64));
                check_width(widths.sum::<Result<u64>>()?)
            }
            Expression::Replication(parts) => {
                let count = self
                    .symbols
                    .parameters
                    .integer(&parts[0])?
                    .try_into()
                    .or(Err(NoValue::NotConstant))?;
                check_width((self.width(&parts[1])? as u64).saturating_mul(count))
            }
            _ => match self.literal(expression)? {
                Some(literal) => Ok(literal.bits.len()),
                None => Ok(self.symbols.slices(expression)?[0].positions.len()),
            },
        }
    }

    fn widest(&mut self, operands: &[Expression]) -> Result<usize> {
        operands.iter().try_fold(0, |widest, operand| Ok(self.width(operand)?.max(widest)))
    }

    /// Operands are widened by their sign only if all of them are signed.
    fn is_signed(&self, expression: &Expression) -> bool {
        let all = |operands: &[Expression]| operands.iter().all(|each| self.is_signed(each));
        match expression {
            Expression::Literal(literal) => literal.signed,
            Expression::Name(name) => self.symbols.is_signed(*name),
            Expression::Unary("$signed", _) => true,
            Expression::Unary("~", operand) => self.is_signed(operand),
            Expression::Chain(chain) => bitwise(chain.0).is_some() && all(&chain.1),
            Expression::Conditional(parts) => all(&parts[1..]),
            _ => false,
        }
    }

    fn literal(&self, expression: &Expression) -> Result<Option<Literal>> {
        match expression {
            Expression::Name(name) | Expression::Select(name, _)
                if self.symbols.parameters.get(*name).is_none() =>
            {
                Ok(None)
            }
            _ => Ok(Some(self.symbols.parameters.evaluate(expression, 0)?)),
        }
    }

    fn extend(&mut self, expression: &Expression, width: usize, signed: bool) -> Result<Vec<Bit>> {
        let mut padding = ZERO;
        let mut bits = match expression {
            Expression::Unary("~", operand) => {
                let operand = self.logic(operand, width, signed)?;
                operand.into_iter().map(|bit| Bit::Driven(bit.inverted_if(true))).collect()
            }
            Expression::Unary("$signed" | "$unsigned", operand) => {
                let bits = self.bits(operand, 0)?;
                padding = bits.last().filter(|_| signed).cloned().unwrap_or(padding);
                bits
            }
            Expression::Unary(operator, operand) => {
                vec![Bit::Driven(self.reduce(operator, operand)?)]
            }
            Expression::ImpliedClock => {
                vec![Bit::Driven(Function::Variable(self.netlist.implied_clock()))]
            }
            Expression::Chain(chain) => self.chain(chain.0, &chain.1, width, signed)?,
            Expression::Conditional(parts) => self.choose(parts, width, signed)?,
            Expression::Concatenation(parts) => {
                let parts = parts.iter().rev().map(|part| self.bits(part, 0));
                parts.collect::<Result<Vec<_>>>()?.concat()
            }
            Expression::Replication(parts) => {
                let mut bits = Vec::new();
                let width = self.width(expression)?;
                while bits.len() < width {
                    bits.extend(self.bits(&parts[1], 0)?);
                }
                bits
            }
            _ => {
                let bits: Vec<_> = if let Some(literal) = self.literal(expression)? {
                    padding = digit(Literal { signed, ..literal.clone() }.padding());
                    literal.bits.into_iter().map(digit).collect()
                } else {
                    let nets = self.symbols.nets(expression, self.netlist)?;
                    nets.into_iter().map(|net| Bit::Driven(Function::Variable(net))).collect()
                };
                padding = bits.last().filter(|_| signed).cloned().unwrap_or(padding);
                bits
            }
        };
        bits.resize(width.max(bits.len()), padding);
        self.spend(bits.len())?;
        Ok(bits)
    }

    fn logic(&mut self, operand: &Expression, width: usize, signed: bool) -> Result<Vec<Logic>> {
        let bits = self.extend(operand, width, signed)?;
        Ok(bits.into_iter().map(|bit| self.read(bit)).collect())
    }

    /// What logic sees of `bit`.
    fn read(&mut self, bit: Bit) -> Logic {
        match bit {
            Bit::Driven(value) => value,
            Bit::Tristate(value, enable) => Function::and([value, enable]),
            // A net without a driver, so that it joins the warning about those.
            Bit::X | Bit::Z => {
                Function::Variable(self.netlist.add_net(format!("{}1'bx", self.symbols.prefix)))
            }
        }
    }

    fn reduce(&mut self, operator: &str, operand: &Expression) -> Result<Logic> {
        let (operator, inverted) = match operator {
            "!" | "~|" => (Operator::Or, true),
            "~&" => (Operator::And, true),
            _ => bitwise(operator).ok_or_else(|| word_level(operator))?,
        };
        let bits = self.bits(operand, 1)?.into_iter().map(|bit| self.read(bit));
        Ok(Function::gate(operator, bits).inverted_if(inverted))
    }

    fn chain(
        &mut self,
        operator: &str,
        operands: &[Expression],
        width: usize,
        signed: bool,
    ) -> Result<Vec<Bit>> {
        let bits = match (bitwise(operator), operator, operands) {
            (Some((operator, inverted)), ..) => {
                let inverted = inverted && operands.len().is_multiple_of(2);
                let bits = self.across(operator, operands, width, signed)?;
                bits.into_iter().map(|bit| bit.inverted_if(inverted)).collect()
            }
            (_, "&&" | "||", _) => {
                let truths = operands.iter().map(|operand| self.reduce("|", operand));
                let operator = if operator == "&&" { Operator::And } else { Operator::Or };
                vec![Function::gate(operator, truths.collect::<Result<Vec<_>>>()?)]
            }
            (_, "==" | "!=", [left, right]) => {
                let width = self.widest(operands)?.max(1);
                let signed = self.is_signed(left) && self.is_signed(right);
                let differences = self.across(Operator::Xor, operands, width, signed)?;
                vec![Function::gate(Operator::Or, differences).inverted_if(operator == "==")]
            }
            _ => return Err(word_level(operator)),
        };
        Ok(bits.into_iter().map(Bit::Driven).collect())
    }

    /// `operator` over the operands' bits of each significance.
    fn across(
        &mut self,
        operator: Operator,
        operands: &[Expression],
        width: usize,
        signed: bool,
    ) -> Result<Vec<Logic>> {
        let mut columns = vec![Vec::new(); width];
        for operand in operands {
            for (column, bit) in columns.iter_mut().zip(self.logic(operand, width, signed)?) {
                column.push(bit);
            }
        }
        Ok(columns.into_iter().map(|column| Function::gate(operator, column)).collect())
    }

    fn choose(&mut self, parts: &[Expression; 3], width: usize, signed: bool) -> Result<Vec<Bit>> {
        let spent = self.operands;
        let condition = self.reduce("|", &parts[0])?;
        // Each bit gets its own copy of the condition.
        self.spend((self.operands - spent).saturating_mul(width.saturating_sub(1)))?;
        let select = |one, zero| Function::select(condition.clone(), one, zero);
        let ones = self.extend(&parts[1], width, signed)?;
        let zeros = self.extend(&parts[2], width, signed)?;
        let chosen = ones.into_iter().zip(zeros).map(|(one, zero)| {
            match [one, zero].map(|bit| self.value_and_enable(bit)) {
                [(one, Function::Constant(true)), (zero, Function::Constant(true))] => {
                    Bit::Driven(select(one, zero))
                }
                [one, zero] => Bit::Tristate(select(one.0, zero.0), select(one.1, zero.1)),
            }
        });
        Ok(chosen.collect())
    }

    fn value_and_enable(&mut self, bit: Bit) -> (Logic, Logic) {
        match bit {
            Bit::Tristate(value, enable) => (value, enable),
            Bit::Z => (Function::Constant(false), Function::Constant(false)),
            _ => (self.read(bit), Function::Constant(true)),
        }
    }

    fn spend(&mut self, operands: usize) -> Result<()> {
        self.operands = self.operands.saturating_add(operands);
        if self.operands > MAX_OPERANDS {
            return Err(error!("this expression expands to more than {MAX_OPERANDS} operands")
                .help("split it over several `assign` statements"));
        }
        Ok(())
    }
}

fn digit(digit: Digit) -> Bit {
    match digit {
        Digit::Known(value) => Bit::Driven(Function::Constant(value)),
        Digit::X => Bit::X,
        Digit::Z => Bit::Z,
    }
}

/// The operator, and whether its result is inverted.
fn bitwise(operator: &str) -> Option<(Operator, bool)> {
    match operator {
        "&" => Some((Operator::And, false)),
        "|" => Some((Operator::Or, false)),
        "^" => Some((Operator::Xor, false)),
        "~^" | "^~" => Some((Operator::Xor, true)),
        _ => None,
    }
}

fn word_level(operator: &str) -> crate::Diagnostic {
    error!("the operator `{operator}` is not a gate").wanting_synthesis()
}
