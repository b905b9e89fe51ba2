//! Pulses: each is simulated with delays first, and only those that leave a trace get a lane.

use std::num::NonZeroU32;
use std::ops::Range;

use rayon::prelude::*;

use super::NativeEngine;
use super::injector::Extra;
use super::runs::untouched;
use super::shares::PIECE;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::engine::timing::{Aftermath, GoldenRun, Passage, Pulse, Pulses, Races, Timing};
use crate::plan::stream::Fault;
use crate::results::observer::Progress;
use crate::results::record::Record;
use crate::results::runner::Sink;

impl<'a> NativeEngine<'a> {
    pub fn with_timing(self, timing: Option<&'a Timing>) -> Self {
        Self { timing, ..self }
    }

    /// Where the delays have changed who wins a race in the golden run, in the pulses so far.
    pub fn race_warning(&self) -> Option<Diagnostic> {
        self.pulses()?.race_warning(&self.races)
    }

    /// `fault` in full, if it is a pulse.
    pub fn passage(&self, fault: Fault) -> Result<Option<Passage<'_>>> {
        self.pulses().map(|pulses| pulses.passage(self.pulse(fault))).transpose()
    }

    pub(super) fn pulses(&self) -> Option<Pulses<'_>> {
        let (workload, golden) = (self.workload, self.golden);
        let run = GoldenRun { workload, states: &golden.checkpoints, outputs: &golden.outputs };
        Some(self.timing?.pulses(self.circuit, run, self.plan.effects.period?.femtoseconds))
    }

    fn pulse(&self, fault: Fault) -> Pulse {
        let femtoseconds = self.plan.effects.value_of(fault).expect("a pulse has a width");
        Pulse { site: fault.site, cycle: fault.cycle, phase: fault.phase, femtoseconds }
    }

    pub(super) fn run_pulses(
        &self,
        pulses: &Pulses,
        numbers: Range<u64>,
        progress: Progress,
        sink: Sink<Record>,
    ) -> Result<Races> {
        let faults = self.stream.faults(numbers);
        let struck = pulses.run(&faults, |fault| self.pulse(fault), progress)?;
        let share = struck.aftermaths.len().div_ceil(rayon::current_num_threads()).max(1);
        let simulate = |aftermaths: &[(u32, Aftermath)]| {
            let own = aftermaths.iter().map(|&(number, _)| faults[number as usize]).collect();
            self.sweep(own, Extra::Pulses(aftermaths), progress)
        };
        let shares: Vec<_> = struck.aftermaths.par_chunks(share).map(simulate).collect();
        // For each fault, the place of its aftermath, from 1.
        let mut places = vec![None; faults.len()];
        for (place, &(number, _)) in (1..).map(NonZeroU32::new).zip(&struck.aftermaths) {
            places[number as usize] = place;
        }
        let record = |(&fault, place): (&Fault, &Option<NonZeroU32>)| {
            let Some(place) = place.map(|place| place.get() as usize - 1) else {
                return untouched(fault, self.plan);
            };
            Record { fault, ..shares[place / share].record(place % share) }
        };
        for (faults, places) in faults.chunks(PIECE).zip(places.chunks(PIECE)) {
            sink(&faults.iter().zip(places).map(record).collect::<Vec<_>>())?;
        }
        Ok(struck.races)
    }
}
