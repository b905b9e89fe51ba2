//! Numbered sites, in which the bits of a memory are a range and not a name each.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::design::cells::split_index;
use crate::design::netlist::Numbering;

/// Sites in the order of their numbers, each with a `T`.
#[derive(Clone, Debug)]
pub(crate) struct SiteList<T> {
    ranges: Vec<SiteRange<T>>,
    len: u32,
}

/// One site, or consecutive bits of a memory that have all else in common.
#[derive(Clone, Debug)]
pub(crate) struct SiteRange<T> {
    /// The number of its first site.
    pub first: u32,
    /// The site's name, or the memory's.
    pub name: String,
    pub class: String,
    pub bits: Option<MemoryBits>,
    /// What each of its sites has.
    pub each: T,
}

/// Some bits of a memory, which are counted word after word.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MemoryBits {
    pub start: u32,
    pub count: u32,
    pub numbering: Numbering,
}

/// Finds sites by name.
pub(crate) struct SiteFinder<'a> {
    single: FxHashMap<&'a str, u32>,
    /// Each memory's ranges in the order of their bits, each with its first site.
    memories: FxHashMap<&'a str, Vec<(MemoryBits, u32)>>,
}

impl<T> Default for SiteList<T> {
    fn default() -> Self {
        Self { ranges: Vec::new(), len: 0 }
    }
}

impl<T> SiteList<T> {
    pub fn len(&self) -> usize {
        self.len as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn ranges(&self) -> &[SiteRange<T>] {
        &self.ranges
    }

    pub(super) fn ranges_mut(&mut self) -> &mut [SiteRange<T>] {
        &mut self.ranges
    }

    pub fn has_memories(&self) -> bool {
        self.ranges.iter().any(|range| range.bits.is_some())
    }

    /// The place among [`Self::ranges`] of the one that holds `site`.
    #[inline]
    pub fn place_of(&self, site: u32) -> usize {
        if self.ranges.len() == self.len() {
            site as usize
        } else {
            self.ranges.partition_point(|range| range.first <= site) - 1
        }
    }

    #[inline]
    pub fn range_of(&self, site: u32) -> &SiteRange<T> {
        &self.ranges[self.place_of(site)]
    }

    pub fn name(&self, site: u32) -> Cow<'_, str> {
        self.range_of(site).name_of(site)
    }

    /// Every site's number, with its range. A large memory has millions.
    pub fn each_site(&self) -> impl Iterator<Item = (u32, &SiteRange<T>)> + Clone {
        self.ranges.iter().flat_map(|range| range.sites().map(move |site| (site, range)))
    }

    /// Names to suggest for a misspelt one. A memory's first bit shows the form of the others.
    pub fn sample_names(&self) -> impl Iterator<Item = Cow<'_, str>> + Clone {
        self.ranges.iter().map(|range| range.name_of(range.first))
    }

    /// Adds a range, and returns the number of its first site.
    pub fn push(&mut self, name: String, class: String, bits: Option<MemoryBits>, each: T) -> u32 {
        let range = SiteRange { first: self.len, name, class, bits, each };
        self.len += range.count();
        self.ranges.push(range);
        self.ranges[self.ranges.len() - 1].first
    }

    /// Adds those of another list's `range` that are numbered `sites` there.
    pub fn push_part<U>(&mut self, range: &SiteRange<U>, sites: Range<u32>, each: T) -> u32 {
        self.push(range.name.clone(), range.class.clone(), range.bits_of(sites), each)
    }

    pub fn map<U>(&self, mut each: impl FnMut(&SiteRange<T>) -> U) -> SiteList<U> {
        let mut mapped = SiteList::default();
        for range in &self.ranges {
            mapped.push_part(range, range.sites(), each(range));
        }
        mapped
    }

    /// The stretches of sites that lie in one range of this list and in one of `other`.
    pub fn beside<'a, U>(
        &'a self,
        other: &'a SiteList<U>,
    ) -> impl Iterator<Item = (Range<u32>, &'a SiteRange<T>, &'a SiteRange<U>)> {
        let mut next = 0;
        std::iter::from_fn(move || {
            if next >= self.len.min(other.len) {
                return None;
            }
            let (own, others) = (self.range_of(next), other.range_of(next));
            let end = own.sites().end.min(others.sites().end);
            Some((std::mem::replace(&mut next, end)..end, own, others))
        })
    }

    /// Whether `other` has the same names in the same order, however it splits them into ranges.
    pub fn has_names_of<U>(&self, other: &SiteList<U>) -> bool {
        self.len == other.len
            && self.beside(other).all(|(sites, own, others)| {
                let width = |bits: Option<MemoryBits>| bits.map(|bits| bits.numbering.width);
                own.name_of(sites.start) == others.name_of(sites.start)
                    && own.name_of(sites.end - 1) == others.name_of(sites.end - 1)
                    && (sites.len() == 1 || width(own.bits) == width(others.bits))
            })
    }

    pub fn finder(&self) -> SiteFinder<'_> {
        let mut finder = SiteFinder { single: Default::default(), memories: Default::default() };
        for SiteRange { first, name, bits, .. } in &self.ranges {
            match bits {
                None => _ = finder.single.insert(name, *first),
                Some(bits) => finder.memories.entry(name).or_default().push((*bits, *first)),
            }
        }
        finder.memories.values_mut().for_each(|own| own.sort_by_key(|(bits, _)| bits.start));
        finder
    }
}

/// Version 1 of the stored formats has a range for each bit, and its sites are still the same.
impl<T: PartialEq> PartialEq for SiteList<T> {
    fn eq(&self, other: &Self) -> bool {
        self.has_names_of(other)
            && self.beside(other).all(|(_, a, b)| a.class == b.class && a.each == b.each)
    }
}

impl<T> SiteRange<T> {
    pub fn count(&self) -> u32 {
        self.bits.map_or(1, |bits| bits.count)
    }

    pub fn sites(&self) -> Range<u32> {
        self.first..self.first + self.count()
    }

    /// The memory's bits that these of its sites are.
    pub fn bits_of(&self, sites: Range<u32>) -> Option<MemoryBits> {
        let bits = self.bits?;
        let start = bits.start + (sites.start - self.first);
        Some(MemoryBits { start, count: sites.end - sites.start, ..bits })
    }

    pub fn name_of(&self, site: u32) -> Cow<'_, str> {
        let Some(bits) = self.bits_of(site..site + 1) else { return Cow::Borrowed(&self.name) };
        format!("{}{}", self.name, bits.numbering.indices(bits.start)).into()
    }

    /// These of its `sites` in stretches that end wherever a multiple of `bits` of the memory does.
    pub fn split_every(
        &self,
        sites: Range<u32>,
        bits: u32,
    ) -> impl Iterator<Item = Range<u32>> + use<T> {
        let (Range { start: mut next, end }, first) = (sites, self.first);
        let start = self.bits.map_or(0, |own| own.start);
        std::iter::from_fn(move || {
            let left = bits - (start + (next - first)) % bits;
            let stop = end.min(next.saturating_add(left));
            (next < end).then(|| std::mem::replace(&mut next, stop)..stop)
        })
    }
}

impl SiteFinder<'_> {
    pub fn find(&self, name: &str) -> Option<u32> {
        self.single.get(name).copied().or_else(|| self.find_bit(name))
    }

    fn find_bit(&self, name: &str) -> Option<u32> {
        let (word, bit) = split_index(name);
        let (memory, word) = split_index(word);
        let ranges = self.memories.get(memory)?;
        let wanted = ranges[0].0.numbering.position_of(word?, bit?)?;
        let place = ranges.partition_point(|(bits, _)| bits.start <= wanted).checked_sub(1)?;
        let (bits, first) = ranges[place];
        (wanted - bits.start < bits.count).then(|| first + (wanted - bits.start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `q`, then bits 2 to 8 of a memory whose words are `[5:3]` and are numbered from 4.
    fn list() -> SiteList<()> {
        let numbering = Numbering { first_word: 4, width: 3, lowest_bit: 3, is_ascending: false };
        let mut list = SiteList::default();
        list.push("q".into(), String::new(), None, ());
        let bits = MemoryBits { start: 2, count: 7, numbering };
        list.push("m".into(), String::new(), Some(bits), ());
        list
    }

    #[test]
    fn each_name_leads_back_to_its_site_and_no_other_does() {
        let list = list();
        let names: Vec<_> = (0..8).map(|site| list.name(site)).collect();
        assert_eq!(names.join(" "), "q m[4][5] m[5][3] m[5][4] m[5][5] m[6][3] m[6][4] m[6][5]");
        let finder = list.finder();
        assert!((0..).zip(&names).all(|(site, name)| finder.find(name) == Some(site)));
        for other in ["m", "m[5]", "m[4][4]", "m[7][3]", "m[5][6]", "m[5][2]", "m[3][5]"] {
            assert_eq!(finder.find(other), None, "{other}");
        }
    }

    #[test]
    fn a_list_equals_the_same_sites_one_by_one() {
        let (list, mut apart) = (list(), SiteList::default());
        for site in 0..8 {
            apart.push(list.name(site).into(), String::new(), None, ());
        }
        assert_eq!(list, apart);
        apart.ranges[3].name.push('x');
        assert_ne!(list, apart);
        assert_eq!(Vec::from_iter(list.ranges[1].split_every(1..8, 3)), [1..2, 2..5, 5..8]);
    }
}
