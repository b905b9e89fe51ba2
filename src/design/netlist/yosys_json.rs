//! The JSON that Yosys writes.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::modules::{Connection, Expression, Instance, Literal, Module, Modules, Name, Names};
use super::{BitRange, Direction, MAX_WIDTH, bit_name};
use crate::base::diagnostic::{Result, error};
use crate::base::input::{Source, Sources, Span};

/// The attribute by which our Yosys script marks the names that registers were declared with.
pub(super) const REGISTER_MARK: &str = "sabot_register";
/// The file of our own `techmap` rule. No site is named after it, nor after one of Yosys's.
pub(super) const DIVISION_RULE: &str = "narrow_division.v";
/// The attributes, and then the parameters, that hold the bounds of a memory's words.
pub(super) const WORD_BOUNDS: [&str; 2] = ["sabot_left", "sabot_right"];

/// Parts stay as text until they are needed, which keeps their places in the file.
type Parts<'a> = IndexMap<String, &'a RawValue>;

#[derive(Deserialize)]
struct File<'a> {
    #[serde(borrow)]
    modules: Parts<'a>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct JsonModule<'a> {
    attributes: Attributes,
    ports: IndexMap<String, Wire>,
    #[serde(borrow)]
    cells: Parts<'a>,
    netnames: IndexMap<String, Wire>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Attributes {
    top: Option<Value>,
    blackbox: Option<Value>,
    whitebox: Option<Value>,
    init: Option<Value>,
    src: Option<String>,
    sabot_register: Option<Value>,
    sabot_left: Option<Value>,
    sabot_right: Option<Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Wire {
    direction: String,
    bits: Vec<Bit>,
    offset: i32,
    upto: u8,
    attributes: Attributes,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged)]
enum Bit {
    Net(u64),
    Level(char),
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct JsonCell {
    #[serde(rename = "type")]
    class: String,
    parameters: IndexMap<String, Value>,
    attributes: Attributes,
    port_directions: IndexMap<String, String>,
    connections: IndexMap<String, Vec<Bit>>,
}

struct Reader<'a> {
    source: &'a Source,
    file: u32,
    origins: Origins<'a>,
    names: &'a mut Names,
    /// The best name that the user gave each net, and how good it is.
    net_names: FxHashMap<u64, (u8, String)>,
    /// The port's bit that a net is.
    ports: FxHashMap<u64, Expression>,
}

pub(super) fn recognises(source: &Source) -> bool {
    source.text.trim_start().starts_with('{')
}

/// Places are given in the files that the JSON was made from, where `modules` has them.
pub(super) fn read(source: &Arc<Source>, modules: &mut Modules) -> Result<()> {
    let file = modules.sources.add(source.clone());
    let mut reader = Reader {
        source,
        file,
        origins: Origins { sources: &modules.sources, line_starts: FxHashMap::default() },
        names: &mut modules.names,
        net_names: FxHashMap::default(),
        ports: FxHashMap::default(),
    };
    for (name, text) in reader.parse::<File>(&source.text)?.modules {
        let json: JsonModule = reader.parse(text.get())?;
        let module = reader.module(&name, &json, text)?;
        modules.top = json.attributes.top.map(|_| module.name).or(modules.top);
        modules.modules.push(module);
    }
    Ok(())
}

impl Attributes {
    fn word_range(&self) -> Option<BitRange> {
        let bound =
            |value: &Option<Value>| Literal { signed: true, ..literal(value.as_ref()?)? }.integer();
        Some(BitRange { msb: bound(&self.sabot_left)?, lsb: bound(&self.sabot_right)? })
    }
}

impl Wire {
    fn range(&self) -> Option<BitRange> {
        // A memory that Yosys has made into registers has a wire for each word.
        let declared = self.attributes.word_range();
        if declared.is_some_and(|range| range.width() == self.bits.len() as u64) {
            return declared;
        }
        let low = i64::from(self.offset);
        let high = low + self.bits.len() as i64 - 1;
        let (msb, lsb) = if self.upto == 0 { (high, low) } else { (low, high) };
        (high != 0 || low != 0).then_some(BitRange { msb, lsb })
    }
}

impl Reader<'_> {
    fn parse<'t, T: Deserialize<'t>>(&self, text: &'t str) -> Result<T> {
        serde_json::from_str(text).map_err(|cause| {
            let line: usize =
                text.split_inclusive('\n').take(cause.line().saturating_sub(1)).map(str::len).sum();
            let message = cause.to_string();
            error!("syntax error: {}", message.split(" at line ").next().unwrap_or_default())
                .at(self
                    .source
                    .locate(self.source.offset_of(text) + line + cause.column().saturating_sub(1)))
                .help("give the JSON that Yosys's `write_json` writes")
        })
    }

    fn module(&mut self, name: &str, json: &JsonModule, text: &RawValue) -> Result<Module> {
        let span = self.span(&json.attributes, text);
        let mut module = Module::new(self.names.intern(name.trim_start_matches('\\')), span);
        self.add_ports(&mut module, json, span)?;
        if json.attributes.blackbox.is_some() || json.attributes.whitebox.is_some() {
            module.assigns.clear();
            return Ok(module);
        }
        self.name_nets(json);
        for wire in json.netnames.values() {
            let Some(value) = wire.attributes.init.as_ref().and_then(literal) else { continue };
            let nets =
                wire.bits.iter().zip(value.bits).filter(|(bit, _)| matches!(bit, Bit::Net(_)));
            let (nets, bits) = nets.map(|(&net, digit)| (self.expression(net), digit)).unzip();
            module
                .initial_values
                .extend(Expression::joined(nets).map(|nets| (nets, Literal { bits, ..value })));
        }
        for (name, text) in &json.cells {
            let cell: JsonCell = self.parse(text.get())?;
            // Newer versions keep the names of flattened modules as cells without pins.
            if cell.class != "$scopeinfo" {
                module.instances.push(self.instance(name, &cell, text));
            }
        }
        Ok(module)
    }

    fn add_ports(&mut self, module: &mut Module, json: &JsonModule, span: Span) -> Result<()> {
        let mut bits = Vec::new();
        for (name, port) in json.ports.iter().filter(|(_, port)| !port.bits.is_empty()) {
            let direction = match port.direction.as_str() {
                "input" => Some(Direction::Input),
                "output" => Some(Direction::Output),
                "inout" => Some(Direction::Inout),
                _ => None,
            };
            let direction =
                direction.filter(|_| port.bits.len() as u64 <= MAX_WIDTH).ok_or_else(|| {
                    let error = error!("the port `{name}` has no direction, or is too wide");
                    error.at(self.origins.sources.locate(span)).help("write the file out again")
                })?;
            let (name, range) = (self.names.intern(name), port.range());
            module.add_port(name, direction, range, span);
            let own = (0..).map(|position| Expression::bit(name, range, position));
            bits.extend(port.bits.iter().zip(own).map(|(&bit, own)| (direction, bit, own)));
        }
        // A net is its driving port if it has one, and the other ports follow it.
        bits.sort_by_key(|(direction, ..)| direction.precedence());
        self.ports.clear();
        for (_, bit, own) in bits {
            match bit {
                Bit::Net(net) if !self.ports.contains_key(&net) => _ = self.ports.insert(net, own),
                _ => module.add_wire(own, self.expression(bit), span),
            }
        }
        Ok(())
    }

    fn name_nets(&mut self, json: &JsonModule) {
        self.net_names.clear();
        for (name, wire) in json.netnames.iter().filter(|(name, _)| !name.starts_with('$')) {
            let is_made_up =
                name.contains("_SB_") || name.contains("_TRELLIS_") || name.contains("_LUT4_");
            let rank =
                if wire.attributes.sabot_register.is_some() { 2 } else { u8::from(!is_made_up) };
            for (position, bit) in wire.bits.iter().enumerate() {
                if let Bit::Net(net) = bit
                    && self.net_names.get(net).is_none_or(|(best, _)| *best < rank)
                {
                    self.net_names.insert(*net, (rank, bit_name(name, wire.range(), position)));
                }
            }
        }
    }

    fn expression(&mut self, bit: Bit) -> Expression {
        match bit {
            Bit::Level(level) => {
                Literal::from_binary(&level.to_string()).map_or(Expression::Real, Expression::from)
            }
            Bit::Net(net) => self.ports.get(&net).cloned().unwrap_or_else(|| {
                Expression::Name(match self.net_names.get(&net) {
                    Some((_, name)) => self.names.intern(name),
                    None => self.names.intern(&format!("${net}")),
                })
            }),
        }
    }

    fn instance(&mut self, name: &str, cell: &JsonCell, text: &RawValue) -> Instance {
        let span = self.span(&cell.attributes, text);
        let mut connections = Vec::new();
        for (port, bits) in &cell.connections {
            let value = Expression::joined(bits.iter().map(|&bit| self.expression(bit)).collect());
            // A cell that Yosys did not know has its connections by position as `$1`, `$2` and so on.
            let port = (!port.starts_with('$')).then(|| self.names.intern(port));
            connections.push(Connection { port, value, span });
        }
        let parameter = |(name, value): (&String, &Value)| {
            Some(Connection::named(
                self.names.intern(name),
                Expression::from(literal(value)?),
                span,
            ))
        };
        let mut parameters: Vec<_> = cell.parameters.iter().filter_map(parameter).collect();
        if let Some(BitRange { msb, lsb }) = cell.attributes.word_range() {
            let bounds = WORD_BOUNDS.into_iter().zip([msb, lsb].map(Expression::integer));
            parameters.extend(
                bounds.map(|(name, bound)| Connection::named(self.names.intern(name), bound, span)),
            );
        }
        let (of, name) = (
            self.names.intern(cell.class.trim_start_matches('\\')),
            Some(self.cell_name(name, cell)),
        );
        Instance {
            of,
            name,
            array: None,
            parameters: parameters.into(),
            connections: connections.into(),
            span,
        }
    }

    /// A name that Yosys made up gives way to that of the net which the cell drives, or else to
    /// the line that it came from.
    fn cell_name(&mut self, name: &str, cell: &JsonCell) -> Name {
        let is_output = |port: &String| match cell.port_directions.get(port) {
            Some(direction) => direction == "output",
            None => ["Q", "O", "Y", "Z"].contains(&port.as_str()),
        };
        let mut driven =
            cell.connections.iter().filter(|(port, _)| is_output(port)).flat_map(|(_, bits)| bits);
        let (true, Some(Bit::Net(net))) = (name.starts_with('$'), driven.next()) else {
            return self.names.intern(name);
        };
        if let Some((_, name)) = self.net_names.get(net) {
            return self.names.intern(name);
        }
        let mut places = cell.attributes.src.iter().flat_map(|src| places(src));
        let is_a_rule = |path: &str| path.contains("/share/") || path.ends_with(DIVISION_RULE);
        let line = places.find(|(path, _)| !is_a_rule(path)).map(|(path, line)| {
            format!("{}:{line}", path.rsplit(['/', '\\']).next().unwrap_or(path))
        });
        self.names.intern(&format!("{}${net}", line.unwrap_or_default()))
    }

    fn span(&mut self, attributes: &Attributes, text: &RawValue) -> Span {
        let origin = attributes.src.as_deref().and_then(|src| self.origins.span(src));
        origin.unwrap_or(Span { file: self.file, offset: self.source.offset_of(text.get()) as u32 })
    }
}

/// The files and lines in `file:line.column-line.column|…`.
fn places(src: &str) -> impl Iterator<Item = (&str, usize)> {
    src.split('|').filter_map(|place| {
        let (path, position) = place.rsplit_once(':')?;
        Some((
            path,
            position.split(['.', '-']).next()?.parse().ok().filter(|&line: &usize| line > 0)?,
        ))
    })
}

/// The files that `src` attributes point into.
struct Origins<'a> {
    sources: &'a Sources,
    line_starts: FxHashMap<u32, Vec<u32>>,
}

impl Origins<'_> {
    /// The first of `src`'s places that is in one of them.
    fn span(&mut self, src: &str) -> Option<Span> {
        let file_of =
            |path| Some(self.sources.iter().position(|source| source.is_called(path))? as u32);
        let (file, line) = places(src).find_map(|(path, line)| Some((file_of(path)?, line)))?;
        let source = self.sources.get(file);
        let starts =
            || source.text.lines().map(|line| source.offset_of(line.trim_start()) as u32).collect();
        Some(Span {
            file,
            offset: *self.line_starts.entry(file).or_insert_with(starts).get(line - 1)?,
        })
    }
}

/// Yosys writes bits as digits, and puts a space after any text that would look like them.
fn literal(value: &Value) -> Option<Literal> {
    match value {
        Value::String(text) => {
            Some(Literal::from_binary(text).unwrap_or_else(|| Literal::from_text(text.trim_end())))
        }
        _ => value.as_i64().map(Literal::from_integer),
    }
}
