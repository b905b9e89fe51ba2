//! From records to probabilities, rates and their intervals.

mod breakdown;
mod checks;
mod events;
mod interval;
mod summary;
mod tally;

pub use breakdown::{Arrivals, ByValue, Completion, Detection, Persistence};
pub(crate) use checks::checks;
pub(crate) use events::Event;
pub use interval::Interval;
pub use summary::{Contribution, Summary};
pub(crate) use summary::{NO_TIMING_MASKING, latent_warning};
pub(crate) use tally::{Counts, Tally};
