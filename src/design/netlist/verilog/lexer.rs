//! Verilog's words, numbers and punctuation.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take, take_until, take_while, take_while1};
use nom::character::complete::{char, digit1, multispace0, one_of, satisfy, space0};
use nom::combinator::{not, opt, recognize, value};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::design::netlist::modules::Literal;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lexeme<'a> {
    Word(&'a str),
    /// An escaped name, without its backslash.
    Escaped(&'a str),
    Number(&'a str),
    Text(&'a str),
    Directive(&'a str),
    Mark(&'static str),
}

/// Longest first, so that `<=` is not read as `<`.
const MARKS: [&str; 45] = [
    "(", ")", ",", ".", ";", "[", "]", "{", "}", "===", "!==", "<<<", ">>>", "==", "!=", "&&",
    "||", "~&", "~|", "~^", "^~", "<<", ">>", "<=", ">=", "**", "+:", "-:", ":", "=", "#", "@",
    "?", "~", "!", "&", "|", "^", "+", "-", "*", "/", "%", "<", ">",
];

/// The first so many start nothing else, and are most of a netlist's lexemes.
const SINGLE_MARKS: usize = 9;

/// What follows any white space, comments and attributes.
pub(super) fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_ascii_start();
        if text.starts_with(|c: char| !c.is_ascii()) {
            text = text.trim_start();
        }
        if !text.starts_with('/') && !text.starts_with("(*") {
            return text;
        }
        match alt((comment, attribute)).parse(text) {
            Ok((rest, ())) => text = rest,
            Err(_) => return text,
        }
    }
}

/// The value of an `init` attribute in `blanks`, which is how Yosys writes an initial value.
pub(super) fn initial_value(blanks: &str) -> Option<Literal> {
    // Nearly all blanks are a space or two, and a search is slow to set up.
    let value = Some(blanks)
        .filter(|blanks| blanks.len() > 10 && blanks.contains('('))?
        .split_once("(* init = ")?
        .1;
    Literal::parse(number(value).ok()?.1)
}

/// What follows the comment or attribute that `text` starts with, and that itself.
pub(super) fn remark(text: &str) -> Option<(&str, &str)> {
    recognize(alt((comment, attribute))).parse(text).ok()
}

fn comment(text: &str) -> IResult<&str, ()> {
    let line = preceded(tag("//"), take_while(|c| c != '\n'));
    value((), alt((line, delimited(tag("/*"), take_until("*/"), tag("*/"))))).parse(text)
}

fn attribute(text: &str) -> IResult<&str, ()> {
    let lone_star = recognize((char('*'), not(char(')'))));
    let body = many0_count(alt((string, is_not("*\""), lone_star)));
    // `@(*)` opens no attribute.
    value((), (tag("(*"), not((multispace0, char(')'))), body, tag("*)"))).parse(text)
}

fn string(text: &str) -> IResult<&str, &str> {
    let character = alt((is_not("\"\\\n"), preceded(char('\\'), take(1usize))));
    delimited(char('"'), recognize(many0_count(character)), char('"')).parse(text)
}

pub(super) fn word(text: &str) -> IResult<&str, &str> {
    let first = satisfy(|c| c.is_ascii_alphabetic() || c == '_' || c == '$');
    recognize((first, take_while(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$')))
        .parse(text)
}

fn number(text: &str) -> IResult<&str, &str> {
    let decimal = || (digit1, take_while(|c: char| c.is_ascii_digit() || c == '_'));
    let digits = take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '?');
    let base = (char('\''), opt(one_of("sS")), one_of("bBoOdDhH"));
    let based = recognize((opt((decimal(), space0)), base, space0, digits));
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    alt((based, recognize((decimal(), opt((char('.'), digit1)), opt(exponent))))).parse(text)
}

/// The lexeme that `text` starts with, and what follows it.
pub(super) fn lexeme(text: &str) -> Option<(&str, Lexeme<'_>)> {
    let escaped = preceded(char('\\'), take_while1(|c: char| !c.is_whitespace()));
    if let Some(mark) =
        MARKS[..SINGLE_MARKS].iter().find(|mark| text.as_bytes().first() == mark.as_bytes().first())
    {
        return Some((&text[1..], Lexeme::Mark(mark)));
    }
    let read = alt((
        word.map(Lexeme::Word),
        escaped.map(Lexeme::Escaped),
        number.map(Lexeme::Number),
        string.map(Lexeme::Text),
        preceded(char('`'), word).map(Lexeme::Directive),
    ))
    .parse(text);
    read.ok().or_else(|| {
        // A comment that was closed has been skipped already.
        let mark = MARKS.iter().find(|&&mark| text.starts_with(mark) && !text.starts_with("/*"))?;
        Some((&text[mark.len()..], Lexeme::Mark(mark)))
    })
}
