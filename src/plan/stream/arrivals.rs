//! Poisson arrivals: the faults of one run, one after another.
//!
//! Time goes in ticks so short that two arrivals seldom share one. The gap between arrivals is
//! then geometric, and the binary digits of a geometric number are independent. So a harness
//! needs no logarithm: it tosses a biased coin for each digit.

use super::{Draws, Fault, Generators};
use crate::base::bits::width_of;

/// A tick has at most this many arrivals on average.
const MAX_PER_TICK: f64 = 1.0 / 1024.0;
const CHANCE_BITS: u32 = 40;

#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Gaps {
    /// A cycle has 2 to the power of this many ticks.
    pub tick_bits: u32,
    pub chance_bits: u32,
    /// Out of 2 to the power of `chance_bits`: the chance that the gap has no more digits than
    /// are drawn, then that each of those is 1, from the most significant.
    pub chances: Vec<u64>,
}

impl Gaps {
    /// Only the four basic operations are used, so that every machine rounds alike.
    pub fn new(per_cycle: f64, cycles: u32) -> Self {
        let (mut per_tick, mut tick_bits) = (per_cycle, 0);
        while per_tick > MAX_PER_TICK {
            (per_tick, tick_bits) = (per_tick / 2.0, tick_bits + 1);
        }
        // The chance that a gap is under 1, 2, 4 … ticks.
        let mut is_shorter = per_tick / (1.0 + per_tick);
        let mut chances = Vec::new();
        for _ in 0..tick_bits + width_of(cycles.into()) {
            chances.push((1.0 - is_shorter) / (2.0 - is_shorter));
            is_shorter *= 2.0 - is_shorter;
        }
        let whole = 1u64 << CHANCE_BITS;
        let in_bits = |chance: f64| ((chance * whole as f64).round() as u64).min(whole - 1);
        let chances = chances.into_iter().chain([is_shorter]).rev().map(in_bits).collect();
        Self { tick_bits, chance_bits: CHANCE_BITS, chances }
    }
}

/// Where one run's arrivals have got to.
#[derive(Clone)]
pub(crate) struct Arrivals {
    generators: Generators,
    ticks: u64,
}

impl Arrivals {
    pub(super) fn new(generators: Generators) -> Self {
        Self { generators, ticks: 0 }
    }

    /// The next fault. Its cycle is `draws.cycles` if it is too late for the run.
    pub(super) fn next(&mut self, draws: &Draws, gaps: &Gaps) -> Fault {
        let mut fault = draws.site_and_variant(&mut self.generators);
        let is_short = self.toss(gaps.chances[0]);
        let digits = gaps.chances[1..].iter();
        let gap = digits.fold(0, |gap, &chance| gap << 1 | u64::from(self.toss(chance)));
        self.ticks += gap;
        let cycle = if is_short { self.ticks >> gaps.tick_bits } else { u64::MAX };
        fault.cycle = cycle.min(draws.cycles.into()) as u32;
        fault
    }

    /// Whether a random number is below `chance`. Its first bit that differs decides.
    fn toss(&mut self, chance: u64) -> bool {
        let mut bits = (0..CHANCE_BITS).rev().map(|place| chance >> place & 1);
        bits.find(|&bit| self.generators.cycle.draw(1) != bit) == Some(1)
    }
}
