//! How rows of neighbours are stored, so that a memory's words do not take a line each.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Fewer rows of one length than this are written one by one, as in version 1.
pub(super) const SHORTEST_SERIES: usize = 1024;
const MAX_ROWS: usize = 1 << 28;

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Rows {
    One(u32),
    Series { first: u32, length: u32, count: u32 },
}

pub(super) fn serialize<S: Serializer>(mut rows: &[u32], serializer: S) -> Result<S::Ok, S::Error> {
    let mut stored = Vec::new();
    while let [first, later @ ..] = rows {
        let length = later.first().map_or(0, |second| second - first);
        let count = 1 + rows.windows(2).take_while(|pair| pair[1] - pair[0] == length).count();
        if count < SHORTEST_SERIES {
            stored.extend(rows[..count].iter().copied().map(Rows::One));
        } else {
            stored.push(Rows::Series { first: *first, length, count: count as u32 });
        }
        rows = &rows[count..];
    }
    stored.serialize(serializer)
}

pub(super) fn deserialize<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Vec<u32>, D::Error> {
    let mut rows = Vec::new();
    for stored in Vec::<Rows>::deserialize(deserializer)? {
        match stored {
            Rows::One(first) => rows.push(first),
            Rows::Series { first, length, count } => {
                let last = u64::from(length) * u64::from(count.saturating_sub(1));
                if rows.len() + count as usize > MAX_ROWS || last > u64::from(u32::MAX - first) {
                    return Err(Error::custom("`rows` has more rows than any design"));
                }
                rows.extend((0..count).map(|row| first + row * length));
            }
        }
    }
    Ok(rows)
}
