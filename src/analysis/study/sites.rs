//! Sites, and the runs that they had.

use std::ops::AddAssign;

use crate::analysis::statistics::Mass;
use crate::results::estimate::Counts;

#[derive(Default)]
pub(crate) struct SiteRuns {
    pub name: String,
    pub class: String,
    pub weight: f64,
    /// The share of the draws that was meant for it.
    pub drawn: f64,
    /// What each of its runs counts for, about 1 on average.
    pub worth: f64,
    pub counts: Counts,
}

/// The runs of some sites.
#[derive(Clone, Copy, Default)]
pub(crate) struct Group {
    pub faults: Mass,
    pub failure: Mass,
    pub latent: Mass,
    pub sites: u64,
    pub weight: f64,
    /// The part of that weight which could not be drawn.
    pub(super) unreached: f64,
    pub largest_worth: f64,
}

impl SiteRuns {
    pub fn group(&self) -> Group {
        let Counts { faults, failure, latent } = self.counts;
        let [faults, failure, latent] = [faults, failure, latent].map(|n| Mass::of(n, self.worth));
        let unreached = if self.drawn == 0.0 { self.weight } else { 0.0 };
        Group {
            faults,
            failure,
            latent,
            sites: 1,
            weight: self.weight,
            unreached,
            largest_worth: self.worth,
        }
    }

    /// Its name without a `:PIN` or an `:INIT[k]`.
    pub fn cell(&self) -> &str {
        let is_pin = |pin: &str| {
            pin.starts_with(|c: char| c.is_ascii_alphabetic())
                && pin.chars().all(|c| c.is_ascii_alphanumeric() || "_[]".contains(c))
        };
        self.name
            .rsplit_once(':')
            .filter(|(_, pin)| is_pin(pin))
            .map_or(&self.name, |(cell, _)| cell)
    }
}

impl Group {
    /// The same sites, with only some of their runs.
    pub fn with_faults(self, faults: Mass) -> Self {
        Self { faults, ..self }
    }
}

impl AddAssign for Group {
    fn add_assign(&mut self, other: Self) {
        self.faults += other.faults;
        self.failure += other.failure;
        self.latent += other.latent;
        self.sites += other.sites;
        self.weight += other.weight;
        self.unreached += other.unreached;
        self.largest_worth = self.largest_worth.max(other.largest_worth);
    }
}

impl<'a> FromIterator<&'a SiteRuns> for Group {
    fn from_iter<Places: IntoIterator<Item = &'a SiteRuns>>(places: Places) -> Self {
        let mut group = Self::default();
        places.into_iter().for_each(|place| group += place.group());
        group
    }
}
