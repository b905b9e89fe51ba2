//! Which stored bits lie side by side, for `mbu`.

use std::collections::BTreeSet;
use std::ops::Range;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::SiteList;
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, suggest, warning};
use crate::base::input::{Source, Table, unmarked};

/// Rows of neighbours.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Neighbours {
    /// The first site of each row. A row's sites are numbered in order.
    #[serde(with = "super::row_format")]
    pub rows: Vec<u32>,
    /// How many sites are in rows of several that their names alone made.
    #[serde(rename = "named_neighbours")]
    pub by_name: usize,
}

impl Neighbours {
    /// Whether the rows may be too many to be stored one by one.
    pub fn may_have_series(&self) -> bool {
        self.rows.len() >= super::row_format::SHORTEST_SERIES
    }
}

/// Puts `sites` in order of their rows: the `groups` file's, then each register or memory word.
/// `net_of` gives the net that a range's cell drives.
pub(super) fn arrange<'a, T: Copy>(
    sites: &'a SiteList<T>,
    net_of: impl Fn(usize) -> &'a str,
    groups: Option<&Source>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(SiteList<T>, Neighbours)> {
    let groups = groups.map_or(Ok(Vec::new()), |file| read_groups(file, sites, warnings))?;
    let alone = groups.iter().filter(|row| row.len() == 1).map(|row| sites.name(row[0]));
    if alone.clone().next().is_some() {
        let warning = warning!("these sites are alone in their groups: {}", first_few(alone));
        warnings.push(warning.help("if they have neighbours, look for a misspelt group"));
    }
    let (mut arranged, mut rows) = (SiteList::default(), Vec::new());
    let listed: BTreeSet<u32> = groups.iter().flatten().copied().collect();
    for group in groups {
        rows.push(arranged.len() as u32);
        for site in group {
            let range = sites.range_of(site);
            arranged.push_part(range, site..site + 1, range.each);
        }
    }

    // A whole memory is one entry, whose words become rows below.
    let mut registers: IndexMap<_, Vec<_>> = IndexMap::new();
    for (place, range) in sites.ranges().iter().enumerate() {
        let named = register_of(&range.name, net_of(place)).filter(|_| range.bits.is_none());
        let (register, bit) = named.unwrap_or(((&range.name, "\n"), 0));
        for part in without(range.sites(), &listed) {
            registers.entry(register).or_default().push((bit, part, range));
        }
    }
    let first_named_row = rows.len();
    for mut parts in registers.into_values() {
        parts.sort_unstable_by_key(|(bit, part, _)| (*bit, part.start));
        let mut last_word = None;
        for (_, part, range) in parts {
            arranged.push_part(range, part, range.each);
            let added = &arranged.ranges()[arranged.ranges().len() - 1];
            for row in
                added.split_every(added.sites(), added.bits.map_or(1, |bits| bits.numbering.width))
            {
                let word =
                    added.bits_of(row.clone()).map(|bits| bits.numbering.word_at(bits.start));
                if last_word.replace(word) != Some(word) {
                    rows.push(row.start);
                }
            }
        }
    }
    let ends = rows.iter().copied().chain([arranged.len() as u32]).skip(1);
    let lengths = rows.iter().zip(ends).map(|(start, end)| (end - start) as usize);
    let by_name = lengths.skip(first_named_row).filter(|&length| length > 1).sum();
    Ok((arranged, Neighbours { rows, by_name }))
}

/// The stretches of `sites` that lie between those `listed`.
fn without(sites: Range<u32>, listed: &BTreeSet<u32>) -> impl Iterator<Item = Range<u32>> {
    let mut start = sites.start;
    let ends = listed.range(sites.clone()).copied().chain([sites.end]);
    ends.map(move |end| std::mem::replace(&mut start, end + 1)..end).filter(|part| !part.is_empty())
}

/// What stands before and after a bit's index in its name, and the index.
type Bit<'a> = ((&'a str, &'a str), u64);

/// Tools that number their cells leave the register's name on the net.
fn register_of<'a>(name: &'a str, net: &'a str) -> Option<Bit<'a>> {
    let in_own_name = |name| bracketed(name).filter(|((_, after), _)| !after.contains('/'));
    (in_own_name(name).or_else(|| in_own_name(net)))
        .or_else(|| underscored(name).or_else(|| underscored(net)))
        .or_else(|| bracketed(name))
}

/// The last index that is written as in `q[3]`, `q(3)` or `q<3>`.
fn bracketed(name: &str) -> Option<Bit<'_>> {
    name.rmatch_indices(['[', '(', '<']).find_map(|(start, _)| {
        let (index, after) = name[start + 1..].split_once([']', ')', '>'])?;
        Some(((&name[..start], after), index.parse().ok()?))
    })
}

/// A last index as in `q_3` or `q_reg_3_`, but not a cell that is only a number, like `_3_`.
fn underscored(name: &str) -> Option<Bit<'_>> {
    let (register, index) = name.trim_end_matches('_').rsplit_once('_')?;
    let own = register.rsplit('/').next()?;
    own.contains(char::is_alphabetic).then_some(((register, ""), index.parse().ok()?))
}

/// Each group's sites, in the file's order.
fn read_groups<T>(
    file: &Source,
    sites: &SiteList<T>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Vec<u32>>> {
    const COLUMNS: [&[&str]; 2] = [&["group", "group_name"], &["site", "site_name"]];
    let mut table = Table::with_columns(file, &COLUMNS)?;
    let [group, site] = COLUMNS.map(|names| table.names(names));
    let (Some(group), Some(site)) = (group?, site?) else {
        return Err(error!("this is not the header of a groups file")
            .at(table.locate_header())
            .help("it needs a `group` and a `site` column, and a row for each site"));
    };
    let finder = sites.finder();
    let (mut groups, mut listed) = (IndexMap::<_, Vec<_>>::new(), BTreeSet::new());
    while let Some(row) = table.next_row()? {
        let (name, at) = (row[site].text, || file.locate(row[site].offset));
        let number = finder.find(unmarked(name)).ok_or_else(|| {
            let advice = "`sabot inspect --model mbu --sites` lists the names";
            error!("there is no site `{name}`").at(at()).help(suggest(
                name,
                sites.sample_names(),
                advice,
            ))
        })?;
        if !listed.insert(number) || row[group].text.is_empty() {
            return Err(error!("`{name}` must be in exactly one group")
                .at(at())
                .help("list each site once, with its group's name, next to its neighbours"));
        }
        groups.entry(row[group].text.to_owned()).or_default().push(number);
    }
    if groups.is_empty() {
        return Err(
            error!("{} lists no groups", file.path.display()).help("add a row for each site")
        );
    }
    warnings.extend(table.warnings());
    Ok(groups.into_values().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tools_names_give_their_registers() {
        let names = "q_reg[10] m[0][1] q_reg[9] _7_=a[1] _8_=n5 _9_=a[0] m[1][0] m[0][0] \
                     C_REG_2_ C_REG_1_ g[0]/ff g[1]/ff u[0]/r_1 u[0]/r_0 G5 G6";
        let (mut sites, mut nets) = (SiteList::default(), Vec::new());
        for text in names.split_whitespace() {
            let (name, net) = text.split_once('=').unwrap_or((text, ""));
            sites.push(name.into(), String::new(), None, ());
            nets.push(net);
        }
        let (sites, neighbours) =
            arrange(&sites, |range| nets[range], None, &mut Vec::new()).unwrap();
        let mut text = String::new();
        for site in sites.ranges() {
            text += if neighbours.rows.contains(&site.first) { "|" } else { " " };
            text += &site.name;
        }
        let expected = "|q_reg[9] q_reg[10]|m[0][0] m[0][1]|_9_ _7_|_8_|m[1][0]|C_REG_1_ C_REG_2_\
                        |g[0]/ff g[1]/ff|u[0]/r_0 u[0]/r_1|G5|G6";
        assert_eq!((text.as_str(), neighbours.by_name), (expected, 12));
    }
}
