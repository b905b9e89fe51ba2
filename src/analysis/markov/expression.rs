//! Arithmetic and conditions.

use std::collections::HashMap;

use super::tokens::Tokens;
use crate::base::diagnostic::{Result, error, suggest};
use crate::base::input::Source;

pub(super) const DEEPEST: usize = 100;

/// Its steps in the order of a stack machine, each with its place in the file.
pub(super) struct Expression(Vec<(Step, usize)>);

enum Step {
    Number(f64),
    Name(String),
    Function(fn(f64) -> f64),
    Operator(fn(f64, f64) -> f64),
}

/// Operators bind from this level up.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Power,
}

type Operator = (Level, Level, fn(f64, f64) -> f64);

/// An operator's own level, that of its right side, and what it does.
fn operator(text: &str) -> Option<Operator> {
    use Level::*;
    Some(match text {
        "OR" => (Or, And, |a, b| f64::from(a != 0.0 || b != 0.0)),
        "AND" => (And, Comparison, |a, b| f64::from(a != 0.0 && b != 0.0)),
        "<" => (Comparison, Sum, |a, b| f64::from(a < b)),
        "<=" => (Comparison, Sum, |a, b| f64::from(a <= b)),
        ">" => (Comparison, Sum, |a, b| f64::from(a > b)),
        ">=" => (Comparison, Sum, |a, b| f64::from(a >= b)),
        "=" => (Comparison, Sum, |a, b| f64::from(a == b)),
        "<>" => (Comparison, Sum, |a, b| f64::from(a != b)),
        "+" => (Sum, Product, |a, b| a + b),
        "-" => (Sum, Product, |a, b| a - b),
        "*" => (Product, Power, |a, b| a * b),
        "/" => (Product, Power, |a, b| a / b),
        "**" | "^" => (Power, Power, f64::powf),
        _ => return None,
    })
}

fn function(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "SQRT" => f64::sqrt,
        "EXP" => f64::exp,
        "LN" => f64::ln,
        "ABS" => f64::abs,
        "SIN" => f64::sin,
        "COS" => f64::cos,
        "ARCSIN" => f64::asin,
        "ARCCOS" => f64::acos,
        "ARCTAN" => f64::atan,
        _ => return None,
    })
}

impl Expression {
    pub fn parse(tokens: &mut Tokens, level: Level) -> Result<Self> {
        let mut expression = Self(Vec::new());
        expression.read(tokens, level, 0)?;
        Ok(expression)
    }

    fn read(&mut self, tokens: &mut Tokens, level: Level, depth: usize) -> Result<()> {
        if depth > DEEPEST {
            return Err(tokens.here(error!("this is nested too deeply")).help("name its parts"));
        }
        self.operand(tokens, depth + 1)?;
        while let Some((_, right, apply)) = operator(&tokens.peek().text).filter(|o| o.0 >= level) {
            let offset = tokens.peek().offset;
            tokens.take();
            self.read(tokens, right, depth + 1)?;
            self.0.push((Step::Operator(apply), offset));
        }
        Ok(())
    }

    fn operand(&mut self, tokens: &mut Tokens, depth: usize) -> Result<()> {
        let token = tokens.peek();
        let (offset, is_call) = (token.offset, tokens.second_is("(") || tokens.second_is("["));
        let (inner, apply): (_, fn(f64) -> f64) = match token.text.as_str() {
            "-" => (Level::Power, |x| -x),
            "+" => (Level::Power, |x| x),
            "NOT" => (Level::Comparison, |x| f64::from(x == 0.0)),
            "(" | "[" => return self.bracketed(tokens, depth),
            name if token.is_name() && is_call => {
                let help = "use SQRT, EXP, LN, ABS, SIN, COS, ARCSIN, ARCCOS or ARCTAN, or add `*`";
                let unknown = || tokens.here(error!("unknown function `{name}`")).help(help);
                let apply = function(name).ok_or_else(unknown)?;
                tokens.take();
                self.bracketed(tokens, depth)?;
                self.0.push((Step::Function(apply), offset));
                return Ok(());
            }
            text => {
                let step = match text.parse() {
                    _ if token.is_name() => Step::Name(text.to_owned()),
                    Ok(number) => Step::Number(number),
                    Err(_) => {
                        return Err(tokens.unexpected("a value").help("give a number or a name"));
                    }
                };
                tokens.take();
                self.0.push((step, offset));
                return Ok(());
            }
        };
        tokens.take();
        self.read(tokens, inner, depth)?;
        self.0.push((Step::Function(apply), offset));
        Ok(())
    }

    fn bracketed(&mut self, tokens: &mut Tokens, depth: usize) -> Result<()> {
        let close = if tokens.take() == "(" { ")" } else { "]" };
        self.read(tokens, Level::Or, depth)?;
        tokens.expect(close, "close each bracket")
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|(step, _)| match step {
            Step::Name(name) => Some(name.as_str()),
            _ => None,
        })
    }

    pub fn value(&self, known: &HashMap<String, f64>, source: &Source) -> Result<f64> {
        let mut stack: Vec<f64> = Vec::new();
        for (step, offset) in &self.0 {
            let mut pop = || stack.pop().expect("each operator has its operands");
            let value = match step {
                Step::Number(number) => *number,
                Step::Name(name) => *known.get(name).ok_or_else(|| {
                    let names: std::collections::BTreeSet<_> = known.keys().collect();
                    let help = suggest(name, names, "give it a value above, or with `--set`");
                    error!("`{name}` has no value yet").at(source.locate(*offset)).help(help)
                })?,
                Step::Function(apply) => apply(pop()),
                Step::Operator(apply) => {
                    let right = pop();
                    apply(pop(), right)
                }
            };
            if !value.is_finite() {
                return Err(error!("this has no finite value").at(source.locate(*offset)).help(
                    "look for a division by 0, or the root or logarithm of a negative number",
                ));
            }
            stack.push(value);
        }
        Ok(stack[0])
    }
}
