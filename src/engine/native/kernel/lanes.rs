//! One bit for each of the runs that are simulated side by side.

use std::ops::{BitAnd, BitOr, BitXor, Not};

pub(crate) const LANES: usize = 512;
pub(crate) const WORDS: usize = LANES / 64;

/// Plain words, which the compiler turns into whichever vector instructions are enabled.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Lanes([u64; WORDS]);

/// What the kernel computes on: [`Lanes`] for faulty runs, and a byte for the golden one.
pub(crate) trait Word:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> + Not<Output = Self>
{
    fn splat(level: bool) -> Self;

    fn only(lane: usize) -> Self;
}

impl Word for u8 {
    #[inline(always)]
    fn splat(level: bool) -> Self {
        Self::from(level).wrapping_neg()
    }

    #[inline(always)]
    fn only(_: usize) -> Self {
        Self::MAX
    }
}

impl Word for Lanes {
    #[inline(always)]
    fn splat(level: bool) -> Self {
        Self([u64::from(level).wrapping_neg(); WORDS])
    }

    /// Changing a lane with a whole vector spares the next vector load a stall.
    #[inline(always)]
    fn only(lane: usize) -> Self {
        ONE_HOT[lane % LANES]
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

/// For the body of a loop over [`Lanes`]. With AVX-512 the compiler would otherwise put several
/// turns of the loop in one vector, and gather their words one by one, which is ten times as slow.
#[inline(always)]
pub(crate) fn one_vector_at_a_time() {
    std::hint::black_box(());
}

impl Lanes {
    /// Hides what is done with single words of these lanes. A loop that shares them with such code
    /// would otherwise be compiled word by word too.
    #[inline(always)]
    pub fn as_one_vector(self) -> Self {
        // The copies keep the caller's own variable in a register.
        let hidden = std::hint::black_box(self | Self::default());
        hidden | Self::default()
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
    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline(always)]
    pub fn first(&self) -> Option<usize> {
        let index = self.0.iter().position(|&word| word != 0)?;
        Some(index * 64 + self.0[index].trailing_zeros() as usize)
    }

    /// The first `count` lanes.
    pub fn first_few(count: usize) -> Self {
        Self(std::array::from_fn(|word| {
            !u64::MAX.unbounded_shl(count.saturating_sub(64 * word) as u32)
        }))
    }

    /// `one` in these lanes, and `zero` in the others.
    #[inline(always)]
    pub fn select(self, one: Self, zero: Self) -> Self {
        self & one | !self & zero
    }

    /// Each lane's level in the next lane, and `first` in lane 0.
    #[inline(always)]
    pub fn shifted_up(self, first: bool) -> Self {
        let carry = |word: usize| if word == 0 { first.into() } else { self.0[word - 1] >> 63 };
        Self(std::array::from_fn(|word| self.0[word] << 1 | carry(word)))
    }

    /// The lanes from `64 * index` on.
    #[inline(always)]
    pub fn word_mut(&mut self, index: usize) -> &mut u64 {
        &mut self.0[index]
    }

    #[inline(always)]
    pub(super) fn into_halves(self) -> [u32; 2 * WORDS] {
        swapped_if_big_endian(bytemuck::cast(self.0))
    }

    #[inline(always)]
    pub(super) fn from_halves(halves: [u32; 2 * WORDS]) -> Self {
        Self(bytemuck::cast(swapped_if_big_endian(halves)))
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

#[inline(always)]
fn swapped_if_big_endian(halves: [u32; 2 * WORDS]) -> [u32; 2 * WORDS] {
    if cfg!(target_endian = "big") { std::array::from_fn(|half| halves[half ^ 1]) } else { halves }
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
