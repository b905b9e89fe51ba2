//! The design under test: its cells, its netlist, the lowered circuit, its workload and weights.

pub(crate) mod cells;
pub(crate) mod circuit;
pub(crate) mod netlist;
pub(crate) mod scope;
pub(crate) mod sites;
pub(crate) mod weights;
pub(crate) mod workload;
