//! EDIF's nested lists.

use nom::bytes::complete::{take_while, take_while1};
use nom::character::complete::char;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use crate::base::diagnostic::{Result, error};
use crate::base::input::Source;

const MAX_DEPTH: usize = 200;

/// A word or a string, which has no items; or a list, whose `text` is its keyword.
pub(super) struct Form<'a> {
    pub text: &'a str,
    pub items: Box<[Form<'a>]>,
}

impl<'a> Form<'a> {
    pub fn is(&self, keyword: &str) -> bool {
        !self.items.is_empty() && self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn all(&self, keyword: &'static str) -> impl Iterator<Item = &Form<'a>> {
        self.items.iter().filter(move |item| item.is(keyword))
    }

    pub fn first(&self, keyword: &'static str) -> Option<&Form<'a>> {
        self.all(keyword).next()
    }

    /// The word that the list starts with, from within any `rename`, `name`, `array` or `member`.
    pub fn word(&self) -> &'a str {
        self.items.first().map_or(self.text, Self::word)
    }

    /// The identifier that the list declares or refers to. Letter case does not count in it.
    pub fn identifier(&self) -> String {
        self.word().trim_start_matches('&').to_ascii_lowercase()
    }

    /// The name that it had before it was made fit for EDIF.
    pub fn original_name(&self) -> &'a str {
        match self.items.first() {
            Some(rename) if rename.is("rename") => rename.items[rename.items.len() - 1].word(),
            Some(array) if array.is("array") => array.original_name(),
            _ => self.word().trim_start_matches('&'),
        }
    }
}

fn word(text: &str) -> IResult<&str, &str> {
    let plain = take_while1(|c: char| !c.is_whitespace() && !"()\"".contains(c));
    delimited(char('"'), take_while(|c| c != '"'), char('"')).or(plain).parse(text)
}

/// The file's first list.
pub(super) fn parse(source: &Source) -> Result<Form<'_>> {
    let wrong = |text: &str, what: &str| {
        error!("syntax error: {what}")
            .at(source.locate(source.offset_of(text)))
            .help("check that this is a whole EDIF 2 0 0 file")
    };
    // The items of all open lists, and each list's keyword and first item.
    let (mut items, mut open) = (Vec::new(), Vec::new());
    let mut text = source.text.trim_start();
    loop {
        if let Some(rest) = text.strip_prefix('(') {
            if open.len() == MAX_DEPTH {
                return Err(wrong(text, &format!("lists nest more than {MAX_DEPTH} deep")));
            }
            let keyword;
            (text, keyword) =
                word(rest.trim_start()).map_err(|_| wrong(text, "this list has no keyword"))?;
            open.push((keyword, items.len()));
        } else if let Some((rest, (keyword, first))) =
            text.strip_prefix(')').and_then(|rest| Some((rest, open.pop()?)))
        {
            let list = Form { text: keyword, items: items.drain(first..).collect() };
            if open.is_empty() {
                return Ok(list);
            }
            items.push(list);
            text = rest;
        } else {
            let unclosed = open.last().map_or(text, |(keyword, _)| keyword);
            let (rest, found) =
                word(text).map_err(|_| wrong(unclosed, "this list is never closed"))?;
            items.push(Form { text: found, items: Box::default() });
            text = rest;
        }
        text = text.trim_start();
    }
}
