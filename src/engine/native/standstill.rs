//! Finds the runs that go round in a loop, as a processor does that has trapped or hung.
//!
//! Now and then a batch's states are noted, and for some cycles they are held against that note.
//! Under constant inputs, a run that returns to its noted state without having changed a word of
//! memory will repeat those cycles for ever.

use super::kernel::{Lanes, one_vector_at_a_time};

/// A look begins every so many cycles, and finds loops of up to `LOOK` cycles.
pub(super) const LOOK_EVERY: u32 = 512;
pub(super) const LOOK: u32 = 64;

#[derive(Default)]
pub(super) struct Standstill {
    noted: Vec<Lanes>,
    /// The lanes that may yet turn out to stand still.
    pub watched: Lanes,
    /// The lanes whose alarm was active along with the golden one, so that it did not count.
    pub hidden_alarms: Lanes,
}

impl Standstill {
    #[inline(always)]
    pub fn begin(&mut self, states: &[Lanes], watched: Lanes) {
        self.noted.clear();
        self.noted.extend_from_slice(states);
        (self.watched, self.hidden_alarms) = (watched, Lanes::default());
    }

    /// The watched lanes whose `states` are the noted ones.
    #[inline(always)]
    pub fn returned(&self, states: &[Lanes]) -> Lanes {
        let mut same = self.watched;
        for (states, noted) in states.chunks(32).zip(self.noted.chunks(32)) {
            if same.is_empty() {
                break;
            }
            for (&level, &noted) in states.iter().zip(noted) {
                one_vector_at_a_time();
                same = same & !(level ^ noted);
            }
            same = same.as_one_vector();
        }
        same
    }
}
