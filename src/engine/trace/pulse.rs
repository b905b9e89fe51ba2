//! The cycles around a pulse, which are shown with their delays.

use std::io::{self, Write};

use super::causes::{Carrier, Cause};
use super::copies::Copies;
use super::waveform::Waveform;
use crate::design::circuit::{Circuit, Node};
use crate::design::netlist::NetId;
use crate::engine::timing::Passage;

pub(super) struct TimedCycles<'a> {
    pub passage: &'a Passage<'a>,
    pub period: u64,
}

impl TimedCycles<'_> {
    /// Writes their waveforms, and gives `copies`, which have just run them, what the pulse left.
    pub fn finish(
        &self,
        circuit: &Circuit,
        copies: &mut Copies,
        waveform: &mut Waveform<impl Write>,
    ) -> io::Result<()> {
        let passage = self.passage;
        let start = u128::from(passage.cycles.start) * u128::from(self.period);
        for time in passage.times() {
            let levels = |node: usize| match circuit.nodes[node] {
                Node::Net(net, _) => passage.levels(net, time),
                _ => [false; 2],
            };
            if (0..circuit.nodes.len()).map(levels).any(|[golden, faulty]| golden != faulty) {
                copies.last_difference = Some(self.cycle_at(time));
            }
            waveform.sample(start + u128::from(time), &levels)?;
        }
        for &state in passage.aftermath.iter().flat_map(|aftermath| &aftermath.states) {
            copies.upset(state, self.cause(passage.way_to_state(state)));
        }
        Ok(())
    }

    /// Why `output` differs when it is compared in `cycle`, if it does.
    pub fn cause_of(&self, output: usize, cycle: u32) -> Option<Cause> {
        let differs = self.passage.aftermath.as_ref()?.outputs.contains(&(cycle, output as u32));
        differs.then(|| self.cause(self.passage.way_to_output(output as u32)))
    }

    fn cause(&self, way: Vec<(NetId, u64)>) -> Cause {
        way.into_iter().fold(Cause::default(), |cause, (net, time)| {
            cause.through_at(Carrier::Net(net), self.cycle_at(time), Some(time % self.period))
        })
    }

    fn cycle_at(&self, time: u64) -> u32 {
        self.passage.cycles.start + (time / self.period) as u32
    }
}
