//! The table of delays by class.

use std::rc::Rc;

use super::{CellDelays, Delays, Limit, Path, Paths, rounded};
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::base::input::{Field, Numbers, Source, Table};
use crate::base::pattern::Pattern;
use crate::base::time_units::femtoseconds_in;
use crate::design::cells::Function;
use crate::design::netlist::{Netlist, Role};
use crate::engine::timing::Femtos;

const COLUMNS: [&str; 6] = ["class", "delay", "rise", "fall", "setup", "hold"];

struct Row {
    pattern: Pattern,
    delays: CellDelays,
}

/// Where a column is, and the unit that its heading names.
type Column = Option<(usize, Option<f64>)>;

pub(super) fn annotate(
    delays: &mut Delays,
    netlist: &Netlist,
    source: &Source,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let mut rows = read(source)?;
    // Of equally specific patterns the later wins, and one in the class's own letter case before all.
    rows.reverse();
    rows.sort_by_key(|row| std::cmp::Reverse((!row.pattern.is_wild(), row.pattern.specificity())));
    let of_class = |class: &str| {
        let spelt_alike = rows.iter().filter(|row| row.pattern.text() == class);
        let matching = rows.iter().filter(|row| row.pattern.matches_in_any_case(class));
        let mut found = CellDelays::default();
        spelt_alike.chain(matching).for_each(|row| found.fill(row.delays.clone()));
        found
    };
    let by_type: Vec<_> = netlist.cell_types.iter().map(|own| of_class(&own.class)).collect();
    let mut is_used = false;
    for (cell, own) in netlist.cells.iter().zip(&mut delays.cells) {
        if cell.role != Role::Inner {
            let found = by_type[cell.cell_type as usize].clone();
            is_used |= found.paths.is_some() || found.checks.is_some();
            own.fill(found);
        }
    }
    if !is_used && !netlist.cells.is_empty() {
        let classes = netlist.cells.iter().map(|cell| &netlist.type_of(cell).class);
        let classes = first_few(classes.collect::<indexmap::IndexSet<_>>());
        return Err(error!("no row of {} is for a class of this design", source.path.display())
            .help(format!("it has {classes}; `*` stands for any")));
    }
    // Beside a pattern, a misspelt class leaves no cell without a delay, and would go unseen.
    let classes = || netlist.cell_types.iter().map(|own| &own.class);
    let is_unused = |row: &&Row| !classes().any(|class| row.pattern.matches_in_any_case(class));
    let unused: Vec<_> = rows.iter().filter(is_unused).map(|row| row.pattern.text()).collect();
    if !unused.is_empty() && rows.iter().any(|row| row.pattern.is_wild() && !is_unused(&row)) {
        let (file, unused) = (source.path.display(), first_few(unused));
        let warning = warning!("these rows of {file} are for no class of the design: {unused}");
        warnings.push(warning.help("if one is misspelt, a pattern has taken its place"));
    }
    Ok(())
}

fn read(source: &Source) -> Result<Vec<Row>> {
    let mut table = Table::new(source, |heading| COLUMNS.contains(&&*split_heading(heading).0))?;
    let [class, time_columns @ ..] = columns(&table)?;
    let (mut rows, mut numbers) = (Vec::new(), Numbers::default());
    let mut seen = std::collections::HashSet::new();
    while let Some(row) = table.next_row()? {
        let name = row[class.map_or(0, |column| column.0)];
        let wrong = |cause: &str, help: &str| {
            Err(error!("this row {cause}").at(source.locate(name.offset)).help(help))
        };
        let mut times = [None; 5];
        for ((time, column), heading) in times.iter_mut().zip(time_columns).zip(&COLUMNS[1..]) {
            let Some((place, unit)) = column.filter(|own| !row[own.0].text.is_empty()) else {
                continue;
            };
            let read = time_in(row[place], heading, unit, &mut numbers);
            *time = Some(read.map_err(|error| error.at(source.locate(row[place].offset)))?);
        }
        let [delay, rise, fall, setup, hold] = times;
        let delay = [fall.or(delay), rise.or(delay)];
        if name.text.is_empty() {
            return wrong("names no class", "name one, or write `*` for all");
        } else if !seen.insert(name.text.to_owned()) {
            return wrong(&format!("is the second for `{}`", name.text), "remove one");
        } else if times == [None; 5] {
            return wrong("has no time", "give it a delay, or a setup and a hold time");
        } else if delay[0].is_some() != delay[1].is_some() {
            return wrong("has only one of `rise` and `fall`", "give both, or a `delay`");
        } else if setup.unwrap_or(0) + hold.unwrap_or(0) < 0 {
            return wrong(
                "has a hold time that ends before its setup time starts",
                "their sum must be 0 or more",
            );
        }
        let path = Path { from: None, to: None, when: Function::Constant(true), delay };
        let limit = |(is_hold, time)| Limit { pin: None, is_hold, time: [time; 2] };
        let delays = CellDelays {
            paths: delay[0].map(|_| Rc::new(Paths { paths: vec![path], passes: None })),
            checks: setup
                .or(hold)
                .map(|_| Rc::new([(false, setup), (true, hold)].map(limit).into())),
        };
        rows.push(Row { pattern: Pattern::new(name.text), delays });
    }
    numbers.check(source, "times")?;
    Ok(rows)
}

fn time_in(field: Field, column: &str, unit: Option<f64>, numbers: &mut Numbers) -> Result<Femtos> {
    let text = field.text;
    let number = text.trim_end_matches(char::is_alphabetic);
    let value = numbers.read(Field { text: number.trim(), ..field });
    let unit = match &text[number.len()..] {
        "" if unit.is_none() && value.is_some_and(|value| value != 0.0) => {
            return Err(error!("`{text}` has no unit")
                .help(format!("write it as in `{text}ns`, or head the column `{column} (ns)`")));
        }
        "" => unit.or(Some(1.0)),
        own => femtoseconds_in(own),
    };
    match value.zip(unit).and_then(|(value, unit)| rounded(value * unit)) {
        Some(..0) if !["setup", "hold"].contains(&column) => {
            Err(error!("a delay cannot be negative").help("only setup and hold times can"))
        }
        Some(time) => Ok(time),
        None => {
            Err(error!("`{text}` is not a time of up to 1ms").help("write it like 0.35ns or 350ps"))
        }
    }
}

/// `delay (ns)`, `delay_ps` or `Delay [ns]`, as its name and the rest.
fn split_heading(heading: &str) -> (String, String) {
    let heading = heading.to_lowercase();
    let mut words = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.next().unwrap_or_default().to_owned();
    (name, words.filter(|word| !["time", "delay", "in"].contains(word)).collect())
}

/// Other columns are notes, unless they look like a slip or like times.
fn columns(table: &Table) -> Result<[Column; 6]> {
    let mut columns = [None; 6];
    for (place, field) in table.header().enumerate() {
        let (name, rest) = split_heading(field.text);
        let unit = femtoseconds_in(&rest);
        let is_slip = |column: &&str| strsim::osa_distance(&name, column) <= 1;
        let error = match COLUMNS.iter().position(|&column| column == name) {
            Some(column) if rest.is_empty() || unit.is_some() => {
                match columns[column].replace((place, unit)) {
                    None => continue,
                    Some(_) => error!("there are two `{name}` columns").help("remove one"),
                }
            }
            None if unit.is_none() && !COLUMNS.iter().any(is_slip) => continue,
            _ => error!("unknown column `{}`", field.text)
                .help(format!("use {}, with a unit as in `delay (ns)`", first_few(COLUMNS))),
        };
        return Err(error.at(table.locate(field)));
    }
    if columns[0].is_none() || columns[1..] == [None; 5] {
        return Err(error!("this is not the header of a table of delays")
            .at(table.header().next().map(|field| table.locate(field)))
            .help("it needs `class`, and any of `delay`, `rise`, `fall`, `setup` and `hold`"));
    }
    Ok(columns)
}
