//! Cells from Liberty files.

mod lookup;
mod syntax;
mod timing;

use std::collections::HashMap;

use indexmap::IndexSet;

use super::{CellType, Function, OutputPin, Pull, STORED_NAME, Storage, Write, notation};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::Source;
pub(crate) use lookup::Point;
use syntax::Group;
pub(super) use timing::read as read_timing;
pub(crate) use timing::{ArcKind, CellTiming, TimingArc};

/// Each row of a state table makes its function deeper.
const MAX_STATE_ROWS: usize = 256;
/// A function may read other pins' functions, and so double in size with each.
const MAX_OPERANDS: usize = 1 << 14;
/// Each internal pin makes the functions that read it deeper.
const MAX_INTERNAL_PINS: usize = 32;

type Logic = Function<String>;
/// The function behind each name that is not an input pin's.
type Definitions = HashMap<String, Logic>;
/// The error says why a cell cannot be used, and follows the cell's name in a sentence.
type CellResult<T> = std::result::Result<T, String>;

pub(super) struct Cell {
    /// A cell that we do not understand is an error only if a design uses it.
    cell_type: std::result::Result<CellType, String>,
    place: (String, usize),
    pub outputs: Vec<String>,
    pub area: Option<f64>,
}

impl Cell {
    pub fn cell_type(&self) -> Result<CellType> {
        self.cell_type.clone().map_err(|why| -> Diagnostic {
            let (file, line) = &self.place;
            error!("{why} ({file}:{line})").help(
                "give a Verilog model of it with `--lib`, or leave it out with `--boundary CLASS`",
            )
        })
    }
}

pub(super) fn recognises(source: &Source) -> bool {
    let rest = syntax::blanks(&source.text).strip_prefix("library");
    rest.is_some_and(|rest| rest.trim_start().starts_with('('))
}

pub(super) fn read(source: &Source) -> Result<Vec<(String, Cell)>> {
    let file = syntax::parse(source, false)?;
    let (mut cells, mut line, mut counted) = (Vec::new(), 1, 0);
    for group in file.groups(&["library"]).flat_map(|library| library.groups(&["cell"])) {
        let Some(&name) = group.arguments.first() else { continue };
        let offset = source.offset_of(group.kind);
        line += source.text[counted..offset].matches('\n').count();
        counted = offset;
        let pins = group.groups(&["pin", "bus", "bundle"]);
        let outputs = pins.filter(|pin| pin.attribute("direction") == Some("output"));
        let cell = Cell {
            outputs: outputs.flat_map(|pin| &pin.arguments).map(|&name| name.to_owned()).collect(),
            cell_type: cell_type(name, group)
                .map_err(|why| format!("the Liberty cell `{name}` {why}")),
            place: (source.path.display().to_string(), line),
            area: group.attribute("area").and_then(|area| area.parse().ok()),
        };
        cells.push((name.to_owned(), cell));
    }
    Ok(cells)
}

fn function(group: &Group, attribute: &str) -> CellResult<Option<Logic>> {
    let read = |text: &str| {
        let parsed = notation::liberty::parse(&text.replace(['\\', '\n'], " "));
        parsed.ok_or(format!("has the {attribute} `{text}`, which cannot be read"))
    };
    group.attribute(attribute).map(read).transpose()
}

fn cell_type(class: &str, cell: &Group) -> CellResult<CellType> {
    if let Some(wide) = cell.groups(&["bus", "bundle", "ff_bank", "latch_bank"]).next() {
        return Err(format!("has a `{}`, and only single pins and bits are read", wide.kind));
    }
    let (storage, mut definitions) = storage(cell)?;
    let states = definitions.len();
    let (mut inputs, mut outputs) = (IndexSet::new(), Vec::new());
    for pin in cell.groups(&["pin"]) {
        let driven = function(pin, "function")?.or(function(pin, "state_function")?);
        let driven = driven.or(function(pin, "internal_node")?);
        let enable = function(pin, "three_state")?.map_or(Function::Constant(true), |off| !off);
        for &name in &pin.arguments {
            let output =
                |function| OutputPin { name: name.to_owned(), function, enable: enable.clone() };
            match (pin.attribute("direction"), driven.clone()) {
                (Some("internal"), Some(function)) => {
                    check_size([&function], &definitions)?;
                    if definitions.len() == states + MAX_INTERNAL_PINS {
                        return Err(format!("has over {MAX_INTERNAL_PINS} internal pins"));
                    }
                    let function = function.substitute(&mut meaning(&definitions));
                    definitions.entry(name.to_owned()).or_insert(function);
                }
                (Some("internal"), None) => {}
                (Some("output"), None) => return Err(format!("has no function for `{name}`")),
                (Some("output"), Some(function)) => outputs.push(output(function)),
                (direction, function) => {
                    inputs.insert(name.to_owned());
                    outputs.extend(function.filter(|_| direction == Some("inout")).map(output));
                }
            }
        }
    }
    let outputs = resolve(&outputs, &definitions)?;
    // A function may also read the cell's own outputs.
    let own = outputs.iter().filter(|pin| !inputs.contains(&pin.name));
    definitions.extend(own.map(|pin| (pin.name.clone(), pin.function.clone())).collect::<Vec<_>>());
    let outputs = resolve(&outputs, &definitions)?;
    let read_by_storage = storage.iter().flat_map(|storage| {
        let writes = storage.writes.iter().flat_map(|own| [&own.clock, &own.enable, &own.data]);
        writes.chain([&storage.clear, &storage.preset])
    });
    check_size(read_by_storage, &definitions)?;
    let storage = storage.map(|storage| storage.substitute(&mut meaning(&definitions)));

    let declared = inputs.len();
    let cell_type = CellType::from_named(class, inputs, &outputs, storage.as_ref());
    match cell_type.inputs.get(declared) {
        Some(unknown) => Err(format!("reads `{unknown}`, which is not one of its inputs")),
        None => Ok(CellType { pulls: pulls(cell)?, ..cell_type }),
    }
}

fn pulls(cell: &Group) -> CellResult<Vec<Pull>> {
    let mut pulls = Vec::new();
    for pin in cell.groups(&["pin"]) {
        for (level, driver, attribute) in
            [(true, "pull_up", "pull_up_function"), (false, "pull_down", "pull_down_function")]
        {
            let mut drivers = pin.attribute("driver_type").unwrap_or_default().split_whitespace();
            let always = drivers.any(|own| own == driver).then_some(Function::Constant(true));
            let Some(when) = function(pin, attribute)?.or(always) else { continue };
            pulls.extend(pin.arguments.iter().map(|&pin| Pull {
                pin: pin.to_owned(),
                level,
                when: when.clone(),
            }));
        }
    }
    Ok(pulls)
}

fn meaning(definitions: &Definitions) -> impl FnMut(&String) -> Logic {
    |name| definitions.get(name).cloned().unwrap_or_else(|| Function::Variable(name.clone()))
}

fn resolve(
    pins: &[OutputPin<String>],
    definitions: &Definitions,
) -> CellResult<Vec<OutputPin<String>>> {
    check_size(pins.iter().flat_map(|pin| [&pin.function, &pin.enable]), definitions)?;
    Ok(pins.iter().map(|pin| pin.substitute(&mut meaning(definitions))).collect())
}

/// Fails if `functions` would be too large with `definitions` put in.
fn check_size<'a>(
    functions: impl IntoIterator<Item = &'a Logic>,
    definitions: &Definitions,
) -> CellResult<()> {
    let mut operands = 0;
    for function in functions {
        function.for_each_variable(&mut |name| match definitions.get(name) {
            Some(meant) if operands <= MAX_OPERANDS => {
                meant.for_each_variable(&mut |_| operands += 1)
            }
            _ => operands += 1,
        });
    }
    if operands > MAX_OPERANDS {
        return Err(format!("has functions of over {MAX_OPERANDS} operands"));
    }
    Ok(())
}

/// The cell's stored bit, and what the names of its state variables mean.
fn storage(cell: &Group) -> CellResult<(Option<Storage<String>>, Definitions)> {
    let stored = Function::Variable(STORED_NAME.to_owned());
    let group = match cell.groups(&["ff", "latch", "statetable"]).collect::<Vec<_>>()[..] {
        [] => return Ok((None, HashMap::new())),
        [table] if table.kind == "statetable" => {
            let (node, write) = state_table(table)?;
            return Ok((Some(Storage::new(vec![write])), HashMap::from([(node, stored)])));
        }
        [only] => only,
        _ => return Err("stores several bits".to_owned()),
    };
    if group.attribute("clocked_on_also").or(group.attribute("enable_also")).is_some() {
        return Err("has a second clock".to_owned());
    }
    let never = || Function::Constant(false);
    let read = |attribute| Ok::<_, String>(function(group, attribute)?.unwrap_or_else(never));
    let write = match group.kind {
        "ff" => Write::on_edge(read("clocked_on")?, !never(), read("next_state")?),
        _ => Write::while_high(read("enable")?, read("data_in")?),
    };
    let (mut clear, mut preset) = (read("clear")?, read("preset")?);
    let both = Function::and([clear.clone(), preset.clone()]);
    let when_both = group.attribute("clear_preset_var1");
    if matches!(when_both, Some("H" | "N")) {
        clear = Function::and([clear, !both.clone()]);
    }
    if when_both == Some("N") {
        preset = Function::and([preset, !both.clone()]);
    }
    let inverse = match (when_both, group.attribute("clear_preset_var2")) {
        (Some("H"), Some("H")) => Function::or([both, !stored.clone()]),
        (Some("L"), Some("L")) => Function::and([!both, !stored.clone()]),
        _ => !stored.clone(),
    };
    let names = group.arguments.iter().map(|&name| name.to_owned());
    Ok((
        Some(Storage { clear, preset, ..Storage::new(vec![write]) }),
        names.zip([stored, inverse]).collect(),
    ))
}

/// A table of one node that levels alone decide, as a clock gate has, is a latch.
fn state_table(table: &Group) -> CellResult<(String, Write<String>)> {
    let unsupported = || "has a state table that is more than one latch".to_owned();
    let (&[inputs, node], Some(rows)) = (&table.arguments[..], table.attribute("table")) else {
        return Err(unsupported());
    };
    let (mut open, mut data) = (Function::Constant(false), Function::Constant(false));
    let rows = rows.replace('\\', " ");
    // The first row that matches counts, so each is put before those after it.
    let rows: Vec<_> = rows.rsplit(',').filter(|row| !row.trim().is_empty()).collect();
    if rows.len() > MAX_STATE_ROWS {
        return Err(format!("has a state table of over {MAX_STATE_ROWS} rows"));
    }
    for row in rows {
        let [levels, "-", next] = row.split(':').map(str::trim).collect::<Vec<_>>()[..] else {
            return Err(unsupported());
        };
        if levels.split_whitespace().count() != inputs.split_whitespace().count() {
            return Err(format!("has the state table row `{levels}`, for the inputs `{inputs}`"));
        }
        let (mut conditions, mut follows) = (Vec::new(), None);
        for (input, level) in inputs.split_whitespace().zip(levels.split_whitespace()) {
            let input = Function::Variable(input.to_owned());
            match level {
                "L" | "H" => conditions.push(input.inverted_if(level == "L")),
                "L/H" | "H/L" if follows.is_none() => {
                    follows = Some(input.inverted_if(level == "H/L"))
                }
                "-" => {}
                _ => return Err(unsupported()),
            }
        }
        let value = match (next, follows) {
            ("N", _) => None,
            ("L" | "H" | "X", _) => Some(Function::Constant(next == "H")),
            ("L/H" | "H/L", Some(input)) => Some(input.inverted_if(next == "H/L")),
            _ => return Err(unsupported()),
        };
        let matches = Function::and(conditions);
        open = Function::select(matches.clone(), Function::Constant(value.is_some()), open);
        data = value
            .into_iter()
            .fold(data, |later, value| Function::select(matches.clone(), value, later));
    }
    Ok((node.trim().to_owned(), Write::while_high(open, data)))
}
