//! The token stream that the parsers read, one token ahead.

use std::sync::Arc;

use super::preprocessor::{Preprocessor, Token};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::{Source, Sources, Span};
use crate::design::netlist::modules::{Literal, Name, Names};

/// Keywords that would otherwise pass for a name after a missing `;`.
fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "module" | "endmodule" | "input" | "output" | "inout" | "wire" | "reg" | "assign"
    )
}

/// A few characters can state a constant of a million bits, each of which takes a byte.
const MAX_CONSTANT_BITS: usize = 1 << 29;

pub(super) struct Tokens {
    preprocessor: Preprocessor,
    constant_bits: usize,
    pub next: Token,
    pub span: Span,
    previous: Span,
}

impl Tokens {
    /// There is no next token until the first [`Self::advance`].
    pub fn new(files: Vec<Arc<Source>>, sources: Sources, names: Names) -> Self {
        let (preprocessor, span) = (Preprocessor::new(files, sources, names), Span::default());
        Self { preprocessor, constant_bits: 0, next: Token::End, span, previous: span }
    }

    pub fn is_past_limit(&self) -> bool {
        self.preprocessor.is_past_limit || self.constant_bits > MAX_CONSTANT_BITS
    }

    pub fn finish(self) -> (Sources, Names) {
        (self.preprocessor.sources, self.preprocessor.names)
    }

    pub fn advance(&mut self) -> Result<()> {
        self.previous = self.span;
        (self.next, self.span) = self.preprocessor.next_token()?;
        Ok(())
    }

    pub fn text(&self, name: Name) -> &str {
        &self.preprocessor.names[name]
    }

    /// The value of an `init` attribute before the next token.
    pub fn initial_value(&mut self) -> Result<Option<Literal>> {
        self.preprocessor.initial_value.take().map(|value| self.counted(value)).transpose()
    }

    /// `constant`, unless the design has had too many bits of them.
    pub fn counted(&mut self, constant: Literal) -> Result<Literal> {
        self.constant_bits += constant.bits.len();
        if self.constant_bits > MAX_CONSTANT_BITS {
            return Err(error!("the design's constants have more than {MAX_CONSTANT_BITS} bits")
                .at(self.locate(self.span))
                .help("check their widths"));
        }
        Ok(constant)
    }

    /// The next token's text if it is a plain word or a mark, and otherwise nothing.
    #[inline(always)]
    pub fn peek(&self) -> &str {
        match self.next {
            Token::Word(word) => self.text(word),
            Token::Mark(mark) => mark,
            _ => "",
        }
    }

    /// Passes over the keyword or mark `wanted`, if it is next.
    #[inline(always)]
    pub fn accept(&mut self, wanted: &str) -> Result<bool> {
        let found = self.peek() == wanted;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    #[inline(always)]
    pub fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.accept(wanted)? {
            return Ok(());
        }
        Err(self.missing(wanted))
    }

    #[cold]
    fn missing(&self, wanted: &str) -> Diagnostic {
        let error = self.unexpected(&format!("`{wanted}`"));
        // What is missing belongs after the last token, which may be on an earlier line.
        error.at(self.locate(self.previous)).help(format!("add the missing `{wanted}`"))
    }

    pub fn accept_name(&mut self) -> Result<Option<Name>> {
        match self.next {
            Token::Word(name) | Token::Escaped(name) if !is_reserved(self.peek()) => {
                self.advance()?;
                Ok(Some(name))
            }
            _ => Ok(None),
        }
    }

    pub fn name(&mut self, what: &str) -> Result<Name> {
        self.accept_name()?.ok_or_else(|| self.unexpected(what))
    }

    /// Reads `item`s separated by commas, then `closing`.
    pub fn list<T>(
        &mut self,
        closing: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",")? {
            items.push(item(self)?);
        }
        self.expect(closing)
            .map_err(|error| error.help(format!("add a `,` or the `{closing}`")))?;
        Ok(items)
    }

    /// Passes over everything up to and including `closing`.
    pub fn skip_past(&mut self, closing: &str) -> Result<()> {
        while self.peek() != closing && self.next != Token::End {
            self.advance()?;
        }
        self.expect(closing)
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.next {
            Token::Word(name) | Token::Escaped(name) | Token::Number(name) => {
                format!("`{}`", self.text(name))
            }
            Token::Mark(mark) => format!("`{mark}`"),
            Token::Stray(character) => format!("{character:?}"),
            Token::Text(_) => "a string".to_owned(),
            Token::End => "the end of the file".to_owned(),
        };
        error!("syntax error: expected {wanted}, found {found}")
            .at(self.locate(self.span))
            .help(format!("write {wanted} here"))
    }

    pub fn locate(&self, span: Span) -> crate::base::diagnostic::Location {
        self.preprocessor.sources.locate(span)
    }
}
