//! Outcomes counted by site.

use super::by_site::BySite;
use super::events::Events;
use super::{Counts, Interval, checks};
use crate::campaign::Sampling;
use crate::plan::Plan;
use crate::results::record::Record;

pub(crate) struct Tally {
    pub by_site: BySite,
    /// Absent where the campaign has nothing more to count.
    pub(super) events: Option<Events>,
    /// Those that came as totals over many sites.
    unplaced: Counts,
}

impl Tally {
    pub fn new(plan: &Plan) -> Self {
        Self { by_site: BySite::new(plan), events: Events::new(plan), unplaced: Counts::default() }
    }

    #[inline(always)]
    pub fn add(&mut self, record: Record) {
        self.by_site.of(record.fault.site).add(record.outcome);
        if let Some(events) = &mut self.events {
            events.add(record);
        }
    }

    /// Whether totals of the three outcomes say all that the campaign counts.
    pub fn can_take_totals(plan: &Plan) -> bool {
        Events::new(plan).is_none()
    }

    pub fn add_totals(&mut self, site: Option<u32>, faults: u64, failure: u64, latent: u64) {
        let counts = site.map_or(&mut self.unplaced, |site| self.by_site.of(site));
        *counts += Counts { faults, failure, latent };
    }

    /// The failure probability so far. Only part of a sample is itself one.
    pub fn running_estimate(&self, plan: &Plan) -> Option<Interval> {
        plan.is_sampled().then(|| self.probability(plan, |counts| counts.failure))
    }

    pub fn faults(&self) -> u64 {
        self.total(|counts| counts.faults)
    }

    pub(super) fn total(&self, events: impl Fn(&Counts) -> u64) -> u64 {
        events(&self.unplaced) + self.by_site.total(events)
    }

    /// The probability that a fault, drawn by weight, is one of those that `events` counts.
    pub(super) fn probability(&self, plan: &Plan, events: impl Fn(&Counts) -> u64) -> Interval {
        if plan.is_exhaustive() {
            let all = plan.total_weight() * f64::from(plan.fault_cycles);
            let seen = if self.faults() == plan.max_faults {
                all
            } else {
                self.weighted(plan, |n| n.faults)
            };
            return self.weighted_share(plan, self.weighted(plan, events), seen);
        }
        self.share(plan, self.total(events), self.faults())
    }

    fn weighted(&self, plan: &Plan, count: impl Fn(&Counts) -> u64) -> f64 {
        let weighted = |(site, counts)| plan.sites.share(site).weight * count(&counts) as f64;
        self.by_site.struck().map(weighted).fold(0.0, |sum, own| sum + own)
    }

    /// In an exhaustive campaign, the share of the weight `part` in the weight `whole`. The
    /// faults of other shards may add to both, or to `whole` alone.
    pub(super) fn weighted_share(&self, plan: &Plan, part: f64, whole: f64) -> Interval {
        let share = |part: f64, whole: f64| if whole > 0.0 { (part / whole).min(1.0) } else { 0.0 };
        let estimate = share(part, whole);
        if self.faults() == plan.max_faults {
            return Interval::exact(estimate);
        }
        let all = plan.total_weight() * f64::from(plan.fault_cycles);
        let unseen = (all - self.weighted(plan, |counts| counts.faults)).max(0.0);
        let [low, high] = [part, part + unseen].map(|part| share(part, whole + unseen));
        Interval { estimate, low, high: high.max(estimate) }
    }

    /// The probability with which an interval may miss.
    pub fn risk(&self, plan: &Plan) -> f64 {
        let faults = self.faults();
        let check = checks(plan).into_iter().find(|check| check.faults == faults);
        check.map_or(1.0 - plan.confidence, |check| check.risk)
    }

    /// The share of `part` in `whole`. A fault list is no sample, and speaks only for itself.
    pub(super) fn share(&self, plan: &Plan, part: u64, whole: u64) -> Interval {
        match plan.is_sampled() {
            true => Interval::binomial(part, whole, self.risk(plan)),
            false => Interval::exact(part as f64 / whole.max(1) as f64),
        }
    }

    /// Never so for a campaign without a margin.
    pub fn is_within_margin(&self, plan: &Plan) -> bool {
        let Sampling::Margin(margin) = plan.sampling else { return false };
        let interval = self.probability(plan, |counts| counts.failure);
        let scale = if margin.is_relative { interval.estimate } else { 1.0 };
        interval.half_width() <= margin.half_width * scale
    }
}
