//! One of the equal parts into which a campaign's faults are split.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Plan;
use crate::base::diagnostic::{Result, error};
use crate::campaign::Sampling;

/// Part `I` of `N`, counted from 0, and written `I/N`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Plan {
    /// The numbers of the faults that are to be run.
    pub fn numbers(&self) -> Range<u64> {
        let Shard { index, count } = self.shard.unwrap_or(Shard { index: 0, count: 1 });
        let start =
            |index: u32| u128::from(self.max_faults) * u128::from(index) / u128::from(count);
        start(index) as u64..start(index + 1) as u64
    }

    /// This plan for `shard` alone, if there is one.
    pub fn for_shard(&self, shard: Option<Shard>) -> Result<Cow<'_, Self>> {
        let Some(Shard { count, .. }) = shard else { return Ok(Cow::Borrowed(self)) };
        self.check_split(count)?;
        Ok(Cow::Owned(Self { shard, ..self.clone() }))
    }

    pub fn check_split(&self, shards: u32) -> Result<()> {
        if matches!(self.sampling, Sampling::Margin(_)) {
            return Err(error!("a campaign with a margin cannot be split into shards")
                .help("no shard could tell when to stop; give a count, as in `--faults 1000000`"));
        } else if u64::from(shards) > self.max_faults {
            return Err(error!("{shards} shards are more than the campaign has faults")
                .help(format!("use {} at most", self.max_faults)));
        }
        Ok(())
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let numbers = text.split_once('/').map(|(i, n)| (i.trim().parse(), n.trim().parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if index < count => Ok(Self { index, count }),
            _ => Err(format!("`{text}` is not a shard: write I/N, with I from 0 to N - 1")),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> std::result::Result<Self, String> {
        text.parse()
    }
}
