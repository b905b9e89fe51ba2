//! The sites that a fault model finds in a netlist.

use rustc_hash::FxHashSet;

use crate::campaign::Model;
use crate::design::cells::{CellType, Trigger};
use crate::design::netlist::Netlist;
use crate::design::scope::{Kind, Scope};

pub(crate) struct Site {
    pub name: String,
    pub class: String,
    /// How many sites share its cell's class weight.
    pub sharing: u32,
    /// For a stored bit, the state that it is.
    pub state: Option<u32>,
    /// For `mbu`, the net that its cell drives, which may name its register.
    pub drives: Option<Box<str>>,
    /// For `set`, whether it reaches a clock, a set or a clear.
    pub is_control: bool,
}

pub(super) struct Sites {
    pub sites: Vec<Site>,
    /// Cell after cell: the site of each output that has a saboteur, then of each LUT bit.
    saboteurs: Vec<Option<u32>>,
    first_outputs: Vec<u32>,
}

impl Sites {
    /// Lists `model`'s sites within `scope`, in the netlist's order.
    pub fn find(netlist: &Netlist, model: Model, scope: &Scope) -> Self {
        let mut all = Self { sites: Vec::new(), saboteurs: Vec::new(), first_outputs: Vec::new() };
        let mut states = 0..;
        for cell in &netlist.cells {
            let (cell_type, nets) = (netlist.type_of(cell), netlist.outputs_of(cell));
            let driven = nets.iter().flatten().next().filter(|_| model == Model::Mbu);
            let mut add = |name: String, sharing, state| {
                scope.includes(&name, &cell_type.class, kind(cell_type)).then(|| {
                    let (class, drives) =
                        (cell_type.class.clone(), driven.map(|&net| netlist.net_name(net).into()));
                    all.sites.push(Site { name, class, sharing, state, drives, is_control: false });
                    all.sites.len() as u32 - 1
                })
            };
            if model.upsets_storage() && cell_type.storage.is_some() {
                add(cell.name.to_string(), 1, states.next());
            }
            let has_saboteurs = model.strikes_outputs() && netlist.has_output_sites(cell);
            let sharing = nets.iter().flatten().count() as u32;
            all.first_outputs.push(all.saboteurs.len() as u32);
            for (pin, net) in cell_type.outputs.iter().zip(nets) {
                let name = || {
                    if nets.len() == 1 {
                        cell.name.to_string()
                    } else {
                        format!("{}:{}", cell.name, pin.name)
                    }
                };
                all.saboteurs
                    .push(net.filter(|_| has_saboteurs).and_then(|_| add(name(), sharing, None)));
            }
            for bit in &cell_type.table {
                all.saboteurs.push(add(format!("{}:{}", cell.name, bit.name), 1, None));
            }
        }
        all.number_namesakes();
        all
    }

    /// `place` counts the cell's outputs, and then its LUT bits.
    pub fn saboteur(&self, cell: usize, place: usize) -> Option<u32> {
        self.saboteurs[self.first_outputs[cell] as usize + place]
    }

    /// Unnamed drivers of one tri-state net, for one, would otherwise share a name.
    fn number_namesakes(&mut self) {
        let mut seen = FxHashSet::with_capacity_and_hasher(self.sites.len(), Default::default());
        let is_repeat = |&site: &usize| !seen.insert(&self.sites[site].name);
        for site in (0..self.sites.len()).filter(is_repeat).collect::<Vec<_>>() {
            self.sites[site].name += &format!("#{site}");
        }
    }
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
