//! One pulse in full: every net's waveforms, and the way that it took.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph::{Graph, Signal};
use super::simulate::Simulator;
use super::window::Window;
use super::{Aftermath, Femtos, Pulse, Pulses};
use crate::base::diagnostic::Result;
use crate::design::netlist::NetId;

/// Its times are femtoseconds from the start of the pulse's cycle.
pub(crate) struct Passage<'a> {
    pub cycles: Range<u32>,
    pub aftermath: Option<Aftermath>,
    graph: &'a Graph,
    simulator: Simulator<'a>,
    site: Signal,
    end: Femtos,
    /// The net that each cell's output is.
    nets: FxHashMap<Signal, NetId>,
}

impl<'a> Pulses<'a> {
    pub fn passage(&self, pulse: Pulse) -> Result<Passage<'a>> {
        let (graph, period) = (&self.clocked.timing.graph, self.clocked.period);
        // It is shown to its end, even where that makes no difference.
        let needed = self.window(pulse).map_or(0, |window| window.length.into());
        let length = (self.times(pulse)[1] / period + 1).max(needed);
        let window = self.clocked.window_of(pulse.cycle, length, true);
        let mut simulator = Simulator::new(graph);
        let opened = self.open(window, &mut simulator);
        opened
            .and_then(|_| self.strike(pulse, &mut simulator, None))
            .map_err(|s| self.explain(s))?;
        let nets = self.clocked.timing.cells.outputs.iter().map(|output| output.net);
        let Window { cycle, length, .. } = window;
        Ok(Passage {
            cycles: cycle..window.end(),
            aftermath: self.aftermath(window, &simulator),
            graph,
            simulator,
            site: graph.sites[pulse.site as usize],
            end: Femtos::from(length) * period,
            nets: nets.filter_map(|net| Some((graph.nets[net.index()]?, net))).collect(),
        })
    }
}

impl Passage<'_> {
    /// 0, and each later time within its cycles at which any net changes.
    pub fn times(&self) -> Vec<u64> {
        let waves = &self.simulator.waves;
        let both = |&net: &Signal| [waves.get(net)].into_iter().chain(waves.golden(net));
        let edges = self.graph.nets.iter().flatten().flat_map(both).flat_map(|wave| wave.edges);
        let within = edges.filter(|time| (0..self.end).contains(time));
        let mut times: Vec<_> = within.map(|&time| time as u64).chain([0]).collect();
        times.sort_unstable();
        times.dedup();
        times
    }

    /// The golden and the faulty level.
    pub fn levels(&self, net: NetId, time: u64) -> [bool; 2] {
        let (waves, signal) = (&self.simulator.waves, self.graph.nets[net.index()]);
        let both = signal.and_then(|signal| Some([waves.golden(signal)?, waves.get(signal)]));
        both.map_or([false; 2], |both| both.map(|wave| wave.at(time as Femtos)))
    }

    pub fn way_to_output(&self, output: u32) -> Vec<(NetId, u64)> {
        self.way_to(self.graph.outputs.start + output)
    }

    pub fn way_to_state(&self, state: u32) -> Vec<(NetId, u64)> {
        let level = state.checked_sub(self.graph.first_level as u32);
        self.way_to(level.map_or(state, |level| self.graph.levels.start + level))
    }

    /// The fewest nets from the site on, of which each first differs no sooner than the one before.
    fn way_to(&self, end: Signal) -> Vec<(NetId, u64)> {
        let (mut leads_to, mut open) = (FxHashMap::default(), VecDeque::from([end]));
        while let Some(signal) = open.pop_front().filter(|&signal| signal != self.site) {
            let since = self.first_difference(signal);
            for read in self.graph.read_by(signal).into_iter().filter(|&read| read != end) {
                if self.first_difference(read).is_some_and(|own| Some(own) <= since)
                    && let Entry::Vacant(place) = leads_to.entry(read)
                {
                    place.insert(signal);
                    open.push_back(read);
                }
            }
        }
        let way = std::iter::successors(Some(self.site), |signal| leads_to.get(signal).copied());
        let hop = |signal| Some((*self.nets.get(&signal)?, self.first_difference(signal)? as u64));
        way.filter_map(hop).collect()
    }

    fn first_difference(&self, signal: Signal) -> Option<Femtos> {
        let waves = &self.simulator.waves;
        waves.golden(signal)?.first_difference(waves.get(signal).edges)
    }
}
