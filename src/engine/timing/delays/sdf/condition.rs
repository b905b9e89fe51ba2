//! The conditions of SDF's `COND`, which are Verilog expressions of single bits.

use crate::design::cells::{Function, Operator};

/// Bounds the recursion.
const MAX_LENGTH: usize = 600;

/// Each spelling before those that it begins with: how tightly it binds, what it does, and
/// whether it then inverts.
const OPERATORS: [(&str, u8, Operator, bool); 11] = [
    ("||", 0, Operator::Or, false),
    ("&&", 1, Operator::And, false),
    ("|", 2, Operator::Or, false),
    ("^~", 3, Operator::Xor, true),
    ("~^", 3, Operator::Xor, true),
    ("^", 3, Operator::Xor, false),
    ("&", 4, Operator::And, false),
    ("===", 5, Operator::Xor, true),
    ("!==", 5, Operator::Xor, false),
    ("==", 5, Operator::Xor, true),
    ("!=", 5, Operator::Xor, false),
];

/// `None` for a condition that is more than logic on what `pin` knows.
pub(super) fn parse<V: PartialEq>(mut text: &str, pin: &Lookup<V>) -> Option<Function<V>> {
    let function = (text.len() <= MAX_LENGTH).then(|| expression(&mut text, 0, pin))?;
    function.filter(|_| text.trim().is_empty())
}

type Lookup<'a, V> = dyn Fn(&str) -> Option<Function<V>> + 'a;

fn expression<V: PartialEq>(
    text: &mut &str,
    tightness: u8,
    pin: &Lookup<V>,
) -> Option<Function<V>> {
    let mut left = operand(text, pin)?;
    loop {
        *text = text.trim_start();
        let next = OPERATORS.iter().find(|operator| text.starts_with(operator.0));
        let Some(&(spelling, own, operator, inverts)) = next.filter(|next| next.1 >= tightness)
        else {
            return Some(left);
        };
        *text = &text[spelling.len()..];
        left =
            Function::gate(operator, [left, expression(text, own + 1, pin)?]).inverted_if(inverts);
    }
}

fn operand<V: PartialEq>(text: &mut &str, pin: &Lookup<V>) -> Option<Function<V>> {
    *text = text.trim_start();
    if let Some(rest) = text.strip_prefix(['!', '~']) {
        *text = rest;
        return Some(!operand(text, pin)?);
    } else if let Some(rest) = text.strip_prefix('(') {
        *text = rest;
        let inner = expression(text, 0, pin)?;
        *text = text.strip_prefix(')')?;
        return Some(inner);
    }
    let end = text.find(|c: char| !c.is_alphanumeric() && !"_'[]\\".contains(c));
    let word = &text[..end.unwrap_or(text.len())];
    *text = &text[word.len()..];
    match word.to_ascii_lowercase().as_str() {
        "0" | "'b0" | "1'b0" => Some(Function::Constant(false)),
        "1" | "'b1" | "1'b1" => Some(Function::Constant(true)),
        _ => pin(word),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_in_verilog() {
        for row in 0..8 {
            let [a, b, c] = [0, 1, 2].map(|bit| row >> bit & 1 == 1);
            let pin = |name: &str| {
                let level = [("A", a), ("B", b), ("C[1]", c)].into_iter().find(|own| own.0 == name);
                level.map(|own| Function::<()>::Constant(own.1))
            };
            for (text, expected) in [
                ("A==1'b1&&B == 1'B0 || !C[1]", Some(a && !b || !c)),
                ("A | B & C[1]", Some(a | b & c)),
                ("~(A ^ B) && C[1] !== 'b0", Some(a == b && c)),
                ("A & B == 0", Some(a & !b)),
                ("A ? B : 0", None),
                ("A && inner", None),
            ] {
                assert_eq!(parse(text, &pin), expected.map(Function::Constant), "{text}");
            }
        }
    }
}
