//! What was read.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Job;
use crate::campaign::{Model, WeightUnit};
use crate::design::cells::split_index;
use crate::design::netlist::{Memory, Netlist};
use crate::design::scope::Kind;
use crate::design::sites;
use crate::plan::Site;

/// A design and its campaign in figures. It serialises to the object that `--json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The top module.
    pub top: String,
    /// The fault model whose sites are counted.
    pub model: Model,
    /// How many sites there are.
    pub sites: usize,
    /// How many flip-flops there are.
    pub flip_flops: usize,
    /// How many latches there are.
    pub latches: usize,
    /// How many bits the memories have.
    pub memory_bits: usize,
    /// The memories, in the order of their sites.
    pub memories: Vec<MemorySize>,
    /// How many sites each class has.
    pub classes: BTreeMap<String, u64>,
    /// The input ports, clocks apart.
    pub inputs: Vec<String>,
    /// The output ports that are observed.
    pub outputs: Vec<String>,
    /// The clock inputs.
    pub clocks: Vec<String>,
    /// The length of a run.
    pub cycles: u32,
    /// How many of the harness's clocks each cycle takes.
    pub steps_per_cycle: usize,
    /// What the weights are measured in.
    pub weight_unit: WeightUnit,
    /// The sum of the weights of each class's sites.
    pub weights: BTreeMap<String, f64>,
    /// As in [`Summary`](crate::Summary).
    pub largest_rounding_error: f64,
    /// What has been found so far to put the campaign's figures in doubt.
    #[serde(serialize_with = "crate::base::doubts::as_sentences")]
    pub warnings: Vec<crate::Diagnostic>,
}

/// One of a design's memories.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MemorySize {
    /// Its hierarchical name.
    pub name: String,
    /// How many words it has.
    pub words: u32,
    /// How many bits a word has.
    pub width: u32,
}

/// What a design stores.
pub(super) struct Storage {
    flip_flops: usize,
    latches: usize,
    /// The bits of memories that are states of the circuit, and those that are in its arrays.
    pub expanded_bits: usize,
    array_bits: usize,
    memories: Vec<MemorySize>,
}

impl Storage {
    pub fn of(netlist: &Netlist) -> Self {
        let kinds = || netlist.cells.iter().map(|cell| sites::kind(netlist.type_of(cell)));
        let count = |wanted| kinds().filter(|&kind| kind == wanted).count();
        let size = |own: &Memory| {
            let width = own.numbering.width;
            MemorySize { name: own.name.clone(), words: own.bits / width, width }
        };
        Self {
            flip_flops: count(Kind::FlipFlop),
            latches: count(Kind::Latch),
            expanded_bits: count(Kind::Memory),
            array_bits: netlist.arrays().map(|(memory, _)| memory.bits as usize).sum(),
            memories: netlist.memories.iter().map(size).collect(),
        }
    }
}

impl Job {
    /// Sums up what was read.
    pub fn inspect(&self) -> Inspection {
        let (mut classes, mut weights) = (BTreeMap::new(), BTreeMap::new());
        for sites in self.plan.sites.ranges() {
            *classes.entry(sites.class.clone()).or_default() += u64::from(sites.count());
            *weights.entry(sites.class.clone()).or_default() +=
                sites.each.weight * f64::from(sites.count());
        }
        let ports = self.plan.mismatch_groups.iter().flatten().map(|name| split_index(name).0);
        let outputs: indexmap::IndexSet<_> = ports.map(str::to_owned).collect();
        Inspection {
            top: self.plan.top.clone(),
            model: self.plan.model,
            sites: self.plan.sites.len(),
            flip_flops: self.storage.flip_flops,
            latches: self.storage.latches,
            memory_bits: self.storage.expanded_bits + self.storage.array_bits,
            memories: self.storage.memories.clone(),
            classes,
            inputs: self.circuit.inputs.ports.clone(),
            outputs: outputs.into_iter().collect(),
            clocks: self.circuit.clocks.clone(),
            cycles: self.plan.cycles,
            steps_per_cycle: self.circuit.steps.len(),
            weight_unit: self.plan.weight_unit,
            weights,
            largest_rounding_error: self.plan.largest_rounding_error(),
            warnings: self.plan.doubts.to_vec(),
        }
    }

    /// The sites, in the order of their numbers.
    pub fn sites(&self) -> &[Site] {
        self.plan.sites.as_slice()
    }

    /// The same one by one, which takes no memory for the millions of bits of a large RAM.
    pub fn each_site(&self) -> impl Iterator<Item = Site> {
        self.plan.sites.iter()
    }
}
