//! The ID by which a board says which harness it holds.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A hash of a harness's Verilog.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct DesignId(pub u32);

impl fmt::Display for DesignId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:08x}", self.0)
    }
}

impl From<DesignId> for String {
    fn from(id: DesignId) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for DesignId {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
        u32::from_str_radix(&text, 16).map(Self)
    }
}
