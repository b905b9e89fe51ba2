//! Running pulses: each through the window around it, to what it leaves behind.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::simulate::Relevance;
use super::simulate::{Oscillation, Simulator};
use super::violation::UNHURRIED_PERIOD;
use super::window::{Clocked, Violation, Window};
use super::{Aftermath, Femtos, GoldenRun, Timing};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::design::circuit::Circuit;
use crate::plan::stream::Fault;
use crate::results::observer::Progress;

const PHASES: u128 = 1 << 16;
/// Following a pulse takes about as long as finding when so many gates matter.
const GATES_PER_PULSE: usize = 200;
/// So many are gathered from the threads at a time, in memory that is then used again.
const PLACED_AT_ONCE: usize = 1 << 15;

#[derive(Clone, Copy)]
pub(crate) struct Pulse {
    pub site: u32,
    pub cycle: u32,
    /// It starts in the middle of this 65,536th of its cycle.
    pub phase: u16,
    pub femtoseconds: u64,
}

/// A fault that may leave a trace, with its window and its number.
#[derive(Clone, Copy)]
struct Placed {
    cycle: u32,
    length: u8,
    settles: bool,
    site: u32,
    variant: u16,
    phase: u16,
    number: u32,
}

/// Simulates a design's pulses at one clock period.
pub(crate) struct Pulses<'a> {
    pub(super) circuit: &'a Circuit,
    pub(super) clocked: Clocked<'a>,
    unhurried: OnceLock<Clocked<'a>>,
}

/// What some pulses have left.
#[derive(Default)]
pub(crate) struct Struck {
    /// Those that leave a trace, each with its number, in order of cycle.
    pub aftermaths: Vec<(u32, Aftermath)>,
    pub races: Races,
}

/// Where the delays have changed who wins a race in the golden run: each place's first.
#[derive(Default)]
pub(crate) struct Races(Vec<Violation>);

/// Why pulses cannot be run.
pub(super) enum Setback {
    TooSlow(Window, Violation),
    Broken(Violation),
    Oscillation(Pulse, Oscillation),
}

impl Timing {
    /// `period` is in femtoseconds.
    pub fn pulses<'a>(
        &'a self,
        circuit: &'a Circuit,
        run: GoldenRun<'a>,
        period: u64,
    ) -> Pulses<'a> {
        let clocked = Clocked::new(self, run, period as Femtos);
        Pulses { circuit, clocked, unhurried: OnceLock::new() }
    }
}

impl Placed {
    fn window(&self) -> Window {
        Window { cycle: self.cycle, length: self.length, settles: self.settles }
    }

    /// By window, and then by site: those that are near in the netlist mostly are in memory too.
    fn order(&self) -> u64 {
        let shape = u64::from(self.length) << 1 | u64::from(self.settles);
        (u64::from(self.cycle) << 9 | shape) << 25 | u64::from(self.site % (1 << 25))
    }
}

impl Races {
    pub fn add(&mut self, other: Self) {
        self.0.extend(other.0);
        self.0.sort_unstable_by_key(|race| (race.signal, race.cycle));
        self.0.dedup_by_key(|race| race.signal);
        self.0.sort_by_key(|race| race.cycle);
    }
}

impl<'a> Pulses<'a> {
    /// Runs the `pulse` of each of `faults`. `progress` is told of those that leave no trace.
    pub fn run(
        &self,
        faults: &[Fault],
        pulse: impl Fn(Fault) -> Pulse + Sync,
        progress: Progress,
    ) -> Result<Struck> {
        let place = |(&fault, number): (&Fault, u32)| {
            let Window { cycle, length, settles } = self.window(pulse(fault))?;
            let Fault { site, variant, phase, .. } = fault;
            Some(Placed { cycle, length, settles, site, variant, phase, number })
        };
        let mut placed = Vec::with_capacity(faults.len());
        for (first, part) in (0..).step_by(PLACED_AT_ONCE).zip(faults.chunks(PLACED_AT_ONCE)) {
            let numbers = first..first + part.len() as u32;
            placed.par_extend(part.par_iter().zip(numbers).filter_map(place));
        }
        placed.par_sort_unstable_by_key(Placed::order);
        progress((faults.len() - placed.len()) as u64);
        let run_group = |simulator: &mut Simulator, group: &[Placed]| {
            let window = group[0].window();
            let mut struck = Struck { races: self.open(window, simulator)?, aftermaths: vec![] };
            let (graph, reach) = (&self.clocked.timing.graph, &self.clocked.reach);
            let is_worth_it = group.len() * GATES_PER_PULSE > graph.gates.len();
            let relevance = (is_worth_it && window.length == 1 && !window.settles)
                .then(|| Relevance::new(graph, reach, &simulator.waves, self.clocked.period));
            for &Placed { site, cycle, variant, phase, number, .. } in group {
                let pulse = pulse(Fault { site, cycle, variant, phase });
                let times = self.times(pulse);
                // An early pulse may also meet the edge that starts its cycle.
                let is_past_first_edge = times[0] > reach.exposures[site as usize].until;
                let relevance = relevance.as_ref().filter(|_| is_past_first_edge);
                if relevance.is_some_and(|own| !own.meets(graph.sites[site as usize], times)) {
                    continue;
                }
                self.strike(pulse, simulator, relevance)?;
                struck
                    .aftermaths
                    .extend(self.aftermath(window, simulator).map(|own| (number, own)));
            }
            progress((group.len() - struck.aftermaths.len()) as u64);
            Ok(struck)
        };
        // Groups before one that fails still run, so the error is the same with any threads.
        let first_setback = AtomicUsize::new(usize::MAX);
        let groups: Vec<_> = placed.chunk_by(|one, other| one.window() == other.window()).collect();
        let simulator = || Simulator::new(&self.clocked.timing.graph);
        let results = groups.into_par_iter().enumerate().map_init(simulator, |own, (at, group)| {
            let result =
                (at < first_setback.load(Ordering::Relaxed)).then(|| run_group(own, group));
            if let Some(Err(_)) = result {
                first_setback.fetch_min(at, Ordering::Relaxed);
            }
            result
        });
        let results: Vec<_> = results.flatten_iter().collect();
        drop(placed);
        let mut all = Struck::default();
        all.aftermaths.reserve(results.iter().flatten().map(|own| own.aftermaths.len()).sum());
        for result in results {
            let struck = result.map_err(|setback| self.explain(setback))?;
            all.aftermaths.extend(struck.aftermaths);
            all.races.add(struck.races);
        }
        Ok(all)
    }

    pub fn race_warning(&self, races: &Races) -> Option<Diagnostic> {
        self.clocked.race_warning(&races.0, self.circuit)
    }

    pub(super) fn times(&self, pulse: Pulse) -> [Femtos; 2] {
        let halves = 2 * u128::from(pulse.phase) + 1;
        let start = (halves * self.clocked.period as u128 / (2 * PHASES)) as Femtos;
        [start, start + pulse.femtoseconds as Femtos]
    }

    pub(super) fn window(&self, pulse: Pulse) -> Option<Window> {
        self.clocked.window(pulse.site, pulse.cycle, self.times(pulse))
    }

    fn unhurried(&self) -> &Clocked<'a> {
        let Clocked { timing, run, .. } = self.clocked;
        self.unhurried.get_or_init(|| Clocked::new(timing, run, UNHURRIED_PERIOD))
    }

    /// With one plain clock a race is a hold violation. With more, some are by design.
    pub(super) fn open(
        &self,
        window: Window,
        simulator: &mut Simulator,
    ) -> std::result::Result<Races, Setback> {
        let violations = self.clocked.open(window, simulator);
        let Some(&first) = violations.first() else { return Ok(Races::default()) };
        let races = self.unhurried().open(window, &mut Simulator::new(&self.clocked.timing.graph));
        if violations != races {
            let late = violations.into_iter().find(|violation| !races.contains(violation));
            Err(Setback::TooSlow(window, late.unwrap_or(first)))
        } else if first.oscillates || self.clocked.reach.is_plain {
            Err(Setback::Broken(first))
        } else {
            Ok(Races(races))
        }
    }

    pub(super) fn strike(
        &self,
        pulse: Pulse,
        simulator: &mut Simulator,
        relevance: Option<&Relevance>,
    ) -> std::result::Result<(), Setback> {
        let site = self.clocked.timing.graph.sites[pulse.site as usize];
        simulator
            .run_faulty(site, self.times(pulse), relevance)
            .map_err(|why| Setback::Oscillation(pulse, why))
    }

    pub(super) fn explain(&self, setback: Setback) -> Diagnostic {
        let Self { clocked, circuit, .. } = self;
        match setback {
            Setback::TooSlow(window, violation) => {
                clocked.too_slow(violation, window, self.unhurried(), circuit)
            }
            Setback::Broken(violation) => clocked.broken(violation, circuit),
            Setback::Oscillation(Pulse { site, cycle, .. }, Oscillation(signal)) => {
                let (site, name) = (circuit.sites.name(site), clocked.name_of(signal, circuit));
                error!("after a pulse at `{site}` in cycle {cycle}, `{name}` does not come to rest")
                    .help("give the cells of that loop their delays, or leave the site out with `--exclude`")
            }
        }
    }

    pub(super) fn aftermath(&self, window: Window, simulator: &Simulator) -> Option<Aftermath> {
        let (mut outputs, mut states) = (Vec::new(), Vec::new());
        let (clocked, waves) = (&self.clocked, &simulator.waves);
        let all_outputs = &clocked.timing.graph.outputs;
        for &signal in waves.touched() {
            if let Some(state) = clocked.state_of(signal) {
                let differs = waves.get(signal).last() != waves.golden(signal)?.last();
                states.extend(differs.then_some(state as u32));
            } else if all_outputs.contains(&signal) {
                let (golden, faulty) = (waves.golden(signal)?, waves.get(signal));
                let differing =
                    clocked.comparisons(window).filter(|c| golden.at(c.1) != faulty.at(c.1));
                outputs.extend(differing.map(|(cycle, _)| (cycle, signal - all_outputs.start)));
            }
        }
        let leaves_trace = !outputs.is_empty() || !states.is_empty();
        leaves_trace.then_some(Aftermath { outputs, last_cycle: window.end() - 1, states })
    }
}
