//! The random workload, from PRNGs that `hdl-templates/sabot_driver.v.j2` runs too.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::base::bits::BitRows;
use crate::base::lfsr::{self, Lfsr};

/// Each PRNG gives this many fresh bits a cycle.
pub(crate) const BITS_PER_PRNG: usize = 32;
/// Probabilities are multiples of one in two to this power.
const FINEST_BITS: u32 = 16;

/// An input bit is 1 when its own `bits` random bits, as a number, are `threshold` or more.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub(crate) struct Chance {
    pub bits: u32,
    pub threshold: u32,
}

pub(crate) struct Random {
    /// The PRNGs before cycle 0.
    pub prngs: Vec<Lfsr>,
    /// For each input bit that has no level.
    pub chances: Vec<Chance>,
}

impl Chance {
    /// The chance nearest to `probability`, other than 0 and 1, in the fewest bits.
    pub(super) fn new(probability: f64) -> Self {
        let all = 1 << FINEST_BITS;
        let threshold = (((1.0 - probability) * f64::from(all)).round() as u32).clamp(1, all - 1);
        let spare = threshold.trailing_zeros();
        Self { bits: FINEST_BITS - spare, threshold: threshold >> spare }
    }
}

impl Random {
    pub(super) fn new(seed: u64, chances: Vec<Chance>) -> Self {
        let bits: usize = chances.iter().map(|chance| chance.bits as usize).sum();
        let mut seeds = Xoshiro256PlusPlus::seed_from_u64(seed);
        let prng = |_| Lfsr::new(lfsr::WORKLOAD, seeds.random::<u128>() | 1);
        Self { prngs: (0..bits.div_ceil(BITS_PER_PRNG)).map(prng).collect(), chances }
    }

    pub(super) fn vectors(&self, levels: &[Option<bool>], cycles: u64) -> BitRows {
        // If no input is random, one row serves for every cycle.
        let rows = if self.chances.is_empty() { 1 } else { cycles as usize };
        let (mut vectors, mut prngs) = (BitRows::zeroed(levels.len(), rows), self.prngs.clone());
        for row in 0..rows {
            let mut bits = prngs.iter_mut().flat_map(|prng| {
                let drawn = prng.draw(BITS_PER_PRNG as u32) as u32;
                (0..BITS_PER_PRNG).map(move |position| drawn >> position & 1)
            });
            let mut drawn = self.chances.iter().map(|chance| {
                let number: u32 =
                    (0..chance.bits).zip(&mut bits).map(|(position, bit)| bit << position).sum();
                number >= chance.threshold
            });
            let words = vectors.words_mut(row);
            for (bit, level) in levels.iter().enumerate() {
                words[bit / 64] |=
                    u64::from(level.or_else(|| drawn.next()) == Some(true)) << (bit % 64);
            }
        }
        vectors.resize(cycles as usize);
        vectors
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_are_fair_and_unrelated_to_their_neighbours() {
        let mut levels = vec![None; 70];
        levels[3] = Some(true);
        let vectors = Random::new(1, vec![Chance::new(0.5); 69]).vectors(&levels, 10_001);
        let count = |holds: &dyn Fn(usize) -> bool| (0..10_000).filter(|&t| holds(t)).count();
        let at = |cycle, bit| vectors.row(cycle).bit(bit);
        assert_eq!(count(&|cycle| at(cycle, 3)), 10_000);
        for bit in (0..70).filter(|&bit| bit != 3) {
            // Five standard deviations.
            let fair = 4750..5250;
            assert!(fair.contains(&count(&|t| at(t, bit))), "{bit}");
            for other in 0..70 {
                assert!(fair.contains(&count(&|t| at(t, bit) == at(t + 1, other))), "{bit}");
                assert!(other == bit || fair.contains(&count(&|t| at(t, bit) == at(t, other))));
            }
        }
    }

    #[test]
    fn each_bit_has_its_own_probability() {
        let probabilities = [0.01, 0.75, 0.3, 0.999, 0.5];
        let vectors =
            Random::new(1, probabilities.map(Chance::new).into()).vectors(&[None; 5], 100_000);
        for (bit, p) in probabilities.into_iter().enumerate() {
            let ones = (0..100_000).filter(|&cycle| vectors.row(cycle).bit(bit)).count() as f64;
            assert!((ones - 1e5 * p).abs() < 5.0 * (1e5 * p * (1.0 - p)).sqrt(), "{ones} for {p}");
        }
    }
}
