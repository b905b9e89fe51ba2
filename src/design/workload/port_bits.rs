//! Which bit of a waveform stands for each bit of the design's ports.

use std::collections::{HashMap, HashSet};

use wellen::{Hierarchy, ScopeRef, Var};

use super::signals::Place;
use crate::base::diagnostic::{Diagnostic, Result, error, first_few, suggest, warning};
use crate::design::cells::split_index;
use crate::design::circuit::Circuit;
use crate::design::netlist::{BitRange, MAX_WIDTH, PortShape, bit_name};

/// The bits of one scope, under the design's names for them.
#[derive(Default)]
pub(super) struct PortBits {
    /// By each name, and by that in lower case.
    places: HashMap<String, Place>,
    /// The ports whose variables are wider than they are.
    too_wide: Vec<String>,
}

/// The design's ports by name, and by that in lower case.
type Shapes<'a> = HashMap<String, &'a PortShape>;

/// The scope named `wanted`, or else the one with most of the design's ports, and its bits.
pub(super) fn choose_scope(
    hierarchy: &Hierarchy,
    circuit: &Circuit,
    wanted: Option<&str>,
) -> Result<(String, PortBits)> {
    let inputs = circuit.inputs.bits.iter().map(|bit| &bit.name);
    let ports: Vec<_> =
        inputs.chain(circuit.outputs.iter().map(|o| &o.name)).chain(&circuit.clocks).collect();
    let implied = ["clock", "clk", "ck"].map(String::from);
    let stems: HashSet<_> = ports.iter().copied().chain(&implied).map(|port| stem(port)).collect();
    let in_lower_case = circuit.port_shapes.iter().map(|port| (port.name.to_lowercase(), port));
    let as_written = circuit.port_shapes.iter().map(|port| (port.name.clone(), port));
    let shapes: Shapes = in_lower_case.chain(as_written).collect();

    let name = |scope: ScopeRef| hierarchy[scope].full_name(hierarchy);
    let candidates =
        hierarchy.all_scopes().filter(|&scope| wanted.is_none_or(|wanted| name(scope) == wanted));
    // Where scopes tie, the deepest is the design, and the others are testbenches with the same names.
    let merit = |(name, bits): &(String, PortBits)| {
        let found = ports.iter().filter(|port| bits.find(port).is_some()).count();
        (found, bits.too_wide.is_empty(), name.matches('.').count())
    };
    let mut candidates: Vec<_> = candidates
        .map(|scope| (name(scope), PortBits::of(hierarchy, scope, &stems, &shapes)))
        .collect();
    candidates.reverse();
    candidates.into_iter().max_by_key(merit).ok_or_else(|| {
        let (wanted, known) = (wanted.unwrap_or_default(), || hierarchy.all_scopes().map(name));
        let advice = format!("use one of {}", first_few(known()));
        error!("the waveform has no scope `{wanted}`").help(suggest(wanted, known(), &advice))
    })
}

/// What all spellings of a port's bits have in common.
fn stem(name: &str) -> String {
    name.trim_start_matches('\\').split('[').next().unwrap_or_default().to_lowercase()
}

impl PortBits {
    fn of(
        hierarchy: &Hierarchy,
        scope: ScopeRef,
        stems: &HashSet<String>,
        shapes: &Shapes,
    ) -> Self {
        let mut bits = Self::default();
        for variable in hierarchy[scope].vars(hierarchy).map(|variable| &hierarchy[variable]) {
            let name = variable.name(hierarchy).trim_start_matches('\\');
            let is_bus_or_bit = |&width: &u32| (1..=MAX_WIDTH).contains(&u64::from(width));
            let width = variable.length(hierarchy).filter(is_bus_or_bit);
            let Some(width) = width.filter(|_| stems.contains(&stem(name))) else { continue };
            let port = shapes.get(name).or_else(|| shapes.get(&name.to_lowercase()));
            let (range, taken) = numbering(hierarchy, variable, width, port.copied());
            if port.is_some_and(|port| port.width() < u64::from(width)) {
                bits.too_wide.push(name.to_owned());
            }
            for position in 0..taken {
                let name = bit_name(name, range, position);
                let place = (variable.signal_ref(), width as usize - 1 - position);
                bits.places.entry(name.to_lowercase()).or_insert(place);
                bits.places.insert(name, place);
            }
        }
        bits
    }

    /// A bus of one bit may have been dumped as a scalar.
    pub fn find(&self, name: &str) -> Option<Place> {
        let scalar = || self.places.get(split_index(name).0).filter(|_| name.ends_with("[0]"));
        self.places
            .get(name)
            .or_else(|| self.places.get(&name.to_lowercase()))
            .or_else(scalar)
            .copied()
    }

    pub fn width_warning(&self, file: &str) -> Option<Diagnostic> {
        (!self.too_wide.is_empty()).then(|| {
            warning!(
                "these ports have more bits in {file} than in the design: {}",
                first_few(&self.too_wide)
            )
            .help("check that the waveform is of this design, with these parameters")
        })
    }
}

/// The indices that the design has for `variable`'s bits, and for how many of them, from the right.
///
/// Bits match by position, as they do in a port's connection, since tools renumber ranges: GHDL
/// makes `[2:0]` of `0 to 2`.
fn numbering(
    hierarchy: &Hierarchy,
    variable: &Var,
    width: u32,
    port: Option<&PortShape>,
) -> (Option<BitRange>, usize) {
    let stated = variable.index().map(|index| BitRange { msb: index.msb(), lsb: index.lsb() });
    let stated = stated.filter(|range| range.width() == u64::from(width));
    let own = stated.or((width > 1).then_some(BitRange { msb: i64::from(width) - 1, lsb: 0 }));
    // A narrower variable is a slice of its port.
    let Some(port) = port.filter(|port| port.width() <= u64::from(width)) else {
        return (own, width as usize);
    };
    let (Some(stated), Some(range)) = (stated, port.range) else {
        return (port.range, port.width() as usize);
    };
    let is_ascending = |range: BitRange| range.msb < range.lsb;
    let is_reversed = is_ascending(stated) != is_ascending(range);
    let covers_it = [range.msb, range.lsb].iter().all(|&end| stated.position_of(end).is_some());
    // Where a bus came as single bits, only their indices tell its order.
    let has_order = port.has_known_order && !hierarchy.is_derived_signal(variable.signal_ref());
    match (is_reversed, has_order) {
        (false, _) | (true, false) if covers_it => (own, width as usize),
        (true, false) => (Some(BitRange { msb: range.lsb, lsb: range.msb }), port.width() as usize),
        _ => (port.range, port.width() as usize),
    }
}
