//! The fault stream: which fault each run of a campaign gets.
//!
//! The distributor's templates give the same stream, bit for bit.

mod arrivals;
pub(crate) mod ranges;

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use crate::base::bits::width_of;
use crate::base::lfsr::{self, Lfsr};
pub(crate) use arrivals::{Arrivals, Gaps};

/// Each block of this many faults is seeded afresh, so any part of the stream can be had alone.
pub(crate) const BLOCK: u64 = 256;
/// A block's number has 32 bits.
pub(crate) const MAX_FAULTS: u64 = (BLOCK << 32) - 1;

/// The width of the number from which a block's PRNGs are seeded.
pub(crate) const KEY_BITS: u32 = 48;

/// Drawing fewer faults than this takes less time than handing them to another thread.
const WORTH_A_THREAD: usize = 4096;

/// Where and when a fault is injected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Fault {
    /// The site's number.
    pub site: u32,
    /// The cycle, from 0.
    pub cycle: u32,
    /// Which of the campaign's durations, widths or sizes it has, from 0.
    pub variant: u16,
    /// For `set`, the part of its cycle in the middle of which the pulse starts, out of 65,536.
    pub phase: u16,
}

impl Fault {
    pub(crate) const PHASES: f64 = 65_536.0;

    pub(crate) fn at(site: u32, cycle: u32) -> Self {
        Self { site, cycle, variant: 0, phase: 0 }
    }
}

pub(crate) enum FaultStream {
    /// Each site in turn, in each of its cycles.
    Exhaustive {
        cycles: u32,
    },
    Listed(Vec<Fault>),
    Sampled(Draws),
    /// Each run is a block of its own, and is known by its first fault.
    Poisson(Draws, Gaps),
}

/// What a sampled campaign's faults are drawn from.
pub(crate) struct Draws {
    pub seed: u64,
    pub sites: SiteDecoder,
    /// Variant `i` owns the draws from `variant_ends[i - 1]` up to `variant_ends[i]`.
    pub variant_ends: Vec<u64>,
    pub cycles: u32,
    pub has_phase: bool,
}

/// The host's model of the range decoder.
pub(crate) struct SiteDecoder {
    /// Stretch `i` owns the draws from `ends[i - 1]` up to `ends[i]`.
    ends: Vec<u64>,
    /// Each stretch's first site, and the range that each of its sites has.
    stretches: Vec<(u32, u64)>,
}

impl SiteDecoder {
    /// Takes stretches of sites in the order in which their ranges lie, each with its sites' range.
    pub fn new(mut stretches: Vec<(Range<u32>, u64)>) -> Self {
        stretches.dedup_by(|(next, range), (last, last_range)| {
            let follows = next.start == last.end && range == last_range;
            last.end = if follows { next.end } else { last.end };
            follows
        });
        Self {
            ends: ranges::ends(stretches.iter().map(|(sites, range)| sites.len() as u64 * range)),
            stretches: stretches.into_iter().map(|(sites, range)| (sites.start, range)).collect(),
        }
    }

    #[inline(always)]
    fn draw(&self, prng: &mut Lfsr) -> u32 {
        let drawn = draw_below(prng, self.ends[self.ends.len() - 1]);
        let owner = self.ends.partition_point(|&end| end <= drawn);
        let (first, range) = self.stretches[owner];
        let within = drawn - owner.checked_sub(1).map_or(0, |before| self.ends[before]);
        // Equal weights need no division.
        first + if range == 1 { within } else { within / range } as u32
    }
}

#[derive(Clone)]
struct Generators {
    site: Lfsr,
    cycle: Lfsr,
}

impl FaultStream {
    /// The faults with these numbers.
    pub fn faults(&self, numbers: Range<u64>) -> Vec<Fault> {
        match self {
            Self::Sampled(draws) => draws.faults(numbers),
            Self::Listed(all) => all[numbers.start as usize..numbers.end as usize].to_vec(),
            Self::Exhaustive { cycles } => {
                let cycles = u64::from(*cycles);
                let mut next =
                    Fault::at((numbers.start / cycles) as u32, (numbers.start % cycles) as u32);
                let step = |_| {
                    let is_last = u64::from(next.cycle) + 1 == cycles;
                    let after = Fault::at(
                        next.site + u32::from(is_last),
                        if is_last { 0 } else { next.cycle + 1 },
                    );
                    std::mem::replace(&mut next, after)
                };
                numbers.map(step).collect()
            }
            Self::Poisson(..) => self.runs(numbers).into_iter().map(|(first, _)| first).collect(),
        }
    }

    /// For Poisson arrivals, each run's first fault and the source of its others.
    pub fn runs(&self, numbers: Range<u64>) -> Vec<(Fault, Arrivals)> {
        let Self::Poisson(draws, gaps) = self else { return Vec::new() };
        let start = |offset: usize| {
            let mut arrivals = Arrivals::new(draws.block(numbers.start + offset as u64));
            (arrivals.next(draws, gaps), arrivals)
        };
        let offsets = (0..(numbers.end - numbers.start) as usize).into_par_iter();
        offsets.with_min_len(WORTH_A_THREAD).map(start).collect()
    }

    /// A run's next fault, unless that comes too late.
    pub fn next_arrival(&self, arrivals: &mut Arrivals) -> Option<Fault> {
        let Self::Poisson(draws, gaps) = self else { return None };
        Some(arrivals.next(draws, gaps)).filter(|fault| fault.cycle < draws.cycles)
    }
}

impl Draws {
    #[inline(always)]
    fn block(&self, number: u64) -> Generators {
        let (site, cycle) = seeded(key(self.seed, number));
        Generators { site, cycle }
    }

    fn faults(&self, numbers: Range<u64>) -> Vec<Fault> {
        let skipped = (numbers.start % BLOCK) as usize;
        let length = skipped + (numbers.end - numbers.start) as usize;
        let mut faults = vec![Fault::at(0, 0); length];
        let blocks = faults.par_chunks_mut(BLOCK as usize).enumerate();
        blocks.with_min_len(WORTH_A_THREAD / BLOCK as usize).for_each(|(offset, faults)| {
            let block = numbers.start / BLOCK + offset as u64;
            let mut generators = self.block(block);
            for fault in &mut *faults {
                *fault = self.site_and_variant(&mut generators);
                fault.cycle = draw_below(&mut generators.cycle, self.cycles.into()) as u32;
            }
            if self.has_phase {
                draw_phases(self.seed, block, faults);
            }
        });
        faults.drain(..skipped);
        faults
    }

    #[inline(always)]
    fn site_and_variant(&self, generators: &mut Generators) -> Fault {
        let mut fault = Fault::at(self.sites.draw(&mut generators.site), 0);
        if self.variant_ends.len() > 1 {
            fault.variant = draw_owner(&mut generators.cycle, &self.variant_ends) as u16;
        }
        fault
    }
}

/// A harness has no use for phases, so they come from a generator of their own.
fn draw_phases(seed: u64, block: u64, faults: &mut [Fault]) {
    let mixed = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(mixed ^ block);
    faults.iter_mut().for_each(|fault| fault.phase = (generator.next_u64() >> 48) as u16);
}

/// The range in which a draw falls, of those that have these `ends`.
#[inline(always)]
fn draw_owner(prng: &mut Lfsr, ends: &[u64]) -> usize {
    let drawn = draw_below(prng, ends[ends.len() - 1]);
    ends.partition_point(|&end| end <= drawn)
}

/// Drawing again, rather than folding a draw that is too large, keeps every value equally likely.
#[inline(always)]
fn draw_below(prng: &mut Lfsr, limit: u64) -> u64 {
    loop {
        let drawn = prng.draw(width_of(limit - 1));
        if drawn < limit {
            return drawn;
        }
    }
}

/// A block's key. The hash puts the seeds far apart, so that the hardware need only count.
pub(crate) fn key(seed: u64, block: u64) -> u64 {
    let hash = Sha256::digest(seed.to_le_bytes());
    let first = hash[..8].iter().rev().fold(0, |first, &byte| first << 8 | u64::from(byte));
    first.wrapping_add(block) % (1 << KEY_BITS)
}

/// The site's and the cycle's PRNG at the start of a block.
///
/// The key is shifted in while each register feeds the other through an AND gate. That costs a
/// few LUTs, and leaves no linear tie between blocks.
#[inline(always)]
fn seeded(key: u64) -> (Lfsr, Lfsr) {
    const SHIFTS: u32 = 256;
    let key = key | u64::MAX << KEY_BITS;
    let (mut site, mut cycle) = (Lfsr::new(lfsr::SITE, 0), Lfsr::new(lfsr::CYCLE, 0));
    for shift in 0..SHIFTS {
        let key_bit = key >> shift.min(63);
        let to_site = key_bit ^ cycle.recent(0) ^ (cycle.recent(2) & cycle.recent(9));
        let to_cycle = site.recent(1) ^ (site.recent(4) & site.recent(12));
        // A register of all zeros would stay so.
        let last = u64::from(shift == SHIFTS - 1);
        site.shift_in((site.feedback() ^ to_site) | last, 1);
        cycle.shift_in((cycle.feedback() ^ to_cycle) | last, 1);
    }
    (site, cycle)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_split_gives_the_same_stream() {
        let sites = SiteDecoder::new(vec![(0..1, 3), (1..2, 0), (2..4, 5)]);
        let variant_ends = ranges::ends([1, 1, 2, 1]);
        let draws = Draws { seed: 7, sites, variant_ends, cycles: 10, has_phase: true };
        let stream = FaultStream::Sampled(draws);
        let parts = [0..1, 1..300, 300..512, 512..512, 512..1000].map(|part| stream.faults(part));
        assert_eq!(parts.concat(), stream.faults(0..1000));
        assert!(parts.concat().iter().all(|fault| fault.site != 1 && fault.cycle < 10));
    }

    #[test]
    fn each_bit_of_the_key_turns_each_bit_of_the_state_half_the_time() {
        let state = |key| {
            let (site, cycle) = seeded(key);
            // Without the bits that are forced to 1.
            (site.state & !(1 << 40)) << 36 | cycle.state & !(1 << 36)
        };
        for key_bit in 0..KEY_BITS {
            let keys = (0..400).map(|n| key(n % 20, n / 20));
            let changes: Vec<_> = keys.map(|key| state(key) ^ state(key ^ 1 << key_bit)).collect();
            for state_bit in 0..76 {
                let turned = changes.iter().filter(|&change| change >> state_bit & 1 == 1).count();
                assert!((130..=270).contains(&turned), "{key_bit} to {state_bit}: {turned}");
            }
        }
    }
}
