//! The tables by which an injector finds an upset's bits in a design with memories.
//!
//! Each entry stands for a segment of consecutive sites, so that a memory of any size takes one or a few.

use serde::Serialize;

use super::names::hexadecimal;
use crate::base::bits::width_of;
use crate::design::circuit::Circuit;
use crate::design::sites::StoredBit;
use crate::plan::Plan;

#[derive(Serialize)]
pub(super) struct Lookups {
    /// The width of their keys, offsets and divisors.
    pub bits: u32,
    /// From a site's place to the memory's bit or the saboteur that it is.
    pub holders: Table,
    /// For `mbu`, from a site's index to its number and its place in its row of neighbours.
    pub groups: Option<Table>,
    /// For each site that is a flip-flop, the index of its saboteur.
    #[serde(skip)]
    pub saboteurs: Vec<u32>,
    #[serde(skip)]
    pub flip_flops: u32,
}

#[derive(Serialize)]
pub(super) struct Table {
    pub entries: Vec<String>,
    pub entry_bits: u32,
    tag_bits: u32,
}

/// What is the same for each key of a segment. `sabot_lookup` gives (key + offset) / divisor.
#[derive(Clone, PartialEq)]
struct Segment {
    offset: u32,
    divisor: u32,
    tag: Tag,
}

#[derive(Clone, Copy, PartialEq)]
enum Tag {
    /// It is written with a bit for each memory.
    Memory(Option<u32>),
    Number(u32),
}

impl Lookups {
    /// Only upsets in a circuit with memories need any.
    pub fn new(circuit: &Circuit, plan: &Plan) -> Option<Self> {
        if circuit.memories.is_empty() || !plan.model.upsets_storage() {
            return None;
        }
        let sites = plan.sites.len() as u32;
        let sizes = circuit.memories.iter().map(|own| own.array.rows * own.array.width);
        // One more than the largest key must fit, for the entries that fill a table up.
        let bits = width_of(sizes.chain([sites, 2]).max()?.into());
        let by_index = plan.sites_by_index();
        let by_place = match plan.model.upsets_neighbours() {
            true => &(0..sites).collect(),
            false => &by_index,
        };

        let (mut saboteurs, mut flip_flops) = (vec![0; sites as usize], 0);
        let holder = |(place, &site): (u32, &u32)| {
            let (value, divisor, memory) = match circuit.sites.stored_bit(site) {
                Some(StoredBit::Memory { memory, bit }) => {
                    (bit, circuit.memories[memory as usize].array.width, Some(memory))
                }
                _ => {
                    saboteurs[site as usize] = flip_flops;
                    flip_flops += 1;
                    (flip_flops - 1, 1, None)
                }
            };
            Segment { offset: value.wrapping_sub(place), divisor, tag: Tag::Memory(memory) }
        };
        let holders =
            Table::new((0..).zip(by_place).map(holder), bits, circuit.memories.len() as u32);

        let series = series_of_rows(&plan.effects.neighbours.rows, sites);
        let group = |(index, &site): (u32, &u32)| {
            let (first, length) = series[series.partition_point(|&(first, _)| first <= site) - 1];
            let tag = Tag::Number(site.wrapping_sub(index));
            Segment { offset: (site - first).wrapping_sub(index), divisor: length, tag }
        };
        let groups =
            || Table::new((0..).zip(&by_index).map(group), bits, width_of((sites - 1).into()));
        let groups = plan.model.upsets_neighbours().then(groups);
        Some(Self { bits, holders, groups, saboteurs, flip_flops })
    }
}

/// Where each series of equally long rows starts, and that length.
fn series_of_rows(firsts: &[u32], sites: u32) -> Vec<(u32, u32)> {
    let ends = firsts.iter().copied().skip(1).chain([sites]);
    let mut rows: Vec<_> =
        firsts.iter().zip(ends).map(|(&first, end)| (first, end - first)).collect();
    rows.dedup_by_key(|(_, length)| *length);
    rows
}

impl Table {
    /// `of_keys` has the segment of each key in turn.
    fn new(of_keys: impl Iterator<Item = Segment>, bits: u32, tag_bits: u32) -> Self {
        let mut segments: Vec<(u32, Segment)> = Vec::new();
        for (key, segment) in (0..).zip(of_keys) {
            if segments.last().is_none_or(|(_, last)| *last != segment) {
                segments.push((key, segment));
            }
        }
        let entry_bits = width_of(segments.len() as u64 - 1);
        let beyond = (u32::MAX, Segment { offset: 0, divisor: 0, tag: Tag::Number(0) });
        segments.resize(1 << entry_bits, beyond);
        let entry = |(first_key, Segment { offset, divisor, tag }): (u32, Segment)| {
            let field = |value: u32| (0..bits).map(move |bit| value >> bit & 1 == 1);
            let tag = (0..tag_bits).map(|bit| match tag {
                Tag::Memory(memory) => memory == Some(bit),
                Tag::Number(number) => number.checked_shr(bit).unwrap_or(0) & 1 == 1,
            });
            let fields = [first_key, offset, divisor].into_iter().flat_map(field);
            hexadecimal(&fields.chain(tag).collect::<Vec<_>>())
        };
        Self { entries: segments.into_iter().map(entry).collect(), entry_bits, tag_bits }
    }
}
