//! Verilog expressions.

use super::preprocessor::Token;
use super::tokens::Tokens;
use crate::base::diagnostic::{Result, error};
use crate::design::netlist::modules::{Bounds, Expression, Literal, Selection};

/// Bounds the recursion of everything that walks an expression.
const MAX_DEPTH: usize = 200;

/// Loosest first.
const BINARY: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^", "~^", "^~"],
    &["&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["<<", ">>", "<<<", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
    &["**"],
];
const UNARY: [&str; 11] = ["~", "!", "&", "|", "^", "~&", "~|", "~^", "^~", "-", "+"];

pub(super) fn expression(tokens: &mut Tokens) -> Result<Expression> {
    conditional(tokens, 0)
}

/// A net, part of one or a concatenation, with no operator after it.
pub(super) fn target(tokens: &mut Tokens) -> Result<Expression> {
    operand(tokens, 0)
}

/// `[msb:lsb]`, if it is next.
pub(super) fn bounds(tokens: &mut Tokens) -> Result<Option<Box<Bounds>>> {
    if !tokens.accept("[")? {
        return Ok(None);
    }
    let msb = expression(tokens)?;
    tokens.expect(":")?;
    let lsb = expression(tokens)?;
    tokens.expect("]")?;
    Ok(Some(Box::new([msb, lsb])))
}

fn conditional(tokens: &mut Tokens, depth: usize) -> Result<Expression> {
    let condition = binary(tokens, 0, depth)?;
    if !tokens.accept("?")? {
        return Ok(condition);
    }
    let one = conditional(tokens, depth + 1)?;
    tokens.expect(":")?;
    let zero = conditional(tokens, depth + 1)?;
    Ok(Expression::Conditional(Box::new([condition, one, zero])))
}

fn binary(tokens: &mut Tokens, loosest: usize, mut depth: usize) -> Result<Expression> {
    let mut left = operand(tokens, depth)?;
    while let Token::Mark(operator) = tokens.next
        && !matches!(operator, ")" | ",")
        && let Some(level) = BINARY.iter().position(|level| level.contains(&operator))
        && level >= loosest
    {
        depth += 1;
        let mut operands = vec![left];
        while tokens.accept(operator)? {
            operands.push(binary(tokens, level + 1, depth)?);
        }
        left = Expression::Chain(Box::new((operator, operands)));
    }
    Ok(left)
}

fn operand(tokens: &mut Tokens, depth: usize) -> Result<Expression> {
    if depth > MAX_DEPTH {
        return Err(error!("this expression nests more than {MAX_DEPTH} deep")
            .at(tokens.locate(tokens.span))
            .help("split it over several `assign` statements"));
    }
    if let Some(operator) = unary_operator(tokens) {
        tokens.advance()?;
        return Ok(Expression::Unary(operator, Box::new(operand(tokens, depth + 1)?)));
    }
    if let Some(name) = tokens.accept_name()? {
        return Ok(match tokens.accept("[")? {
            true => Expression::Select(name, Box::new(selection(tokens, depth + 1)?)),
            false => Expression::Name(name),
        });
    }
    if tokens.accept("(")? {
        let inner = conditional(tokens, depth + 1)?;
        tokens.expect(")")?;
        return Ok(inner);
    }
    if tokens.accept("{")? {
        return concatenation(tokens, depth + 1);
    }
    let constant = match tokens.next {
        Token::Text(text) => Literal::from_text(tokens.text(text)).into(),
        Token::Number(text) if is_real(tokens.text(text)) => Expression::Real,
        Token::Number(text) => {
            let literal = Literal::parse(tokens.text(text)).ok_or_else(|| {
                error!("`{}` is not a valid number", tokens.text(text))
                    .at(tokens.locate(tokens.span))
                    .help("use only its base's digits, and a width from 1 to 1,048,576")
            })?;
            tokens.counted(literal)?.into()
        }
        _ => return Err(tokens.unexpected("a net or a constant")),
    };
    tokens.advance()?;
    Ok(constant)
}

fn unary_operator(tokens: &Tokens) -> Option<&'static str> {
    let next = tokens.peek();
    // Nearly every operand of a netlist is a name.
    if next.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return None;
    }
    UNARY.into_iter().chain(["$signed", "$unsigned", "$clog2"]).find(|&operator| next == operator)
}

fn is_real(number: &str) -> bool {
    !number.contains('\'') && number.contains(['.', 'e', 'E'])
}

fn selection(tokens: &mut Tokens, depth: usize) -> Result<Selection> {
    let first = conditional(tokens, depth)?;
    let upwards = tokens.accept("+:")?;
    let selection = if upwards || tokens.accept("-:")? {
        Selection::Indexed { base: first, width: conditional(tokens, depth)?, upwards }
    } else if tokens.accept(":")? {
        Selection::Part([first, conditional(tokens, depth)?])
    } else {
        Selection::Bit(first)
    };
    tokens.expect("]")?;
    Ok(selection)
}

/// What follows a `{`.
fn concatenation(tokens: &mut Tokens, depth: usize) -> Result<Expression> {
    let first = conditional(tokens, depth)?;
    let whole = if tokens.accept("{")? {
        Expression::Replication(Box::new([first, concatenation(tokens, depth + 1)?]))
    } else {
        let mut parts = vec![first];
        while tokens.accept(",")? {
            parts.push(conditional(tokens, depth)?);
        }
        Expression::Concatenation(parts)
    };
    tokens.expect("}")?;
    Ok(whole)
}
