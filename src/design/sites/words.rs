//! A memory's words in blocks of equal size, for speaking of address ranges.

use rustc_hash::FxHashMap;

use super::{SiteList, SiteRange};

pub(crate) struct WordBlocks<'a> {
    /// For each memory, how many words it has up to its last site, and how many are in a block.
    sizes: FxHashMap<&'a str, (u32, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct WordBlock<'a> {
    memory: &'a str,
    first: i64,
    last: i64,
}

impl<'a> WordBlocks<'a> {
    /// A block is a power of two words, and a memory has at most `most` of them.
    pub fn new<T>(sites: &'a SiteList<T>, most: u32) -> Self {
        let mut sizes = FxHashMap::<_, (u32, u32)>::default();
        for range in sites.ranges() {
            let Some(bits) = range.bits else { continue };
            let (words, in_a_block) = sizes.entry(range.name.as_str()).or_default();
            *words = (bits.start + bits.count).div_ceil(bits.numbering.width).max(*words);
            *in_a_block = words.div_ceil(most).checked_next_power_of_two().unwrap_or(u32::MAX);
        }
        Self { sizes }
    }

    /// The number of words in the memory of `range`, and in one of its blocks.
    pub fn size_of<T>(&self, range: &SiteRange<T>) -> Option<(u32, u32)> {
        self.sizes.get(range.name.as_str()).copied().filter(|_| range.bits.is_some())
    }

    /// The block that holds `site`, which is one of `range`, if it is a memory's bit.
    pub fn block_of<'r, T>(&self, site: u32, range: &'r SiteRange<T>) -> Option<WordBlock<'r>> {
        let (bits, (words, size)) = (range.bits_of(site..site + 1)?, self.size_of(range)?);
        let first = bits.start / bits.numbering.width / size * size;
        let [first, end] = [first, words.min(first.saturating_add(size))]
            .map(|word| bits.numbering.first_word + i64::from(word));
        Some(WordBlock { memory: &range.name, first, last: end - 1 })
    }
}

impl WordBlock<'_> {
    pub fn name(self) -> String {
        let Self { memory, first, last } = self;
        if first == last {
            format!("{memory}[{first}]")
        } else {
            format!("{memory}[{first}..{last}]")
        }
    }
}
