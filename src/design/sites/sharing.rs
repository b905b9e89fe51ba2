//! Among how many sites a cell's weight and its area are shared.

use std::cell::OnceCell;

use crate::design::netlist::{Cell, NetId, Netlist};

pub(super) struct Sharing<'a> {
    netlist: &'a Netlist,
    /// By net. Only a cell of several outputs needs it.
    is_driving: OnceCell<Vec<bool>>,
    /// For each cell, how many bits the instance that it is part of stores.
    stored_bits: Vec<u32>,
}

impl<'a> Sharing<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let instances: Vec<_> = netlist.instances().into_iter().map(|cell| cell as usize).collect();
        let mut bits = vec![0u32; netlist.cells.len()];
        for (cell, &instance) in netlist.cells.iter().zip(&instances) {
            bits[instance] += u32::from(netlist.type_of(cell).storage.is_some());
        }
        netlist.arrays().for_each(|(memory, _)| bits[instances[memory.place]] += memory.bits);
        let stored_bits = instances.iter().map(|&instance| bits[instance]).collect();
        Self { netlist, is_driving: OnceCell::new(), stored_bits }
    }

    /// How many bits are stored in the instance that the cell numbered `cell` is, or is part of.
    pub fn stored_bits(&self, cell: usize) -> u32 {
        self.stored_bits[cell]
    }

    /// For each of `cell`'s outputs, how many share its weight, or 0 if this one takes no share.
    /// A cell that drives nothing at all is still struck, so then all that are connected do.
    pub fn outputs(&self, cell: &Cell) -> impl Fn(NetId) -> u32 {
        let nets = self.netlist.outputs_of(cell).iter().flatten();
        let drives =
            |net: NetId| self.is_driving.get_or_init(|| self.netlist.driving_nets())[net.index()];
        let connected = nets.clone().count() as u32;
        let driving =
            if connected > 1 { nets.filter(|&&net| drives(net)).count() as u32 } else { 0 };
        move |net| match driving {
            0 => connected,
            _ if drives(net) => driving,
            _ => 0,
        }
    }
}
