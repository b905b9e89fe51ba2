//! Intervals and fits that several analyses share.

mod fit;
mod limits;
mod uncertain;

pub(crate) use fit::Fit;
pub(crate) use limits::{WeightedRuns, crossing, log_spaced, student, weighed_share};
pub(crate) use uncertain::{Sampler, Uncertain};
