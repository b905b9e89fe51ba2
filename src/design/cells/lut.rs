//! Cells whose truth tables are kept as bits, for the `lut` model to upset.

use super::{CellType, Function, OutputPin, STORED, split_index};

/// The variable that stands for the first bit of a cell's truth tables.
pub(crate) const FIRST_TABLE_BIT: u32 = 1 << 31;
/// What the name of such a bit starts with, in a function that is still text.
pub(super) const TABLE_MARK: char = '#';

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableBit {
    /// As in `INIT[3]`.
    pub name: String,
    pub level: bool,
}

impl CellType {
    /// Makes truth-table bits of the inputs that are marked as such. `levels` has one for each.
    pub(super) fn with_table(mut self, levels: impl Fn(&str) -> bool) -> Self {
        let names = std::mem::take(&mut self.inputs);
        let mut bits: Vec<_> = names.iter().filter_map(|n| n.strip_prefix(TABLE_MARK)).collect();
        bits.sort_by_key(|name| split_index(name));
        let mut number = |name: &String| match name.strip_prefix(TABLE_MARK) {
            Some(bit) => {
                FIRST_TABLE_BIT + bits.iter().take_while(|own| **own != bit).count() as u32
            }
            None => {
                self.inputs.push(name.clone());
                self.inputs.len() as u32 - 1
            }
        };
        let numbers: Vec<_> = names.iter().map(&mut number).collect();
        let renumber = &mut |&variable: &u32| {
            Function::Variable(if variable == STORED { STORED } else { numbers[variable as usize] })
        };
        // iCE40 calls its parameter LUT_INIT, but its sites are named like any other's.
        let bit = |name: &&str| TableBit { name: name.replace("LUT_", ""), level: levels(name) };
        Self {
            outputs: self.outputs.iter().map(|pin| pin.substitute(renumber)).collect(),
            storage: self.storage.map(|storage| storage.substitute(renumber)),
            table: bits.iter().map(bit).collect(),
            ..self
        }
    }

    /// This cell of one output as a LUT, with its first input as the least significant.
    pub fn as_lut(&self) -> Self {
        let OutputPin { name, function, .. } = &self.outputs[0];
        let bit = |row: usize| {
            let input = &mut |&pin: &u32| Function::<()>::Constant(row >> pin & 1 == 1);
            TableBit { name: format!("INIT[{row}]"), level: function.substitute(input).is(true) }
        };
        let address: Vec<_> = (0..self.inputs.len() as u32).map(Function::Variable).collect();
        let entry = &mut |row| Function::Variable(FIRST_TABLE_BIT + row as u32);
        Self {
            outputs: vec![OutputPin::new(name, Function::lookup(&address, entry))],
            table: (0..1 << address.len()).map(bit).collect(),
            ..self.clone()
        }
    }
}
