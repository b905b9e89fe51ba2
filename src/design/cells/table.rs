//! The format of the built-in cell tables, which `docs/cells.md` describes.

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;

use super::lut::TABLE_MARK;
use super::{
    CellType, Function, Operator, OutputPin, Parameter, Parameters, Pull, STORED, STORED_NAME,
    Storage, Write, notation, split_index,
};
use crate::base::diagnostic::Result;

/// One family.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Table {
    pub gates: BTreeMap<String, Gate>,
    pub cells: BTreeMap<String, Entry>,
    pub boundaries: BTreeMap<String, Boundary>,
}

/// A PLL, an oscillator or a hard block, which is left out of the circuit.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Boundary {
    /// Patterns of the pins that become inputs of the design.
    pub outputs: Vec<String>,
    /// More such pins, which are 1 unless the workload says otherwise, like a PLL's lock.
    pub high: Vec<String>,
    /// Whether the design's data goes into it, so that its inputs become outputs of the design.
    pub takes_data: bool,
}

/// The names of a class's parameters, and of those among them that are truth tables.
#[derive(Default)]
pub(crate) struct KnownParameters {
    pub names: Vec<&'static str>,
    pub tables: Vec<&'static str>,
}

/// A generic gate, whose pins are known by position: the output, then the inputs.
#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(crate) enum Gate {
    /// One operator over any number of inputs.
    Wide {
        operator: Operator,
        #[serde(default)]
        inverted: bool,
    },
    Fixed {
        inputs: Vec<String>,
        function: String,
        enable: Option<String>,
    },
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Entry {
    /// Each parameter's default.
    parameters: BTreeMap<String, String>,
    /// Names for parts of functions.
    #[serde(rename = "where")]
    definitions: BTreeMap<String, String>,
    /// What inputs read when they are left open.
    open: BTreeMap<String, u8>,
    /// Inputs that no function reads.
    unused: Vec<String>,
    enable: BTreeMap<String, String>,
    /// Pins with a pull-up (1) or a pull-down (0).
    pull: BTreeMap<String, u8>,
    flip_flop: Option<WriteEntry>,
    latch: Option<WriteEntry>,
    clear: Option<String>,
    preset: Option<String>,
    initial: Option<String>,
    /// The name may go on with `_` and an I/O standard.
    pub io_standards: bool,
    #[serde(flatten)]
    outputs: IndexMap<String, String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WriteEntry {
    clock: String,
    enable: Option<String>,
    data: String,
}

fn parse(text: &str) -> Function<String> {
    notation::table::parse(text).unwrap_or_else(|| panic!("the tables are tested: {text}"))
}

impl Gate {
    /// The number of inputs, where it is not free.
    pub fn fixed_inputs(&self) -> Option<usize> {
        match self {
            Self::Wide { .. } => None,
            Self::Fixed { inputs, .. } => Some(inputs.len()),
        }
    }

    /// The gate with `inputs` inputs, if it can have that many.
    pub fn cell_type(&self, class: &str, inputs: usize) -> Option<CellType> {
        let (names, function, enable): (IndexSet<_>, _, _) = match self {
            _ if inputs == 0 => return None,
            Self::Wide { operator, inverted } => {
                let names = (1..=inputs).map(|number| format!("I{number}"));
                let function = Function::gate(*operator, names.clone().map(Function::Variable));
                (names.collect(), function.inverted_if(*inverted), "1")
            }
            Self::Fixed { inputs, function, enable } => (
                inputs.iter().cloned().collect(),
                parse(function),
                enable.as_deref().unwrap_or("1"),
            ),
        };
        let output = OutputPin { name: "Y".to_owned(), function, enable: parse(enable) };
        (names.len() == inputs).then(|| CellType::from_named(class, names, &[output], None))
    }
}

/// Turns an entry's text into functions of its pins, for one instance.
struct Reader<'a> {
    entry: &'a Entry,
    parameters: Parameters,
    is_open: &'a dyn Fn(&str) -> bool,
    keeps_luts: bool,
    inputs: IndexSet<String>,
}

impl Entry {
    pub fn known_parameters(&'static self) -> KnownParameters {
        let names: Vec<_> = self.parameters.keys().map(String::as_str).collect();
        let is_table = |name: &&str| {
            let lookup = format!("lut({name},");
            self.outputs
                .values()
                .chain(self.definitions.values())
                .any(|text| text.contains(&lookup))
        };
        KnownParameters { tables: names.iter().copied().filter(is_table).collect(), names }
    }

    fn pulls(&self, class: &str) -> Vec<Pull> {
        // An I/O standard ends in U or D if it has one, as in `BIBUF_F_12U`.
        let suffix = class.to_ascii_uppercase().split_once('_').map(|(_, own)| own.to_owned());
        let by_standard = suffix.filter(|_| self.io_standards).and_then(|suffix| {
            let before = suffix.strip_suffix(['U', 'D'])?;
            (before.is_empty() || before.ends_with(|c: char| c.is_ascii_digit()))
                .then(|| ("PAD", suffix.ends_with('U')))
        });
        let stated = self.pull.iter().map(|(pin, &level)| (pin.as_str(), level == 1));
        let pull = |(pin, level): (&str, bool)| Pull {
            pin: pin.to_owned(),
            level,
            when: Function::Constant(true),
        };
        stated.chain(by_standard).map(pull).collect()
    }

    pub fn cell_type(
        &self,
        class: &str,
        given: &Parameters,
        is_open: &dyn Fn(&str) -> bool,
        keeps_luts: bool,
    ) -> Result<CellType> {
        let defaults = self
            .parameters
            .iter()
            .map(|(name, text)| (name.clone(), Parameter::Text(text.clone())));
        let parameters = Parameters(defaults.chain(given.0.iter().cloned()).collect());
        let inputs = self.unused.iter().cloned().collect();
        let mut reader = Reader { entry: self, parameters, is_open, keeps_luts, inputs };
        let mut read =
            |text: Option<&String>, default| reader.read(text.map_or(default, String::as_str));

        let mut writes = Vec::new();
        for (entry, is_latch) in [(&self.flip_flop, false), (&self.latch, true)] {
            let Some(entry) = entry else { continue };
            let (clock, data) = (read(None, &entry.clock)?, read(None, &entry.data)?);
            let enable = read(entry.enable.as_ref(), "1")?;
            writes.push(match is_latch {
                true => Write::while_high(Function::and([clock, enable]), data),
                false => Write::on_edge(clock, enable, data),
            });
        }
        let storage = Storage {
            clear: read(self.clear.as_ref(), "0")?,
            preset: read(self.preset.as_ref(), "0")?,
            initial: read(self.initial.as_ref(), "0")?.is(true),
            ..Storage::new(writes)
        };
        let mut outputs = Vec::new();
        for (name, text) in &self.outputs {
            let (function, enable) = (read(None, text)?, read(self.enable.get(name), "1")?);
            outputs.push(OutputPin { name: name.clone(), function, enable });
        }
        let stores = self.flip_flop.is_some() || self.latch.is_some() || self.clear.is_some();
        let mut cell =
            CellType::from_named(class, reader.inputs, &outputs, stores.then_some(&storage));
        cell.pulls = self.pulls(class);
        // A parameter may have bypassed its stored bit, which is then no site.
        let mut is_read = false;
        for pin in &cell.outputs {
            pin.function.for_each_variable(&mut |&variable| is_read |= variable == STORED);
        }
        cell.storage.take_if(|_| !is_read);
        let level = |name: &str| {
            let (table, row) = split_index(name);
            reader.parameters.bit(table, row.unwrap_or(0) as usize) == Ok(true)
        };
        Ok(if keeps_luts { cell.with_table(level) } else { cell })
    }
}

impl Reader<'_> {
    fn read(&mut self, text: &str) -> Result<Function<String>> {
        let mut failure = None;
        let function = parse(text).substitute(&mut |name| {
            self.meaning(name).unwrap_or_else(|error| {
                failure = Some(error);
                Function::Constant(false)
            })
        });
        failure.map_or(Ok(function), Err)
    }

    fn meaning(&mut self, name: &str) -> Result<Function<String>> {
        if let Some(bit) = name.strip_prefix(TABLE_MARK) {
            let level = self.meaning(bit)?;
            if !self.keeps_luts {
                return Ok(level);
            }
            self.inputs.insert(name.to_owned());
            return Ok(Function::Variable(name.to_owned()));
        }
        let (base, index) = split_index(name);
        let index = index.unwrap_or(0) as usize;
        if let Some((parameter, text)) = name.split_once('=') {
            return Ok(Function::Constant(self.parameters.text(parameter, "") == text));
        } else if self.entry.parameters.contains_key(base) {
            return self.parameters.bit(base, index).map(Function::Constant);
        } else if let Some(definition) = self.entry.definitions.get(name) {
            return self.read(definition);
        } else if name != STORED_NAME {
            self.inputs.insert(name.to_owned());
        }
        let level = self.entry.open.get(base).filter(|_| (self.is_open)(base));
        let pin = level
            .map_or_else(|| Function::Variable(name.to_owned()), |&l| Function::Constant(l == 1));
        Ok(pin.inverted_if(self.parameters.inverts(base, index)?))
    }
}
