//! Which source gave how many cells their delays.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::counted;
use crate::campaign::Corner;

/// How many of a design's cells have their delays from each source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DelayOrigins {
    /// From the SDF file.
    pub sdf: usize,
    /// From the table by class.
    pub table: usize,
    /// From a Liberty file.
    pub liberty: usize,
    /// From nowhere: they take no time.
    pub zero: usize,
    /// How many wires have a delay.
    pub wires: usize,
    /// Which of the SDF file's values were taken.
    pub corner: Option<Corner>,
}

impl DelayOrigins {
    pub(crate) fn are_all_zero(&self) -> bool {
        [self.sdf, self.table, self.liberty, self.wires] == [0; 4]
    }
}

impl fmt::Display for DelayOrigins {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.are_all_zero() {
            return formatter
                .write_str("all zero, so no pulse dies out: see `--sdf` and `--delays`");
        }
        let sdf = format!("from SDF ({})", self.corner.unwrap_or_default());
        let parts = [
            (self.sdf, "cell", sdf.as_str()),
            (self.wires, "wire", "from SDF"),
            (self.table, "cell", "from the table"),
            (self.liberty, "cell", "from Liberty"),
            (self.zero, "cell", "with none"),
        ];
        let given = parts.into_iter().filter(|part| part.0 > 0);
        let said: Vec<_> =
            given.map(|(n, noun, how)| format!("{} {how}", counted(n, noun))).collect();
        formatter.write_str(&said.join(", "))
    }
}
