//! The words of a model file.

use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::Source;

/// Longer ones come first.
const SYMBOLS: [&str; 19] = [
    "**", "<=", ">=", "<>", "<", ">", "=", "+", "-", "*", "/", "^", "(", ")", "[", "]", ",", ";",
    ":",
];

pub(super) struct Token {
    /// In capitals, since case means nothing. Empty at the end of the file.
    pub text: String,
    pub offset: usize,
}

pub(super) struct Tokens<'a> {
    source: &'a Source,
    all: Vec<Token>,
    next: usize,
}

impl Token {
    pub fn is_name(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_alphabetic())
    }

    pub fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
    }
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        let (mut all, mut rest) = (Vec::new(), source.text.trim_start());
        while let Some(first) = rest.chars().next() {
            let offset = source.offset_of(rest);
            let refuse = |error: Diagnostic, help| error.at(source.locate(offset)).help(help);
            if let Some(comment) = rest.strip_prefix("(*") {
                let unclosed = || refuse(error!("this comment has no end"), "close it with `*)`");
                rest = comment.split_once("*)").ok_or_else(unclosed)?.1.trim_start();
                continue;
            }
            let length = if first.is_ascii_alphabetic() {
                rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len())
            } else if first.is_ascii_digit() || first == '.' {
                let number = nom::number::complete::recognize_float::<_, ()>(rest);
                let bad = |_| refuse(error!("this is not a number"), "write it like 0.5 or 1E-4");
                number.map_err(bad)?.1.len()
            } else {
                let help = "a comment goes between `(*` and `*)`";
                let stray = || refuse(error!("`{first}` means nothing in a model"), help);
                SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)).ok_or_else(stray)?.len()
            };
            all.push(Token { text: rest[..length].to_ascii_uppercase(), offset });
            rest = rest[length..].trim_start();
        }
        all.push(Token { text: String::new(), offset: source.text.len() });
        Ok(Self { source, all, next: 0 })
    }

    pub fn peek(&self) -> &Token {
        &self.all[self.next]
    }

    pub fn second_is(&self, text: &str) -> bool {
        self.all.get(self.next + 1).is_some_and(|token| token.text == text)
    }

    pub fn take(&mut self) -> String {
        let text = self.peek().text.clone();
        self.next = (self.next + 1).min(self.all.len() - 1);
        text
    }

    /// Takes the next token if it is `text`.
    pub fn takes(&mut self, text: &str) -> bool {
        self.peek().text == text && self.take() == text
    }

    pub fn expect(&mut self, text: &str, help: &str) -> Result<()> {
        if self.takes(text) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{text}`")).help(help))
        }
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        self.here(match self.peek().text.as_str() {
            "" => error!("expected {wanted}, but the file ends"),
            found => error!("expected {wanted}, but found `{found}`"),
        })
    }

    pub fn here(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(self.source.locate(self.peek().offset))
    }
}
