//! Registers and memories of RTL that reach no output, and that synthesis would remove.

use super::kind;
use crate::base::diagnostic::{Diagnostic, first_few, warning};
use crate::design::netlist::Netlist;
use crate::design::scope::{Kind, Scope};

/// Yosys removes those that nothing in their own module reads. Modules stay apart, so it leaves
/// those behind an open port. In any other netlist such cells are really there.
pub(super) fn warning(netlist: &Netlist, scope: &Scope) -> Option<Diagnostic> {
    let reaches = netlist.is_from_rtl.then(|| netlist.reaching_outputs())?;
    let (mut names, mut bits) = (Vec::new(), 0);
    for (memory, _) in netlist.memories.iter().zip(reaches.memories).filter(|(_, reaches)| !reaches)
    {
        let first_bit = format!("{}{}", memory.name, memory.numbering.indices(0));
        if scope.includes(&first_bit, &memory.class, Kind::Memory) {
            names.push(memory.name.as_str());
            bits += u64::from(memory.bits);
        }
    }
    for (cell, _) in netlist.cells.iter().zip(reaches.cells).filter(|(_, reaches)| !reaches) {
        let (class, kind) = (&netlist.type_of(cell).class, kind(netlist.type_of(cell)));
        if matches!(kind, Kind::FlipFlop | Kind::Latch) && scope.includes(&cell.name, class, kind) {
            names.push(&cell.name);
            bits += 1;
        }
    }
    let subject = match bits {
        0 => return None,
        1 => "1 stored bit reaches".to_owned(),
        _ => format!("{bits} stored bits reach"),
    };
    Some(warning!("{subject} no output, which lowers the failure probability: {}", first_few(names))
        .help("synthesis would remove such bits; leave them out with `--exclude`, or connect them"))
}
