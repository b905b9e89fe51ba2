//! The shapes of the design's memories in block RAM, and their initial contents.

use minijinja::{Value, context};
use serde::Serialize;

use super::names::{hexadecimal, quoted};
use crate::base::bits::width_of;
use crate::design::circuit::{Circuit, Memory, Node};

/// What the templates must know of a memory.
#[derive(Serialize)]
pub(super) struct Shape {
    /// What its signals' names start with.
    pub id: String,
    name: String,
    pub rows: u32,
    pub row_bits: u32,
    pub width: u32,
    column_bits: u32,
    /// A run's changes are tracked by the page, so that only those pages are loaded again.
    pub pages: u32,
    page_bits: u32,
    /// The width of its widest port's address.
    pub address_bits: u32,
    first_address: u32,
    pub reads: u32,
    pub writes: u32,
    /// The widths of the buses that hold all ports. Verilog has no bus of no ports.
    pub addresses_bits: u32,
    data_bits: u32,
    pub writes_bits: u32,
}

pub(super) fn shapes(circuit: &Circuit) -> Vec<Shape> {
    circuit.memories.iter().enumerate().map(|(number, memory)| shape(number, memory)).collect()
}

fn shape(number: usize, Memory { name, array, .. }: &Memory) -> Shape {
    let row_bits = width_of(u64::from(array.rows) - 1);
    let page_bits = row_bits.min(if array.rows > 1024 { 5 } else { 4 });
    let addresses = array.reads.iter().map(|port| port.address.len());
    let addresses = addresses.chain(array.writes.iter().map(|port| port.address.len()));
    let address_bits = addresses.fold(1, usize::max) as u32;
    let (reads, writes) = (array.reads.len() as u32, array.writes.len() as u32);
    Shape {
        id: format!("memory{number}"),
        name: quoted(name),
        rows: array.rows,
        row_bits,
        width: array.width,
        column_bits: width_of(u64::from(array.width) - 1),
        pages: 1 << page_bits,
        page_bits,
        address_bits,
        first_address: array.first_address,
        reads,
        writes,
        addresses_bits: reads.max(1) * address_bits,
        data_bits: reads.max(1) * array.width,
        writes_bits: writes.max(1) * (2 * array.width + address_bits),
    }
}

/// A memory's first rows, after which all are zeros.
pub(super) fn initial_rows(Memory { array, .. }: &Memory) -> std::slice::Chunks<'_, bool> {
    let width = array.width as usize;
    let bits = array.initial.iter().rposition(|&bit| bit).map_or(0, |last| last + 1);
    array.initial[..bits.next_multiple_of(width)].chunks(width)
}

pub(super) fn contents(circuit: &Circuit) -> Vec<Value> {
    let rom = |memory| {
        let words: Vec<_> = initial_rows(memory).map(hexadecimal).collect();
        context! { row_bits => width_of(words.len().saturating_sub(1) as u64), words }
    };
    circuit.memories.iter().map(rom).collect()
}

/// The longest chain of reads in which each needs the data of the one before. Each takes a clock.
pub(super) fn read_depth(circuit: &Circuit) -> u32 {
    if circuit.memories.is_empty() {
        return 0;
    }
    let mut depths: Vec<u32> = Vec::with_capacity(circuit.nodes.len());
    for node in &circuit.nodes {
        let before = node.operands().iter().map(|operand| depths[operand.index()]).max();
        depths.push(before.unwrap_or(0) + u32::from(matches!(node, Node::ReadPort { .. })));
    }
    // Even with no read, a step's writes must be seen to wait before the next step.
    depths.into_iter().fold(1, u32::max)
}
