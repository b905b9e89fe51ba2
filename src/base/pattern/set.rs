//! Many patterns at once. Each name is tried only against the few that could match it.

use rustc_hash::FxHashMap;

use super::Pattern;

pub(crate) struct PatternSet {
    patterns: Vec<Pattern>,
    ignores_case: bool,
    /// The last pattern with each text, and for each pattern the one before it with that text.
    by_text: FxHashMap<String, u32>,
    earlier_duplicates: Vec<Option<u32>>,
    /// Each wild pattern is filed under one of its pieces of plain text.
    pieces: Trie,
    /// Those without any plain text, such as `*`.
    always_tried: Vec<u32>,
}

/// Finds pieces of text in a name. The `aho-corasick` crate takes quadratic time to build its
/// automaton for pieces such as `n1`, `n2` … `n99999`.
#[derive(Default)]
struct Trie {
    /// From a node and a byte to the next node. The root is node 0.
    children: FxHashMap<(u32, u8), u32>,
    /// The patterns that are filed under the text which leads to a node.
    patterns: FxHashMap<u32, Vec<u32>>,
}

impl Trie {
    fn insert(&mut self, piece: &str, pattern: u32) {
        let node = piece.bytes().fold(0, |node, byte| {
            let new = self.children.len() as u32 + 1;
            *self.children.entry((node, byte.to_ascii_lowercase())).or_insert(new)
        });
        self.patterns.entry(node).or_default().push(pattern);
    }

    /// The patterns whose pieces are in `name`, in any letter case.
    fn candidates(&self, name: &str) -> impl Iterator<Item = &u32> {
        let starts = 0..if self.children.is_empty() { 0 } else { name.len() };
        let nodes = starts.flat_map(move |start| {
            name.as_bytes()[start..].iter().scan(0, move |node, byte| {
                *node = *self.children.get(&(*node, byte.to_ascii_lowercase()))?;
                Some(*node)
            })
        });
        nodes.filter_map(|node| self.patterns.get(&node)).flatten()
    }
}

impl PatternSet {
    pub fn new(patterns: Vec<Pattern>) -> Self {
        Self::build(patterns, false)
    }

    pub fn in_any_case(patterns: Vec<Pattern>) -> Self {
        Self::build(patterns, true)
    }

    fn build(patterns: Vec<Pattern>, ignores_case: bool) -> Self {
        let mut by_text = FxHashMap::with_capacity_and_hasher(patterns.len(), Default::default());
        let file_by_text = |(index, pattern): (u32, &Pattern)| {
            let text = pattern.text();
            by_text
                .insert(if ignores_case { text.to_ascii_lowercase() } else { text.into() }, index)
        };
        let earlier_duplicates = (0..).zip(&patterns).map(file_by_text).collect();

        let wild = || (0..).zip(&patterns).filter(|(_, pattern)| pattern.is_wild());
        let mut uses = FxHashMap::<&str, u32>::default();
        for piece in wild().flat_map(|(_, pattern)| pattern.plain_pieces()) {
            *uses.entry(piece).or_default() += 1;
        }
        let (mut pieces, mut always_tried) = (Trie::default(), Vec::new());
        for (index, pattern) in wild() {
            // The piece that it shares with the fewest others rules out the most.
            let rarity = |piece: &&str| (uses[piece], std::cmp::Reverse(piece.len()));
            match pattern.plain_pieces().min_by_key(rarity) {
                Some(piece) => pieces.insert(piece, index),
                None => always_tried.push(index),
            }
        }
        Self { patterns, ignores_case, by_text, earlier_duplicates, pieces, always_tried }
    }

    pub fn patterns(&self) -> &[Pattern] {
        &self.patterns
    }

    /// The places of the patterns that match `name`, in no order, and some perhaps twice.
    pub fn matching(&self, name: &str) -> impl Iterator<Item = usize> {
        let spelt_alike = match self.ignores_case {
            true => self.by_text.get(&name.to_ascii_lowercase()),
            false => self.by_text.get(name),
        };
        let earlier = |&index: &u32| self.earlier_duplicates[index as usize];
        let spelt_alike = std::iter::successors(spelt_alike.copied(), earlier);
        let candidates = self.pieces.candidates(name);
        let matches = move |&index: &u32| match &self.patterns[index as usize] {
            pattern if self.ignores_case => pattern.matches_in_any_case(name),
            pattern => pattern.matches(name),
        };
        let wild = candidates.chain(&self.always_tried).copied().filter(matches);
        spelt_alike.chain(wild).map(|index| index as usize)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_set_matches_what_its_patterns_do(
            texts in prop::collection::vec(r"([abA1/*?\[\]]|\[a-b\]|\[!a\]|\[1\]){0,4}", 0..30),
            names in prop::collection::vec(r"([abA1/\[\]]|\[1\]){0,4}", 30),
        ) {
            let patterns = || texts.iter().map(|text| Pattern::new(text)).collect::<Vec<_>>();
            let (exact, any_case) = (PatternSet::new(patterns()), PatternSet::in_any_case(patterns()));
            for name in names.iter().chain(&texts) {
                let one_by_one = |matches: fn(&Pattern, &str) -> bool| -> BTreeSet<_> {
                    (0..texts.len()).filter(|&n| matches(&exact.patterns[n], name)).collect()
                };
                prop_assert_eq!(BTreeSet::from_iter(exact.matching(name)), one_by_one(Pattern::matches));
                prop_assert_eq!(BTreeSet::from_iter(any_case.matching(name)), one_by_one(Pattern::matches_in_any_case));
            }
        }
    }
}
