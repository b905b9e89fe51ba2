//! The sites that a fault model finds in a netlist.

mod by_pattern;
mod list;
mod neighbours;
mod row_format;
mod sharing;
mod unread;
mod words;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::cells::{CellType, Trigger};
use super::netlist::{Memory, NetId, Netlist};
use super::scope::{Kind, Scope};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::Source;
use crate::campaign::Model;
pub(crate) use list::{MemoryBits, SiteFinder, SiteList, SiteRange};
pub(crate) use neighbours::Neighbours;
use sharing::Sharing;
pub(crate) use words::WordBlocks;

/// Site numbers have 32 bits.
const MAX_MEMORY_BITS: u64 = 1 << 31;

/// Where a site is in the design.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    /// How many sites share its class's weight, and how many its cell's area. Both are 0 for an
    /// output that takes no share.
    pub class_sharing: u32,
    pub area_sharing: u32,
    /// Absent for a site that has a saboteur.
    pub holder: Option<Holder>,
}

/// What holds a stored bit. In a range of a memory's bits, it holds that memory's bit 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Holder {
    /// One of the circuit's states. An expanded memory's bits are consecutive states.
    State(u32),
    /// One of the circuit's memories.
    Memory(u32),
}

/// One stored bit of a circuit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum StoredBit {
    State(u32),
    /// The bits are counted row after row.
    Memory {
        memory: u32,
        bit: u32,
    },
}

pub(crate) struct Sites {
    pub list: SiteList<Place>,
    pub neighbours: Neighbours,
    /// The classes that have sites in any model, in order of name.
    pub classes: IndexSet<String>,
    pub saboteurs: Saboteurs,
}

/// The site of each saboteur that the cells get.
#[derive(Default)]
pub(crate) struct Saboteurs {
    /// Cell after cell: for each output, then for each LUT bit.
    sites: Vec<Option<u32>>,
    first_outputs: Vec<u32>,
}

impl Sites {
    /// Lists `model`'s sites within `scope`, in the netlist's order. Where the model upsets
    /// neighbours, they are in order of their rows, which `groups` may give.
    pub fn find(
        netlist: &Netlist,
        model: Model,
        scope: &Scope,
        groups: Option<&Source>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        if netlist.memories.iter().map(|own| u64::from(own.bits)).sum::<u64>() > MAX_MEMORY_BITS {
            return Err(error!("the design's memories have more than {MAX_MEMORY_BITS} bits")
                .help("leave the largest out with `--boundary NAME`"));
        }
        let mut finder = Finder {
            netlist,
            model,
            scope,
            sharing: Sharing::new(netlist),
            list: SiteList::default(),
            driven: Vec::new(),
            saboteurs: Saboteurs::default(),
            states: 0,
            arrays: 0,
        };
        let mut memories = netlist.memories.iter().peekable();
        // The cells before this are the bits of an expanded memory, whose sites are listed already.
        let mut listed = 0;
        for index in 0..netlist.cells.len() {
            while let Some(memory) = memories.next_if(|memory| memory.place == index) {
                finder.add_memory(memory);
                listed = index + if memory.array.is_none() { memory.bits as usize } else { 0 };
            }
            finder.add_cell(index, index < listed);
        }
        let Finder { mut list, driven, saboteurs, .. } = finder;
        number_duplicate_names(&mut list);
        warnings.extend(unread::warning(netlist, scope));
        let mut neighbours = Neighbours::default();
        if model.upsets_neighbours() {
            let net_of = |range: usize| driven[range].map_or("", |net| netlist.net_name(net));
            (list, neighbours) = neighbours::arrange(&list, net_of, groups, warnings)?;
        }
        Ok(Self { list, neighbours, classes: classes(netlist), saboteurs })
    }
}

impl Saboteurs {
    /// `place` counts the cell's outputs, and then its LUT bits.
    pub fn site(&self, cell: usize, place: usize) -> Option<u32> {
        self.sites[self.first_outputs[cell] as usize + place]
    }
}

impl SiteList<Place> {
    /// The stored bit that `site` is, unless it has a saboteur.
    #[inline]
    pub fn stored_bit(&self, site: u32) -> Option<StoredBit> {
        let range = self.range_of(site);
        let bit = range.bits_of(site..site + 1).map_or(0, |bits| bits.start);
        Some(match range.each.holder? {
            Holder::State(first) => StoredBit::State(first + bit),
            Holder::Memory(memory) => StoredBit::Memory { memory, bit },
        })
    }
}

struct Finder<'a> {
    netlist: &'a Netlist,
    model: Model,
    scope: &'a Scope<'a>,
    sharing: Sharing<'a>,
    list: SiteList<Place>,
    /// For each range, the net that its cell drives, which may name its register.
    driven: Vec<Option<NetId>>,
    saboteurs: Saboteurs,
    /// How many cells with a stored bit, and how many memories that are not expanded, have passed.
    states: u32,
    arrays: u32,
}

impl Finder<'_> {
    fn add_memory(&mut self, memory: &Memory) {
        let holder = match memory.array {
            None => Holder::State(self.states),
            Some(_) => Holder::Memory(self.arrays),
        };
        self.arrays += u32::from(memory.array.is_some());
        if !self.model.upsets_storage() {
            return;
        }
        let whole = SiteRange {
            first: 0,
            name: memory.name.clone(),
            class: memory.class.clone(),
            bits: Some(MemoryBits { start: 0, count: memory.bits, numbering: memory.numbering }),
            each: Place {
                class_sharing: 1,
                area_sharing: self.sharing.stored_bits(memory.place),
                holder: Some(holder),
            },
        };
        let includes = |name: &str| self.scope.includes(name, &memory.class, Kind::Memory);
        let stretches = whole.split_by_patterns(self.scope.name_patterns(), includes);
        for (sites, _) in stretches.into_iter().filter(|&(_, is_included)| is_included) {
            self.list.push_part(&whole, sites, whole.each);
            self.driven.push(None);
        }
    }

    fn add_cell(&mut self, index: usize, is_memory_bit: bool) {
        let cell = &self.netlist.cells[index];
        let (cell_type, nets) = (self.netlist.type_of(cell), self.netlist.outputs_of(cell));
        let mut add = |name: String, [class_sharing, area_sharing]: [u32; 2], holder| {
            if !self.scope.includes(&name, &cell_type.class, kind(cell_type)) {
                return None;
            }
            self.driven.push(nets.iter().flatten().next().copied());
            Some(self.list.push(
                name,
                cell_type.class.clone(),
                None,
                Place { class_sharing, area_sharing, holder },
            ))
        };
        if cell_type.storage.is_some() {
            if self.model.upsets_storage() && !is_memory_bit {
                add(
                    cell.name.to_string(),
                    [1, self.sharing.stored_bits(index)],
                    Some(Holder::State(self.states)),
                );
            }
            self.states += 1;
        }
        let has_saboteurs = self.model.strikes_outputs() && self.netlist.has_output_sites(cell);
        let sharing = has_saboteurs.then(|| self.sharing.outputs(cell));
        let Saboteurs { sites, first_outputs } = &mut self.saboteurs;
        first_outputs.push(sites.len() as u32);
        for (pin, net) in cell_type.outputs.iter().zip(nets) {
            let name = || match nets {
                [_] => cell.name.to_string(),
                _ => format!("{}:{}", cell.name, pin.name),
            };
            sites.push(
                net.zip(sharing.as_ref())
                    .and_then(|(net, sharing)| add(name(), [sharing(net); 2], None)),
            );
        }
        for bit in &cell_type.table {
            sites.push(add(
                format!("{}:{}", cell.name, bit.name),
                [1, cell_type.table.len() as u32],
                None,
            ));
        }
    }
}

/// Adds `#` and a number to a repeated name, such as those of a tri-state net's unnamed drivers.
fn number_duplicate_names(list: &mut SiteList<Place>) {
    let ranges = list.ranges_mut();
    let mut seen = FxHashSet::with_capacity_and_hasher(ranges.len(), Default::default());
    let is_repeat = |&place: &usize| {
        let range = &ranges[place];
        !seen.insert((&range.name, range.bits.map(|bits| bits.start)))
    };
    for place in (0..ranges.len()).filter(is_repeat).collect::<Vec<_>>() {
        ranges[place].name += &format!("#{}", ranges[place].first);
    }
}

/// Tie cells and cells without outputs are left out, since no model has sites in them.
fn classes(netlist: &Netlist) -> IndexSet<String> {
    let mut is_used = vec![false; netlist.cell_types.len()];
    for cell in &netlist.cells {
        let cell_type = netlist.type_of(cell);
        let has_bits = cell_type.storage.is_some() || !cell_type.table.is_empty();
        is_used[cell.cell_type as usize] |= has_bits || netlist.has_output_sites(cell);
    }
    let used = netlist.cell_types.iter().zip(is_used).filter(|(_, is_used)| *is_used);
    let mut classes: IndexSet<_> = used.map(|(cell_type, _)| cell_type.class.clone()).collect();
    classes.extend(netlist.memories.iter().map(|memory| memory.class.clone()));
    classes.sort();
    classes
}

pub(crate) fn kind(cell_type: &CellType) -> Kind {
    match &cell_type.storage {
        None => Kind::Logic,
        Some(storage) if storage.is_memory => Kind::Memory,
        Some(storage) if storage.writes.iter().any(|write| write.trigger == Trigger::Level) => {
            Kind::Latch
        }
        Some(_) => Kind::FlipFlop,
    }
}
