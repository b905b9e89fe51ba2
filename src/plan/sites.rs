//! A plan's sites: their shares of the faults, and how they are stored.

use std::borrow::Cow;
use std::ops::{Deref, Range};
use std::sync::OnceLock;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::stream::ranges;
use crate::design::sites::{MemoryBits, SiteList};

/// A place where a fault can be injected.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Site {
    /// The number by which faults and the harness know it.
    pub number: u32,
    /// Its hierarchical name.
    pub name: String,
    /// Its cell's type.
    pub class: String,
    /// Its share of the raw fault rate.
    pub weight: f64,
    /// How many of the site PRNG's values pick it.
    pub(crate) range: u64,
}

/// One site's share of the faults.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Share {
    pub weight: f64,
    /// How many of the site PRNG's values pick it.
    pub range: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct WeightedSites {
    list: SiteList<Share>,
    total_weight: f64,
    /// Made only for a caller of the library that asks for them all at once.
    one_by_one: OnceLock<Vec<Site>>,
}

/// A range in JSON. Without `bits` it is one site, as all are in version 1.
#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    number: u32,
    name: Cow<'a, str>,
    class: Cow<'a, str>,
    weight: f64,
    range: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    bits: Option<MemoryBits>,
}

impl WeightedSites {
    pub fn new(weights: &SiteList<f64>) -> Self {
        let counted: Vec<_> = weights.ranges().iter().map(|own| (own.each, own.count())).collect();
        let mut ranges = ranges::from_counted_weights(&counted).into_iter();
        Self::of(weights.map(|own| Share { weight: own.each, range: ranges.next().unwrap_or(0) }))
    }

    fn of(list: SiteList<Share>) -> Self {
        let counted = list.ranges().iter().map(|own| (own.each.weight, own.count()));
        Self { total_weight: ranges::total(counted), list, one_by_one: OnceLock::new() }
    }

    pub fn total_weight(&self) -> f64 {
        self.total_weight
    }

    /// How many of the site PRNG's values pick any site.
    pub fn total_range(&self) -> u64 {
        let ranges =
            self.ranges().iter().map(|own| own.each.range.saturating_mul(own.count().into()));
        ranges.fold(0, u64::saturating_add)
    }

    pub fn share(&self, site: u32) -> Share {
        self.range_of(site).each
    }

    /// The sites in the order in which their ranges lie, each stretch with its sites' range: the
    /// narrowest first, and the empty ones last. Equal ranges then lie together, which lets the
    /// harness decode by class.
    pub fn in_order_of_range(&self) -> Vec<(Range<u32>, u64)> {
        let mut all: Vec<_> =
            self.ranges().iter().map(|own| (own.sites(), own.each.range)).collect();
        all.sort_by_key(|(_, range)| range.wrapping_sub(1));
        all
    }

    pub fn iter(&self) -> impl Iterator<Item = Site> {
        self.each_site().map(|(number, own)| Site {
            number,
            name: own.name_of(number).into_owned(),
            class: own.class.clone(),
            weight: own.each.weight,
            range: own.each.range,
        })
    }

    pub fn as_slice(&self) -> &[Site] {
        self.one_by_one.get_or_init(|| self.iter().collect())
    }
}

impl Deref for WeightedSites {
    type Target = SiteList<Share>;

    fn deref(&self) -> &Self::Target {
        &self.list
    }
}

impl PartialEq for WeightedSites {
    fn eq(&self, other: &Self) -> bool {
        self.list == other.list
    }
}

impl Serialize for WeightedSites {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.ranges().iter().map(|own| Stored {
            number: own.first,
            name: Cow::Borrowed(&own.name),
            class: Cow::Borrowed(&own.class),
            weight: own.each.weight,
            range: own.each.range,
            bits: own.bits,
        }))
    }
}

impl<'a> Deserialize<'a> for WeightedSites {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        let mut list = SiteList::default();
        for Stored { number, name, class, weight, range, bits } in Vec::deserialize(deserializer)? {
            if number as usize != list.len() {
                let expected = list.len();
                return Err(Error::custom(format!("the `number` of `{name}` is not {expected}")));
            } else if !bits.is_none_or(|bits| are_possible(bits, number)) {
                return Err(Error::custom(format!("no memory has the `bits` of `{name}`")));
            }
            list.push(name.into(), class.into(), bits, Share { weight, range });
        }
        Ok(Self::of(list))
    }
}

fn are_possible(MemoryBits { start, count, numbering }: MemoryBits, first_site: u32) -> bool {
    let fits = |first: u32| u64::from(first) + u64::from(count) <= 3 << 30;
    let is_index = |index: i64| i32::try_from(index).is_ok();
    count > 0
        && numbering.width > 0
        && fits(start)
        && fits(first_site)
        && is_index(numbering.first_word)
        && is_index(numbering.lowest_bit)
}
