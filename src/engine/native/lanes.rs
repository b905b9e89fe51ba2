//! One bit for each of the runs that are simulated side by side.

use std::ops::{BitAnd, BitOr, BitXor, Not};

pub(super) const LANES: usize = 512;
const WORDS: usize = LANES / 64;

/// Plain words, which the compiler turns into whichever vector instructions are enabled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(super) struct Lanes([u64; WORDS]);

/// What the kernel computes on: [`Lanes`] for faulty runs, and a byte for the golden one.
pub(super) trait Word:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    fn splat(level: bool) -> Self;
}

impl Word for u8 {
    #[inline(always)]
    fn splat(level: bool) -> Self {
        Self::from(level).wrapping_neg()
    }
}

impl Word for Lanes {
    #[inline(always)]
    fn splat(level: bool) -> Self {
        Self([u64::from(level).wrapping_neg(); WORDS])
    }
}

static ONE_HOT: [Lanes; LANES] = {
    let mut table = [Lanes([0; WORDS]); LANES];
    let mut lane = 0;
    while lane < LANES {
        table[lane].0[lane / 64] = 1 << (lane % 64);
        lane += 1;
    }
    table
};

impl Lanes {
    /// Changing a lane with a whole vector spares the next vector load a stall.
    #[inline(always)]
    pub fn only(lane: usize) -> Self {
        ONE_HOT[lane % LANES]
    }

    #[inline(always)]
    pub fn toggle(&mut self, lane: usize) {
        self.0[lane / 64 % WORDS] ^= 1 << (lane % 64);
    }

    #[inline(always)]
    pub fn has(&self, lane: usize) -> bool {
        self.0[lane / 64 % WORDS] >> (lane % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (index, &word) in self.0.iter().enumerate() {
            let mut rest = word;
            while rest != 0 {
                visit(index * 64 + rest.trailing_zeros() as usize);
                rest &= rest - 1;
            }
        }
    }
}

macro_rules! bitwise {
    ($($name:ident, $method:ident;)*) => {$(
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for word in 0..WORDS {
                    self.0[word] = self.0[word].$method(other.0[word]);
                }
                self
            }
        }
    )*};
}

bitwise! {
    BitAnd, bitand;
    BitOr, bitor;
    BitXor, bitxor;
}

impl Not for Lanes {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(true)
    }
}
