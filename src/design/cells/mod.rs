//! Cell types: pins, Boolean functions and storage, from built-in tables and Liberty files.

mod function;
mod liberty;
mod library;
mod lut;
mod notation;
mod parameters;
mod table;

use indexmap::IndexSet;

pub(crate) use function::{Function, Operator};
pub(crate) use liberty::{ArcKind, CellTiming, Point, TimingArc};
pub(crate) use library::Library;
pub(crate) use lut::FIRST_TABLE_BIT;
pub(crate) use notation::liberty::parse as parse_liberty_function;
pub(crate) use parameters::{Parameter, Parameters};
pub(crate) use table::{Boundary, Gate, KnownParameters};

/// What the cells of one class, with the same parameters, do.
///
/// Functions read variable `i` from input pin `i`, and variable [`STORED`] from the cell's own
/// stored bit. A bidirectional pin is an input and an output. A bus is its bits, as in `DI[0]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellType {
    pub class: String,
    pub inputs: Vec<String>,
    pub outputs: Vec<OutputPin>,
    pub storage: Option<Storage>,
    /// The bits that its functions read from [`FIRST_TABLE_BIT`] on, where LUTs are kept as such.
    pub table: Vec<lut::TableBit>,
    pub pulls: Vec<Pull>,
}

/// A pull-up or a pull-down, which gives a pin's net its level while nothing drives it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pull {
    pub pin: String,
    pub level: bool,
    /// When it is switched on, as a function of pins.
    pub when: Function<String>,
}

/// The variable that stands for a cell's stored bit.
pub(crate) const STORED: u32 = u32::MAX;
/// Its name in a function that is still text.
const STORED_NAME: &str = "IQ";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct OutputPin<V = u32> {
    pub name: String,
    pub function: Function<V>,
    /// When it drives its net, which is always unless it is tri-state.
    pub enable: Function<V>,
}

/// One stored bit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Storage<V = u32> {
    /// If two writes happen at once, the later wins. A dual-port memory's bit has two.
    pub writes: Vec<Write<V>>,
    /// Asynchronous, and stronger than `preset`.
    pub clear: Function<V>,
    pub preset: Function<V>,
    pub initial: bool,
    pub is_memory: bool,
}

/// Stores `data` while `enable` holds, on `clock`'s rising edge or through its high level.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Write<V = u32> {
    pub trigger: Trigger,
    pub clock: Function<V>,
    pub enable: Function<V>,
    pub data: Function<V>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trigger {
    Edge,
    Level,
}

impl CellType {
    /// A cell whose functions name their pins. `inputs` lists any that are known already.
    pub fn from_named(
        class: &str,
        mut inputs: IndexSet<String>,
        outputs: &[OutputPin<String>],
        storage: Option<&Storage<String>>,
    ) -> Self {
        let number = &mut |name: &String| match name.as_str() {
            STORED_NAME => Function::Variable(STORED),
            _ => Function::Variable(inputs.insert_full(name.clone()).0 as u32),
        };
        let storage = storage.map(|storage| storage.substitute(number));
        let outputs = outputs.iter().map(|pin| pin.substitute(number)).collect();
        let inputs = inputs.into_iter().collect();
        Self {
            class: class.to_owned(),
            inputs,
            outputs,
            storage,
            table: Vec::new(),
            pulls: Vec::new(),
        }
    }

    /// A plain flip-flop whose inputs are the clock and the data, in that order.
    pub fn flip_flop(class: &str, [clock, data, output]: [&str; 3], rising: bool) -> Self {
        let edge = Function::Variable(0).inverted_if(!rising);
        let write = Write::on_edge(edge, Function::Constant(true), Function::Variable(1));
        Self {
            class: class.to_owned(),
            inputs: vec![clock.to_owned(), data.to_owned()],
            outputs: vec![OutputPin::new(output, Function::Variable(STORED))],
            storage: Some(Storage::new(vec![write])),
            table: Vec::new(),
            pulls: Vec::new(),
        }
    }

    /// Whether this is a tie cell, whose outputs are constants and so are not sites, or a cell
    /// without outputs. A LUT that happens to be constant has inputs, and is neither.
    pub fn is_constant(&self) -> bool {
        self.outputs.is_empty() || self.inputs.is_empty()
    }

    pub fn pin_names(&self) -> impl Iterator<Item = &str> {
        self.inputs.iter().chain(self.outputs.iter().map(|pin| &pin.name)).map(String::as_str)
    }
}

impl<V: PartialEq> OutputPin<V> {
    pub fn new(name: impl Into<String>, function: Function<V>) -> Self {
        Self { name: name.into(), function, enable: Function::Constant(true) }
    }

    pub fn substitute<W: PartialEq>(
        &self,
        with: &mut impl FnMut(&V) -> Function<W>,
    ) -> OutputPin<W> {
        let (function, enable) = (self.function.substitute(with), self.enable.substitute(with));
        OutputPin { name: self.name.clone(), function, enable }
    }
}

impl<V: PartialEq> Storage<V> {
    pub fn new(writes: Vec<Write<V>>) -> Self {
        let [clear, preset] = [Function::Constant(false), Function::Constant(false)];
        Self { writes, clear, preset, initial: false, is_memory: false }
    }

    /// Writes that can then never happen are dropped.
    pub fn substitute<W: PartialEq>(&self, with: &mut impl FnMut(&V) -> Function<W>) -> Storage<W> {
        let writes = self.writes.iter().map(|write| Write {
            trigger: write.trigger,
            clock: write.clock.substitute(with),
            enable: write.enable.substitute(with),
            data: write.data.substitute(with),
        });
        let can_happen = |write: &Write<W>| {
            let is_stuck =
                write.clock.is(false) || write.trigger == Trigger::Edge && write.clock.is(true);
            !is_stuck && !write.enable.is(false)
        };
        let writes = writes.filter(can_happen).collect();
        let (clear, preset) = (self.clear.substitute(with), self.preset.substitute(with));
        Storage { writes, clear, preset, initial: self.initial, is_memory: self.is_memory }
    }

    pub fn asynchronous(&self) -> impl Iterator<Item = &Function<V>> {
        [&self.clear, &self.preset].into_iter().filter(|function| !function.is(false))
    }
}

impl<V> Write<V> {
    pub fn on_edge(clock: Function<V>, enable: Function<V>, data: Function<V>) -> Self {
        Self { trigger: Trigger::Edge, clock, enable, data }
    }

    pub fn while_high(clock: Function<V>, data: Function<V>) -> Self {
        Self { trigger: Trigger::Level, clock, enable: Function::Constant(true), data }
    }
}

/// `DI[3]` as `DI` and 3, and any other name as itself.
pub(crate) fn split_index(name: &str) -> (&str, Option<i64>) {
    let split = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    split.and_then(|(bus, index)| Some((bus, Some(index.parse().ok()?)))).unwrap_or((name, None))
}
