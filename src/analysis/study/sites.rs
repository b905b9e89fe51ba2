//! Sites, and the runs that they had.

use std::ops::AddAssign;

use crate::analysis::statistics::WeightedRuns;
use crate::design::sites::{SiteList, WordBlocks};
use crate::plan::Plan;
use crate::results::estimate::{ADDRESS_RANGES, BySite, Counts};

/// The bits of a larger memory are taken together, in blocks of words.
const MOST_BITS_APART: u64 = 1 << 17;
const MOST_BLOCKS: u32 = 1 << 14;

/// One site, or several neighbouring bits of a large memory that weigh the same.
#[derive(Default)]
pub(crate) struct SiteRuns {
    pub name: String,
    pub class: String,
    /// The number of its first site, and how many it has.
    pub first: u32,
    pub sites: u32,
    pub memory: Option<Box<InMemory>>,
    /// Of all its sites together.
    pub weight: f64,
    /// The share of the draws that was meant for them.
    pub drawn: f64,
    /// What each of its runs counts for, about 1 on average.
    pub run_weight: f64,
    pub counts: Counts,
}

/// The names of what holds some bits of a memory.
pub(crate) struct InMemory {
    pub memory: String,
    pub address_range: String,
    /// One word, or in a large memory a block of them.
    pub words: String,
}

/// The runs of some sites.
#[derive(Clone, Copy, Default)]
pub(crate) struct Group {
    pub faults: WeightedRuns,
    pub failure: WeightedRuns,
    pub latent: WeightedRuns,
    pub sites: u64,
    pub weight: f64,
    /// The part of that weight which could not be drawn.
    pub(super) unreached: f64,
    pub largest_run_weight: f64,
}

impl SiteRuns {
    /// The sites of `plan`, with their `counts` and these `weights`.
    pub(super) fn of_plan(plan: &Plan, weights: &SiteList<f64>, counts: &BySite) -> Vec<Self> {
        let [address_ranges, words, blocks] =
            [ADDRESS_RANGES, u32::MAX, MOST_BLOCKS].map(|most| WordBlocks::new(&plan.sites, most));
        let (mut all, total_range) = (Vec::new(), plan.sites.total_range() as f64);
        for (shared, range, weighed) in plan.sites.beside(weights) {
            let width = range.bits.map_or(1, |bits| bits.numbering.width);
            let large = blocks
                .size_of(range)
                .filter(|size| u64::from(size.0) * u64::from(width) > MOST_BITS_APART);
            let (together, words) = match large {
                Some((_, in_a_block)) => (in_a_block.saturating_mul(width), &blocks),
                None => (1, &words),
            };
            for sites in range.split_every(shared, together) {
                let (first, count) = (sites.start, sites.end - sites.start);
                let name_in = |blocks: &WordBlocks| Some(blocks.block_of(first, range)?.name());
                let memory =
                    name_in(&address_ranges).zip(name_in(words)).map(|(address_range, words)| {
                        Box::new(InMemory { memory: range.name.clone(), address_range, words })
                    });
                let mut name = range.name_of(first).into_owned();
                if count > 1 {
                    name += &format!(" … {}", range.name_of(sites.end - 1));
                }
                let drawn = if plan.is_sampled() {
                    range.each.range as f64 / total_range
                } else {
                    1.0 / plan.sites.len() as f64
                };
                all.push(Self {
                    name,
                    class: range.class.clone(),
                    first,
                    sites: count,
                    memory,
                    weight: weighed.each * f64::from(count),
                    drawn: drawn * f64::from(count),
                    ..Self::default()
                });
            }
        }
        for (site, own) in counts.struck() {
            let place = Self::place_of(&all, site);
            all[place].counts += own;
        }
        all
    }

    /// Which of `all` has the site with this number.
    pub(super) fn place_of(all: &[Self], site: u32) -> usize {
        match all.last() {
            Some(last) if (last.first + last.sites) as usize == all.len() => site as usize,
            _ => all.partition_point(|own| own.first <= site) - 1,
        }
    }

    /// Its own name, or that of its memory.
    pub fn holder(&self) -> &str {
        self.memory.as_ref().map_or(&self.name, |own| &own.memory)
    }

    pub fn group(&self) -> Group {
        let Counts { faults, failure, latent } = self.counts;
        let [faults, failure, latent] =
            [faults, failure, latent].map(|n| WeightedRuns::of(n, self.run_weight));
        let unreached = if self.drawn == 0.0 { self.weight } else { 0.0 };
        Group {
            faults,
            failure,
            latent,
            sites: self.sites.into(),
            weight: self.weight,
            unreached,
            largest_run_weight: self.run_weight,
        }
    }

    /// Its memory, or else its name without a `:PIN` or an `:INIT[k]`.
    pub fn cell(&self) -> &str {
        let is_pin = |pin: &str| {
            pin.starts_with(|c: char| c.is_ascii_alphabetic())
                && pin.chars().all(|c| c.is_ascii_alphanumeric() || "_[]".contains(c))
        };
        let name = self.holder();
        name.rsplit_once(':').filter(|(_, pin)| is_pin(pin)).map_or(name, |(cell, _)| cell)
    }
}

impl Group {
    /// The same sites, with only some of their runs.
    pub fn with_faults(self, faults: WeightedRuns) -> Self {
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
        self.largest_run_weight = self.largest_run_weight.max(other.largest_run_weight);
    }
}

impl<'a> FromIterator<&'a SiteRuns> for Group {
    fn from_iter<Places: IntoIterator<Item = &'a SiteRuns>>(places: Places) -> Self {
        let mut group = Self::default();
        places.into_iter().for_each(|place| group += place.group());
        group
    }
}
