//! Which stored bits lie side by side, for `mbu`.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Result, error, first_few, suggest, warning};
use crate::base::input::{Source, Table};
use crate::design::circuit::Site;

/// Rows of neighbours.
#[derive(Default)]
pub(crate) struct Neighbours {
    /// The first site of each row.
    pub rows: Vec<u32>,
    /// How many sites are in rows of several that their names alone made.
    pub by_name: usize,
}

/// Puts `sites` in order of their rows: the `groups` file's, then each register or memory word.
pub(crate) fn arrange(
    sites: &mut Vec<Site>,
    groups: Option<&Source>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Neighbours> {
    let mut rows = groups.map_or(Ok(Vec::new()), |file| read_groups(file, sites))?;
    let alone: Vec<_> =
        rows.iter().filter(|row| row.len() == 1).map(|row| &sites[row[0]].name).collect();
    if !alone.is_empty() {
        let warning = warning!("these sites are alone in their groups: {}", first_few(alone));
        warnings.push(warning.help("if they have neighbours, look for a misspelt group"));
    }
    let mut is_listed = vec![false; sites.len()];
    rows.iter().flatten().for_each(|&site| is_listed[site] = true);
    let mut registers: IndexMap<_, Vec<_>> = IndexMap::new();
    for (number, site) in sites.iter().enumerate().filter(|(number, _)| !is_listed[*number]) {
        let (register, bit) = register_of(site).unwrap_or(((&site.name, "\n"), 0));
        registers.entry(register).or_default().push((bit, number));
    }
    let by_name = registers.values().map(Vec::len).filter(|&bits| bits > 1).sum();
    rows.extend(registers.into_values().map(|mut bits| {
        bits.sort_unstable();
        bits.into_iter().map(|(_, site)| site).collect()
    }));

    let mut unplaced: Vec<_> = sites.drain(..).map(Some).collect();
    let mut place = |row: Vec<usize>| {
        let first = sites.len() as u32;
        sites.extend(row.into_iter().filter_map(|site| unplaced[site].take()));
        first
    };
    Ok(Neighbours { rows: rows.into_iter().map(&mut place).collect(), by_name })
}

/// What stands before and after a bit's index in its name, and the index.
type Bit<'a> = ((&'a str, &'a str), u64);

/// Tools that number their cells leave the register's name on the net.
fn register_of(site: &Site) -> Option<Bit<'_>> {
    let net = site.drives.as_deref().unwrap_or_default();
    let in_own_name = |name| bracketed(name).filter(|((_, after), _)| !after.contains('/'));
    (in_own_name(&site.name).or_else(|| in_own_name(net)))
        .or_else(|| underscored(&site.name).or_else(|| underscored(net)))
        .or_else(|| bracketed(&site.name))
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
fn read_groups(file: &Source, sites: &[Site]) -> Result<Vec<Vec<usize>>> {
    const COLUMNS: [&str; 2] = ["group", "site"];
    let mut table = Table::new(file, |name| COLUMNS.contains(&&*name.to_lowercase()))?;
    let [group, site] = COLUMNS.map(|name| table.column(name));
    let (Some(group), Some(site)) = (group?, site?) else {
        return Err(error!("this is not the header of a groups file")
            .at(table.header().next().map(|field| table.locate(field)))
            .help("it needs a `group` and a `site` column, and a row for each site"));
    };
    let numbers: FxHashMap<_, _> = sites.iter().map(|site| site.name.as_str()).zip(0..).collect();
    let (mut groups, mut is_listed) = (IndexMap::<_, Vec<_>>::new(), vec![false; sites.len()]);
    while let Some(row) = table.next_row()? {
        let (name, at) = (row[site].text, || file.locate(row[site].offset));
        let number: usize = *numbers.get(name).ok_or_else(|| {
            let advice = "`sabot inspect --model mbu --sites` lists the names";
            error!("there is no site `{name}`").at(at()).help(suggest(name, numbers.keys(), advice))
        })?;
        if std::mem::replace(&mut is_listed[number], true) || row[group].text.is_empty() {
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
    Ok(groups.into_values().collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tools_names_give_their_registers() {
        let site = |text: &str| {
            let (name, net) = text.split_once('=').unwrap_or((text, ""));
            let (name, drives) = (name.to_owned(), Some(net.into()));
            Site { name, class: String::new(), sharing: 1, state: None, drives, is_control: false }
        };
        let names = "q_reg[10] m[0][1] q_reg[9] _7_=a[1] _8_=n5 _9_=a[0] m[1][0] m[0][0] \
                     C_REG_2_ C_REG_1_ g[0]/ff g[1]/ff u[0]/r_1 u[0]/r_0 G5 G6";
        let mut sites: Vec<_> = names.split_whitespace().map(site).collect();
        let neighbours = arrange(&mut sites, None, &mut Vec::new()).unwrap();
        let mut text = String::new();
        for (number, site) in (0..).zip(&sites) {
            text += if neighbours.rows.contains(&number) { "|" } else { " " };
            text += &site.name;
        }
        let expected = "|q_reg[9] q_reg[10]|m[0][0] m[0][1]|_9_ _7_|_8_|m[1][0]|C_REG_1_ C_REG_2_\
                        |g[0]/ff g[1]/ff|u[0]/r_0 u[0]/r_1|G5|G6";
        assert_eq!((text.as_str(), neighbours.by_name), (expected, 12));
    }
}
