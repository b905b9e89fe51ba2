//! A hierarchy of modules, from whichever format, and its flattening into one netlist.

mod ast;
mod bits;
mod constants;
mod defaults;
mod definition;
mod elaborate;
mod hierarchy;
mod leaves;
mod literal;
mod names;
mod operators;
mod size;
mod symbols;

use super::Netlist;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::design::cells::Library;
pub(super) use ast::*;
use hierarchy::Hierarchy;
pub(super) use literal::Literal;
pub(super) use size::check_bits;

impl Modules {
    /// The name of the module `wanted`, or else of the one that is inferred to be the top.
    pub(super) fn top_name(&self, wanted: Option<&str>) -> Result<&str> {
        Ok(&self.names[size::checked_top(&Hierarchy::new(self)?, wanted)?.name])
    }

    /// `boundaries` are patterns of classes to leave out, besides the built-in ones. Memories of
    /// at most `expands_up_to` bits become flip-flops.
    pub(super) fn flatten(
        &self,
        top: Option<&str>,
        library: &Library,
        boundaries: &[String],
        expands_up_to: u64,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Netlist> {
        let hierarchy = Hierarchy::new(self)?;
        let leaves = leaves::Leaves::new(library, boundaries, expands_up_to);
        elaborate::flatten(&hierarchy, size::checked_top(&hierarchy, top)?, leaves, warnings)
    }
}
