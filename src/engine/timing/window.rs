//! The cycles around a pulse that are simulated with delays. Time 0 is the rising edge that
//! starts the pulse's cycle.

use super::graph::Signal;
use super::reach::Reach;
use super::simulate::{Oscillation, Simulator};
use super::{DELTA, Femtos, GoldenRun, Timing};

/// How many periods the last edge has to settle in, with the clocks and the inputs held.
const SETTLING_PERIODS: Femtos = 4;

/// A design at one clock period.
pub(super) struct Clocked<'a> {
    pub timing: &'a Timing,
    pub run: GoldenRun<'a>,
    pub period: Femtos,
    pub reach: Reach,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Window {
    pub cycle: u32,
    /// How many cycles it has from that one on.
    pub length: u8,
    /// Whether what its last edge starts is followed too.
    pub settles: bool,
}

/// An output or a state at which the golden run with delays is not the one without.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Violation {
    pub signal: Signal,
    pub cycle: u32,
    pub oscillates: bool,
}

impl<'a> Clocked<'a> {
    pub fn new(timing: &'a Timing, run: GoldenRun<'a>, period: Femtos) -> Self {
        Self { timing, run, period, reach: Reach::new(&timing.graph, period) }
    }

    /// The window for a pulse at `site` between two times, unless it surely leaves no trace.
    pub fn window(&self, site: u32, cycle: u32, [start, end]: [Femtos; 2]) -> Option<Window> {
        let (exposure, period) = (self.reach.exposures[site as usize], self.period);
        let last_edge = (end - exposure.from).div_euclid(period);
        let length = match exposure.lingers {
            Some(lingers) => last_edge.max((end + lingers) / period + 1),
            None if last_edge >= 0 && start - exposure.until <= last_edge * period => last_edge,
            None => return None,
        };
        Some(self.window_of(cycle, length, exposure.lingers.is_some() || !self.reach.is_plain))
    }

    /// One of `length` cycles, or as many as the run has left.
    pub fn window_of(&self, cycle: u32, length: i64, settles: bool) -> Window {
        let left = (self.run.workload.cycles() - cycle).min(u8::MAX.into());
        Window { cycle, length: length.clamp(1, left.into()) as u8, settles }
    }

    /// Works out the golden waveforms, and holds them against the run without delays.
    pub fn open(&self, window: Window, simulator: &mut Simulator) -> Vec<Violation> {
        let Self { timing: Timing { graph, .. }, run, period, reach } = self;
        // What an earlier edge has started may still be under way when the cycle begins.
        let first = window.cycle.saturating_sub(if reach.is_settled { 1 } else { 2 });
        let starts_low = reach.is_plain && first < window.cycle;
        let (cycles, time_of) = (first..window.end(), |cycle| self.time_of(window, cycle));
        let source = |signal: Signal, edges: &mut Vec<Femtos>| {
            if signal < graph.inputs.start {
                return run.states.row(first as usize).bit(signal as usize);
            }
            let bit = (signal - graph.inputs.start) as usize;
            let slow = signal.checked_sub(graph.clocks.start + 1);
            let clock = |cycle: u32| match slow {
                Some(slow) => {
                    self.timing.slow_clocks[slow as usize].levels(run.states.row(cycle as usize))
                }
                None => [true, false],
            };
            let initial = match graph.inputs.contains(&signal) {
                true if starts_low => run.input(first, bit),
                true => run.input_before(first, bit),
                false => clock(first)[usize::from(starts_low)],
            };
            let mut set = |time, level| {
                if level != initial ^ (edges.len() % 2 == 1) {
                    edges.push(time);
                }
            };
            for cycle in cycles.clone() {
                if graph.inputs.contains(&signal) {
                    set(time_of(cycle) + reach.input_time, run.input(cycle, bit));
                } else {
                    set(time_of(cycle) + period / 2, clock(cycle)[1]);
                    set(time_of(cycle + 1), clock(cycle + 1)[0]);
                }
            }
            initial
        };
        let tail = if window.settles { SETTLING_PERIODS * period } else { 0 };
        let times = time_of(first)..time_of(window.end()) + reach.last_capture + tail;
        match simulator.run_golden(times, source) {
            Ok(()) => self.violations(window, simulator),
            Err(Oscillation(signal)) => {
                vec![Violation { signal, cycle: window.cycle, oscillates: true }]
            }
        }
    }

    fn violations(&self, window: Window, simulator: &Simulator) -> Vec<Violation> {
        let (graph, waves) = (&self.timing.graph, &simulator.waves);
        let states = self.run.states.row(window.end() as usize);
        let is_wrong = |&signal: &Signal| {
            self.state_of(signal).is_some_and(|state| waves.get(signal).last() != states.bit(state))
        };
        let stored = (0..graph.inputs.start).chain(graph.levels.clone()).filter(is_wrong);
        let outputs = self.comparisons(window).flat_map(|(cycle, time)| {
            let golden = self.run.outputs.row(cycle as usize);
            let is_wrong = move |&signal: &Signal| {
                waves.get(signal).at(time) != golden.bit((signal - graph.outputs.start) as usize)
            };
            graph.outputs.clone().filter(is_wrong).map(move |signal| (signal, cycle))
        });
        let all = stored.map(|signal| (signal, window.end() - 1)).chain(outputs);
        all.map(|(signal, cycle)| Violation { signal, cycle, oscillates: false }).collect()
    }

    /// Each of the window's cycles, with the time at which its outputs are compared.
    pub fn comparisons(&self, window: Window) -> impl Iterator<Item = (u32, Femtos)> {
        (window.cycle..window.end())
            .map(move |cycle| (cycle, self.time_of(window, cycle + 1) - DELTA))
    }

    /// The circuit's state that holds the last level of `signal`, if one does.
    pub fn state_of(&self, signal: Signal) -> Option<usize> {
        let graph = &self.timing.graph;
        match graph.levels.contains(&signal) {
            true => Some(graph.first_level + (signal - graph.levels.start) as usize),
            false => (signal < graph.inputs.start).then_some(signal as usize),
        }
    }

    fn time_of(&self, window: Window, cycle: u32) -> Femtos {
        (Femtos::from(cycle) - Femtos::from(window.cycle)) * self.period
    }
}

impl Window {
    pub fn end(self) -> u32 {
        self.cycle + u32::from(self.length)
    }
}
