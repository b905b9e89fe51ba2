//! Passes through the workload, in which each run joins at its fault's cycle or when it wakes,
//! and leaves as soon as its outcome is known.

use std::ops::Range;

use super::NativeEngine;
use super::batch::Batch;
use super::golden::{Flipped, GoldenCycle, Replay};
use super::injector::{Extra, Injector};
use super::kernel::{Lanes, Word};
use super::repack::Repacker;
use super::runs::{Runs, in_stretches};
use super::sleep::{Rest, Sleeper, Sleepers};
use super::staggered;
use super::step::Stepper;
use crate::plan::stream::Fault;
use crate::results::observer::Progress;

/// No batch is added while the others' differing words take this much memory.
const MAX_BYTES_OF_WORDS: usize = 128 << 20;

pub(super) struct Sweep<'a> {
    engine: &'a NativeEngine<'a>,
    progress: Progress<'a>,
    runs: Runs,
    stepper: Stepper<'a>,
    batches: Vec<Batch>,
    spare_batches: Vec<Batch>,
    sleepers: Sleepers<'a>,
    repacker: Repacker,
}

impl<'a> Sweep<'a> {
    pub fn new(
        engine: &'a NativeEngine<'a>,
        runs: Runs,
        extra: Extra<'a>,
        progress: Progress<'a>,
    ) -> Self {
        Self {
            engine,
            progress,
            runs,
            stepper: Stepper::new(Injector { engine, extra }),
            batches: Vec::new(),
            spare_batches: Vec::new(),
            sleepers: Sleepers::new(&engine.golden.history, engine.plan.cycles),
            repacker: Repacker::default(),
        }
    }

    /// Everything below here is inlined, to be compiled for the caller's vector instructions.
    #[inline(always)]
    pub fn finish(mut self) -> Runs {
        let mut waiting = self.settle_what_needs_no_pass();
        while !waiting.is_empty() || self.sleepers.next_cycle().is_some() {
            waiting = self.pass(waiting);
        }
        self.runs.with_followers()
    }

    /// Returns the runs that are left, and that need a lane from their fault's cycle on.
    #[inline(never)]
    fn settle_what_needs_no_pass(&mut self) -> Vec<Range<u32>> {
        let (engine, all) = (self.engine, self.runs.faults.len());
        // A run of Poisson arrivals may have no fault.
        let has_fault = |fault: &Fault| fault.cycle < engine.plan.fault_cycles;
        let struck = 0..self.runs.faults.partition_point(has_fault) as u32;
        let (mut left, mut asleep) = (Vec::from_iter([struck.clone()]), 0);
        let has_one_fault = matches!(self.stepper.injector.extra, Extra::Nothing);
        if has_one_fault && engine.circuit.memories.is_empty() {
            left = staggered::settle(&mut self.stepper.injector, &mut self.runs, struck);
        } else if has_one_fault && engine.plan.model.upsets_storage() {
            let mut flipped = Vec::<Flipped>::new();
            left = in_stretches(struck.filter(|&run| {
                let fault = self.runs.faults[run as usize];
                if !engine.upsets_only_words(fault, &mut flipped) {
                    return true;
                }
                let rest = self.sleepers.offer(&mut self.runs, (run, true), &flipped, fault.cycle);
                asleep += usize::from(rest == Rest::Asleep);
                rest == Rest::Refused
            }));
        }
        left.retain(|runs| !runs.is_empty());
        (self.progress)((all - asleep - left.iter().map(Range::len).sum::<usize>()) as u64);
        left
    }

    /// Returns the runs for which there was no room, and that need another pass.
    #[inline(always)]
    fn pass(&mut self, waiting: Vec<Range<u32>>) -> Vec<Range<u32>> {
        let engine = self.engine;
        let mut replay = Replay::new(engine.golden, engine.workload);
        let mut waiting = waiting.into_iter().peekable();
        let (mut left_over, mut still_asleep, mut cycle) = (Vec::new(), Vec::new(), 0);
        while cycle < engine.workload.cycles() {
            if self.batches.is_empty() {
                let struck = waiting.peek().map(|next| self.runs.faults[next.start as usize].cycle);
                let Some(next) = struck.into_iter().chain(self.sleepers.next_cycle()).min() else {
                    break;
                };
                cycle = next;
            }
            let golden = replay.go_to(cycle);
            // A look for runs that stand still is given two cycles, in which it finds most.
            let is_looking = engine.cycle_of_look(cycle).is_some_and(|own| own == 1);
            let work = self.batches.len() * engine.golden.program.cost();
            if self.repacker.is_due(work, &self.batches) && !is_looking {
                self.repack(golden);
            }
            let mut admitted = 0;
            while let Some(next) = waiting.peek_mut() {
                let faults = &self.runs.faults[next.start as usize..next.end as usize];
                let due = faults.iter().take_while(|fault| fault.cycle == cycle).count() as u32;
                let refused = self.admit(next.start..next.start + due);
                next.start += due;
                admitted += u64::from(due) - refused.len() as u64;
                left_over.extend(Some(refused).filter(|runs| !runs.is_empty()));
                if waiting.next_if(Range::is_empty).is_none() {
                    break;
                }
            }
            while let Some((sleeper, new)) = self.sleepers.wake(cycle, &mut self.runs) {
                still_asleep.extend(self.wake(sleeper, golden.contents));
                admitted += new;
            }
            for batch in &mut self.batches {
                self.stepper.step(batch, &mut self.runs, golden);
            }
            self.retire_empty_batches();
            if admitted > 0 {
                (self.progress)(admitted);
            }
            cycle += 1;
        }
        for mut batch in std::mem::take(&mut self.batches) {
            let live = batch.live;
            self.stepper.end_runs(&mut batch, &mut self.runs, live, cycle - 1);
            if engine.roles.done.is_some() {
                live.for_each(|lane| self.runs.hang(batch.runs[lane] as usize, engine.plan));
            }
        }
        still_asleep.into_iter().for_each(|sleeper| self.sleepers.add(sleeper));
        left_over
    }

    #[inline(always)]
    fn repack(&mut self, golden: GoldenCycle) {
        let injector = &self.stepper.injector;
        self.repacker.repack(
            &mut self.batches,
            (&mut self.runs, &mut self.sleepers),
            |runs, run| injector.faults_to_come(runs.faults[run as usize]),
            (golden.number, golden.contents),
        );
        self.retire_empty_batches();
    }

    /// The first batch from `start` on that has a free lane. One is added if memory allows.
    #[inline(always)]
    fn batch_with_room(&mut self, start: usize) -> Option<usize> {
        let has_room = |&index: &usize| !self.batches[index].free_lanes().is_empty();
        if let Some(index) = (start..self.batches.len()).find(has_room) {
            return Some(index);
        }
        let bytes: usize = self.batches.iter().map(|batch| batch.memories.bytes()).sum();
        if self.batches.len() == self.engine.max_batches || bytes > MAX_BYTES_OF_WORDS {
            return None;
        }
        self.batches.push(self.spare_batches.pop().unwrap_or_else(|| self.engine.new_batch()));
        Some(self.batches.len() - 1)
    }

    /// Gives lanes to as many of `runs` as memory allows, and returns the rest.
    #[inline(always)]
    fn admit(&mut self, mut runs: Range<u32>) -> Range<u32> {
        let mut start = 0;
        while !runs.is_empty()
            && let Some(index) = self.batch_with_room(start)
        {
            self.batches[index].admit(&mut runs);
            start = index + 1;
        }
        runs
    }

    /// Gives `sleeper` a lane, or returns it.
    #[inline(always)]
    fn wake(&mut self, sleeper: Sleeper, contents: &[u32]) -> Option<Sleeper> {
        let Some(index) = self.batch_with_room(0) else { return Some(sleeper) };
        let batch = &mut self.batches[index];
        let lane = batch.free_lanes().first().expect("it has room");
        batch.occupy(lane, sleeper.run, false);
        batch.memories.renew(Lanes::only(lane));
        for &flipped in &sleeper.differences {
            batch.memories.flip(lane, flipped, contents);
        }
        None
    }

    #[inline(always)]
    fn retire_empty_batches(&mut self) {
        for mut batch in self.batches.extract_if(.., |batch| batch.live.is_empty()) {
            batch.memories.keep(Lanes::default());
            self.spare_batches.push(batch);
        }
    }
}
