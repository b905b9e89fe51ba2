//! Where the golden run with delays is not the one without: why, and what would help.

use super::Femtos;
use super::graph::Signal;
use super::simulate::Simulator;
use super::window::{Clocked, Violation, Window};
use crate::base::diagnostic::{Diagnostic, error, first_few, warning};
use crate::campaign::Time;
use crate::design::circuit::Circuit;

/// A period that would do is tried on so many of the workload's cycles, besides the one that failed.
const CYCLES_TRIED: u32 = 2048;
/// The longest that a campaign can have. What goes wrong even then is a race.
pub(super) const UNHURRIED_PERIOD: Femtos = 10_000_000_000_000_000;

impl Clocked<'_> {
    /// `unhurried` is the same design at [`UNHURRIED_PERIOD`].
    pub fn too_slow(
        &self,
        violation: Violation,
        window: Window,
        unhurried: &Self,
        circuit: &Circuit,
    ) -> Diagnostic {
        let what = self.describe(violation, circuit);
        let [period, enough] = [self.period, self.working_period(window, unhurried)]
            .map(|time| Time { femtoseconds: time as u64 });
        error!("with its delays, the design is too slow for a period of {period}: {what}")
            .help(format!("`--period {enough}` would do"))
    }

    pub fn broken(&self, violation: Violation, circuit: &Circuit) -> Diagnostic {
        let what = self.describe(violation, circuit);
        error!("with its delays, the design does not work at any period: {what}")
            .help("check the hold times, and the delays of the clock's buffers")
    }

    /// `races` are in order of cycle.
    pub fn race_warning(&self, races: &[Violation], circuit: &Circuit) -> Option<Diagnostic> {
        let first = self.describe(*races.first()?, circuit);
        let names = races.iter().map(|race| self.name_of(race.signal, circuit));
        let names = first_few(names.collect::<indexmap::IndexSet<_>>());
        let warning = warning!(
            "data races a clock or a reset at {names}, and the delays change who wins: {first}"
        );
        Some(warning.help(
            "that is usual where clocks cross, and a hold violation elsewhere; around each pulse, \
             differences are taken from the run with delays",
        ))
    }

    fn describe(
        &self,
        Violation { signal, cycle, oscillates }: Violation,
        circuit: &Circuit,
    ) -> String {
        let name = self.name_of(signal, circuit);
        match self.timing.graph.outputs.contains(&signal) {
            _ if oscillates => format!("without a fault, `{name}` oscillates near cycle {cycle}"),
            true => format!("without a fault, the output `{name}` is wrong in cycle {cycle}"),
            false => format!("without a fault, `{name}` is wrong after cycle {cycle}"),
        }
    }

    pub fn name_of<'c>(&self, signal: Signal, circuit: &'c Circuit) -> &'c str {
        let graph = &self.timing.graph;
        let net = || graph.nets.iter().position(|&own| own == Some(signal));
        match self.state_of(signal) {
            Some(state) => &circuit.states[state].name,
            _ if graph.outputs.contains(&signal) => {
                &circuit.outputs[(signal - graph.outputs.start) as usize].name
            }
            _ => net().map_or("a loop", |net| &circuit.net_names[net]),
        }
    }

    /// About the shortest period at which `failed` and the workload's first cycles work.
    fn working_period(&self, failed: Window, unhurried: &Self) -> Femtos {
        let mut simulator = Simulator::new(&self.timing.graph);
        let at = |period| Clocked::new(self.timing, self.run, period);
        let cycles = 0..self.run.workload.cycles().min(CYCLES_TRIED);
        let others = cycles.map(|cycle| self.window_of(cycle, 1, failed.settles));
        let mut best = at(self.period);
        for window in [failed].into_iter().chain(others) {
            if best.open(window, &mut simulator).is_empty() {
                continue;
            }
            let races = unhurried.open(window, &mut simulator);
            let mut works = |clocked: &Clocked| {
                let violations = clocked.open(window, &mut simulator);
                violations.is_empty() || violations == races
            };
            let mut too_short = best.period;
            while !works(&best) {
                too_short = best.period;
                best = at(round_up(2 * too_short).min(UNHURRIED_PERIOD));
            }
            loop {
                let middle = round_up(too_short.midpoint(best.period));
                if middle <= too_short || middle >= best.period {
                    break;
                }
                match at(middle) {
                    shorter if works(&shorter) => best = shorter,
                    _ => too_short = middle,
                }
            }
        }
        best.period
    }
}

/// To three figures.
fn round_up(time: Femtos) -> Femtos {
    let step = Femtos::pow(10, time.max(1).ilog10().saturating_sub(2));
    (time + step - 1) / step * step
}
