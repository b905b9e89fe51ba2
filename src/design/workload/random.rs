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

/// Some of a cycle's random bits, and the inputs that they decide.
struct Field {
    first: usize,
    width: u32,
    input: usize,
    /// With this they decide one input. Without, each is the level of one, from `input` on.
    threshold: Option<u32>,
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
        let mut held = BitRows::new(levels.len());
        held.push(levels.iter().map(|&level| level == Some(true)));
        let fields = self.fields(levels);
        // The spare number lets a field always be cut from two.
        let mut drawn = vec![0; prngs.len() + 1];
        for row in 0..rows {
            for (number, prng) in drawn.iter_mut().zip(&mut prngs) {
                *number = prng.draw(BITS_PER_PRNG as u32) as u32;
            }
            let words = vectors.words_mut(row);
            words.copy_from_slice(held.row(0).words());
            for field in &fields {
                words[field.input / 64] |= field.levels(&drawn) << (field.input % 64);
            }
        }
        vectors.resize(cycles as usize);
        vectors
    }

    fn fields(&self, levels: &[Option<bool>]) -> Vec<Field> {
        let (mut fields, mut first) = (Vec::<Field>::new(), 0);
        let free = (0..levels.len()).filter(|&input| levels[input].is_none());
        for (input, &Chance { bits, threshold }) in free.zip(&self.chances) {
            let threshold = Some(threshold).filter(|_| bits > 1);
            let continues = |last: &&mut Field| {
                last.threshold.or(threshold).is_none()
                    && last.input + last.width as usize == input
                    && !input.is_multiple_of(BITS_PER_PRNG)
            };
            match fields.last_mut().filter(continues) {
                Some(last) => last.width += 1,
                None => fields.push(Field { first, width: bits, input, threshold }),
            }
            first += bits as usize;
        }
        fields
    }
}

impl Field {
    #[inline]
    fn levels(&self, drawn: &[u32]) -> u64 {
        let [low, high] = [0, 1].map(|next| u64::from(drawn[self.first / BITS_PER_PRNG + next]));
        let number = (high << BITS_PER_PRNG | low) >> (self.first % BITS_PER_PRNG);
        let number = number & ((1 << self.width) - 1);
        self.threshold.map_or(number, |threshold| u64::from(number >= u64::from(threshold)))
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
