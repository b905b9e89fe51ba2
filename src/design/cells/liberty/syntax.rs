//! Liberty's groups and attributes.

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_until, take_while, take_while1};
use nom::character::complete::{char, multispace1};
use nom::combinator::opt;
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::base::diagnostic::{Result, error};
use crate::base::input::Source;

const MAX_DEPTH: usize = 64;

/// The groups that say what a cell does. Power, and mostly timing too, are dropped.
const KEPT: [&str; 11] = [
    "library",
    "cell",
    "pin",
    "pg_pin",
    "bus",
    "bundle",
    "ff",
    "latch",
    "statetable",
    "ff_bank",
    "latch_bank",
];

/// Those that give its delays.
const TIMING: [&str; 13] = [
    "capacitive_load_unit",
    "lu_table_template",
    "timing",
    "cell_rise",
    "cell_fall",
    "rise_transition",
    "fall_transition",
    "rise_constraint",
    "fall_constraint",
    "index_1",
    "index_2",
    "index_3",
    "values",
];

/// `kind (arguments) { attribute : value; … groups … }`, or `kind (arguments)` alone.
#[derive(Default)]
pub(super) struct Group<'a> {
    pub kind: &'a str,
    pub arguments: Vec<&'a str>,
    attributes: Vec<(&'a str, &'a str)>,
    groups: Vec<Group<'a>>,
}

impl<'a> Group<'a> {
    pub fn attribute(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|(own, _)| *own == name).map(|(_, value)| value.trim())
    }

    pub fn groups(&self, kinds: &[&str]) -> impl Iterator<Item = &Group<'a>> {
        self.groups.iter().filter(move |group| kinds.contains(&group.kind))
    }
}

pub(super) fn blanks(text: &str) -> &str {
    let comment = delimited(tag("/*"), take_until("*/"), tag("*/"));
    let line_comment = preceded(tag("//"), take_while(|c| c != '\n'));
    let skipped: IResult<_, _> =
        many0_count(alt((multispace1, tag("\\"), comment, line_comment))).parse(text);
    skipped.map_or(text, |(rest, _)| rest)
}

fn string(text: &str) -> IResult<&str, &str> {
    delimited(char('"'), take_while(|c| c != '"'), char('"')).parse(text)
}

fn word(text: &str) -> IResult<&str, &str> {
    take_while1(|c: char| !c.is_whitespace() && !"(){},;:\"\\".contains(c)).parse(text)
}

/// A group that holds all of the file's.
pub(super) fn parse(source: &Source, with_timing: bool) -> Result<Group<'_>> {
    let is_kept = |kind: &str| KEPT.contains(&kind) || with_timing && TIMING.contains(&kind);
    let wrong = |rest: &str, wanted: &str| {
        error!("syntax error: expected {wanted}")
            .at(source.locate(source.offset_of(rest)))
            .help("check that this is a whole Liberty (.lib) text file")
    };
    let mut open = vec![Group::default()];
    let mut text = blanks(&source.text);
    while !text.is_empty() {
        if let Some(rest) = text.strip_prefix('}').filter(|_| open.len() > 1) {
            let closed = open.pop().filter(|group| is_kept(group.kind));
            open.last_mut()
                .into_iter()
                .zip(closed)
                .for_each(|(outer, inner)| outer.groups.push(inner));
            text = rest;
        } else if let Some(rest) = text.strip_prefix(';') {
            text = rest;
        } else {
            let (rest, name) = word(text).map_err(|_| wrong(text, "an attribute or a group"))?;
            let rest = blanks(rest);
            if let Some(rest) = rest.strip_prefix(':').map(blanks) {
                let (rest, value) = alt((string, is_not(";\n}")))
                    .parse(rest)
                    .map_err(|_| wrong(rest, "a value"))?;
                let value = value.split("/*").next().unwrap_or(value);
                open.last_mut().into_iter().for_each(|group| group.attributes.push((name, value)));
                text = rest;
            } else {
                let (rest, arguments) =
                    arguments(rest).map_err(|rest| wrong(rest, "`:`, or a list in `()`"))?;
                text = blanks(rest);
                let group = Group { kind: name, arguments, ..Group::default() };
                if let Some(rest) = text.strip_prefix('{') {
                    if open.len() > MAX_DEPTH {
                        return Err(wrong(name, &format!("groups at most {MAX_DEPTH} deep")));
                    }
                    open.push(group);
                    text = rest;
                } else if let Some(outer) =
                    open.last_mut().filter(|_| with_timing && TIMING.contains(&name))
                {
                    outer.groups.push(group);
                }
            }
        }
        text = blanks(text);
    }
    open.pop().filter(|_| open.is_empty()).ok_or_else(|| wrong(text, "`}`"))
}

/// Fails with the text at which the list goes wrong.
fn arguments(text: &str) -> std::result::Result<(&str, Vec<&str>), &str> {
    let (mut text, mut arguments) = (text.strip_prefix('(').ok_or(text)?, Vec::new());
    loop {
        text = blanks(text);
        if let Some(rest) = text.strip_prefix(')') {
            return Ok((rest, arguments));
        }
        let (rest, argument) =
            opt(alt((string, is_not(",)\"\n{")))).parse(text).map_err(|_| text)?;
        arguments.extend(argument.map(str::trim));
        text = blanks(rest).strip_prefix(',').or(argument.map(|_| rest)).ok_or(text)?;
    }
}
