//! The linear-feedback shift registers that the host and the harness both run.

use serde::Serialize;

/// A primitive polynomial: x^degree + x^taps[0] + x^taps[1] + x^taps[2] + 1.
///
/// Five terms, spread out, avoid the bias that trinomials show. We found them by search, and a
/// test proves each primitive. The degrees are coprime, so the periods are too.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Polynomial {
    pub degree: u32,
    /// Highest first.
    pub taps: [u32; 3],
}

pub(crate) const SITE: Polynomial = Polynomial { degree: 41, taps: [22, 15, 7] };
pub(crate) const CYCLE: Polynomial = Polynomial { degree: 37, taps: [19, 15, 7] };
pub(crate) const WORKLOAD: Polynomial = Polynomial { degree: 89, taps: [53, 26, 9] };

/// A Fibonacci LFSR that shifts right: each new bit enters at the top.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lfsr {
    polynomial: Polynomial,
    pub state: u128,
}

impl Lfsr {
    pub fn new(polynomial: Polynomial, state: u128) -> Self {
        Self { polynomial, state: state & ((1 << polynomial.degree) - 1) }
    }

    /// The next new bits, the first lowest. Only as many are valid as there are bits above the highest tap.
    #[inline(always)]
    pub fn feedback(&self) -> u64 {
        let taps = self.polynomial.taps.into_iter();
        taps.fold(self.state, |sum, tap| sum ^ self.state >> tap) as u64
    }

    /// The bit that entered `age` shifts ago, as 0 or 1.
    #[inline(always)]
    pub fn recent(&self, age: u32) -> u64 {
        (self.state >> (self.polynomial.degree - 1 - age)) as u64 & 1
    }

    #[inline(always)]
    pub fn shift_in(&mut self, bits: u64, count: u32) {
        let bits = u128::from(bits & ((1 << count) - 1));
        // The mask changes nothing, but lets a short register be compiled as one word.
        let mask = (1 << self.polynomial.degree) - 1;
        self.state = (self.state >> count | bits << (self.polynomial.degree - count)) & mask;
    }

    /// Shifts `width` times, and returns the new bits, the first lowest.
    #[inline(always)]
    pub fn draw(&mut self, width: u32) -> u64 {
        let mut left = width;
        while left > 0 {
            let count = left.min(self.polynomial.degree - self.polynomial.taps[0]);
            self.shift_in(self.feedback(), count);
            left -= count;
        }
        (self.state >> (self.polynomial.degree - width)) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// x^exponent modulo `polynomial`, over GF(2).
    fn power_of_x(exponent: u128, Polynomial { degree, taps }: Polynomial) -> u128 {
        let modulus = taps.iter().fold(1 << degree | 1, |sum: u128, tap| sum | 1 << tap);
        let times_x = |a: u128| if a >> (degree - 1) == 1 { a << 1 ^ modulus } else { a << 1 };
        let product = |a: u128, b: u128| {
            (0..degree).rev().fold(0, |sum, bit| times_x(sum) ^ (a * (b >> bit & 1)))
        };
        (0..degree).rev().fold(1, |power, bit| {
            let square = product(power, power);
            if exponent >> bit & 1 == 1 { times_x(square) } else { square }
        })
    }

    #[test]
    fn every_polynomial_is_primitive() {
        for (polynomial, prime_factors) in [
            (SITE, &[13_367, 164_511_353][..]),
            (CYCLE, &[223, 616_318_177]),
            (WORKLOAD, &[(1 << 89) - 1]),
        ] {
            let period: u128 = (1 << polynomial.degree) - 1;
            assert_eq!(prime_factors.iter().product::<u128>(), period);
            assert_eq!(power_of_x(period, polynomial), 1);
            for factor in prime_factors {
                assert_ne!(power_of_x(period / factor, polynomial), 1);
            }
        }
    }

    #[test]
    fn a_wide_draw_is_so_many_single_shifts() {
        let mut wide = Lfsr::new(SITE, 0x1234_5678_9abc);
        let mut narrow = wide;
        for width in 1..=40 {
            let bits = (0..width).fold(0, |bits, position| bits | narrow.draw(1) << position);
            assert_eq!(wide.draw(width), bits);
        }
    }
}
