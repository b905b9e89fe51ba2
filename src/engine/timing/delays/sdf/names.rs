//! From an SDF file's names to the netlist's cells and nets.

use rustc_hash::FxHashMap;

use crate::design::cells::split_index;
use crate::design::netlist::{Direction, NetId, Netlist, Role, bit_name};

pub(super) struct Names<'a> {
    netlist: &'a Netlist,
    instances: FxHashMap<&'a str, usize>,
    /// Each output and each bit of one.
    ports: FxHashMap<String, Vec<NetId>>,
}

impl<'a> Names<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let cells = netlist.cells.iter().enumerate().filter(|(_, cell)| cell.role != Role::Inner);
        let mut ports = FxHashMap::default();
        for port in netlist.ports.iter().filter(|port| port.direction != Direction::Input) {
            let bits = port.bits.iter().enumerate();
            ports.extend(bits.map(|(at, &net)| (bit_name(&port.name, port.range, at), vec![net])));
            ports.insert(port.name.clone(), port.bits.clone());
        }
        Self {
            netlist,
            instances: cells.map(|(index, cell)| (&*cell.name, index)).collect(),
            ports,
        }
    }

    /// A flattened netlist may have the divider in its own names.
    pub fn instance(&self, path: &[String]) -> Option<usize> {
        ["/", "."].iter().find_map(|divider| self.instances.get(&*path.join(divider)).copied())
    }

    pub fn instances_of(&self, class: &str) -> Vec<usize> {
        self.instances.values().copied().filter(|&cell| self.is_a(cell, class)).collect()
    }

    pub fn is_a(&self, cell: usize, class: &str) -> bool {
        let own = &self.netlist.type_of(&self.netlist.cells[cell]).class;
        own.eq_ignore_ascii_case(&class.replace('\\', ""))
    }

    pub fn port(&self, name: &str) -> Option<&[NetId]> {
        self.ports.get(name).map(Vec::as_slice)
    }

    /// The nets on the input pins that `name` stands for. `None` if there is no such pin.
    pub fn inputs(&self, cell: usize, name: &str) -> Option<Vec<NetId>> {
        let instance = &self.netlist.cells[cell];
        let Some(enclosure) = self.netlist.enclosures.get(&cell) else {
            let pins = self.netlist.type_of(instance).inputs.iter().zip(&instance.pins);
            let nets: Vec<_> =
                pins.filter(|pin| stands_for(name, pin.0)).map(|pin| *pin.1).collect();
            return (!nets.is_empty()).then(|| nets.into_iter().flatten().collect());
        };
        // Only the pins that are connected are known, so any bit of their buses passes.
        let bus = name.split('[').next().unwrap_or(name);
        let is_known = enclosure.inputs.iter().any(|pin| stands_for(bus, &pin.0));
        let named = enclosure.inputs.iter().filter(|pin| stands_for(name, &pin.0));
        is_known.then(|| named.map(|pin| pin.1).collect())
    }

    /// The same for outputs, by their indices.
    pub fn outputs(&self, cell: usize, name: &str) -> Option<Vec<u32>> {
        let instance = &self.netlist.cells[cell];
        let pins = (0..).zip(&self.netlist.type_of(instance).outputs);
        let found: Vec<_> =
            pins.filter(|pin| stands_for(name, &pin.1.name)).map(|pin| pin.0).collect();
        (!found.is_empty() || instance.role == Role::Shell).then_some(found)
    }
}

/// Whether `name` is `pin`, or its bus, or a part of that such as `A[3:0]`.
fn stands_for(name: &str, pin: &str) -> bool {
    let (bus, index) = split_index(pin);
    let part = || {
        let (own, range) = name.strip_suffix(']')?.rsplit_once('[')?;
        let (one, other) = range.split_once(':')?;
        let (one, other): (i64, i64) = (one.parse().ok()?, other.parse().ok()?);
        Some(own.eq_ignore_ascii_case(bus) && (one.min(other)..=one.max(other)).contains(&index?))
    };
    name.eq_ignore_ascii_case(pin) || name.eq_ignore_ascii_case(bus) || part() == Some(true)
}

/// The levels of a path, without their escapes. With no `divider` declared, either one counts.
pub(super) fn levels(path: &str, divider: Option<char>) -> Vec<String> {
    let (mut levels, mut level) = (Vec::new(), String::new());
    let mut characters = path.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => level.extend(characters.next()),
            '.' | '/' if divider.is_none_or(|own| own == character) => {
                levels.push(std::mem::take(&mut level));
            }
            _ => level.push(character),
        }
    }
    levels.push(level);
    levels
}
