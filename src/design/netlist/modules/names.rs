//! Each of a design's names, kept once and known by number.
//!
//! A large netlist spends its time here waiting for memory. So a look-up touches one place in one
//! table, and the text, where general-purpose maps touch four.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(u32);

#[derive(Default)]
pub(crate) struct Names {
    text: String,
    /// Where each name ends in `text`.
    ends: Vec<usize>,
    /// By hash, with linear probing: the hash and the name's number plus 1, or 0 for a free place.
    table: Vec<(u32, u32)>,
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        if self.ends.len() * 3 >= self.table.len() * 2 {
            self.grow();
        }
        let hash = (FxBuildHasher.hash_one(text).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32;
        let place = self.probe(hash, |number| self[Name(number)] == *text);
        if self.table[place].1 == 0 {
            self.text.push_str(text);
            self.ends.push(self.text.len());
            self.table[place] = (hash, self.ends.len() as u32);
        }
        Name(self.table[place].1 - 1)
    }

    /// The place of the name that `is_wanted`, or else the free place for it.
    fn probe(&self, hash: u32, is_wanted: impl Fn(u32) -> bool) -> usize {
        // By the hash's top bits, so that growing keeps the order and moves through memory once.
        let mut place = ((u64::from(hash) * self.table.len() as u64) >> 32) as usize;
        while let (other, number @ 1..) = self.table[place]
            && !(other == hash && is_wanted(number - 1))
        {
            place = (place + 1) & (self.table.len() - 1);
        }
        place
    }

    fn grow(&mut self) {
        let larger = vec![(0, 0); (self.table.len() * 2).max(1024)];
        for entry in
            std::mem::replace(&mut self.table, larger).into_iter().filter(|entry| entry.1 != 0)
        {
            let place = self.probe(entry.0, |_| false);
            self.table[place] = entry;
        }
    }
}

impl std::ops::Index<Name> for Names {
    type Output = str;

    #[inline]
    fn index(&self, Name(number): Name) -> &str {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.text[start..self.ends[number as usize]]
    }
}

/// A number for each of some names: a plain array if they are a fair share of all.
pub(super) enum NameMap {
    Dense(Vec<Option<u32>>),
    Sparse(FxHashMap<Name, u32>),
}

impl NameMap {
    pub fn new(names: &Names, expected: usize) -> Self {
        match expected * 16 >= names.ends.len() {
            true => Self::Dense(vec![None; names.ends.len()]),
            false => Self::Sparse(FxHashMap::default()),
        }
    }

    pub fn get(&self, name: Name) -> Option<u32> {
        match self {
            Self::Dense(numbers) => numbers[name.0 as usize],
            Self::Sparse(numbers) => numbers.get(&name).copied(),
        }
    }

    pub fn insert(&mut self, name: Name, number: u32) {
        match self {
            Self::Dense(numbers) => numbers[name.0 as usize] = Some(number),
            Self::Sparse(numbers) => _ = numbers.insert(name, number),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_text_has_one_number_however_the_table_grows() {
        let mut names = Names::default();
        let texts: Vec<_> =
            (0..300_000).map(|n| if n == 7 { String::new() } else { format!("n{n}") }).collect();
        for _ in 0..2 {
            for (number, text) in (0..).zip(&texts) {
                assert_eq!(names.intern(text), Name(number));
                assert_eq!(&names[Name(number)], text);
            }
        }
    }
}
