//! One cycle of one batch.

use super::NativeEngine;
use super::batch::Batch;
use super::golden::GoldenCycle;
use super::injector::Injector;
use super::judge::Judge;
use super::kernel::{LANES, Lanes, Literal, Word, one_vector_at_a_time};
use super::runs::Runs;
use super::standstill::{LOOK, LOOK_EVERY};

/// Tidying a batch's memories waits for this much work for each word that differs.
const WORK_PER_WORD_TIDIED: usize = 256;

pub(super) struct Stepper<'a> {
    engine: &'a NativeEngine<'a>,
    pub injector: Injector<'a>,
    slots: Vec<Lanes>,
    /// The lanes in which each output differs from the golden one, in the last step.
    outputs: Vec<Lanes>,
}

impl<'a> Stepper<'a> {
    pub fn new(injector: Injector<'a>) -> Self {
        let engine = injector.engine;
        let slots = vec![Lanes::default(); engine.slot_count()];
        Self {
            engine,
            injector,
            slots,
            outputs: vec![Lanes::default(); engine.circuit.outputs.len()],
        }
    }

    #[inline(always)]
    pub fn step(&mut self, batch: &mut Batch, runs: &mut Runs, golden: GoldenCycle) {
        let (engine, slots, cycle) = (self.engine, &mut self.slots[..], golden.number);
        let was_busy = std::mem::take(&mut batch.busy);
        was_busy.for_each(
            #[inline(always)]
            |lane| {
                let fault = runs.faults[batch.runs[lane % LANES] as usize];
                if self.injector.inject(fault, (batch, lane), cycle, golden.contents) {
                    batch.busy.toggle(lane);
                }
            },
        );
        let program = engine.program_for(batch);

        let states = &mut slots[program.state_slots.clone()];
        for (bit, (slot, &difference)) in states.iter_mut().zip(&batch.differences).enumerate() {
            *slot = difference ^ Lanes::splat(golden.before.bit(bit));
        }
        let returned = match engine.cycle_of_look(cycle) {
            Some(0) => {
                let unchanging = batch.live & !was_busy | self.injector.permanent(batch, runs);
                batch.standstill.begin(states, unchanging);
                batch.memories.changed = Lanes::default();
                Lanes::default()
            }
            Some(_) => batch.standstill.returned(states) & !batch.memories.changed,
            None => Lanes::default(),
        };
        program.set_inputs(golden.inputs, slots);
        let (memories, live) = (&mut batch.memories, batch.live);
        memories.begin_cycle(program);
        program.run(
            slots,
            &batch.strikes,
            #[inline(always)]
            |access, slots| memories.access(program, access, slots, (live, golden.contents)),
        );
        batch.strikes.clear();

        let differs = |literal: &Literal, golden: bool| {
            slots[literal.value() as usize] ^ Lanes::splat(golden ^ literal.is_inverted())
        };
        for (bit, (lanes, output)) in self.outputs.iter_mut().zip(&program.outputs).enumerate() {
            *lanes = differs(output, golden.outputs.bit(bit)) & live;
        }
        for (output, lane) in batch.inverted_outputs.drain(..) {
            self.outputs[output as usize].toggle(lane);
        }
        let judge = Judge { engine, golden, differs: &self.outputs };
        let ended = judge.judge(batch, runs);
        let done_differs = engine.roles.done.map(|done| self.outputs[done.output]);

        // A run whose state has rejoined the golden one, and whose fault is over, frees its lane.
        let is_waiting = done_differs.is_some() && cycle + 1 >= engine.plan.cycles;
        let mut apart = if is_waiting { live } else { batch.busy }.as_one_vector();
        let kept = if done_differs.is_some() { live } else { live & !ended }.as_one_vector();
        let next_states = batch.differences.iter_mut().zip(&program.next_states);
        for (bit, (difference, next)) in next_states.enumerate() {
            *difference = differs(next, golden.after.bit(bit)) & kept;
            apart = apart | *difference;
        }
        apart = apart.as_one_vector();
        for (state, lane) in batch.late_upsets.drain(..) {
            let upset = Lanes::only(lane) & kept;
            batch.differences[state as usize] = batch.differences[state as usize] ^ upset;
            apart = apart | upset;
        }
        batch.memories.end_cycle(golden.changes, kept);
        let mut over = ended;
        if let Some(done_differs) = done_differs {
            *batch.differences.last_mut().expect("it has room for `done`") = done_differs;
            apart = apart | done_differs;
            if !ended.is_empty() {
                self.end_runs(batch, runs, ended, cycle);
            }
            over = over | judge.hangs(batch, runs, returned & !ended);
            if !over.is_empty() {
                let others = (!over).as_one_vector();
                for lanes in &mut batch.differences {
                    one_vector_at_a_time();
                    *lanes = *lanes & others;
                }
            }
        }
        batch.work_since_tidied += program.cost();
        let is_in_doubt = !(batch.memories.differing() & (over | !apart)).is_empty();
        if is_in_doubt && batch.work_since_tidied >= WORK_PER_WORD_TIDIED * batch.memories.words() {
            batch.memories.keep(live & !over);
            batch.work_since_tidied = 0;
        }
        batch.live = (apart | batch.memories.differing()) & live & !over;
        batch.busy = batch.busy & !over;
        batch.standstill.watched = batch.standstill.watched & batch.live;
    }

    /// Notes which of the runs in `lanes` are apart from the golden one after `cycle`, their last.
    #[inline(always)]
    pub fn end_runs(&self, batch: &mut Batch, runs: &mut Runs, lanes: Lanes, cycle: u32) {
        batch.memories.keep(batch.live);
        let mut differs = batch.memories.differing();
        for &lanes in &batch.differences[..self.engine.circuit.stored_bits] {
            one_vector_at_a_time();
            differs = differs | lanes;
        }
        let differs = differs.as_one_vector();
        lanes.for_each(|lane| {
            let run = batch.runs[lane];
            if differs.has(lane)
                || self.injector.has_altered_lut(run, runs.faults[run as usize], cycle)
            {
                runs.end_latent(run as usize);
            }
            if differs.has(lane) || batch.busy.has(lane) {
                runs.end_persistent(run as usize);
            }
        });
    }
}

impl NativeEngine<'_> {
    /// How far `cycle` is into a look for runs that stand still, if it is in one.
    #[inline(always)]
    pub(super) fn cycle_of_look(&self, cycle: u32) -> Option<u32> {
        let steady_cycles = cycle.checked_sub(self.looks_from?)?;
        Some(steady_cycles % LOOK_EVERY).filter(|&own| own <= LOOK)
    }
}
