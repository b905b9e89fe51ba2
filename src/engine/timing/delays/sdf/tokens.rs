//! The words, strings and parentheses of an SDF file.

use crate::base::diagnostic::{Diagnostic, Result, error, first_few, suggest};
use crate::base::input::Source;

const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();

#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, rest: &source.text }
    }

    /// Empty at the end of the file.
    pub fn peek(&mut self) -> &'a str {
        loop {
            self.rest = self.rest.trim_start();
            let end = match self.rest.as_bytes() {
                [b'/', b'/', ..] => self.rest.find('\n'),
                [b'/', b'*', ..] => self.rest[2..].find("*/").map(|end| end + 4),
                _ => break,
            };
            self.rest = &self.rest[end.unwrap_or(self.rest.len())..];
        }
        let bytes = self.rest.as_bytes();
        let mut length = bytes.len().min(1);
        if let [first, ..] = bytes
            && !b"()".contains(first)
        {
            let is_string = *first == b'"';
            length = usize::from(is_string);
            while let Some(&byte) = bytes.get(length) {
                let is_comment =
                    bytes[length..].starts_with(b"//") || bytes[length..].starts_with(b"/*");
                match byte {
                    b'"' if is_string => return &self.rest[..=length],
                    b'\\' => length += 2,
                    _ if is_string => length += 1,
                    _ if bytes[length..].starts_with(NO_BREAK_SPACE) => break,
                    _ if byte.is_ascii_whitespace() || b"()\"".contains(&byte) || is_comment => {
                        break;
                    }
                    _ => length += 1,
                }
            }
        }
        &self.rest[..length.min(bytes.len())]
    }

    pub fn take(&mut self) -> Result<&'a str> {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        if token.is_empty() { Err(self.expected(token, "`)`")) } else { Ok(token) }
    }

    pub fn take_if(&mut self, wanted: &str) -> bool {
        self.peek().eq_ignore_ascii_case(wanted) && self.take().is_ok()
    }

    pub fn expect(&mut self, wanted: &str) -> Result<()> {
        let found = self.peek();
        self.take_if(wanted)
            .then_some(())
            .ok_or_else(|| self.expected(found, &format!("`{wanted}`")))
    }

    /// A name, which is `what` is wanted.
    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        match self.peek() {
            found @ ("" | "(" | ")") => Err(self.expected(found, what)),
            _ => self.take(),
        }
    }

    /// Takes `(` and `keyword`, if they are next.
    pub fn opens(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let opens = ahead.take_if("(") && ahead.take_if(keyword);
        if opens {
            *self = ahead;
        }
        opens
    }

    /// Opens the next list that is one of `wanted`, and passes over those that are `ignored`.
    /// Returns its keyword as `wanted` spells it, or takes the `)` that comes first.
    pub fn next_list(
        &mut self,
        wanted: &[&'static str],
        ignored: &[&str],
    ) -> Result<Option<&'static str>> {
        while !self.take_if(")") {
            let found = self.peek();
            if !self.take_if("(") {
                return Err(self.expected(found, "`(` or `)`"));
            }
            let keyword = self.word("a keyword")?;
            if let Some(known) = wanted.iter().find(|own| own.eq_ignore_ascii_case(keyword)) {
                return Ok(Some(known));
            } else if !ignored.iter().any(|own| own.eq_ignore_ascii_case(keyword)) {
                let advice = format!("it reads {} here", first_few(wanted));
                let help = suggest(keyword, wanted.iter().chain(ignored), &advice);
                return Err(self
                    .at(keyword, error!("sabot does not read `{keyword}` here"))
                    .help(help));
            }
            self.rest_of_list()?;
        }
        Ok(None)
    }

    /// Takes all up to and with the `)` of the current list, and returns the text before that.
    pub fn rest_of_list(&mut self) -> Result<&'a str> {
        let (start, mut depth) = (self.rest, 0usize);
        loop {
            match self.take()? {
                "(" => depth += 1,
                ")" if depth == 0 => return Ok(start[..start.len() - self.rest.len() - 1].trim()),
                ")" => depth -= 1,
                _ => {}
            }
        }
    }

    /// The text that has been taken since `earlier`.
    pub fn since(&self, earlier: Self) -> &'a str {
        &earlier.rest[..earlier.rest.len() - self.rest.len()]
    }

    pub fn expected(&self, found: &str, wanted: &str) -> Diagnostic {
        let error = match found {
            "" => error!("syntax error: the file ends where {wanted} should be"),
            _ => error!("syntax error: expected {wanted}"),
        };
        self.at(found, error).help("check that this is a whole SDF file")
    }

    /// Places `error` at `part`, which is a slice of the file.
    pub fn at(&self, part: &str, error: Diagnostic) -> Diagnostic {
        error.at(self.source.locate(self.source.offset_of(part)))
    }
}
