//! Functions as text: in our own tables, and in Liberty and EDIF files.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{multispace0, one_of};
use nom::combinator::{all_consuming, opt};
use nom::multi::{many0_count, many1, separated_list1};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::lut::TABLE_MARK;
use super::{Function, Operator};

/// Bounds the parsers' recursion.
const MAX_PARENTHESES: usize = 100;

type Parsed<'a> = IResult<&'a str, Function<String>>;

fn marks<'a>(
    any: &'static str,
) -> impl Parser<&'a str, Output = char, Error = nom::error::Error<&'a str>> {
    delimited(multispace0, one_of(any), multispace0)
}

fn name(text: &str) -> IResult<&str, &str> {
    take_while1(|c: char| c.is_ascii_alphanumeric() || "_[]".contains(c)).parse(text)
}

fn variable(text: &str) -> Parsed<'_> {
    let read = |word| match word {
        "0" | "1" => Function::Constant(word == "1"),
        _ => Function::Variable(word.to_owned()),
    };
    name.map(read).parse(text)
}

fn chain<'a>(
    separator: impl Parser<&'a str, Error = nom::error::Error<&'a str>>,
    operator: Operator,
    operand: fn(&str) -> Parsed<'_>,
    text: &'a str,
) -> Parsed<'a> {
    separated_list1(separator, operand).map(|all| Function::gate(operator, all)).parse(text)
}

/// Our tables' notation, which `docs/cells.md` describes. A comparison with text becomes
/// the variable `NAME=TEXT`.
pub(super) mod table {
    use super::*;

    pub fn parse(text: &str) -> Option<Function<String>> {
        all_consuming(select).parse(text).ok().map(|(_, function)| function)
    }

    fn select(text: &str) -> Parsed<'_> {
        let branches = (preceded(marks("?"), select), preceded(marks(":"), select));
        let choose = |(condition, branches)| match branches {
            Some((one, zero)) => Function::Select(Box::new([condition, one, zero])),
            None => condition,
        };
        (or, opt(branches)).map(choose).parse(text)
    }

    fn or(text: &str) -> Parsed<'_> {
        chain(marks("|"), Operator::Or, xor, text)
    }

    fn xor(text: &str) -> Parsed<'_> {
        chain(marks("^"), Operator::Xor, and, text)
    }

    fn and(text: &str) -> Parsed<'_> {
        chain(marks("&"), Operator::And, atom, text)
    }

    fn atom(text: &str) -> Parsed<'_> {
        let lut = delimited(tag("lut("), (name, many1(preceded(marks(","), select))), marks(")"));
        alt((
            preceded(marks("!"), atom).map(|operand| !operand),
            delimited(marks("("), select, marks(")")),
            lut.map(|(table, address)| {
                Function::lookup(&address, &mut |row| {
                    Function::Variable(format!("{TABLE_MARK}{table}[{row}]"))
                })
            }),
            (name, tag(" == "), name)
                .map(|(left, _, right)| Function::Variable(format!("{left}={right}"))),
            variable,
        ))
        .parse(text)
    }
}

/// Liberty's notation, in which XOR binds tighter than AND, and a space is an AND.
pub(crate) mod liberty {
    use super::*;

    pub fn parse(text: &str) -> Option<Function<String>> {
        let deepen = |depth: &mut usize, c| {
            *depth = (*depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
            Some(*depth)
        };
        if text.chars().scan(0, deepen).any(|depth| depth > MAX_PARENTHESES) {
            return None;
        }
        all_consuming(or).parse(text.trim()).ok().map(|(_, function)| function)
    }

    fn or(text: &str) -> Parsed<'_> {
        chain(marks("+|"), Operator::Or, and, text)
    }

    fn and(text: &str) -> Parsed<'_> {
        many1(preceded((multispace0, opt(marks("*&"))), xor)).map(Function::and).parse(text)
    }

    fn xor(text: &str) -> Parsed<'_> {
        chain(marks("^"), Operator::Xor, inverted, text)
    }

    fn inverted(text: &str) -> Parsed<'_> {
        let atom = alt((delimited(marks("("), or, marks(")")), variable));
        (many0_count(marks("!")), atom, many0_count(marks("'")))
            .map(|(before, atom, after)| atom.inverted_if((before + after) % 2 == 1))
            .parse(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_means(function: Option<Function<String>>, expected: fn([bool; 4]) -> bool) {
        for row in 0..16 {
            let levels = [0, 1, 2, 3].map(|bit| row >> bit & 1 == 1);
            let mut level =
                |name: &String| Function::<()>::Constant(levels["ABCD".find(name).unwrap()]);
            assert!(function.as_ref().unwrap().substitute(&mut level).is(expected(levels)));
        }
    }

    #[test]
    fn our_operators_bind_as_in_verilog() {
        assert_means(table::parse("A ? B | !C & D ^ B : 1"), |[a, b, c, d]| {
            !a | b | ((!c & d) ^ b)
        });
        assert_eq!(table::parse("A &"), None);
    }

    #[test]
    fn libertys_bind_as_in_its_manual() {
        assert_means(liberty::parse("A B ^ C + D'"), |[a, b, c, d]| (a & (b ^ c)) | !d);
        assert_means(liberty::parse("!(A*B)(C|D)' & 1"), |[a, b, c, d]| !(a & b) & !(c | d));
        assert_eq!(liberty::parse("(A"), None);
    }
}
