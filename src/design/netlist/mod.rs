//! A design as written, with its hierarchy flattened and its names kept.

mod bench;
mod blif;
mod blocks;
mod building;
mod edif;
mod formats;
mod memory;
mod modules;
mod readers;
mod synthesis;
mod tidy;
mod verilog;
mod yosys_json;

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::input::{Sources, Span};
use crate::design::cells::{CellType, Function};
pub(crate) use formats::{Design, Files};
pub(crate) use memory::{Array, Memory, Numbering, ReadPort, WritePort};

/// The widest bus, constant or concatenation.
pub(crate) const MAX_WIDTH: u64 = 1 << 20;

/// The name of the clock that a format, or a flip-flop without a clock pin, leaves unsaid.
pub(crate) const IMPLIED_CLOCK: &str = "(implied)";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NetId(pub u32);

impl NetId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub(crate) struct Netlist {
    pub top: String,
    pub sources: Sources,
    pub ports: Vec<Port>,
    pub net_names: Vec<Box<str>>,
    pub cell_types: IndexSet<CellType, FxBuildHasher>,
    pub cells: Vec<Cell>,
    /// By the index of each one's [`Role::Shell`].
    pub enclosures: BTreeMap<usize, Enclosure>,
    /// In the order of their places.
    pub memories: Vec<Memory>,
    pub assignments: Vec<Assignment>,
    /// The level that a pull-up or a pull-down gives each of these nets while nothing drives it.
    pub pulls: FxHashMap<NetId, bool>,
    pub implied_clock: Option<NetId>,
    /// Whether Yosys made it from RTL, in this run or for the results that it is read from.
    pub is_from_rtl: bool,
    /// Nets whose stored bits start at 1, until `tidy` has moved that value into their cells.
    initially_high: Vec<NetId>,
}

pub(crate) struct Port {
    pub name: String,
    pub direction: Direction,
    /// Least significant first.
    pub bits: Vec<NetId>,
    /// The declared `[msb:lsb]` of a bus.
    pub range: Option<BitRange>,
    /// Whether `range` runs the way that the design declares it. Of a bus that a file has as single
    /// bits, only the indices are known.
    pub has_known_order: bool,
    /// Whether this input is 1 unless the workload says otherwise.
    pub rests_high: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Direction {
    Input,
    Output,
    Inout,
}

/// A bus's `[msb:lsb]`, which may count in either direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BitRange {
    pub msb: i64,
    pub lsb: i64,
}

pub(crate) struct Cell {
    pub name: Box<str>,
    pub cell_type: u32,
    /// The nets on the type's inputs, then on its outputs.
    pub pins: Box<[Option<NetId>]>,
    pub role: Role,
    pub span: Span,
}

/// One instance of a RAM, or of a user's model of a cell, is several [`Cell`]s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Whole,
    /// Within such an instance. Its outputs are not sites, but its stored bit is.
    Inner,
    /// The instance's outputs, each of which passes on one inner net.
    Shell,
}

/// An instance that is several cells, which come just before its shell.
pub(crate) struct Enclosure {
    pub first_cell: usize,
    /// Its connected input pins.
    pub inputs: Vec<(String, NetId)>,
    /// For a RAM within a model from `--lib`, that model's shell. RAMs are built last.
    pub within: Option<usize>,
}

impl Port {
    fn new(
        name: String,
        direction: Direction,
        bits: Vec<NetId>,
        range: Option<BitRange>,
        span: Span,
    ) -> Self {
        Self { name, direction, bits, range, has_known_order: true, rests_high: false, span }
    }

    pub fn shape(&self) -> PortShape {
        PortShape {
            name: self.name.clone(),
            range: self.range,
            has_known_order: self.has_known_order,
        }
    }
}

/// What a waveform's variable is matched with. The fields are those of [`Port`].
pub(crate) struct PortShape {
    pub name: String,
    pub range: Option<BitRange>,
    pub has_known_order: bool,
}

impl PortShape {
    pub fn width(&self) -> u64 {
        self.range.map_or(1, BitRange::width)
    }
}

/// A net driven without a cell.
pub(crate) struct Assignment {
    pub net: NetId,
    pub value: Assigned,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Assigned {
    Constant(bool),
    Net(NetId),
}

impl Direction {
    /// Of several ports on one net, the one with the lowest precedence drives the others.
    fn precedence(self) -> u8 {
        match self {
            Self::Input => 0,
            Self::Inout => 1,
            Self::Output => 2,
        }
    }
}

impl BitRange {
    pub fn width(self) -> u64 {
        self.msb.abs_diff(self.lsb).saturating_add(1)
    }

    /// The declared index of the bit `position` places above the least significant.
    pub fn index_at(self, position: usize) -> i64 {
        if self.msb >= self.lsb { self.lsb + position as i64 } else { self.lsb - position as i64 }
    }

    pub fn position_of(self, index: i64) -> Option<usize> {
        let inside = (self.msb.min(self.lsb)..=self.msb.max(self.lsb)).contains(&index);
        inside.then(|| index.abs_diff(self.lsb) as usize)
    }
}

/// The name of one bit of a scalar or a bus.
pub(crate) fn bit_name(name: &str, range: Option<BitRange>, position: usize) -> String {
    match range {
        Some(range) => format!("{name}[{}]", range.index_at(position)),
        None => name.to_owned(),
    }
}

impl Netlist {
    pub fn net_name(&self, net: NetId) -> &str {
        &self.net_names[net.index()]
    }

    pub fn type_of(&self, cell: &Cell) -> &CellType {
        &self.cell_types[cell.cell_type as usize]
    }

    /// Whether `cell`'s outputs are sites: not those of a tie cell, nor those within an instance.
    pub fn has_output_sites(&self, cell: &Cell) -> bool {
        cell.role != Role::Inner && !self.type_of(cell).is_constant()
    }

    /// For each cell, the shell of the outermost instance that it is part of, or else itself.
    pub fn instances(&self) -> Vec<u32> {
        let mut instances: Vec<_> = (0..self.cells.len() as u32).collect();
        for (&shell, enclosure) in &self.enclosures {
            let outermost = enclosure.within.map_or(shell as u32, |model| instances[model]);
            instances[enclosure.first_cell..=shell].fill(outermost);
        }
        instances
    }

    /// The nets on `cell`'s outputs.
    pub fn outputs_of<'c>(&self, cell: &'c Cell) -> &'c [Option<NetId>] {
        &cell.pins[self.type_of(cell).inputs.len()..]
    }
}

impl Cell {
    /// Adds to `nets` those on the pins that `function` reads.
    pub fn nets_read_by(&self, function: &Function, nets: &mut Vec<NetId>) {
        function.for_each_variable(&mut |&pin| {
            nets.extend(self.pins.get(pin as usize).copied().flatten());
        });
    }
}
