//! Every cell that a design may use: the built-in families, and those of its Liberty files.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use indexmap::IndexSet;

use super::table::{Boundary, Gate, KnownParameters, Table};
use super::{CellTiming, CellType, Function, OutputPin, Parameters, liberty, split_index};
use crate::base::diagnostic::Result;
use crate::base::input::Source;

/// A family's table is parsed only when a cell is not found in the earlier ones.
static FAMILIES: [LazyLock<Table>; 7] = [
    LazyLock::new(|| read(include_str!("tables/generic.toml"))),
    LazyLock::new(|| read(include_str!("tables/proasic3.toml"))),
    LazyLock::new(|| read(include_str!("tables/smartfusion2.toml"))),
    LazyLock::new(|| read(include_str!("tables/xilinx7.toml"))),
    LazyLock::new(|| read(include_str!("tables/ice40.toml"))),
    LazyLock::new(|| read(include_str!("tables/ecp5.toml"))),
    LazyLock::new(|| read(include_str!("tables/yosys.toml"))),
];

/// The widest LUT of Yosys's own.
const MAX_LUT_INPUTS: usize = 16;

fn read(table: &str) -> Table {
    toml::from_str(table).expect("the tables are tested")
}

#[derive(Default)]
pub(crate) struct Library {
    liberty: HashMap<String, liberty::Cell>,
    keeps_luts: bool,
}

impl Library {
    /// With `keeps_luts`, truth tables stay as bits, and are not folded into gates.
    pub fn new(keeps_luts: bool) -> Self {
        Self { keeps_luts, ..Self::default() }
    }

    pub fn is_liberty(source: &Source) -> bool {
        liberty::recognises(source)
    }

    /// Of two cells with one name, the first given counts.
    pub fn add_liberty(&mut self, source: &Source) -> Result<()> {
        for (name, cell) in liberty::read(source)? {
            self.liberty.entry(name).or_insert(cell);
        }
        Ok(())
    }

    /// The timing of those `classes` that the Liberty files among `files` have.
    pub fn timing(files: &[Arc<Source>], classes: &[&str]) -> Result<HashMap<String, CellTiming>> {
        let mut found = HashMap::new();
        for file in files.iter().filter(|file| Self::is_liberty(file)) {
            liberty::read_timing(file, classes, &mut found)?;
        }
        Ok(found)
    }

    pub fn gate(name: &str) -> Option<&'static Gate> {
        FAMILIES[0].gates.get(&name.to_ascii_lowercase())
    }

    pub fn gate_names() -> impl Iterator<Item = &'static str> {
        FAMILIES[0].gates.keys().map(String::as_str)
    }

    /// The ProASIC3 macro of exactly this name.
    pub fn proasic3(class: &str) -> Option<CellType> {
        FAMILIES[1]
            .cells
            .get(class)?
            .cell_type(class, &Parameters::default(), &|_| false, false)
            .ok()
    }

    pub fn boundary(class: &str) -> Option<&'static Boundary> {
        FAMILIES.iter().find_map(|family| family.boundaries.get(&class.to_ascii_uppercase()))
    }

    /// The output pins of a Liberty cell, even of one whose function is not understood.
    pub fn outputs(&self, class: &str) -> Option<Vec<String>> {
        Some(self.liberty.get(class)?.outputs.clone())
    }

    pub fn area(&self, class: &str) -> Option<f64> {
        self.liberty.get(class)?.area
    }

    /// The type of a cell that has the ports `connected`, and those in `open` left open. Families
    /// share names such as `INV`, so the ports say which is meant.
    pub fn cell(
        &self,
        class: &str,
        connected: &[&str],
        open: &[&str],
        parameters: &Parameters,
    ) -> Result<Option<CellType>> {
        if let Some(cell) = self.liberty.get(class) {
            return cell.cell_type().map(Some);
        } else if class == "$lut" {
            return yosys_lut(parameters).map(Some);
        }
        let name = class.to_ascii_uppercase();
        let is_open =
            |pin: &str| !connected.iter().any(|port| split_index(port).0.eq_ignore_ascii_case(pin));
        let mut nearest: Option<(usize, CellType)> = None;
        for family in &FAMILIES {
            let with_standard =
                || family.cells.get(name.split_once('_')?.0).filter(|e| e.io_standards);
            let Some(entry) = family.cells.get(&name).or_else(with_standard) else { continue };
            let cell = entry.cell_type(class, parameters, &is_open, self.keeps_luts)?;
            let has = |port: &str| {
                cell.pin_names()
                    .any(|pin| split_index(pin).0.eq_ignore_ascii_case(split_index(port).0))
            };
            match connected.iter().chain(open).filter(|port| !has(port)).count() {
                0 => return Ok(Some(cell)),
                lacking if nearest.as_ref().is_none_or(|(fewest, _)| lacking < *fewest) => {
                    nearest = Some((lacking, cell));
                }
                _ => {}
            }
        }
        Ok(nearest.map(|(_, cell)| cell))
    }

    /// The parameters that bear on the function of a built-in cell.
    pub fn parameters_of(&self, class: &str) -> KnownParameters {
        let name = class.to_ascii_uppercase();
        if class == "$lut" {
            return KnownParameters { names: vec!["WIDTH", "LUT"], tables: vec!["LUT"] };
        } else if self.liberty.contains_key(class) || Self::gate(class).is_some() {
            return KnownParameters::default();
        }
        let entry = FAMILIES.iter().find_map(|family| family.cells.get(&name));
        entry.map(|entry| entry.known_parameters()).unwrap_or_default()
    }

    pub fn cell_names(&self) -> impl Iterator<Item = &str> {
        let built_in = FAMILIES.iter().flat_map(|family| family.cells.keys());
        let mut from_files: Vec<_> = self.liberty.keys().collect();
        from_files.sort();
        from_files.into_iter().chain(built_in).map(String::as_str)
    }
}

/// The one cell whose number of pins is a parameter.
fn yosys_lut(parameters: &Parameters) -> Result<CellType> {
    let width = parameters.number("WIDTH", 0)?.min(MAX_LUT_INPUTS);
    let inputs: IndexSet<_> = (0..width).map(|bit| format!("A[{bit}]")).collect();
    let address: Vec<_> = inputs.iter().cloned().map(Function::Variable).collect();
    let table = parameters.bits("LUT")?;
    let function =
        Function::lookup(&address, &mut |row| Function::Constant(table.get(row) == Some(&true)));
    Ok(CellType::from_named("$lut", inputs, &[OutputPin::new("Y", function)], None))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::cells::STORED;

    fn cell(class: &str, ports: &[&str]) -> Option<CellType> {
        Library::default().cell(class, ports, &[], &Parameters::default()).unwrap()
    }

    #[test]
    fn every_table_entry_makes_a_cell() {
        for (name, entry) in FAMILIES.iter().flat_map(|family| &family.cells) {
            let cell = entry.cell_type(name, &Parameters::default(), &|_| false, true).unwrap();
            let mut reads_stored_bit = false;
            for pin in &cell.outputs {
                pin.function.for_each_variable(&mut |&v| reads_stored_bit |= v == STORED);
            }
            assert_eq!(reads_stored_bit, cell.storage.is_some(), "{name}");
            assert_eq!(*name, name.to_ascii_uppercase());
        }
        for (name, gate) in &FAMILIES[0].gates {
            let inputs = gate.fixed_inputs().unwrap_or(5);
            assert_eq!(gate.cell_type(name, inputs).unwrap().inputs.len(), inputs);
        }
    }

    #[test]
    fn only_buffers_take_an_io_standard() {
        assert_eq!(cell("INBUF_LVCMOS33", &[]).unwrap().class, "INBUF_LVCMOS33");
        assert_eq!(cell("AND2_X1", &[]), None);
    }

    #[test]
    fn ports_choose_among_families() {
        for output in ["Y", "Z"] {
            assert_eq!(cell("INV", &["A", output]).unwrap().outputs[0].name, output);
        }
    }
}
