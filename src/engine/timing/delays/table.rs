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

const CLASS: &[&str] = &["class", "class_name"];
const TIMES: [&[&str]; 5] = [
    &["delay", "delay_time"],
    &["rise", "rise_time", "rise_delay", "rise_delay_time"],
    &["fall", "fall_time", "fall_delay", "fall_delay_time"],
    &["setup", "setup_time", "setup_delay"],
    &["hold", "hold_time", "hold_delay"],
];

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
    let mut rows = read(source, warnings)?;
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
        let (file, unused) = (source.file_name(), first_few(unused));
        let warning = warning!("these rows of {file} are for no class of the design: {unused}");
        warnings.push(warning.help("if one is misspelt, a pattern has taken its place"));
    }
    Ok(())
}

fn read(source: &Source, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Row>> {
    let mut table = Table::with_columns(source, &[CLASS, &TIMES.concat()])?;
    let (class, time_columns) = columns(&table)?;
    let (mut rows, mut numbers) = (Vec::new(), Numbers::default());
    let mut seen = std::collections::HashSet::new();
    while let Some(row) = table.next_row()? {
        let name = row[class];
        let wrong = |cause: &str, help: &str| {
            Err(error!("this row {cause}").at(source.locate(name.offset)).help(help))
        };
        let mut times = [None; 5];
        for ((time, column), names) in times.iter_mut().zip(time_columns).zip(TIMES) {
            let Some((place, unit)) = column.filter(|own| !row[own.0].text.is_empty()) else {
                continue;
            };
            let read = time_in(row[place], names[0], unit, &mut numbers);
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
    warnings.extend(table.warnings());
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

/// The column of classes, and those of [`TIMES`].
fn columns(table: &Table) -> Result<(usize, [Column; 5])> {
    table.refuse_typos()?;
    let (class, mut times) = (table.names(CLASS)?, [None; 5]);
    let size_of = |unit: &str| femtoseconds_in(unit.trim_start_matches("in "));
    for (time, names) in times.iter_mut().zip(TIMES) {
        let wanted = format!("{} (ns)", names[0]);
        let found = table.column_in(names, |unit| size_of(unit).is_some(), &wanted)?;
        *time = found.map(|own| (own.index, own.unit.as_deref().and_then(size_of)));
    }
    // A time under another name, such as `tsu (ns)`, is surely no note.
    let holds_times = |(index, heading): &(usize, Field)| {
        let mut words = heading.text.rsplit(|c: char| !c.is_alphanumeric());
        let unit = words.find(|word| !word.is_empty()).filter(|unit| *unit != heading.text);
        unit.and_then(size_of).is_some() && times.iter().flatten().all(|own| own.0 != *index)
    };
    if let Some((_, heading)) = table.headings().enumerate().find(holds_times) {
        let known = first_few(TIMES.map(|names| names[0]));
        return Err(error!("unknown column `{}`", heading.text)
            .at(table.locate(heading))
            .help(format!("use {known}, with a unit as in `delay (ns)`")));
    }
    let Some(class) = class.filter(|_| times != [None; 5]) else {
        return Err(error!("this is not the header of a table of delays")
            .at(table.locate_header())
            .help("it needs `class`, and any of `delay`, `rise`, `fall`, `setup` and `hold`"));
    };
    Ok((class, times))
}
