//! The forms of the range decoder, which all turn a draw into the same site.

use minijinja::value::Serde;
use minijinja::{Value, context};
use serde::Serialize;

use crate::base::bits::width_of;
use crate::campaign::RangeDecoder;
use crate::plan::Plan;

/// Beyond about this many ranges, logic for each is larger than a divider.
const MOST_FLAT_SITES: usize = 48;
/// Beyond about this many classes, a table is the smaller and the faster.
const MOST_CLASSES: usize = 64;
/// With one boundary left in more bits than this, the flat form compares.
const MOST_BITS_BY_CHOICE: u32 = 7;

/// Sites of equal weight.
#[derive(Serialize)]
struct Class {
    first: usize,
    range: u64,
    span: u64,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Tree {
    Site(usize),
    /// On one bit, or on whether that bit and those below it make `from` or more.
    Choice {
        bit: u32,
        from: Option<u64>,
        high: Box<Tree>,
        low: Box<Tree>,
    },
}

/// The name of the decoder's template, and its values.
pub(super) fn form(
    plan: &Plan,
    wanted: Option<RangeDecoder>,
    has_block_ram: bool,
) -> (&'static str, Value) {
    let by_index = plan.sites_by_index().into_iter().map(|site| plan.sites.share(site).range);
    let ranges: Vec<_> = by_index.filter(|&range| range > 0).collect();
    let mut starts = Vec::new();
    let total = ranges.iter().fold(0, |start, range| {
        starts.push(start);
        start + range
    });
    let mut classes = Vec::new();
    ranges.chunk_by(|a, b| a == b).fold(0, |first, class| {
        classes.push(Class { first, range: class[0], span: class.iter().sum() });
        first + class.len()
    });
    let (draw_bits, site_bits) = (width_of(total - 1), width_of(plan.sites.len() as u64 - 1));
    let suited = match (ranges.len(), classes.len()) {
        (..=MOST_FLAT_SITES, _) => RangeDecoder::Flat,
        (_, ..=MOST_CLASSES) => RangeDecoder::Class,
        // A table would have an entry for each bit of a memory.
        _ if has_block_ram => RangeDecoder::Class,
        _ => RangeDecoder::Table,
    };
    match wanted.unwrap_or(suited) {
        _ if wanted.is_none() && total == ranges.len() as u64 => {
            ("decoder_direct.v.j2", context! { draw_bits })
        }
        RangeDecoder::Flat => {
            let tree = Serde(tree(&starts, 0, draw_bits));
            let listed = plan.sites_by_index().into_iter().zip(starts.iter().zip(&ranges));
            let listed = listed.map(|(site, (start, range))| (site, start, start + range - 1));
            let ranges = Serde(listed.collect::<Vec<_>>());
            ("decoder_flat.v.j2", context! { draw_bits, tree, ranges })
        }
        RangeDecoder::Class => {
            let values = context! {
                draw_bits,
                offset_bits => draw_bits.max(site_bits).max(2),
                range_bits => width_of(ranges[ranges.len() - 1]),
                class_bits => width_of(classes.len() as u64 - 1),
                classes => Serde(&classes),
            };
            ("decoder_class.v.j2", values)
        }
        RangeDecoder::Table => {
            starts.resize(1 << site_bits, total);
            let starts: Vec<_> = starts.iter().map(|start| format!("{start:x}")).collect();
            ("decoder_table.v.j2", context! { draw_bits, starts })
        }
    }
}

/// Decodes the draws that have `bits` bits of any value below those of `lowest`.
fn tree(starts: &[u64], lowest: u64, bits: u32) -> Tree {
    let site_of = |draw| starts.partition_point(|&start| start <= draw) - 1;
    let (first, last) = (site_of(lowest), site_of(lowest + (1 << bits) - 1));
    if first == last {
        return Tree::Site(first);
    }
    let bit = bits - 1;
    let (from, high, low) = if last == first + 1 && bits > MOST_BITS_BY_CHOICE {
        (Some(starts[last] - lowest), Tree::Site(last), Tree::Site(first))
    } else {
        (None, tree(starts, lowest | 1 << bit, bit), tree(starts, lowest, bit))
    };
    Tree::Choice { bit, from, high: high.into(), low: low.into() }
}
