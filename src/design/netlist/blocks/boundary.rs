//! PLLs, oscillators and hard blocks, whose pins become ports of the design.

use super::Block;
use crate::base::diagnostic::{Diagnostic, first_few, warning};
use crate::base::pattern::Pattern;
use crate::design::cells::{Boundary, split_index};
use crate::design::netlist::{BitRange, Direction, Netlist, Port};

/// Returns the warning that says what was done.
pub(super) fn cut(
    blocks: &[(&Block, &Boundary)],
    netlist: &mut Netlist,
    tied_levels: &[Option<bool>],
) -> Option<Diagnostic> {
    for (block, boundary) in blocks {
        for (pin, nets) in &block.pins {
            let is_among = |patterns: &[String]| {
                patterns
                    .iter()
                    .any(|text| text == pin || Pattern::new(text).matches(split_index(pin).0))
            };
            let rests_high = is_among(&boundary.high);
            let is_driven = rests_high || is_among(&boundary.outputs);
            let direction = if is_driven { Direction::Input } else { Direction::Output };
            let varies = nets.iter().flatten().any(|net| tied_levels[net.index()].is_none());
            if !varies || !(is_driven || boundary.takes_data) {
                continue;
            }
            let name = format!("{}:{pin}", block.name);
            let bits: Vec<_> =
                nets.iter().map(|net| net.unwrap_or_else(|| netlist.add_net(&*name))).collect();
            let range = (bits.len() > 1).then(|| BitRange { msb: bits.len() as i64 - 1, lsb: 0 });
            netlist
                .ports
                .push(Port { rests_high, ..Port::new(name, direction, bits, range, block.span) });
        }
    }
    let (first, _) = blocks.first()?;
    let names =
        first_few(blocks.iter().map(|(block, _)| format!("{} ({})", block.name, block.class)));
    let warning =
        warning!("these cells are boundaries, and faults within them are not counted: {names}");
    Some(warning.at(netlist.sources.locate(first.span)).help(
        "their outputs are inputs or clocks of the design, named `INSTANCE:PIN`, with any lock \
         held at 1; data that goes into them is observed as an output",
    ))
}
