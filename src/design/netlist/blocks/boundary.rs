//! PLLs, oscillators and hard blocks, whose pins become ports of the design.

use std::sync::LazyLock;

use super::{Block, Kind};
use crate::base::diagnostic::{Diagnostic, first_few, warning};
use crate::base::pattern::Pattern;
use crate::design::cells::{Boundary, split_index};
use crate::design::netlist::{BitRange, Direction, Netlist, Port};

/// The pins that any family's RAMs and shift registers drive.
pub(super) static OF_A_RAM: LazyLock<Boundary> = LazyLock::new(|| {
    let outputs = "RD_DATA RDATA RD DATAOUT DO* O SPO DPO Q Q15 Q31 \
                   CASCADEOUT* SBITERR DBITERR ECCPARITY RDADDRECC";
    let numbered = (0..18).flat_map(|bit| [format!("RD{bit}"), format!("RDATA{bit}")]);
    let outputs = outputs.split_whitespace().map(String::from).chain(numbered).collect();
    Boundary { outputs, takes_data: true, ..Boundary::default() }
});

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
            let is_clock = ["CLK", "CLOCK", "WCK"].iter().any(|word| pin.contains(word))
                && !pin.ends_with("CLKE");
            let is_data =
                boundary.takes_data && !(is_clock && matches!(block.kind, Kind::Built(_)));
            if !varies || !(is_driven || is_data) {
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
