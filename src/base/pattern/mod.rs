//! Glob patterns over the names of sites and classes.

mod glob;
mod set;

pub(crate) use glob::{Pattern, Reach};
pub(crate) use set::PatternSet;
