//! What is known of the leaves of the hierarchy while it is being flattened.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::ast::{Module, Name};
use super::defaults::Defaults;
use super::definition::Definition;
use super::hierarchy::Hierarchy;
use crate::base::diagnostic::{Diagnostic, Result, counted, first_few, note};
use crate::base::pattern::Pattern;
use crate::design::cells::{Library, Parameters};
use crate::design::netlist::Netlist;
use crate::design::netlist::blocks::{self, Block};

/// All that an instance's [`Definition`] depends on: its class, each connection's port and
/// whether it has a value, and its parameters.
pub(super) type Key = (Name, Vec<(Option<Name>, bool)>, Parameters);

pub(super) struct Leaves<'a> {
    pub library: &'a Library,
    boundaries: Vec<Pattern>,
    /// A memory of at most so many bits becomes flip-flops.
    expands_up_to: u64,
    pub definitions: FxHashMap<Key, Rc<Definition>>,
    /// Whether each module is flattened, and is not a cell.
    is_hierarchy: FxHashMap<Name, bool>,
    /// They may be configured by tied pins, so they wait until all else is there.
    pub blocks: Vec<Block>,
    /// How many cells of each unknown class without outputs there are.
    pub left_out: IndexMap<String, usize>,
    pub defaults: Defaults,
}

impl<'a> Leaves<'a> {
    pub fn new(library: &'a Library, boundaries: &[String], expands_up_to: u64) -> Self {
        Self {
            expands_up_to,
            library,
            boundaries: boundaries.iter().map(|text| Pattern::new(text)).collect(),
            definitions: FxHashMap::default(),
            is_hierarchy: FxHashMap::default(),
            blocks: Vec::new(),
            left_out: IndexMap::new(),
            defaults: Defaults::default(),
        }
    }

    pub fn is_hierarchy(&mut self, module: &Module, hierarchy: &Hierarchy) -> bool {
        if let Some(&known) = self.is_hierarchy.get(&module.name) {
            return known;
        }
        let is_leaf = module.is_black_box()
            || hierarchy.flip_flop(module).is_some()
            || self.is_boundary(&hierarchy.names[module.name]);
        self.is_hierarchy.insert(module.name, !is_leaf);
        !is_leaf
    }

    pub fn block_count(&self) -> usize {
        self.blocks.len()
    }

    /// Makes the blocks from the `first` on parts of the model whose shell is the cell `shell`.
    pub fn put_blocks_within(&mut self, first: usize, shell: usize) {
        self.blocks[first..].iter_mut().for_each(|block| block.within = Some(shell));
    }

    pub fn is_boundary(&self, class: &str) -> bool {
        self.boundaries.iter().any(|pattern| pattern.matches(class))
    }

    pub fn finish(self, netlist: &mut Netlist, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        if !self.left_out.is_empty() {
            let count = counted(self.left_out.values().sum(), "cell");
            let classes = first_few(self.left_out.keys());
            warnings.push(note!(
                "left out {count} of unknown classes without signal outputs: {classes}"
            ));
        }
        self.defaults.check(&netlist.sources, warnings)?;
        blocks::build(self.blocks, &self.boundaries, self.expands_up_to, netlist, warnings)
    }
}
