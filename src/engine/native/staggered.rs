//! Keeps the lanes full where faults are far apart.
//!
//! A pass through the workload has only those runs in its lanes that are live in the same cycle.
//! Here each lane is at a cycle of its own instead, with a golden twin, and most runs end within a
//! few steps. Those that do not are tried again for longer, and at last are left to the pass.

use std::ops::Range;

use super::batch::Batch;
use super::injector::Injector;
use super::kernel::{LANES, Lanes, Program, gather};
use super::runs::{Runs, in_stretches};
use crate::results::record::Outcome;

/// How many cycles the first try follows a run for, and how much longer each later try is.
const FIRST_LENGTH: u32 = 16;
const GROWTH: u32 = 4;
/// A try may take at most this share of the least that the pass would take for its runs.
const SHARE_OF_PASS: f64 = 0.5;
/// Gathering a word of 32 bits for every lane costs about as much as so many operations.
const GATHER_COST: usize = 800;
/// So does a cycle of the pass, besides its logic.
const CYCLE_COST: usize = 300;

struct Twins<'a, 'e> {
    injector: &'a mut Injector<'e>,
    batch: Batch,
    slots: Vec<Lanes>,
    /// The golden twins' inputs, states and outputs.
    inputs: Vec<Lanes>,
    states: Vec<Lanes>,
    outputs: Vec<Lanes>,
}

/// Finds the outcomes of those `all` runs for which that pays, and returns the others. The circuit
/// has no memories, and each run has one fault.
pub(super) fn settle(injector: &mut Injector, runs: &mut Runs, all: Range<u32>) -> Vec<Range<u32>> {
    let engine = injector.engine;
    let (golden, program) = (engine.golden, &engine.golden.program);
    let gathering = |bits: usize| {
        (bits.div_ceil(32) * GATHER_COST) as f64 / (program.cost() + CYCLE_COST) as f64
    };
    let pays = |count: usize, length: u32, cycles_of_pass: u32| {
        let steps = f64::from(golden.spacing + 2 * length)
            * (1.0 + gathering(program.input_slots().len()))
            + gathering(program.state_slots.len());
        count.div_ceil(LANES) as f64 * steps < SHARE_OF_PASS * f64::from(cycles_of_pass)
    };
    if !pays(all.len(), FIRST_LENGTH, engine.plan.fault_cycles.min(all.len() as u32)) {
        return Vec::from_iter([all]);
    }
    let none = |count: usize| vec![Lanes::default(); count];
    let mut twins = Twins {
        injector,
        batch: engine.new_batch(),
        slots: none(engine.slot_count()),
        inputs: none(program.input_slots().len()),
        states: none(program.state_slots.len()),
        outputs: none(program.outputs.len()),
    };
    let (mut open, mut lasted, mut length): (Vec<u32>, _, _) = (all.collect(), 1, FIRST_LENGTH);
    while pays(open.len(), length, cycles_covered(runs, &open, lasted, engine.plan.cycles)) {
        let mut left = Vec::new();
        for own in open.chunks(LANES) {
            let unsettled = engine.path.run(
                #[inline(always)]
                || twins.follow(runs, own, length),
            );
            unsettled.expect("the path was checked").for_each(|lane| left.push(own[lane]));
        }
        (open, lasted, length) = (left, length, length.saturating_mul(GROWTH));
    }
    in_stretches(open.into_iter())
}

/// In how many cycles before the `end` one of the `open` runs is live, if each lasts so long.
fn cycles_covered(runs: &Runs, open: &[u32], lasts: u32, end: u32) -> u32 {
    let starts = open.iter().map(|&run| runs.faults[run as usize].cycle);
    let later = starts.clone().skip(1).chain([end]);
    starts.zip(later).map(|(start, next)| lasts.min(next - start)).sum()
}

impl Twins<'_, '_> {
    /// Follows the `own` runs for up to `length` cycles. Returns the lanes of those left open.
    #[inline(always)]
    fn follow(&mut self, runs: &mut Runs, own: &[u32], length: u32) -> Lanes {
        let engine = self.injector.engine;
        let (plan, plain) = (engine.plan, &engine.golden.program);
        let faults: Vec<_> = own.iter().map(|&run| runs.faults[run as usize]).collect();
        let starts: Vec<_> = faults.iter().map(|fault| fault.cycle).collect();
        self.go_to(&starts);
        self.batch.runs[..own.len()].copy_from_slice(own);
        self.batch.differences.fill(Lanes::default());

        let mut live = Lanes::first_few(own.len());
        let (mut busy, mut open) = (live, Lanes::default());
        for step in 0..length {
            // The last cycle decides what is latent, which is left to the pass.
            let in_time =
                Lanes::first_few(starts.partition_point(|own| own + step + 1 < plan.cycles));
            (open, live) = (open | live & !in_time, live & in_time);
            if live.is_empty() {
                break;
            }
            (std::mem::take(&mut busy) & live).for_each(|lane| {
                let fault = faults[lane];
                if self.injector.inject(fault, (&mut self.batch, lane), fault.cycle + step, &[]) {
                    busy.toggle(lane);
                }
            });
            self.gather_inputs(starts.iter().map(|start| start + step));
            // The faulty states are kept in the place of their differences, while the twins step.
            let (differences, states) = (&mut self.batch.differences, &self.states);
            differences.iter_mut().zip(states).for_each(|(own, &golden)| *own = *own ^ golden);
            self.step_twins(plain, !Lanes::default());

            let program = engine.program_for(&mut self.batch);
            let (batch, slots) = (&mut self.batch, &mut self.slots);
            slots[program.input_slots()].copy_from_slice(&self.inputs);
            slots[program.state_slots.clone()]
                .copy_from_slice(&batch.differences[..self.states.len()]);
            program.run_logic(engine.path, slots, &batch.strikes);
            batch.strikes.clear();
            let mut wrong = Lanes::default();
            for (lanes, output) in self.outputs.iter_mut().zip(&program.outputs) {
                *lanes = (*lanes ^ output.read(slots)) & live;
                wrong = wrong | *lanes;
            }
            let mut apart = busy;
            let next_states = program.next_states.iter().zip(&self.states);
            for (difference, (next, &golden)) in batch.differences.iter_mut().zip(next_states) {
                *difference = next.read(slots) ^ golden;
                apart = apart | *difference;
            }
            live = live & apart & !wrong;
            if plan.watch != Default::default() {
                open = open | wrong;
                continue;
            }
            wrong.for_each(|lane| {
                let differs = |outputs: &Range<usize>| {
                    self.outputs[outputs.clone()].iter().any(|lanes| lanes.has(lane))
                };
                let groups = engine.mismatch_groups.iter().rev();
                let code = groups.fold(0, |code, outputs| code << 1 | u32::from(differs(outputs)));
                let first_mismatch = starts[lane] + step;
                runs.outcomes[own[lane] as usize] = Outcome::Failure { first_mismatch, code };
            });
        }
        open | live
    }

    /// Gives each twin the state in which its cycle begins.
    #[inline(always)]
    fn go_to(&mut self, cycles: &[u32]) {
        let golden = self.injector.engine.golden;
        let checkpoint = |cycle: &u32| golden.checkpoints.row((cycle / golden.spacing) as usize);
        gather(cycles.iter().map(checkpoint), &mut self.states);
        for step in 0..golden.spacing - 1 {
            let mut behind = Lanes::default();
            for (lane, _) in
                cycles.iter().enumerate().filter(|(_, own)| *own % golden.spacing > step)
            {
                behind.toggle(lane);
            }
            self.gather_inputs(cycles.iter().map(|cycle| cycle - cycle % golden.spacing + step));
            self.step_twins(&golden.program, behind);
        }
    }

    #[inline(always)]
    fn gather_inputs(&mut self, cycles: impl Iterator<Item = u32> + Clone) {
        let vectors = &self.injector.engine.workload.vectors;
        let last = vectors.len() - 1;
        gather(cycles.map(|cycle| vectors.row(last.min(cycle as usize))), &mut self.inputs);
    }

    /// Runs a cycle of the twins, and lets those in `lanes` keep the state that it gives.
    #[inline(always)]
    fn step_twins(&mut self, program: &Program, lanes: Lanes) {
        self.slots[program.input_slots()].copy_from_slice(&self.inputs);
        self.slots[program.state_slots.clone()].copy_from_slice(&self.states);
        program.run_logic(self.injector.engine.path, &mut self.slots, &[]);
        for (level, next) in self.states.iter_mut().zip(&program.next_states) {
            *level = lanes.select(next.read(&self.slots), *level);
        }
        for (level, output) in self.outputs.iter_mut().zip(&program.outputs) {
            *level = output.read(&self.slots);
        }
    }
}
