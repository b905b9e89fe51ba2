//! The memories of the golden and the faulty circuit.

use std::collections::BTreeMap;

use super::causes::{Carrier, Cause, Value};
use crate::design::circuit::{Circuit, NodeId};
use crate::design::netlist::{Array, WritePort};

pub(super) struct Memories<'a> {
    circuit: &'a Circuit,
    golden: Vec<Vec<bool>>,
    /// The bits that are inverted in the faulty circuit, by their memory's number and their own.
    inverted: BTreeMap<(u32, u32), Cause>,
}

/// The row that each copy has at a port, and if those differ, why.
pub(super) struct Rows {
    golden: Option<u32>,
    faulty: Option<u32>,
    cause: Option<Cause>,
}

impl Rows {
    pub fn at(array: &Array<NodeId>, address: &[NodeId], nodes: &[Value]) -> Self {
        let bits = || address.iter().map(|node| &nodes[node.index()]);
        let row = |level: fn(&Value) -> bool| {
            array.row_at(bits().rev().fold(0, |number, bit| number << 1 | u32::from(level(bit))))
        };
        let cause = bits().find_map(|bit| bit.cause.clone());
        Self { golden: row(|bit| bit.golden), faulty: row(Value::faulty), cause }
    }
}

impl<'a> Memories<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let golden = circuit.memories.iter().map(|memory| memory.array.initial.clone()).collect();
        Self { circuit, golden, inverted: BTreeMap::new() }
    }

    pub fn upset(&mut self, memory: u32, bit: u32, cause: Cause, cycle: u32) {
        self.inverted.insert((memory, bit), cause.through(Carrier::Bit { memory, bit }, cycle));
    }

    pub fn differ(&self) -> bool {
        !self.inverted.is_empty()
    }

    pub fn first_upset_bit(&self, cycle: u32) -> Option<(String, Cause)> {
        let (&(memory, bit), cause) = self.inverted.first_key_value()?;
        let name = self.circuit.memories[memory as usize].bit_name(bit);
        Some((name, cause.clone().through(Carrier::Bit { memory, bit }, cycle)))
    }

    pub fn read(&self, memory: u32, rows: &Rows, column: u32, cycle: u32) -> Value {
        let width = self.circuit.memories[memory as usize].array.width;
        let [golden, faulty] = [rows.golden, rows.faulty].map(|row| Some(row? * width + column));
        let level =
            |bit: Option<u32>| bit.is_some_and(|own| self.golden[memory as usize][own as usize]);
        let upset = faulty.and_then(|bit| {
            let cause = self.inverted.get(&(memory, bit))?.clone();
            Some(cause.through(Carrier::Bit { memory, bit }, cycle))
        });
        let differs = level(golden) != level(faulty) ^ upset.is_some();
        let cause = upset.or_else(|| rows.cause.clone()).filter(|_| differs);
        Value { golden: level(golden), cause }
    }

    /// Does the writes at the end of a step in which the nodes have these values.
    pub fn write(&mut self, nodes: &[Value], cycle: u32) {
        for (memory, own) in (0..).zip(&self.circuit.memories) {
            for port in &own.array.writes {
                let rows = Rows::at(&own.array, &port.address, nodes);
                let other = rows.faulty.filter(|_| rows.faulty != rows.golden);
                for row in rows.golden.into_iter().chain(other) {
                    for column in 0..own.array.width {
                        self.write_bit((memory, row, column), (port, &rows), nodes, cycle);
                    }
                }
            }
        }
    }

    fn write_bit(
        &mut self,
        (memory, row, column): (u32, u32, u32),
        (port, rows): (&WritePort<NodeId>, &Rows),
        nodes: &[Value],
        cycle: u32,
    ) {
        let pins = [port.data[column as usize], port.enables[column as usize], port.clock];
        let [data, enable, clock] = pins.map(|node| &nodes[node.index()]);
        let golden_writes = rows.golden == Some(row) && enable.golden && clock.golden;
        let faulty_writes = rows.faulty == Some(row) && enable.faulty() && clock.faulty();
        if !golden_writes && !faulty_writes {
            return;
        }
        let bit = row * self.circuit.memories[memory as usize].array.width + column;
        let golden = &mut self.golden[memory as usize][bit as usize];
        let earlier = self.inverted.remove(&(memory, bit));
        let faulty = if faulty_writes { data.faulty() } else { *golden ^ earlier.is_some() };
        if golden_writes {
            *golden = data.golden;
        }
        if faulty != *golden {
            let suspects = [&enable.cause, &clock.cause, &rows.cause];
            let misdirected = suspects.into_iter().filter(|_| golden_writes != faulty_writes);
            let cause = misdirected.chain([&data.cause]).find_map(Clone::clone);
            self.upset(memory, bit, cause.or(earlier).unwrap_or_default(), cycle);
        }
    }
}
