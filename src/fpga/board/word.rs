//! Names that go into scripts, constraints and command lines as they are.

use std::fmt;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// A pin, a device or the like. It has no character that Tcl, a shell or a tool's flags would act on.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Word(String);

impl Word {
    pub fn new(text: &str) -> Result<Self, String> {
        let text = text.trim();
        // A speed grade such as -1 starts with a dash, and a package such as 208 PQFP has a space.
        let starts_well = match text.strip_prefix('-') {
            Some(rest) => rest.starts_with(|c: char| c.is_ascii_digit()),
            None => text.starts_with(|c: char| c.is_ascii_alphanumeric()),
        };
        match starts_well && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-. ".contains(c)) {
            true => Ok(Self(text.to_owned())),
            false => Err(format!("{text:?} is not a name of letters, digits, `_`, `-` and `.`")),
        }
    }
}

impl std::ops::Deref for Word {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Word {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl<'de> Deserialize<'de> for Word {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TextOrNumber)
    }
}

struct TextOrNumber;

impl Visitor<'_> for TextOrNumber {
    type Value = Word;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a name or a whole number")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Word, E> {
        Word::new(text).map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Word, E> {
        Ok(Word(number.to_string()))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Word, E> {
        Ok(Word(number.to_string()))
    }
}
