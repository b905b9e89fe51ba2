//! A memory as an array, whose ports each reach a whole row.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::shape::{Layout, Shape};
use crate::design::cells::Function;
use crate::design::netlist::building::Logic;
use crate::design::netlist::{Array, NetId, ReadPort, WritePort};

pub(super) struct Ports(Array<NetId>);

/// A port's address, as the bits that choose a row and those that choose columns within it.
struct Address {
    row: Vec<NetId>,
    column: Vec<Logic>,
    /// What each of the latter adds to the whole address.
    column_weights: Vec<usize>,
}

impl Ports {
    pub fn new(shape: Shape) -> Self {
        Self(Array {
            rows: (shape.words / shape.words_in_a_row) as u32,
            width: shape.numbering.width * shape.words_in_a_row as u32,
            first_address: shape.numbering.first_word as u32,
            initial: Vec::new(),
            reads: Vec::new(),
            writes: Vec::new(),
        })
    }

    pub fn write(
        &mut self,
        builder: &mut Builder,
        clock: &Logic,
        address: &[Logic],
        data: Vec<(Logic, Logic)>,
        layout: Layout,
    ) {
        if matches!(clock, Function::Constant(_)) || data.iter().all(|(on, _)| on.is(false)) {
            return;
        }
        let address = self.split(builder, address, layout);
        let (clock, zero) =
            (builder.net_of(clock.clone()), builder.net_of(Function::Constant(false)));
        let mut columns = vec![(zero, zero); self.0.width as usize];
        let mut enable_nets = FxHashMap::default();
        for (bit, (enable, value)) in data.into_iter().enumerate() {
            let value = builder.net_of(value);
            for choice in 0..1 << address.column.len() {
                let lines = address.column.iter().enumerate();
                let chosen =
                    lines.map(|(line, own)| own.clone().inverted_if(choice >> line & 1 == 0));
                let enable = Function::and(chosen.chain([enable.clone()]));
                let net =
                    enable_nets.entry(enable.clone()).or_insert_with(|| builder.net_of(enable));
                columns[layout(address.within_row(choice), bit)] = (*net, value);
            }
        }
        let (enables, data) = columns.into_iter().unzip();
        self.0.writes.push(WritePort { clock, address: address.row, enables, data });
    }

    pub fn read(
        &mut self,
        builder: &mut Builder,
        is_used: &Logic,
        address: &[Logic],
        width: usize,
        layout: Layout,
    ) -> Vec<Logic> {
        if is_used.is(false) {
            return vec![Function::Constant(false); width];
        }
        let (address, port) = (self.split(builder, address, layout), self.0.reads.len());
        let enable = builder.net_of(is_used.clone());
        let net = |column| builder.net(&format!(".read{port}[{column}]"));
        let data: Vec<_> = (0..self.0.width).map(net).collect();
        let column =
            |choice, bit| Function::Variable(data[layout(address.within_row(choice), bit)]);
        let chosen = |bit| Function::lookup(&address.column, &mut |choice| column(choice, bit));
        let bits = (0..width).map(chosen).collect();
        self.0.reads.push(ReadPort { enable, address: address.row, data });
        bits
    }

    pub fn finish(self, initial: Vec<bool>) -> Array<NetId> {
        Array { initial, ..self.0 }
    }

    fn split(&self, builder: &mut Builder, lines: &[Logic], layout: Layout) -> Address {
        let mut address = Address { row: vec![], column: vec![], column_weights: vec![] };
        for (position, line) in lines.iter().enumerate() {
            if layout(1 << position, 0) < self.0.width as usize {
                address.column.push(line.clone());
                address.column_weights.push(1 << position);
            } else {
                address.row.push(builder.net_of(line.clone()));
            }
        }
        address
    }
}

impl Address {
    /// The address in the first row at which the column lines have the value `choice`.
    fn within_row(&self, choice: usize) -> usize {
        self.column_weights.iter().enumerate().map(|(line, own)| (choice >> line & 1) * own).sum()
    }
}
