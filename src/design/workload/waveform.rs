//! A workload from the waveform of a user's own testbench, as VCD or FST.

use std::path::Path;

use wellen::simple::Waveform;

use super::port_bits::{PortBits, choose_scope};
use super::signals::{
    Place, before_changes, before_rising_edges, changes, guarded, level_at, turns_unknown,
};
use crate::base::bits::BitRows;
use crate::base::diagnostic::{
    Diagnostic, FileContext, Result, counted, error, first_few, warning,
};
use crate::base::doubts::Doubts;
use crate::base::input::Source;
use crate::design::circuit::Circuit;
use crate::design::netlist::IMPLIED_CLOCK;

/// What a testbench gave the design, and what it got back, just before each rising edge.
pub(crate) struct Recording {
    /// The inputs, as a vector file.
    pub vectors: Source,
    /// Each output in each cycle, where the waveform has it and it is not `x` or `z`.
    expected: Vec<Vec<Option<bool>>>,
    /// Each other clock that the waveform has, by number, with its level after each edge of the fastest.
    clock_levels: Vec<(usize, Vec<bool>)>,
    pub doubts: Doubts,
}

impl Recording {
    /// `is_held` tells the input bits that the waveform is not to drive.
    pub(super) fn sample(
        mut waveform: Waveform,
        path: &Path,
        circuit: &Circuit,
        (scope, is_held): (Option<&str>, &[bool]),
    ) -> Result<Self> {
        let (scope, bits) = choose_scope(waveform.hierarchy(), circuit, scope)?;
        let (find, file, doubts) = (PortBits::find, file_name(path), Doubts::default());
        doubts.add(bits.width_warning(&file));
        let free = circuit.inputs.bits.iter().zip(is_held).filter(|(_, is_held)| !**is_held);
        let inputs: Vec<_> =
            free.filter_map(|(bit, _)| Some((&bit.name, find(&bits, &bit.name)?))).collect();
        let outputs: Vec<_> =
            circuit.outputs.iter().map(|output| find(&bits, &output.name)).collect();
        let clock = match circuit.clocks.first().map(String::as_str) {
            Some(IMPLIED_CLOCK) => {
                Some(["clock", "clk", "ck"].iter().find_map(|name| find(&bits, name)))
            }
            clock => clock.map(|name| find(&bits, name)),
        };
        if inputs.is_empty() || clock == Some(None) {
            let lacking = if inputs.is_empty() {
                "none of the design's inputs"
            } else {
                "not the design's clock"
            };
            return Err(error!("`{scope}` in {} has {lacking}", path.display()).help(
                "dump the design's ports, and name their scope with `--waveform-scope PATH`",
            ));
        }
        let places = inputs
            .iter()
            .map(|(_, place)| *place)
            .chain(outputs.iter().chain(&clock).flatten().copied());
        let others = circuit.clocks.iter().enumerate().skip(1);
        let others: Vec<_> =
            others.filter_map(|(number, name)| Some((number, find(&bits, name)?))).collect();
        let signals: Vec<_> = places
            .chain(others.iter().map(|(_, place)| *place))
            .map(|(signal, _)| signal)
            .collect();
        guarded(path, || waveform.load_signals(&signals))?;

        let times = match clock.flatten() {
            Some(clock) => before_rising_edges(&waveform, clock),
            None => before_changes(&waveform, inputs.iter().map(|(_, (signal, _))| *signal)),
        };
        if clock.flatten().is_some_and(|clock| turns_unknown(&waveform, clock)) {
            doubts.add([warning!("the clock in {file} turns to x or z after it has started")
                .help("cycles may be missing there; record a run with no `$dumpoff` in it")]);
        }
        if times.is_empty() {
            return Err(
                error!("the clock never rises in {}", path.display()).help("record a longer run")
            );
        }
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(inputs.iter().map(|(name, _)| name)).cannot("sample", path)?;
        let mut unknown = indexmap::IndexSet::new();
        for &time in &times {
            let level = |&(name, place): &(_, Place)| {
                let level = level_at(&waveform, place, time);
                unknown.extend(level.is_none().then_some(name));
                if level == Some(true) { "1" } else { "0" }
            };
            writer.write_record(inputs.iter().map(level)).cannot("sample", path)?;
        }
        if !unknown.is_empty() {
            let names = first_few(&unknown);
            doubts.add([warning!("inputs that are x or z at times in {file} read as 0: {names}")]);
        }
        let text =
            String::from_utf8_lossy(&writer.into_inner().cannot("sample", path)?).into_owned();
        let levels = |place: &Option<Place>| {
            place.map_or(Vec::new(), |p| times.iter().map(|&t| level_at(&waveform, p, t)).collect())
        };
        let vectors = Source::new(format!("{}.csv", path.display()), text);
        // An edge between two of the fastest clock's counts as at the later. That clock
        // may start low, so its first rise is the first edge to go by.
        let falls =
            clock.flatten().map_or(Vec::new(), |clock| changes(&waveform, clock.0).collect());
        let fall_before = |time| falls[falls.partition_point(|&change| change <= time).max(1) - 1];
        let edges = || times.iter().flat_map(|&time| [fall_before(time), time + 1]).skip(1);
        let after_edges =
            |place| edges().map(|time| level_at(&waveform, place, time) == Some(true)).collect();
        let clock_levels =
            others.into_iter().map(|(number, place)| (number, after_edges(place))).collect();
        Ok(Self { vectors, expected: outputs.iter().map(levels).collect(), clock_levels, doubts })
    }

    /// The phase in degrees that the waveform gives each clock. Warns of those that cannot follow it.
    pub fn clock_phases(&self, circuit: &Circuit, reset_cycles: u16) -> Vec<(usize, f64)> {
        let (mut phases, mut out_of_step) = (Vec::new(), Vec::new());
        for (clock, levels) in &self.clock_levels {
            match circuit.phase_for(*clock, 2 * u64::from(reset_cycles) + 2, levels) {
                Some(degrees) => phases.push((*clock, degrees)),
                None => out_of_step.push(&circuit.clocks[*clock]),
            }
        }
        if !out_of_step.is_empty() {
            let warning = warning!(
                "these clocks do not tick in the waveform as they will here: {}",
                first_few(&out_of_step)
            );
            self.doubts
                .add([warning.help("state each clock's true period, as in `--clock slow=25ns`")]);
        }
        phases
    }

    /// A warning, if the golden run's outputs are not the testbench's.
    pub fn compare(&self, circuit: &Circuit, golden: &BitRows) -> Option<Diagnostic> {
        let differing = |cycle: usize| {
            let differs = move |(bit, levels): &(usize, &Vec<Option<bool>>)| {
                levels.get(cycle) == Some(&Some(!golden.row(cycle).bit(*bit)))
            };
            self.expected
                .iter()
                .enumerate()
                .filter(differs)
                .map(|(bit, _)| &circuit.outputs[bit].name)
        };
        let mut cycles = (0..golden.len()).filter(|&cycle| differing(cycle).next().is_some());
        let first = cycles.next()?;
        let (count, names) = (counted(1 + cycles.count(), "cycle"), first_few(differing(first)));
        let warning = warning!(
            "the golden run differs from the waveform in {count}, first in cycle {first}, at {names}"
        );
        let warning = warning.help(
            "check that the waveform is of this design, starts at power-up or at a reset, \
             and changes its inputs between the clock's rise and its fall",
        );
        self.doubts.add([warning.clone()]);
        Some(warning)
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
