//! Puts each run's faults into its lane, cycle by cycle.

use super::NativeEngine;
use super::batch::Batch;
use super::golden::Flipped;
use super::kernel::{Lanes, Strike};
use super::runs::Runs;
use crate::design::sites::StoredBit;
use crate::engine::timing::Aftermath;
use crate::plan::stream::{Arrivals, Fault};

/// What runs have besides their one fault. Each list has an entry for each run.
pub(super) enum Extra<'a> {
    Nothing,
    Series(Vec<Series>),
    /// Each with its fault's number.
    Pulses(&'a [(u32, Aftermath)]),
}

/// The Poisson arrivals of one run.
pub(super) struct Series {
    next: Option<Fault>,
    later: Arrivals,
    /// The sites whose faults are acting, all of which end together, in the cycle `end`.
    active: Vec<u32>,
    end: u32,
}

impl Series {
    pub fn new(first: Fault, later: Arrivals) -> Self {
        Self { next: Some(first), later, active: Vec::new(), end: 0 }
    }
}

pub(super) struct Injector<'a> {
    pub engine: &'a NativeEngine<'a>,
    pub extra: Extra<'a>,
}

impl Injector<'_> {
    /// Does to `lane` what the run with this first `fault` needs in `cycle`, and says whether
    /// it will need more in a later one. `contents` are the golden run's words.
    #[inline(always)]
    pub fn inject(
        &mut self,
        fault: Fault,
        (batch, lane): (&mut Batch, usize),
        cycle: u32,
        contents: &[u32],
    ) -> bool {
        let (engine, run) = (self.engine, batch.runs[lane] as usize);
        let upsets_storage = engine.plan.model.upsets_storage();
        match &mut self.extra {
            Extra::Nothing if upsets_storage => {
                engine.upset(fault, batch, lane, contents);
                false
            }
            Extra::Nothing => {
                engine.strike(fault.site, batch, lane);
                cycle + 1 < engine.plan.end_of(fault)
            }
            Extra::Pulses(aftermaths) => {
                let Aftermath { outputs, last_cycle, states } = &aftermaths[run].1;
                let inverted = outputs.iter().filter(|(own, _)| *own == cycle);
                batch.inverted_outputs.extend(inverted.map(|&(_, output)| (output, lane)));
                if cycle == *last_cycle {
                    batch.late_upsets.extend(states.iter().map(|&state| (state, lane)));
                }
                cycle < *last_cycle
            }
            Extra::Series(all) => {
                let series = &mut all[run];
                if cycle >= series.end {
                    series.active.clear();
                }
                while let Some(fault) = series.next.filter(|fault| fault.cycle == cycle) {
                    match series.active.iter().position(|&site| site == fault.site) {
                        _ if upsets_storage => engine.upset(fault, batch, lane, contents),
                        None => series.active.push(fault.site),
                        Some(_) if engine.plan.model.stuck_level().is_some() => {}
                        Some(inverted_twice) => _ = series.active.swap_remove(inverted_twice),
                    }
                    series.end = engine.plan.end_of(fault);
                    series.next = engine.stream.next_arrival(&mut series.later);
                }
                series.active.iter().for_each(|&site| engine.strike(site, batch, lane));
                series.next.is_some() || !series.active.is_empty() && cycle + 1 < series.end
            }
        }
    }

    /// Whether a truth table of `run` differs from the golden one in `cycle`, the current one.
    pub fn has_altered_lut(&self, run: u32, fault: Fault, cycle: u32) -> bool {
        self.engine.plan.model.alters_tables()
            && match &self.extra {
                Extra::Series(all) => {
                    !all[run as usize].active.is_empty() && cycle < all[run as usize].end
                }
                _ => cycle < self.engine.plan.end_of(fault),
            }
    }

    /// The lanes whose faults act alike in every cycle from now on.
    pub fn permanent(&self, batch: &Batch, runs: &Runs) -> Lanes {
        let (plan, mut permanent) = (self.engine.plan, Lanes::default());
        batch.busy.for_each(|lane| {
            let end = plan.end_of(runs.faults[batch.runs[lane] as usize]);
            if matches!(self.extra, Extra::Nothing) && end >= plan.longest_run() {
                permanent.toggle(lane);
            }
        });
        permanent
    }

    /// A number that two runs with more faults to come share only if those are the same.
    #[inline(always)]
    pub fn faults_to_come(&self, fault: Fault) -> Option<u64> {
        let end = || u64::from(self.engine.plan.end_of(fault));
        matches!(self.extra, Extra::Nothing).then(|| end() << 32 | u64::from(fault.site))
    }
}

impl NativeEngine<'_> {
    #[inline(always)]
    fn upset(&self, fault: Fault, batch: &mut Batch, lane: usize, contents: &[u32]) {
        for site in self.plan.effects.group_of(fault, self.circuit.sites.len()) {
            match self.stored_bit(site) {
                StoredBit::State(state) => batch.differences[state as usize].toggle(lane),
                StoredBit::Memory { memory, bit } => {
                    let (word, bits) = self.golden.banks.locate(memory, bit);
                    batch.memories.flip(lane, Flipped { word, bits }, contents);
                }
            }
        }
    }

    /// Whether all the bits that `fault` upsets are in memories. `flipped` then gets them.
    pub(super) fn upsets_only_words(&self, fault: Fault, flipped: &mut Vec<Flipped>) -> bool {
        flipped.clear();
        for site in self.plan.effects.group_of(fault, self.circuit.sites.len()) {
            let StoredBit::Memory { memory, bit } = self.stored_bit(site) else { return false };
            let (word, bits) = self.golden.banks.locate(memory, bit);
            flipped.push(Flipped { word, bits });
        }
        flipped.sort_unstable();
        flipped.dedup_by(|later, kept| {
            kept.bits |= if later.word == kept.word { later.bits } else { 0 };
            later.word == kept.word
        });
        true
    }

    #[inline(always)]
    fn stored_bit(&self, site: u32) -> StoredBit {
        match self.upset_states.get(site as usize) {
            Some(&state) => StoredBit::State(state),
            None => self.circuit.sites.stored_bit(site).expect("an upset's sites are stored bits"),
        }
    }

    #[inline(always)]
    fn strike(&self, site: u32, batch: &mut Batch, lane: usize) {
        let struck = self.with_saboteurs.iter().flat_map(|program| program.struck_by(site));
        batch.strikes.extend(struck.map(|&operation| Strike { operation, lane: lane as u32 }));
    }
}
