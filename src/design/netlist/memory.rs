//! A RAM or a ROM, as one array with ports.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{NetId, Netlist};
use crate::base::input::Span;

/// An array of bits. It behaves as the flip-flops that it stands for.
pub(crate) struct Memory {
    pub name: String,
    pub class: String,
    pub numbering: Numbering,
    pub bits: u32,
    /// Its sites come just before those of this cell.
    pub place: usize,
    pub span: Span,
    /// Absent where it is expanded: its bits are then the cells from `place` on.
    pub array: Option<Array<NetId>>,
}

/// How a memory's bits are named, as in `ram[word][bit]`. They are counted word after word.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Numbering {
    pub first_word: i64,
    pub width: u32,
    /// The index of a word's least significant bit.
    pub lowest_bit: i64,
    /// Whether the indices fall towards the most significant bit, as in `[0:7]`.
    pub is_ascending: bool,
}

/// A memory's contents and ports, on signals of the type `S`.
///
/// Every port reaches a whole row, which is as wide as the widest port that the design has, and
/// so may be several of the words by which bits are named. A narrower port has become logic:
/// enables that choose its bits for a write, and multiplexers after a read.
///
/// Row `r` has the address `first_address + r`. At any other address a read gives 0 and a write
/// does nothing. A read shows the contents at once, and a write changes them at its clock's edge.
/// A synchronous read is therefore a read with flip-flops after it, which are sites of their own,
/// and it gives the old data when the same edge writes its row. Where two ports write one bit at
/// the same edge, the later port wins.
pub(crate) struct Array<S> {
    pub rows: u32,
    pub width: u32,
    pub first_address: u32,
    /// Row after row.
    pub initial: Vec<bool>,
    pub reads: Vec<ReadPort<S>>,
    pub writes: Vec<WritePort<S>>,
}

pub(crate) struct ReadPort<S> {
    /// While this is 0 nothing uses the data, which may then be anything.
    pub enable: S,
    /// From the least significant bit. It has at most 31.
    pub address: Vec<S>,
    /// For each bit of a row, the signal that the port drives.
    pub data: Vec<S>,
}

pub(crate) struct WritePort<S> {
    /// In a netlist, it writes at this signal's rising edge. In a circuit, it writes at the end
    /// of each step in which this is 1.
    pub clock: S,
    pub address: Vec<S>,
    /// For each bit of a row, whether it is written. The bits of a byte share one signal.
    pub enables: Vec<S>,
    pub data: Vec<S>,
}

impl Netlist {
    /// The memories that are not expanded.
    pub fn arrays(&self) -> impl Iterator<Item = (&Memory, &Array<NetId>)> {
        self.memories.iter().filter_map(|memory| Some((memory, memory.array.as_ref()?)))
    }

    pub fn read_port(&self, memory: u32, port: u32) -> &ReadPort<NetId> {
        let array = self.memories[memory as usize].array.as_ref();
        &array.expect("only an array has ports").reads[port as usize]
    }
}

impl Numbering {
    /// For words of `[width - 1:0]`.
    pub fn new(first_word: i64, width: u32) -> Self {
        Self { first_word, width, lowest_bit: 0, is_ascending: false }
    }

    /// The number of the word that holds the bit at `position`.
    pub fn word_at(self, position: u32) -> i64 {
        self.first_word + i64::from(position / self.width)
    }

    /// What follows the memory's name in that of the bit at `position`.
    pub fn indices(self, position: u32) -> impl fmt::Display {
        let above = i64::from(position % self.width);
        let bit = self.lowest_bit + if self.is_ascending { -above } else { above };
        fmt::from_fn(move |text| write!(text, "[{}][{bit}]", self.word_at(position)))
    }

    pub fn position_of(self, word: i64, bit: i64) -> Option<u32> {
        let above = bit.checked_sub(self.lowest_bit)?;
        let above = if self.is_ascending { above.checked_neg()? } else { above };
        let above = u32::try_from(above).ok().filter(|&above| above < self.width)?;
        let word = u32::try_from(word.checked_sub(self.first_word)?).ok()?;
        word.checked_mul(self.width)?.checked_add(above)
    }
}

impl<S> Array<S> {
    /// The row at `address`, if there is one.
    #[inline(always)]
    pub fn row_at(&self, address: u32) -> Option<u32> {
        Some(address.wrapping_sub(self.first_address)).filter(|&row| row < self.rows)
    }
}

impl<S> ReadPort<S> {
    pub fn inputs(&self) -> impl Iterator<Item = &S> {
        self.address.iter().chain([&self.enable])
    }
}

impl<S> WritePort<S> {
    /// All but the clock.
    pub fn inputs(&self) -> impl Iterator<Item = &S> {
        self.address.iter().chain(&self.enables).chain(&self.data)
    }
}
