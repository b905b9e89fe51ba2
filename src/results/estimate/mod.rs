//! From records to probabilities, rates and their intervals.

mod blame;
mod breakdown;
mod by_site;
mod checks;
mod counts;
mod events;
mod interval;
mod summary;
mod tally;

pub use blame::Contribution;
pub(crate) use blame::{modules_of, most_latent_first};
pub use breakdown::{Arrivals, ByValue, Completion, Detection, Persistence};
pub(crate) use by_site::BySite;
pub(crate) use checks::checks;
pub(crate) use counts::Counts;
pub(crate) use events::Event;
pub use interval::Interval;
pub use summary::Summary;
pub(crate) use summary::{ADDRESS_RANGES, NO_TIMING_MASKING, latent_warning};
pub(crate) use tally::Tally;
