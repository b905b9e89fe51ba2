//! How many faults there were, and how many of them failed or were latent.

use crate::results::record::Outcome;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, serde::Deserialize)]
pub(crate) struct Counts {
    pub faults: u64,
    pub failure: u64,
    pub latent: u64,
}

impl Counts {
    #[inline(always)]
    pub fn add(&mut self, outcome: Outcome) {
        self.faults += 1;
        self.failure += u64::from(matches!(outcome, Outcome::Failure { .. }));
        self.latent += u64::from(outcome == Outcome::Latent);
    }
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.faults += other.faults;
        self.failure += other.failure;
        self.latent += other.latent;
    }
}
