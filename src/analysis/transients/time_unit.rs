//! The unit that all times are kept and shown in.

use crate::analysis::findings::format;
use crate::analysis::quantity::{Quantity, Timebase, needs_period};
use crate::base::diagnostic::Result;

#[derive(Clone)]
pub(super) struct TimeUnit {
    pub name: String,
    pub base: Timebase,
    /// In seconds, or 1 for cycles.
    pub size: f64,
}

impl TimeUnit {
    pub fn cycles(period: Option<f64>) -> Self {
        Self { name: "cycles".into(), base: Timebase { is_in_cycles: true, period }, size: 1.0 }
    }

    pub fn seconds(&self) -> Result<f64> {
        self.base.seconds().map(|seconds| seconds * self.size).ok_or_else(needs_period)
    }

    pub fn convert(&self, quantity: Quantity) -> Result<f64> {
        let value = self.base.convert(quantity).ok_or_else(needs_period)? / self.size;
        // Equal times in different units must come out equal.
        Ok(format!("{value:.11e}").parse().unwrap_or(value))
    }

    pub fn show(&self, time: f64) -> String {
        format!("{} {}", format::number(time), self.name)
    }
}
