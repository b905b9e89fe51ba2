//! Shares a stretch of the fault stream among the threads, and puts their records back in order.

use std::ops::Range;

use super::injector::{Extra, Series};
use super::runs::{Runs, in_order_of_cycle};
use super::{NativeEngine, relay};
use crate::base::diagnostic::Result;
use crate::plan::stream::BLOCK;
use crate::results::observer::Progress;
use crate::results::record::Record;
use crate::results::runner::{Sink, stretches};

/// The threads take stripes of about this many faults in turn.
const STRIPE: u64 = 4 * BLOCK;
/// Records are passed on in pieces that stay in the cache.
pub(super) const PIECE: usize = 4096;

impl NativeEngine<'_> {
    /// Each call of `sweep` simulates every cycle at least once, which enough faults must pay for.
    /// Any more only miss the cache, and lose more when a run is killed.
    pub(super) fn faults_in_a_round(&self) -> u64 {
        let cost = self.golden.program.cost() as u64;
        // A cycle with delays takes far longer than one without.
        let for_a_cycle = if self.timing.is_some() { 4 * cost } else { cost / 8 };
        let enough = (for_a_cycle * u64::from(self.plan.cycles)).clamp(1 << 16, 1 << 21);
        // On the largest designs, memory limits how many runs share a pass anyway.
        let for_a_thread = enough.min((1 << 37) / cost.max(1)).max(1 << 12).next_power_of_two();
        let threads = rayon::current_num_threads().next_power_of_two() as u64;
        let for_all = (for_a_thread * threads).min((1 << 22).max(threads << 18));
        if self.plan.effects.rate.is_some() { for_all.min(threads << 18) } else { for_all }
    }

    /// A round has a share for each thread. A thread that has done one goes on to the next round.
    pub(super) fn run_shared(
        &self,
        numbers: Range<u64>,
        progress: Progress,
        sink: Sink<Record>,
    ) -> Result<()> {
        let rounds: Vec<_> = stretches(numbers, self.faults_in_a_round()).collect();
        let threads = rayon::current_num_threads();
        let simulate = |task: usize| {
            let stripes = self.stripes(rounds[task / threads].clone());
            let own: Vec<_> = stripes.skip(task % threads).step_by(threads).collect();
            self.simulate(&own, progress)
        };
        let (mut shares, mut round) = (Vec::new(), 0);
        relay::in_order(rounds.len() * threads, 2 * threads, &simulate, &mut |share| {
            shares.push(share);
            if shares.len() == threads {
                self.pass_on(rounds[round].clone(), &std::mem::take(&mut shares), sink)?;
                round += 1;
            }
            Ok(())
        })
    }

    fn stripes(&self, round: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        // Runs of one site are the likeliest to become equal, so a stripe has all of a site's.
        let site = u64::from(self.plan.fault_cycles);
        let is_by_site = self.plan.is_exhaustive() && site <= 64 * STRIPE;
        stretches(round, if is_by_site { STRIPE.next_multiple_of(site) } else { STRIPE })
    }

    fn pass_on(&self, round: Range<u64>, shares: &[Runs], sink: Sink<Record>) -> Result<()> {
        let (mut piece, mut passed) = (Vec::new(), vec![0; shares.len()]);
        for (stripe, share) in self.stripes(round.clone()).zip((0..shares.len()).cycle()) {
            let (runs, passed) = (&shares[share], &mut passed[share]);
            let own = *passed..*passed + (stripe.end - stripe.start) as usize;
            *passed = own.end;
            piece.extend(own.map(|run| runs.record(run)));
            if piece.len() >= PIECE || stripe.end == round.end {
                sink(&piece)?;
                piece.clear();
            }
        }
        Ok(())
    }

    /// The runs come back in campaign order, which leaves little for one thread alone to do.
    fn simulate(&self, stripes: &[Range<u64>], progress: Progress) -> Runs {
        if stripes.is_empty() {
            return Runs::new(Vec::new(), self.plan);
        }
        let count: u64 = stripes.iter().map(|stripe| stripe.end - stripe.start).sum();
        let (mut faults, mut later) = (Vec::with_capacity(count as usize), Vec::new());
        for stripe in stripes {
            match self.plan.effects.rate {
                None => faults.extend(self.stream.faults(stripe.clone())),
                Some(_) => {
                    for (first, arrivals) in self.stream.runs(stripe.clone()) {
                        faults.push(first);
                        later.push(Series::new(first, arrivals));
                    }
                }
            }
        }
        let (sorted, places) = in_order_of_cycle(&faults);
        let extra = match self.plan.effects.rate {
            None => Extra::Nothing,
            Some(_) => {
                let mut placed: Vec<_> = places.iter().zip(later).collect();
                placed.sort_unstable_by_key(|&(place, _)| *place);
                Extra::Series(placed.into_iter().map(|(_, series)| series).collect())
            }
        };
        self.sweep(sorted, extra, progress).rearranged(faults, &places)
    }
}
