//! A RAM's size, and how its ports see it.

use crate::design::netlist::Numbering;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The first word's number is its address too.
    pub numbering: Numbering,
    pub words: usize,
    /// How many words the widest port reaches at once.
    pub words_in_a_row: usize,
}

/// How a port sees the array: at an address, which stored bit each of its data bits is. Addresses
/// count from the first word's.
pub(super) type Layout<'a> = &'a dyn Fn(usize, usize) -> usize;

impl Shape {
    /// For words that are numbered from 0, where no port is wider than one.
    pub fn new(words: usize, width: usize) -> Self {
        Self { numbering: Numbering::new(0, width as u32), words, words_in_a_row: 1 }
    }

    pub fn bits(self) -> usize {
        self.words * self.numbering.width as usize
    }
}
