//! Which classes, modules, memories and sites the failures come from.

use std::borrow::Cow;
use std::hash::Hash;

use indexmap::IndexMap;
use serde::Serialize;

use super::{Counts, Tally};
use crate::design::sites::SiteRange;
use crate::design::sites::WordBlocks;
use crate::plan::{Plan, Share};

const MOST_LISTED: usize = 10;

/// The part that a class, a module, a memory, some words or a site has in the failure probability.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Contribution {
    /// What it is. Words are written as `ram[7]`, or as `ram[64..127]` with both ends included.
    pub name: String,
    /// Its share of the failure probability, from 0 to 1.
    pub share: f64,
    /// How many faults it had.
    pub faults: u64,
    /// How many of them failed.
    pub failure: u64,
}

/// Each list has what adds to the failure probability, the largest part first.
pub(super) struct Blame {
    /// The sites that had faults, each with its part in the failures.
    struck: Vec<(u32, f64, Counts)>,
}

impl Blame {
    pub fn new(plan: &Plan, tally: &Tally) -> Self {
        let with_part = |(site, counts): (u32, Counts)| {
            // A sample has the weights in it already.
            let weight = if plan.is_exhaustive() { plan.sites.share(site).weight } else { 1.0 };
            (site, counts.failure as f64 * weight, counts)
        };
        // Of many faults in a run, none alone is known to be to blame.
        let struck = tally.by_site.struck().take_while(|_| plan.effects.rate.is_none());
        Self { struck: struck.map(with_part).collect() }
    }

    pub fn classes(&self, plan: &Plan) -> Vec<Contribution> {
        self.rank(plan, |_, range| [range.class.as_str()], Cow::from, usize::MAX)
    }

    pub fn modules(&self, plan: &Plan) -> Vec<Contribution> {
        self.rank(plan, |_, range| modules_of(&range.name), Cow::from, usize::MAX)
    }

    pub fn memories(&self, plan: &Plan) -> Vec<Contribution> {
        self.rank(plan, |_, range| range.bits.map(|_| range.name.as_str()), Cow::from, usize::MAX)
    }

    /// The leading blocks of words, where a memory has at most so many `blocks`.
    pub fn words(&self, plan: &Plan, blocks: u32) -> Vec<Contribution> {
        let sizes = WordBlocks::new(&plan.sites, blocks);
        self.rank(
            plan,
            |site, range| sizes.block_of(site, range),
            |own| own.name().into(),
            MOST_LISTED,
        )
    }

    pub fn sites(&self, plan: &Plan) -> Vec<Contribution> {
        self.rank(plan, |site, _| [site], |site| plan.sites.name(site), MOST_LISTED)
    }

    /// The cells and memories that had latent faults, the one with most first.
    pub fn latent_cells<'a>(&self, plan: &'a Plan) -> Vec<&'a str> {
        let cell_of = |site| plan.sites.range_of(site).name.as_str();
        most_latent_first(self.struck.iter().map(|&(site, _, counts)| (cell_of(site), counts)))
    }

    /// Adds each site to those of its `groups`, and names the leading ones.
    fn rank<'a, Group: Copy + Eq + Hash, Groups: IntoIterator<Item = Group>>(
        &self,
        plan: &'a Plan,
        groups: impl Fn(u32, &'a SiteRange<Share>) -> Groups,
        name: impl Fn(Group) -> Cow<'a, str>,
        most: usize,
    ) -> Vec<Contribution> {
        let mut parts: IndexMap<Group, (f64, Counts), rustc_hash::FxBuildHasher> =
            IndexMap::default();
        for &(site, own, counts) in &self.struck {
            for group in groups(site, plan.sites.range_of(site)) {
                let (part, all) = parts.entry(group).or_default();
                *part += own;
                *all += counts;
            }
        }
        parts.retain(|_, (part, _)| *part > 0.0);
        parts.sort_by(|_, one, _, other| other.0.total_cmp(&one.0));
        let whole: f64 = self.struck.iter().map(|&(_, own, _)| own).sum();
        let contribution = |(group, (part, Counts { faults, failure, .. }))| Contribution {
            name: name(group).into_owned(),
            share: part / whole,
            faults,
            failure,
        };
        parts.into_iter().take(most).map(contribution).collect()
    }
}

/// The names that have latent faults, each once.
pub(crate) fn most_latent_first<'a>(
    counts: impl Iterator<Item = (&'a str, Counts)>,
) -> Vec<&'a str> {
    let mut latent = IndexMap::<_, u64>::new();
    for (name, own) in counts.filter(|(_, own)| own.latent > 0) {
        *latent.entry(name).or_default() += own.latent;
    }
    latent.sort_by(|_, one, _, other| other.cmp(one));
    latent.into_keys().collect()
}

/// The instances that hold the site or the memory `name`, from the outermost.
pub(crate) fn modules_of(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(end, _)| &name[..end])
}
