//! The words in which a batch's runs differ from the golden one, with their values.

use super::super::golden::Change;
use super::super::kernel::{Lanes, WORDS};

/// The index of words has a block for so many, once any of them differs.
const BLOCK: usize = 256;
/// A page has a word's values for this many lanes.
const PAGE: usize = u64::BITS as usize;

/// A lane has a value here only while that is not the golden run's.
pub(super) struct Overlay {
    /// For each block of words, where its part of `places` starts. The first part is all 0.
    blocks: Vec<u32>,
    /// For each word, its place among the entries. The first entry has no lanes.
    places: Vec<u32>,
    entries: Vec<Entry>,
    pages: Pages,
    /// Has every lane with a value. It is exact after [`Self::keep`].
    pub differing: Lanes,
}

/// One word. Runs that keep step with each other write the same values, so those are kept once.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// The lanes that have the `common` value.
    sharing: Lanes,
    /// The lanes whose values are on pages.
    paged: Lanes,
    /// For each 64 lanes, their page, or 0.
    pages: [u32; WORDS],
    common: u32,
    word: u32,
}

struct Pages {
    /// The first is not used.
    values: Vec<[u32; PAGE]>,
    free: Vec<u32>,
}

impl Entry {
    #[inline(always)]
    pub fn lanes(&self) -> Lanes {
        self.sharing | self.paged
    }

    #[inline(always)]
    fn put_on_page(&mut self, lane: usize, value: u32, pages: &mut Pages) {
        let page = &mut self.pages[lane / PAGE % WORDS];
        if *page == 0 {
            *page = pages.free.pop().unwrap_or_else(|| {
                pages.values.push([0; PAGE]);
                pages.values.len() as u32 - 1
            });
        }
        pages.values[*page as usize][lane % PAGE] = value;
    }

    #[inline(always)]
    fn remove(&mut self, lanes: Lanes) {
        (self.sharing, self.paged) = (self.sharing & !lanes, self.paged & !lanes);
    }

    #[inline(always)]
    fn set(&mut self, lanes: Lanes, value: u32, pages: &mut Pages) {
        self.remove(lanes);
        if self.common != value && !self.sharing.is_empty() {
            // The smaller group goes onto pages.
            let (moved, moved_value) = if lanes.count() <= self.sharing.count() {
                (lanes, value)
            } else {
                (std::mem::take(&mut self.sharing), self.common)
            };
            moved.for_each(|lane| self.put_on_page(lane, moved_value, pages));
            self.paged = self.paged | moved;
            if !self.sharing.is_empty() {
                return;
            }
        }
        (self.sharing, self.common) = (self.sharing | lanes, value);
    }
}

impl Overlay {
    pub fn new(words: usize) -> Self {
        Self {
            blocks: vec![0; words.div_ceil(BLOCK)],
            places: vec![0; BLOCK.min(words)],
            entries: vec![Entry::default()],
            pages: Pages { values: vec![[0; PAGE]], free: Vec::new() },
            differing: Lanes::default(),
        }
    }

    /// How many words have an entry.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.entries.len() - 1
    }

    pub fn bytes(&self) -> usize {
        let pages = self.pages.values.len() - self.pages.free.len();
        size_of_val(&self.entries[..]) + pages * size_of::<[u32; PAGE]>()
    }

    #[inline(always)]
    fn index_of(&self, word: u32) -> usize {
        self.blocks[word as usize / BLOCK] as usize + word as usize % BLOCK
    }

    #[inline(always)]
    pub fn entry(&self, word: u32) -> &Entry {
        &self.entries[self.places[self.index_of(word)] as usize]
    }

    /// The value of `word` in `lane`.
    #[inline(always)]
    pub fn get(&self, word: u32, lane: usize, golden: &[u32]) -> u32 {
        let entry = self.entry(word);
        // All three are fetched, since a branch here could not be predicted.
        let paged = self.pages.values[entry.pages[lane / PAGE % WORDS] as usize][lane % PAGE];
        let (common, golden) = (entry.common, golden[word as usize]);
        let unpaged = std::hint::select_unpredictable(entry.sharing.has(lane), common, golden);
        std::hint::select_unpredictable(entry.paged.has(lane), paged, unpaged)
    }

    #[inline(always)]
    pub fn set(&mut self, word: u32, lanes: Lanes, value: u32, golden: &[u32]) {
        let place = self.place_for(word);
        if value == golden[word as usize] {
            self.entries[place].remove(lanes);
        } else {
            self.entries[place].set(lanes, value, &mut self.pages);
            self.differing = self.differing | lanes;
        }
    }

    /// Makes one of the golden run's writes count, for which the `live` lanes keep their values.
    #[inline(always)]
    pub fn follow(&mut self, Change { word, old, new }: Change, live: Lanes) {
        let place = self.place_for(word);
        let entry = &mut self.entries[place];
        let left_behind = live & !entry.lanes();
        if entry.common == new {
            entry.sharing = Lanes::default();
        }
        for (index, &page) in entry.pages.iter().enumerate().filter(|&(_, &page)| page != 0) {
            let values = self.pages.values[page as usize].iter().enumerate();
            let equal = values.fold(0, |all, (lane, &own)| all | u64::from(own == new) << lane);
            *entry.paged.word_mut(index) &= !equal;
        }
        if !left_behind.is_empty() {
            entry.set(left_behind, old, &mut self.pages);
            self.differing = self.differing | left_behind;
        }
    }

    #[inline(always)]
    fn place_for(&mut self, word: u32) -> usize {
        match self.places[self.index_of(word)] {
            0 => self.add_entry(word),
            place => place as usize,
        }
    }

    fn add_entry(&mut self, word: u32) -> usize {
        let block = &mut self.blocks[word as usize / BLOCK];
        if *block == 0 {
            *block = self.places.len() as u32;
            self.places.resize(self.places.len() + BLOCK, 0);
        }
        let index = self.index_of(word);
        self.places[index] = self.entries.len() as u32;
        self.entries.push(Entry { word, ..Entry::default() });
        self.entries.len() - 1
    }

    /// Forgets all lanes but these.
    #[inline(always)]
    pub fn keep(&mut self, lanes: Lanes) {
        let mut differing = Lanes::default();
        for place in (1..self.entries.len()).rev() {
            let entry = &mut self.entries[place];
            entry.remove(!lanes);
            differing = differing | entry.lanes();
            if entry.lanes().is_empty() {
                self.remove_entry(place);
            }
        }
        self.differing = differing;
    }

    fn remove_entry(&mut self, place: usize) {
        let Entry { word, pages, .. } = self.entries.swap_remove(place);
        self.pages.free.extend(pages.into_iter().filter(|&page| page != 0));
        let index = self.index_of(word);
        self.places[index] = 0;
        if let Some(index) = self.entries.get(place).map(|moved| self.index_of(moved.word)) {
            self.places[index] = place as u32;
        }
    }

    /// The words that have entries, in order.
    pub fn words(&self) -> Vec<u32> {
        let mut words: Vec<_> = self.entries[1..].iter().map(|entry| entry.word).collect();
        words.sort_unstable();
        words
    }
}
