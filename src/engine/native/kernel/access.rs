//! What the kernel reads its values by, and how it reaches memories.
//!
//! A memory's columns are split into banks of at most 32, so that a bank's row is one `u32`: a
//! word. The words of all banks are numbered in one series.

use super::lanes::{Lanes, Word};
use std::ops::Range;

use crate::design::circuit::Circuit;

const BANK_WIDTH: u32 = u32::BITS;

/// A value's or a slot's number, doubled, plus 1 if it is read inverted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bank {
    first_word: u32,
    rows: u32,
    first_address: u32,
}

/// Where the memories' bits are among the words.
pub(crate) struct Banks {
    /// Each memory's first bank, and its width.
    memories: Vec<(Bank, u32)>,
    pub words: usize,
}

/// One use of a port in a cycle.
pub(crate) enum Access {
    Read(Read),
    Write(Write),
}

pub(crate) struct Read {
    pub bank: Bank,
    pub address: Vec<Literal>,
    pub enable: Literal,
    /// Each column that is used, and the value or slot that takes it.
    pub data: Vec<(u32, u32)>,
    /// Its place among the program's reads.
    pub number: usize,
}

pub(crate) struct Write {
    pub bank: Bank,
    pub address: Vec<Literal>,
    /// Each with the columns that it writes. The clock is part of them.
    pub enables: Vec<(Literal, u32)>,
    pub data: Vec<Literal>,
}

impl Literal {
    pub const ZERO: Self = Self(0);

    pub fn new(value: u32, inverted: bool) -> Self {
        Self(value << 1 | u32::from(inverted))
    }

    #[inline(always)]
    pub fn value(self) -> u32 {
        self.0 >> 1
    }

    #[inline(always)]
    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }

    #[inline(always)]
    pub fn read<W: Word>(self, slots: &[W]) -> W {
        slots[self.value() as usize] ^ W::splat(self.is_inverted())
    }

    #[inline(always)]
    pub fn holds_in(self, lane: usize, slots: &[Lanes]) -> bool {
        slots[self.value() as usize].has(lane) ^ self.is_inverted()
    }
}

impl Bank {
    /// The word at `address`, if there is one.
    #[inline(always)]
    pub fn word_at(self, address: u32) -> Option<u32> {
        let row = address.wrapping_sub(self.first_address);
        (row < self.rows).then(|| self.first_word + row)
    }
}

impl Banks {
    pub fn new(circuit: &Circuit) -> Self {
        let (mut memories, mut first_word) = (Vec::new(), 0);
        for array in circuit.memories.iter().map(|memory| &memory.array) {
            let (rows, first_address) = (array.rows, array.first_address);
            memories.push((Bank { first_word, rows, first_address }, array.width));
            first_word += rows * array.width.div_ceil(BANK_WIDTH);
        }
        Self { memories, words: first_word as usize }
    }

    /// A memory's banks, each with its columns.
    pub fn of(&self, memory: usize) -> impl Iterator<Item = (Bank, Range<usize>)> + use<> {
        let (first, width) = self.memories[memory];
        (0..width.div_ceil(BANK_WIDTH)).map(move |index| {
            let (first_word, start) = (first.first_word + index * first.rows, index * BANK_WIDTH);
            (Bank { first_word, ..first }, start as usize..width.min(start + BANK_WIDTH) as usize)
        })
    }

    /// The word that holds a memory's `bit`, and that bit's mask in it.
    #[inline(always)]
    pub fn locate(&self, memory: u32, bit: u32) -> (u32, u32) {
        let (first, width) = self.memories[memory as usize];
        let (row, column) = (bit / width, bit % width);
        (first.first_word + column / BANK_WIDTH * first.rows + row, 1 << (column % BANK_WIDTH))
    }

    /// The words at power-up.
    pub fn initial(&self, circuit: &Circuit) -> Vec<u32> {
        let mut words = vec![0; self.words];
        for (number, memory) in (0..).zip(&circuit.memories) {
            for (bit, _) in (0..).zip(&memory.array.initial).filter(|&(_, &level)| level) {
                let (word, mask) = self.locate(number, bit);
                words[word as usize] |= mask;
            }
        }
        words
    }
}

impl Access {
    pub fn inputs(&self) -> Vec<Literal> {
        match self {
            Self::Read(read) => read.address.iter().copied().chain([read.enable]).collect(),
            Self::Write(Write { address, enables, data, .. }) => {
                let enables = enables.iter().map(|(enable, _)| enable);
                address.iter().chain(enables).chain(data).copied().collect()
            }
        }
    }

    /// The same access, with each input as `moved` gives it.
    pub fn with_inputs(&self, moved: impl Fn(&Literal) -> Literal) -> Self {
        let all = |literals: &[Literal]| literals.iter().map(&moved).collect();
        match self {
            Self::Read(read) => Self::Read(Read {
                address: all(&read.address),
                enable: moved(&read.enable),
                data: read.data.clone(),
                ..*read
            }),
            Self::Write(write) => Self::Write(Write {
                bank: write.bank,
                address: all(&write.address),
                enables: write.enables.iter().map(|(own, mask)| (moved(own), *mask)).collect(),
                data: all(&write.data),
            }),
        }
    }
}
