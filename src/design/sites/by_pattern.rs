//! Which bits of a memory some patterns pick, found without trying the name of each bit.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::SiteRange;
use crate::base::pattern::{Pattern, PatternSet, Reach};

/// Some bits that lie side by side, and what they have in common.
type Stretches<V> = Vec<(Range<u32>, V)>;

impl<T> SiteRange<T> {
    /// Splits its sites into stretches whose names `classify` gives one value. That value may
    /// depend only on which of `patterns` match the name.
    pub fn split_by_patterns<V: PartialEq>(
        &self,
        patterns: &PatternSet,
        mut classify: impl FnMut(&str) -> V,
    ) -> Stretches<V> {
        let Some(bits) = self.bits else { return vec![(self.sites(), classify(&self.name))] };
        let (mut stretches, mut name) = (Stretches::new(), self.name.clone());
        let mut add = |sites: Range<u32>| {
            name.truncate(self.name.len());
            let indices = bits.numbering.indices(bits.start + (sites.start - self.first));
            write!(name, "{indices}").expect("a string takes any text");
            match (classify(&name), stretches.last_mut()) {
                (value, Some((earlier, last))) if value == *last => earlier.end = sites.end,
                (value, _) => stretches.push((sites, value)),
            }
        };
        // With fewer bits than patterns, it is faster to try each bit's name.
        if patterns.patterns().len() >= bits.count as usize {
            self.sites().for_each(|site| add(site..site + 1));
            return stretches;
        }
        let memory = format!("{}[", self.name);
        let (mut named_words, mut others) = (FxHashSet::default(), Vec::new());
        for pattern in patterns.patterns() {
            if pattern.reach(&memory, false) == Reach::Some {
                match word_named_by(pattern, &memory) {
                    Some(word) => _ = named_words.insert(word),
                    None => others.push(pattern),
                }
            }
        }
        if named_words.is_empty() && others.is_empty() {
            add(self.sites());
            return stretches;
        }
        for sites in self.split_every(self.sites(), bits.numbering.width) {
            let word = bits.numbering.word_at(bits.start + (sites.start - self.first));
            let parts_its_bits = |pattern: &&Pattern| {
                pattern.reach(&format!("{memory}{word}]["), true) == Reach::Some
            };
            if named_words.contains(&word)
                || others.len() > sites.len()
                || others.iter().any(parts_its_bits)
            {
                sites.for_each(|site| add(site..site + 1));
            } else {
                add(sites);
            }
        }
        stretches
    }
}

/// The one word that a pattern such as `ram[7][*]` is about. `memory` is as in `ram[`.
fn word_named_by(pattern: &Pattern, memory: &str) -> Option<i64> {
    let (word, _) = pattern.text().strip_prefix(memory)?.split_once(']')?;
    word.parse()
        .ok()
        .filter(|_| pattern.plain_pieces().next().is_some_and(|own| own.starts_with(memory)))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::design::netlist::Numbering;
    use crate::design::sites::MemoryBits;

    fn memory(words: u32, width: u32) -> SiteRange<()> {
        let numbering = Numbering::new(0, width);
        let bits = Some(MemoryBits { start: 0, count: words * width, numbering });
        SiteRange { first: 0, name: "u/m".into(), class: String::new(), bits, each: () }
    }

    fn set(texts: &[impl AsRef<str>]) -> PatternSet {
        PatternSet::new(texts.iter().map(|text| Pattern::new(text.as_ref())).collect())
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(2000))]
        #[test]
        fn stretches_are_those_of_each_name_alone(
            texts in prop::collection::vec(
                r"(u/m|\*m|\*|u\*|x|\?/m)(\[(1|2|11|\*|1\*|\?|\*1)\]|\[1|\*|\?|\]|1|\[1-3\]){0,3}", 1..4),
        ) {
            let (range, patterns) = (memory(13, 12), set(&texts));
            let classify = |name: &str| BTreeSet::from_iter(patterns.matching(name));
            for (sites, value) in range.split_by_patterns(&patterns, classify) {
                for site in sites {
                    prop_assert_eq!(&classify(&range.name_of(site)), &value, "{}", range.name_of(site));
                }
            }
        }
    }

    #[test]
    fn whole_memories_and_words_are_not_taken_bit_by_bit() {
        for (texts, most) in [
            (&["u/*", "cpu/*", "*_reg", "u/m[*]", "*m[*][*]", "other[3][1]"][..], 1),
            (&["u/m[7][3]", "u/m[1*][*]", "*m[25]*"], 1000 + 32),
        ] {
            let mut calls = 0;
            memory(1000, 32).split_by_patterns(&set(texts), |_| calls += 1);
            assert!(calls <= most, "{texts:?}: {calls}");
        }
    }
}
