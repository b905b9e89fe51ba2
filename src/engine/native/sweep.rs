//! One pass through the workload, in which each run joins at its fault's cycle and leaves as
//! soon as its outcome is known.

use std::ops::Range;

use super::NativeEngine;
use super::batch::{Batch, Repacker};
use super::graph::Literal;
use super::injector::{Extra, Injector};
use super::judge::Judge;
use super::lanes::{LANES, Lanes, Word};
use super::runs::Runs;
use crate::plan::stream::Fault;
use crate::results::record::Outcome;

/// Repacking waits until simulation has taken this many times as long as the last repacking.
const WORK_PER_REPACK: usize = 2;

pub(super) struct Sweep<'a> {
    engine: &'a NativeEngine<'a>,
    runs: Runs,
    injector: Injector<'a>,
    slots: Vec<Lanes>,
    /// The lanes in which each output differs from the golden one, in the last step.
    outputs: Vec<Lanes>,
    batches: Vec<Batch>,
    spare_batches: Vec<Batch>,
    /// Runs that left because another was in the same state, each with that other.
    followers: Vec<(u32, u32)>,
    repacker: Repacker,
}

impl<'a> Sweep<'a> {
    pub fn new(engine: &'a NativeEngine<'a>, runs: Runs, extra: Extra<'a>) -> Self {
        let programs = engine.with_saboteurs.iter().chain([&engine.plain]);
        let slot_count = programs.map(|program| program.slot_count()).max().unwrap_or(1);
        Self {
            engine,
            runs,
            injector: Injector { engine, extra },
            slots: vec![Lanes::default(); slot_count],
            outputs: vec![Lanes::default(); engine.plain.outputs.len()],
            batches: Vec::new(),
            spare_batches: Vec::new(),
            followers: Vec::new(),
            repacker: Repacker::default(),
        }
    }

    /// Everything below here is inlined, to be compiled for the caller's vector instructions.
    #[inline(always)]
    pub fn finish(mut self, progress: &dyn Fn(u64)) -> Runs {
        // A run of Poisson arrivals may have no fault.
        let has_fault = |fault: &Fault| fault.cycle < self.engine.plan.fault_cycles;
        let struck = self.runs.faults.partition_point(has_fault);
        progress((self.runs.faults.len() - struck) as u64);
        let mut waiting = std::iter::once(0..struck as u32).collect::<Vec<_>>();
        while !waiting.is_empty() {
            waiting = self.pass(waiting, progress);
        }
        for &(follower, leader) in self.followers.iter().rev() {
            self.runs.follow(follower as usize, leader as usize);
        }
        self.runs
    }

    /// Returns the runs for which there was no room, and that need another pass.
    #[inline(always)]
    fn pass(&mut self, waiting: Vec<Range<u32>>, progress: &dyn Fn(u64)) -> Vec<Range<u32>> {
        let mut waiting = waiting.into_iter().filter(|runs| !runs.is_empty()).peekable();
        let mut left_over = Vec::new();
        let (mut cycle, mut work, mut repack_cost) = (0, 0, 0);
        while cycle < self.engine.workload.cycles() {
            if self.batches.is_empty() {
                let Some(next) = waiting.peek() else { break };
                cycle = self.runs.faults[next.start as usize].cycle;
            }
            let mut admitted = 0;
            if let Some(next) = waiting.peek_mut() {
                let faults = &self.runs.faults[next.start as usize..next.end as usize];
                let end =
                    next.start + faults.iter().take_while(|f| f.cycle == cycle).count() as u32;
                let due = std::mem::replace(&mut next.start, end)..end;
                let refused = self.admit(due.clone());
                admitted = due.len() - refused.len();
                left_over.extend(Some(refused).filter(|runs| !runs.is_empty()));
                waiting.next_if(Range::is_empty);
            }
            for batch in 0..self.batches.len() {
                self.step(batch, cycle);
            }
            work += self.batches.len() * self.engine.plain.cost();
            self.retire_empty_batches();
            if self.batches.len() > 1 && work >= WORK_PER_REPACK * repack_cost {
                repack_cost = self.repack();
                work = 0;
                self.retire_empty_batches();
            }
            if admitted > 0 {
                progress(admitted as u64);
            }
            cycle += 1;
        }
        for batch in std::mem::take(&mut self.batches) {
            end_runs(&self.injector, &mut self.runs, &batch, batch.live, cycle - 1);
            if self.engine.roles.done.is_some() {
                batch.live.for_each(|lane| {
                    let run = batch.runs[lane] as usize;
                    self.runs.outcomes[run] =
                        Outcome::Failure { first_mismatch: cycle - 1, code: 0 };
                    self.runs.details[run].set_done(None);
                });
            }
        }
        left_over
    }

    #[inline(always)]
    fn repack(&mut self) -> usize {
        let is_plain = self.engine.plan.watch == Default::default();
        // Two runs in one state end alike if they have shown nothing yet, and face the same faults.
        let faults_to_come = |run: u32, is_busy: bool| {
            if is_plain && !is_busy {
                return Some(0);
            }
            let record = self.runs.record(run as usize);
            let is_blank = record.outcome == Outcome::Masked && record.details.alarm().is_none();
            let faults = if is_busy { self.injector.faults_to_come(record.fault) } else { Some(0) };
            faults.filter(|_| is_blank)
        };
        self.repacker.repack(&mut self.batches, faults_to_come, &mut self.followers)
    }

    /// Gives lanes to as many of `runs` as memory allows, and returns the rest.
    #[inline(always)]
    fn admit(&mut self, mut runs: Range<u32>) -> Range<u32> {
        for index in 0..self.engine.max_batches {
            if runs.is_empty() {
                break;
            }
            if index == self.batches.len() {
                let new = || Batch::new(self.engine.differences_per_run());
                self.batches.push(self.spare_batches.pop().unwrap_or_else(new));
            }
            self.batches[index].admit(&mut runs);
        }
        runs
    }

    #[inline(always)]
    fn step(&mut self, index: usize, cycle: u32) {
        let (engine, batch, slots) = (self.engine, &mut self.batches[index], &mut self.slots[..]);
        std::mem::take(&mut batch.busy).for_each(
            #[inline(always)]
            |lane| {
                let fault = self.runs.faults[batch.runs[lane % LANES] as usize];
                if self.injector.inject(fault, batch, lane, cycle) {
                    batch.busy.toggle(lane);
                }
            },
        );
        let struck = engine.with_saboteurs.as_ref().filter(|_| !batch.strikes.is_empty());
        let program = struck.unwrap_or(&engine.plain);
        let (golden, row) = (&engine.golden, cycle as usize);

        let states = slots[program.state_slots.clone()].iter_mut().zip(&batch.differences);
        let before = golden.states.row(row);
        for (bit, (slot, &difference)) in states.enumerate() {
            *slot = difference ^ Lanes::splat(before.bit(bit));
        }
        batch.strikes.sort_unstable_by_key(|strike| strike.operation);
        let stuck_level = engine.plan.model.stuck_level();
        program.run(
            engine.workload.vectors.row(row),
            slots,
            &batch.strikes,
            #[inline(always)]
            |value, strike| {
                let lane = Lanes::only(strike.lane as usize);
                let Some(level) = stuck_level else { return value ^ lane };
                value & !lane | lane & Lanes::splat(level ^ strike.operation.is_inverted())
            },
        );
        batch.strikes.clear();

        let differs = |literal: &Literal, golden: bool| {
            slots[literal.value() as usize] ^ Lanes::splat(golden ^ literal.is_inverted())
        };
        let expected = golden.outputs.row(row);
        for (bit, (lanes, output)) in self.outputs.iter_mut().zip(&program.outputs).enumerate() {
            *lanes = differs(output, expected.bit(bit));
        }
        for (output, lane) in batch.inverted_outputs.drain(..) {
            self.outputs[output as usize].toggle(lane);
        }
        let judge = Judge { engine, cycle, golden: expected, differs: &self.outputs };
        let ended = judge.judge(batch, &mut self.runs);
        let done_differs = engine.roles.done.map(|done| self.outputs[done.output]);

        // A run whose state has rejoined the golden one, and whose fault is over, frees its lane.
        let is_waiting = done_differs.is_some() && cycle + 1 >= engine.plan.cycles;
        let mut live = if is_waiting { batch.live } else { batch.busy };
        let kept = if done_differs.is_some() { batch.live } else { !ended };
        let after = golden.states.row(row + 1);
        let next_states = batch.differences.iter_mut().zip(&program.next_states);
        for (bit, (difference, next)) in next_states.enumerate() {
            *difference = differs(next, after.bit(bit)) & kept;
            live = live | *difference;
        }
        for (state, lane) in batch.late_upsets.drain(..) {
            let upset = Lanes::only(lane) & kept;
            batch.differences[state as usize] = batch.differences[state as usize] ^ upset;
            live = live | upset;
        }
        if let Some(done_differs) = done_differs {
            *batch.differences.last_mut().expect("it has room for `done`") = done_differs;
            live = live | done_differs;
        }
        (batch.live, batch.busy) = (live & !ended, batch.busy & !ended);
        if done_differs.is_some() && !ended.is_empty() {
            end_runs(&self.injector, &mut self.runs, batch, ended, cycle);
            batch.differences.iter_mut().for_each(|lanes| *lanes = *lanes & !ended);
        }
    }

    #[inline(always)]
    fn retire_empty_batches(&mut self) {
        self.spare_batches.extend(self.batches.extract_if(.., |batch| batch.live.is_empty()));
    }
}

/// Notes which of the runs in `lanes` are apart from the golden one after `cycle`, their last.
#[inline(always)]
fn end_runs(injector: &Injector, runs: &mut Runs, batch: &Batch, lanes: Lanes, cycle: u32) {
    let stored = batch.differences[..injector.engine.stored_bits].iter();
    let differs = stored.fold(Lanes::default(), |any, &lanes| any | lanes);
    lanes.for_each(|lane| {
        let (run, is_apart) = (batch.runs[lane], differs.has(lane));
        if let Some(details) = runs.details.get_mut(run as usize)
            && (is_apart || batch.busy.has(lane))
        {
            details.end_apart();
        }
        let (fault, outcome) = (runs.faults[run as usize], &mut runs.outcomes[run as usize]);
        if *outcome == Outcome::Masked && (is_apart || injector.has_altered_lut(run, fault, cycle))
        {
            *outcome = Outcome::Latent;
        }
    });
}
