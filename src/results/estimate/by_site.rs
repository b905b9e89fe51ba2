//! The outcomes that each site had.

use rustc_hash::FxHashMap;

use super::Counts;
use crate::plan::Plan;

/// With more sites than this, most of them bits of memories, only those that had faults are kept.
const MOST_IN_A_TABLE: usize = 1 << 21;

pub(crate) enum BySite {
    Table(Vec<Counts>),
    Struck(FxHashMap<u32, Counts>),
}

impl BySite {
    pub fn new(plan: &Plan) -> Self {
        if plan.sites.len() <= MOST_IN_A_TABLE.max(plan.sites.ranges().len()) {
            Self::Table(vec![Counts::default(); plan.sites.len()])
        } else {
            Self::Struck(FxHashMap::default())
        }
    }

    #[inline(always)]
    pub fn of(&mut self, site: u32) -> &mut Counts {
        match self {
            Self::Table(all) => &mut all[site as usize],
            Self::Struck(some) => some.entry(site).or_default(),
        }
    }

    /// The sites that had faults, in order.
    pub fn struck(&self) -> Box<dyn Iterator<Item = (u32, Counts)> + '_> {
        match self {
            Self::Table(all) => {
                Box::new((0..).zip(all.iter().copied()).filter(|own| own.1.faults > 0))
            }
            Self::Struck(some) => {
                let mut sites: Vec<_> =
                    some.iter().map(|(&site, &counts)| (site, counts)).collect();
                sites.sort_unstable_by_key(|&(site, _)| site);
                Box::new(sites.into_iter())
            }
        }
    }

    pub fn total(&self, count: impl Fn(&Counts) -> u64) -> u64 {
        match self {
            Self::Table(all) => all.iter().map(count).sum(),
            Self::Struck(some) => some.values().map(count).sum(),
        }
    }
}
