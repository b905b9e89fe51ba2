//! Turns a bit for each lane into a number for each lane, and back.

use super::lanes::{LANES, Lanes, one_vector_at_a_time};
use crate::base::bits::Row;

const BITS: usize = u32::BITS as usize;
const BLOCKS: usize = LANES / BITS;

/// A 32-bit number for each lane. Sixteen squares of bits stand side by side, so that one vector
/// operation works on them all.
#[repr(align(64))]
pub(crate) struct Numbers([[u32; BLOCKS]; BITS]);

impl Numbers {
    #[inline(always)]
    pub fn zero() -> Self {
        Self([[0; BLOCKS]; BITS])
    }

    /// From up to 32 bits, the least significant first.
    #[inline(always)]
    pub fn from_bits(bits: impl IntoIterator<Item = Lanes>) -> Self {
        let mut numbers = Self::zero();
        for (row, lanes) in numbers.0.iter_mut().zip(bits) {
            *row = lanes.into_halves();
        }
        numbers.transpose();
        numbers
    }

    /// Gives each of up to 32 `bits` its bit of the numbers, in the lanes `only`.
    #[inline(always)]
    pub fn into_bits(mut self, bits: &mut [Lanes], only: Lanes) {
        self.transpose();
        let only = only.as_one_vector();
        for (lanes, &row) in bits.iter_mut().zip(&self.0) {
            one_vector_at_a_time();
            *lanes = only.select(Lanes::from_halves(row), *lanes);
        }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> u32 {
        self.0[lane % BITS][lane / BITS % BLOCKS]
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, number: u32) {
        self.0[lane % BITS][lane / BITS % BLOCKS] = number;
    }

    #[inline(always)]
    fn transpose(&mut self) {
        self.swap_corners::<16, 0x0000_ffff>();
        self.swap_corners::<8, 0x00ff_00ff>();
        self.swap_corners::<4, 0x0f0f_0f0f>();
        self.swap_corners::<2, 0x3333_3333>();
        self.swap_corners::<1, 0x5555_5555>();
    }

    /// In each square of twice `SIZE`, swaps the two quarters that are off the diagonal.
    #[inline(always)]
    fn swap_corners<const SIZE: usize, const LOW_COLUMNS: u32>(&mut self) {
        for square in self.0.chunks_exact_mut(2 * SIZE) {
            let (upper, lower) = square.split_at_mut(SIZE);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                one_vector_at_a_time();
                let (mut first, mut second) = (*upper, *lower);
                for block in 0..BLOCKS {
                    let differs = (first[block] >> SIZE ^ second[block]) & LOW_COLUMNS;
                    first[block] ^= differs << SIZE;
                    second[block] ^= differs;
                }
                (*upper, *lower) = (first, second);
            }
        }
    }
}

/// Puts each of `rows` in a lane of `bits`.
#[inline(always)]
pub(crate) fn gather<'a>(rows: impl Iterator<Item = Row<'a>> + Clone, bits: &mut [Lanes]) {
    for (index, bits) in bits.chunks_mut(BITS).enumerate() {
        let mut numbers = Numbers::zero();
        for (lane, row) in rows.clone().enumerate() {
            numbers.set(lane, (row.words()[index / 2] >> (index % 2 * BITS)) as u32);
        }
        numbers.into_bits(bits, !Lanes::default());
    }
}

/// Gives `take` each of the first `lanes` lanes, the number of a 64-bit word of its bits, and
/// that word.
#[inline(always)]
pub(crate) fn scatter(bits: &[Lanes], lanes: usize, mut take: impl FnMut(usize, usize, u64)) {
    for (index, bits) in bits.chunks(2 * BITS).enumerate() {
        let low = Numbers::from_bits(bits.iter().copied());
        let high = Numbers::from_bits(bits.iter().skip(BITS).copied());
        for lane in 0..lanes {
            take(lane, index, u64::from(low.get(lane)) | u64::from(high.get(lane)) << BITS);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::lanes::Word;
    use super::*;

    #[test]
    fn each_lane_gets_its_own_number_and_gives_it_back() {
        let number = |lane: usize| (lane as u32).wrapping_mul(0x9e37_79b9);
        let mut bits = [Lanes::default(); BITS];
        for (position, lanes) in bits.iter_mut().enumerate() {
            let ones = (0..LANES).filter(|&lane| number(lane) >> position & 1 == 1);
            ones.for_each(|lane| lanes.toggle(lane));
        }
        let numbers = Numbers::from_bits(bits);
        assert!((0..LANES).all(|lane| numbers.get(lane) == number(lane)));
        let mut back = [Lanes::default(); BITS];
        numbers.into_bits(&mut back, !Lanes::only(77));
        assert_eq!(back, bits.map(|lanes| lanes & !Lanes::only(77)));
    }
}
