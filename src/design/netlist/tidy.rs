//! What can only be settled once the whole netlist is there.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Assigned, BitRange, NetId, Netlist, Port, Role};
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, warning};
use crate::design::cells::{Function, split_index};

impl Netlist {
    pub(super) fn tidy(&mut self, warnings: &mut Vec<Diagnostic>) {
        self.apply_pulls(warnings);
        self.apply_initial_values();
        self.apply_ties();
        self.gather_buses();
    }

    /// Gives truth tables to the cells that are LUTs of no family: Yosys's own, and BLIF's.
    pub(super) fn make_luts(&mut self) -> Result<()> {
        const MAX_INPUTS: usize = 8;
        let mut made = FxHashMap::default();
        for index in 0..self.cells.len() {
            let (cell, cell_type) = (&self.cells[index], self.type_of(&self.cells[index]));
            let (original, inputs) = (cell.cell_type, cell_type.inputs.len());
            if !["$lut", ".names"].contains(&cell_type.class.as_str()) {
                continue;
            } else if inputs > MAX_INPUTS {
                return Err(error!("`{}` has {inputs} inputs, too many for a LUT", cell.name)
                    .at(self.sources.locate(cell.span))
                    .help("give the `lut` model a netlist that is mapped to your device's LUTs"));
            }
            let make = || self.add_type(self.cell_types[original as usize].as_lut());
            self.cells[index].cell_type = *made.entry(original).or_insert_with(make);
        }
        Ok(())
    }

    /// For each net, the one that it is a mere wire from, or itself.
    pub fn wire_sources(&self) -> Vec<NetId> {
        let mut sources: Vec<_> = (0..self.net_names.len() as u32).map(NetId).collect();
        for assignment in &self.assignments {
            if let Assigned::Net(from) = assignment.value {
                sources[assignment.net.index()] = from;
            }
        }
        // Each round doubles the length of wire that is followed. A loop is found later.
        for _ in 0..u32::BITS {
            let mut moved = false;
            for net in 0..sources.len() {
                let further = sources[sources[net].index()];
                moved |= std::mem::replace(&mut sources[net], further) != further;
            }
            if !moved {
                break;
            }
        }
        sources
    }

    /// The level of each net that is wired to a constant or a tie cell.
    pub(super) fn tied_levels(&self) -> Vec<Option<bool>> {
        let mut levels = vec![None; self.net_names.len()];
        for assignment in &self.assignments {
            if let Assigned::Constant(level) = assignment.value {
                levels[assignment.net.index()] = Some(level);
            }
        }
        for cell in self.cells.iter().filter(|cell| self.type_of(cell).is_constant()) {
            for (pin, net) in self.type_of(cell).outputs.iter().zip(self.outputs_of(cell)) {
                if let (Function::Constant(level), Some(net)) = (&pin.function, net) {
                    levels[net.index()] = Some(*level);
                }
            }
        }
        self.wire_sources().iter().map(|source| levels[source.index()]).collect()
    }

    /// Puts the pull-ups and pull-downs of cells on their nets.
    fn apply_pulls(&mut self, warnings: &mut Vec<Diagnostic>) {
        if self.cell_types.iter().all(|own| own.pulls.is_empty()) {
            return;
        }
        let (levels, mut switched) = (self.tied_levels(), Vec::new());
        for index in 0..self.cells.len() {
            for pull in self.type_of(&self.cells[index]).pulls.clone() {
                let (cell, cell_type) = (&self.cells[index], self.type_of(&self.cells[index]));
                let places = |pin: &str| -> Vec<_> {
                    (0..)
                        .zip(cell_type.pin_names())
                        .filter(|own| own.1 == pin)
                        .map(|own| own.0)
                        .collect()
                };
                let net_on =
                    |pin: &str| places(pin).into_iter().find_map(|place: usize| cell.pins[place]);
                let tied = &mut |pin: &String| match net_on(pin)
                    .and_then(|net| *levels.get(net.index())?)
                {
                    Some(level) => Function::Constant(level),
                    None => Function::Variable(()),
                };
                match (pull.when.substitute(tied), net_on(&pull.pin)) {
                    (Function::Constant(false), _) => {}
                    (Function::Constant(true), Some(net)) => self.pull(net, pull.level),
                    // A pad that is left open still has its level, which the cell may read.
                    (Function::Constant(true), None) if cell_type.inputs.contains(&pull.pin) => {
                        let (places, name) =
                            (places(&pull.pin), format!("{}.{}", cell.name, pull.pin));
                        let net = self.add_net(name);
                        places
                            .into_iter()
                            .for_each(|place| self.cells[index].pins[place] = Some(net));
                        self.pull(net, pull.level);
                    }
                    (_, Some(_)) if pull.level => switched.push(cell.name.clone()),
                    _ => {}
                }
            }
        }
        if !switched.is_empty() {
            let warning = warning!(
                "logic switches the pull-ups of these cells, which are taken to be off: {}",
                first_few(switched)
            );
            warnings.push(warning.help("their pins read as 0 while nothing drives them"));
        }
    }

    fn apply_initial_values(&mut self) {
        if self.initially_high.is_empty() {
            return;
        }
        let (sources, mut is_high) = (self.wire_sources(), vec![false; self.net_names.len()]);
        self.initially_high.drain(..).for_each(|net| is_high[sources[net.index()].index()] = true);
        for index in 0..self.cells.len() {
            let cell = &self.cells[index];
            let drives_one = self.outputs_of(cell).iter().flatten().any(|net| is_high[net.index()]);
            // A vendor's cell starts as its own parameter or its device says.
            let class = &self.type_of(cell).class;
            if drives_one && (class.starts_with('$') || cell.role == Role::Inner) {
                let mut cell_type = self.type_of(cell).clone();
                cell_type.storage.iter_mut().for_each(|storage| storage.initial = true);
                self.cells[index].cell_type = self.add_type(cell_type);
            }
        }
    }

    /// Removes from storage what its tied pins switch off, such as a clear or a latch mode.
    fn apply_ties(&mut self) {
        let levels = self.tied_levels();
        let mut known = FxHashMap::default();
        for index in 0..self.cells.len() {
            let cell = &self.cells[index];
            let Some(storage) = &self.type_of(cell).storage else { continue };
            let tied: Vec<_> =
                cell.pins.iter().map(|net| net.and_then(|net| levels[net.index()])).collect();
            if tied.iter().all(Option::is_none) {
                continue;
            }
            let key = (cell.cell_type, tied);
            if !known.contains_key(&key) {
                let level = |pin: u32| key.1.get(pin as usize).copied().flatten();
                let mut read =
                    |&pin: &u32| level(pin).map_or(Function::Variable(pin), Function::Constant);
                let storage = Some(storage.substitute(&mut read));
                let special =
                    crate::design::cells::CellType { storage, ..self.type_of(cell).clone() };
                known.insert(key.clone(), self.add_type(special));
            }
            self.cells[index].cell_type = known[&key];
        }
    }

    /// Joins ports such as `a[0]` and `a[1]`, which bit-level formats keep apart, into a bus.
    fn gather_buses(&mut self) {
        let mut groups: IndexMap<String, Vec<Port>> = IndexMap::new();
        for port in self.ports.drain(..) {
            groups.entry(split_index(&port.name).0.to_owned()).or_default().push(port);
        }
        for (name, mut bits) in groups {
            let index = |port: &Port| split_index(&port.name).1.filter(|_| port.range.is_none());
            // Yosys's BLIF lists a bus from its right-hand bit.
            let has_known_order = bits.is_sorted_by_key(index)
                && self.sources.get(bits[0].span.file).text.starts_with("# Generated by Yosys");
            bits.sort_by_key(index);
            let follows = |pair: &[Port]| {
                let next = index(&pair[0]).and_then(|index| index.checked_add(1));
                pair[0].direction == pair[1].direction && next.is_some() && next == index(&pair[1])
            };
            match index(&bits[0]).zip(bits.last().and_then(index)) {
                Some((lsb, msb)) if bits.windows(2).all(follows) => {
                    let (nets, range) =
                        (bits.iter().map(|bit| bit.bits[0]).collect(), BitRange { msb, lsb });
                    self.ports.push(Port {
                        name,
                        bits: nets,
                        range: Some(range),
                        has_known_order,
                        ..bits.swap_remove(0)
                    });
                }
                _ => self.ports.extend(bits),
            }
        }
    }
}
