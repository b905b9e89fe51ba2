//! The signals that are to be worked out again.

use crate::engine::timing::graph::Signal;

/// A set of bits, and above it a bit for each word that has any.
pub(super) struct Worklist {
    words: Vec<u64>,
    summary: Vec<u64>,
}

impl Worklist {
    pub fn new(signals: usize) -> Self {
        Self { words: vec![0; signals / 64 + 1], summary: vec![0; (signals / 64 + 1) / 64 + 1] }
    }

    pub fn clear(&mut self) {
        self.words.fill(0);
        self.summary.fill(0);
    }

    pub fn is_empty(&self) -> bool {
        self.summary.iter().all(|&word| word == 0)
    }

    #[inline]
    pub fn add(&mut self, signal: Signal) {
        let word = signal as usize / 64;
        self.words[word] |= 1 << (signal % 64);
        self.summary[word / 64] |= 1 << (word % 64);
    }

    /// Takes out the lowest signal that is not below `from`.
    #[inline(always)]
    pub fn take_from(&mut self, from: Signal) -> Option<Signal> {
        let mut word = from as usize / 64;
        let mut bits = self.words[word] & !0 << (from % 64);
        if bits == 0 {
            let mut group = (word + 1) / 64;
            let mut words = self.summary[group] & !0 << ((word + 1) % 64);
            while words == 0 {
                group += 1;
                words = *self.summary.get(group)?;
            }
            word = group * 64 + words.trailing_zeros() as usize;
            bits = self.words[word];
        }
        self.words[word] ^= bits & bits.wrapping_neg();
        self.summary[word / 64] ^= u64::from(self.words[word] == 0) << (word % 64);
        Some((word * 64) as Signal + bits.trailing_zeros())
    }
}
