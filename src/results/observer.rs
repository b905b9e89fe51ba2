//! How long jobs tell their caller what is going on.

use crate::base::diagnostic::Diagnostic;
use crate::results::estimate::Interval;

/// Called with the number of faults that have been run since the last call.
pub(crate) type Progress<'a> = &'a (dyn Fn(u64) + Sync);

/// Hears of warnings and progress, possibly from several threads. `()` ignores them all.
#[allow(unused_variables, reason = "the names document the arguments")]
pub trait Observer: Sync {
    /// Something may make the results other than what the user means.
    fn warning(&self, warning: &Diagnostic) {}

    /// A slow stage, such as a Verilator build, begins.
    fn status(&self, message: &str) {}

    /// A `stage` before the first fault, such as the golden run, has done so much of its `total`.
    /// The total is 1 where its work cannot be counted. It has ended when `done` is the total.
    fn preparing(&self, stage: &str, done: u64, total: u64) {}

    /// `done` faults have been run, of `planned`. With a margin, `planned` grows.
    fn progress(&self, done: u64, planned: u64) {}

    /// The failure probability so far, if the faults are a sample. Stopping because it looks
    /// good would make its interval too narrow.
    fn estimate(&self, so_far: Option<Interval>) {}

    /// Whether to end the campaign early, with an error and with results that can be resumed.
    fn should_stop(&self) -> bool {
        false
    }
}

impl Observer for () {}
