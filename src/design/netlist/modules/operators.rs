//! Verilog's operators, on constants that already have the width and sign that their context gives.

use num_bigint::{BigInt, BigUint, Sign};

use super::literal::{Digit, Literal};

const ZERO: Digit = Digit::Known(false);
const ONE: Digit = Digit::Known(true);

pub(super) fn gives_one_bit(operator: &str) -> bool {
    matches!(operator, "&&" | "||" | "==" | "!=" | "===" | "!==" | "<" | "<=" | ">" | ">=")
}

/// Whether the result's width and sign are those of the left operand alone.
pub(super) fn follows_its_left_operand(operator: &str) -> bool {
    matches!(operator, "<<" | ">>" | "<<<" | ">>>" | "**")
}

/// About how many bits a copy could move in the time that `operator` takes.
pub(super) fn work(operator: &str, width: usize) -> usize {
    let words = width.div_ceil(64);
    match operator {
        "**" => width.saturating_mul(words * words),
        "*" | "/" | "%" => width + words * words,
        _ => width,
    }
}

/// Whether any bit is 1.
pub(super) fn truth(operand: &Literal) -> Digit {
    operand.bits.iter().fold(ZERO, |so_far, &bit| gate("|", so_far, bit))
}

/// What `?:` gives for an unknown condition.
pub(super) fn either(mut one: Literal, other: &Literal) -> Literal {
    one.bits
        .iter_mut()
        .zip(&other.bits)
        .filter(|(a, b)| a != b)
        .for_each(|(bit, _)| *bit = Digit::X);
    one
}

pub(super) fn unary(operator: &str, operand: Literal) -> Literal {
    let reduced = |operator, first| {
        operand.bits.iter().fold(first, |so_far, &bit| gate(operator, so_far, bit))
    };
    let bit = match operator {
        "+" | "$signed" | "$unsigned" => return Literal { sized: true, ..operand },
        "~" => return Literal { bits: operand.bits.into_iter().map(not).collect(), ..operand },
        "-" => return from_number(number(&operand).map(|value| -value), &operand),
        "$clog2" => {
            let value = number(&Literal { signed: false, ..operand });
            let bits = value.map(|value| (value.max(1.into()) - 1u8).bits().into());
            return from_number(bits, &Literal::from_integer(0));
        }
        "&" => reduced("&", ONE),
        "~&" => not(reduced("&", ONE)),
        "|" => truth(&operand),
        "!" | "~|" => not(truth(&operand)),
        "^" => reduced("^", ZERO),
        _ => not(reduced("^", ZERO)),
    };
    Literal::unsigned(vec![bit])
}

pub(super) fn binary(operator: &str, left: Literal, right: &Literal) -> Literal {
    let pairs = || left.bits.iter().copied().zip(right.bits.iter().copied());
    let differs = || pairs().fold(ZERO, |so_far, (a, b)| gate("|", so_far, gate("^", a, b)));
    let numbers = || number(&left).zip(number(right));
    let ordered = |holds: fn(std::cmp::Ordering) -> bool| {
        numbers().map_or(Digit::X, |(a, b)| Digit::Known(holds(a.cmp(&b))))
    };
    let bit = match operator {
        "&&" | "||" => gate(&operator[1..], truth(&left), truth(right)),
        "==" => not(differs()),
        "!=" => differs(),
        "===" | "!==" => Digit::Known((left.bits == right.bits) == (operator == "===")),
        "<" => ordered(|order| order.is_lt()),
        "<=" => ordered(|order| order.is_le()),
        ">" => ordered(|order| order.is_gt()),
        ">=" => ordered(|order| order.is_ge()),
        "&" | "|" | "^" | "~^" | "^~" => {
            return Literal { bits: pairs().map(|(a, b)| gate(operator, a, b)).collect(), ..left };
        }
        "<<" | "<<<" | ">>" | ">>>" => return shifted(operator, left, right),
        _ => {
            let value = numbers().and_then(|(a, b)| arithmetic(operator, a, b, left.bits.len()));
            return from_number(value, &left);
        }
    };
    Literal::unsigned(vec![bit])
}

fn arithmetic(operator: &str, left: BigInt, right: BigInt, width: usize) -> Option<BigInt> {
    Some(match operator {
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" | "%" if right == BigInt::ZERO => return None,
        "/" => left / right,
        "%" => left % right,
        _ if right.sign() != Sign::Minus => left.modpow(&right, &(BigInt::from(1) << width)),
        // A negative power is a quotient, which is 0 unless the base is 0, 1 or -1.
        _ if left == BigInt::ZERO => return None,
        _ if left.magnitude().bits() > 1 => BigInt::ZERO,
        _ if right.bit(0) => left,
        _ => BigInt::from(1),
    })
}

fn shifted(operator: &str, left: Literal, right: &Literal) -> Literal {
    let Some(distance) = number(&Literal { signed: false, ..right.clone() }) else {
        return from_number(None, &left);
    };
    let distance = usize::try_from(distance).unwrap_or(usize::MAX);
    let fill = left.bits.last().copied().filter(|_| operator == ">>>" && left.signed);
    let bit = |position: usize| {
        let from = if operator.starts_with('<') {
            position.checked_sub(distance)
        } else {
            position.checked_add(distance)
        };
        from.and_then(|from| left.bits.get(from).copied()).or(fill).unwrap_or(ZERO)
    };
    Literal { bits: (0..left.bits.len()).map(bit).collect(), ..left }
}

fn not(bit: Digit) -> Digit {
    gate("^", bit, ONE)
}

fn gate(operator: &str, one: Digit, other: Digit) -> Digit {
    match (operator, one, other) {
        ("&", ZERO, _) | ("&", _, ZERO) => ZERO,
        ("|", ONE, _) | ("|", _, ONE) => ONE,
        ("&" | "|", Digit::Known(_), Digit::Known(_)) => one,
        (_, Digit::Known(a), Digit::Known(b)) => Digit::Known((a != b) == (operator == "^")),
        _ => Digit::X,
    }
}

/// Absent if any bit is `x` or `z`.
fn number(literal: &Literal) -> Option<BigInt> {
    let digit = |&bit: &Digit| [ZERO, ONE].iter().position(|&own| own == bit).map(|own| own as u8);
    let digits: Vec<_> = literal.bits.iter().map(digit).collect::<Option<_>>()?;
    let is_negative = literal.signed && digits.last() == Some(&1);
    let wrap = BigInt::from(u8::from(is_negative)) << digits.len();
    Some(BigInt::from(BigUint::from_radix_le(&digits, 2)?) - wrap)
}

/// `value` with the width and sign of `like`, or all `x` without one.
fn from_number(value: Option<BigInt>, like: &Literal) -> Literal {
    let width = like.bits.len();
    // Finding a negative number's bits one by one would take quadratic time.
    let value = value.map(|value| -> BigInt { value & ((BigInt::from(1) << width) - 1) });
    let bit = |position| value.as_ref().map_or(Digit::X, |own| Digit::Known(own.bit(position)));
    Literal { signed: like.signed, ..Literal::unsigned((0..width as u64).map(bit).collect()) }
}
