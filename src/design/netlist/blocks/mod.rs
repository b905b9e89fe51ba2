//! Cells that are more than a table can say: RAMs, pads with registers, and boundaries.

mod array;
mod boundary;
mod builder;
mod expanded;
mod lattice;
mod memory;
mod proasic3;
mod shape;
mod xilinx_block;
mod xilinx_distributed;
mod yosys;

use std::collections::HashMap;

use indexmap::IndexMap;

use super::{NetId, Netlist};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::base::input::Span;
use crate::base::pattern::Pattern;
use crate::base::room;
use crate::design::cells::{Boundary, Library, Parameters};
use builder::Builder;

/// An expanded RAM has a cell for each bit, and more for each word.
const MAX_CELLS: usize = 50_000_000;
const BYTES_PER_CELL: u64 = 500;
/// The netlist and the circuit each keep the initial contents.
const BYTES_PER_BIT: u64 = 2;

/// Builds one class of cell from its pins and parameters.
type Recipe = fn(&mut Builder) -> Result<()>;

#[derive(Clone)]
pub(super) enum Kind {
    Built(Recipe),
    Boundary(Boundary),
}

/// One instance.
pub(super) struct Block {
    pub kind: Kind,
    pub class: String,
    pub name: String,
    /// Each port's nets, from the least significant.
    pub pins: IndexMap<String, Vec<Option<NetId>>>,
    pub parameters: Parameters,
    pub span: Span,
    /// The shell of the model from `--lib` that it is part of, if any.
    pub within: Option<usize>,
}

impl Kind {
    pub fn of(class: &str) -> Option<Self> {
        let families = [
            proasic3::recipe,
            xilinx_block::recipe,
            xilinx_distributed::recipe,
            lattice::recipe,
            yosys::recipe,
        ];
        let recipe = families.iter().find_map(|family| family(&class.to_ascii_uppercase()));
        recipe.map(Self::Built).or_else(|| Library::boundary(class).cloned().map(Self::Boundary))
    }
}

/// Builds each block, unless one of `boundaries` matches its name or its class. Memories of at
/// most `expands_up_to` bits become flip-flops.
pub(super) fn build(
    blocks: Vec<Block>,
    boundaries: &[Pattern],
    expands_up_to: u64,
    netlist: &mut Netlist,
    warnings: &mut Vec<Diagnostic>,
) -> Result<()> {
    let levels = if blocks.is_empty() { Vec::new() } else { netlist.tied_levels() };
    // Of blocks that are alike, the first tells what all will come to.
    let mut alike: HashMap<_, usize> = HashMap::new();
    for block in &blocks {
        *alike.entry((&block.class, &block.parameters)).or_default() += 1;
    }
    let (mut cut, mut cells, mut bits) = (Vec::new(), 0, 0);
    for block in &blocks {
        match &block.kind {
            Kind::Boundary(boundary) => cut.push((block, boundary)),
            Kind::Built(_)
                if boundaries
                    .iter()
                    .any(|own| own.matches(&block.name) || own.matches(&block.class)) =>
            {
                cut.push((block, &*boundary::OF_A_RAM))
            }
            Kind::Built(recipe) => {
                let (before, memories_before) = (netlist.cells.len(), netlist.memories.len());
                let mut builder = Builder::new(block, netlist, &levels, expands_up_to, warnings);
                let built = recipe(&mut builder).and_then(|()| builder.finish());
                built.map_err(|error| error.at(netlist.sources.locate(block.span)))?;
                let copies = alike.remove(&(&block.class, &block.parameters)).unwrap_or(0);
                cells += copies * (netlist.cells.len() - before);
                let own = netlist.memories[memories_before..].iter();
                bits += copies as u64 * own.map(|memory| u64::from(memory.bits)).sum::<u64>();
                if copies > 0 {
                    check_size(cells, bits).map_err(|error| {
                        error
                            .at(netlist.sources.locate(block.span))
                            .help(format!("leave them out with `--boundary {}`", block.class))
                    })?;
                }
            }
        }
    }
    warnings.extend(boundary::cut(&cut, netlist, &levels));
    Ok(())
}

fn check_size(cells: usize, bits: u64) -> Result<()> {
    if cells > MAX_CELLS {
        return Err(error!("the design's RAMs come to more than {MAX_CELLS} cells"));
    }
    room::check("the design's RAMs", cells as u64 * BYTES_PER_CELL + bits * BYTES_PER_BIT)
}
