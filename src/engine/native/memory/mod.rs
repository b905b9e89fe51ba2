//! The memories of a batch's runs: their ports, over the golden contents and what differs.
//!
//! Lanes that do the same thing are served together. Where too many go their own ways, their
//! addresses and data are turned into numbers, and each is served alone.

mod overlay;

use super::golden::{Change, Flipped};
use super::kernel::{
    Access, Lanes, Literal, Numbers, Program, Read, Word, Write, one_vector_at_a_time,
};
use overlay::Overlay;

/// So many groups of like lanes are tried at a port, before each lane is served alone.
const GROUPS_TRIED: usize = 2;
/// Up to so many lanes are served as groups in any case.
const FEW_LANES: usize = 3;

pub(super) struct Memories {
    overlay: Overlay,
    /// By the numbers of the program's reads: for the plain program, and for the one with saboteurs.
    last_reads: [Vec<LastRead>; 2],
    /// Which of those ran the last cycle.
    program: usize,
    /// The lanes that got another run or an upset since the last cycle.
    renewed: Lanes,
    /// The lanes that have changed a word, since this was last cleared.
    pub changed: Lanes,
}

/// A lane reads again only if its address or the word has changed.
struct LastRead {
    address: Vec<Lanes>,
    data: Vec<Lanes>,
    /// The lanes for which `data` may not be what is at `address`.
    stale: Lanes,
}

impl Memories {
    pub fn new(words: usize) -> Self {
        let none = Lanes::default();
        Self {
            overlay: Overlay::new(words),
            last_reads: Default::default(),
            program: 0,
            renewed: none,
            changed: none,
        }
    }

    /// Has each lane whose words are not all the golden ones, and perhaps more until [`Self::keep`].
    #[inline(always)]
    pub fn differing(&self) -> Lanes {
        self.overlay.differing
    }

    /// How many words differ in some lane, which is the measure of what [`Self::keep`] costs.
    #[inline(always)]
    pub fn words(&self) -> usize {
        self.overlay.len()
    }

    pub fn bytes(&self) -> usize {
        self.overlay.bytes()
    }

    /// Makes the words of all other lanes the golden ones.
    #[inline(always)]
    pub fn keep(&mut self, lanes: Lanes) {
        self.overlay.keep(lanes);
    }

    /// Notes that these lanes have other runs.
    #[inline(always)]
    pub fn renew(&mut self, lanes: Lanes) {
        self.renewed = self.renewed | lanes;
    }

    #[inline(always)]
    pub fn flip(&mut self, lane: usize, Flipped { word, bits }: Flipped, golden: &[u32]) {
        let value = self.overlay.get(word, lane, golden) ^ bits;
        self.overlay.set(word, Lanes::only(lane), value, golden);
        self.renew(Lanes::only(lane));
    }

    /// Gives `take` each difference of the `live` lanes, in order of word, and forgets them all.
    #[inline(always)]
    pub fn drain(&mut self, live: Lanes, golden: &[u32], mut take: impl FnMut(usize, Flipped)) {
        for word in self.overlay.words() {
            (self.overlay.entry(word).lanes() & live).for_each(|lane| {
                let bits = self.overlay.get(word, lane, golden) ^ golden[word as usize];
                take(lane, Flipped { word, bits });
            });
        }
        self.overlay.keep(Lanes::default());
    }

    #[inline(always)]
    pub fn begin_cycle(&mut self, program: &Program) {
        let (before, renewed) = (self.program, std::mem::take(&mut self.renewed));
        self.program = program.has_saboteurs.into();
        for last in &mut self.last_reads[self.program] {
            last.stale = last.stale | renewed | Lanes::splat(self.program != before);
        }
    }

    /// What other lanes than the `live` ones read is of no use.
    #[inline(always)]
    pub fn access(
        &mut self,
        program: &Program,
        access: &Access,
        slots: &mut [Lanes],
        (live, golden): (Lanes, &[u32]),
    ) {
        match access {
            Access::Read(port) => self.read(port, slots, live, golden),
            Access::Write(port) => {
                let changed = self.write(port, slots, live, golden);
                if !changed.is_empty() {
                    self.changed = self.changed | changed;
                    self.mark_stale(program, port, slots, changed);
                }
            }
        }
    }

    /// Follows the golden run's writes of the cycle that has just been run.
    #[inline(always)]
    pub fn end_cycle(&mut self, changes: &[Change], live: Lanes) {
        for &change in changes {
            self.overlay.follow(change, live);
        }
    }

    #[inline(always)]
    fn read(&mut self, port: &Read, slots: &mut [Lanes], live: Lanes, golden: &[u32]) {
        let last_reads = &mut self.last_reads[self.program];
        if port.number == last_reads.len() {
            last_reads.push(LastRead::new(port));
        }
        let (overlay, last) = (&self.overlay, &mut last_reads[port.number]);
        let mut stale = last.stale;
        for (kept, bit) in last.address.iter_mut().zip(&port.address) {
            let level = bit.read(slots);
            stale = stale | level ^ std::mem::replace(kept, level);
        }
        let stale = stale.as_one_vector();
        let mut open = stale & live & port.enable.read(slots);
        last.stale = stale & !open;
        let mut groups = 0;
        while let Some(lane) = next_leader(open, &mut groups) {
            let (address, same) = like(lane, last.address.iter().copied());
            let (value, group) = match port.bank.word_at(address) {
                Some(word) => (overlay.get(word, lane, golden), alike_in(overlay, word, lane)),
                None => (0, open),
            };
            let group = (group & same & open).as_one_vector();
            for (column, data) in last.data.iter_mut().enumerate() {
                one_vector_at_a_time();
                *data = group.select(Lanes::splat(value >> column & 1 == 1), *data);
            }
            open = open & !group;
        }
        if !open.is_empty() {
            let mut numbers = Numbers::from_bits(last.address.iter().copied());
            open.for_each(
                #[inline(always)]
                |lane| {
                    let word = port.bank.word_at(numbers.get(lane));
                    numbers.set(lane, word.map_or(0, |word| overlay.get(word, lane, golden)));
                },
            );
            numbers.into_bits(&mut last.data, open);
        }
        for &(column, slot) in &port.data {
            slots[slot as usize] = last.data[column as usize];
        }
    }

    /// Returns the lanes in which it changed a word.
    #[inline(always)]
    fn write(&mut self, port: &Write, slots: &[Lanes], live: Lanes, golden: &[u32]) -> Lanes {
        let enables = port.enables.iter().map(|(enable, _)| enable.read(slots));
        let mut open = enables.clone().fold(Lanes::default(), |any, lanes| any | lanes) & live;
        let (mut changed, mut groups, overlay) = (Lanes::default(), 0, &mut self.overlay);
        let mask_of = |lane: usize| {
            let enabled = port.enables.iter().filter(|(enable, _)| enable.holds_in(lane, slots));
            enabled.fold(0, |all, (_, columns)| all | columns)
        };
        while let Some(lane) = next_leader(open, &mut groups) {
            let (address, same_address) = like(lane, levels(&port.address, slots));
            let (data, same_data) = like(lane, levels(&port.data, slots));
            let mut group = open & same_address & same_data & like(lane, enables.clone()).1;
            if let Some(word) = port.bank.word_at(address) {
                group = group & alike_in(overlay, word, lane);
                let old = overlay.get(word, lane, golden);
                let flipped = (old ^ data) & mask_of(lane);
                if flipped != 0 {
                    overlay.set(word, group, old ^ flipped, golden);
                    changed = changed | group;
                }
            }
            open = open & !group;
        }
        if !open.is_empty() {
            let addresses = Numbers::from_bits(levels(&port.address, slots));
            let data = Numbers::from_bits(levels(&port.data, slots));
            open.for_each(
                #[inline(always)]
                |lane| {
                    let Some(word) = port.bank.word_at(addresses.get(lane)) else { return };
                    let old = overlay.get(word, lane, golden);
                    let flipped = (old ^ data.get(lane)) & mask_of(lane);
                    if flipped != 0 {
                        overlay.set(word, Lanes::only(lane), old ^ flipped, golden);
                        changed = changed | Lanes::only(lane);
                    }
                },
            );
        }
        changed
    }

    #[inline(always)]
    fn mark_stale(&mut self, program: &Program, write: &Write, slots: &[Lanes], changed: Lanes) {
        for read in program.reads_of(write.bank) {
            let Some(last) = self.last_reads[self.program].get_mut(read) else { return };
            let pairs = last.address.iter().zip(levels(&write.address, slots));
            last.stale =
                last.stale | pairs.fold(changed, |same, (&read, own)| same & !(read ^ own));
        }
    }
}

impl LastRead {
    fn new(port: &Read) -> Self {
        let width = port.data.last().map_or(0, |&(column, _)| column as usize + 1);
        let none = Lanes::default();
        Self { address: vec![none; port.address.len()], data: vec![none; width], stale: !none }
    }
}

#[inline(always)]
fn levels(bits: &[Literal], slots: &[Lanes]) -> impl Iterator<Item = Lanes> {
    bits.iter().map(|bit| bit.read(slots))
}

/// The lane to form the next group around, while groups are worth forming.
#[inline(always)]
fn next_leader(open: Lanes, groups: &mut usize) -> Option<usize> {
    *groups += 1;
    open.first().filter(|_| *groups <= GROUPS_TRIED || open.count() <= FEW_LANES)
}

/// The number that `bits` spell in `lane`, and the lanes in which they spell the same.
#[inline(always)]
fn like(lane: usize, bits: impl Iterator<Item = Lanes>) -> (u32, Lanes) {
    let (mut number, mut others) = (0, Lanes::default());
    for (position, lanes) in bits.enumerate() {
        let level = lanes.has(lane);
        number |= u32::from(level) << position;
        others = others | lanes ^ Lanes::splat(level);
    }
    (number, !others.as_one_vector())
}

/// Lanes in which `word` is as it is in `lane`.
#[inline(always)]
fn alike_in(overlay: &Overlay, word: u32, lane: usize) -> Lanes {
    let own = overlay.entry(word).lanes();
    if own.has(lane) { Lanes::only(lane) } else { !own }
}
