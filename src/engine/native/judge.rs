//! Reads a batch's outputs in one cycle, and says which runs they end.

use super::NativeEngine;
use super::batch::Batch;
use super::golden::GoldenCycle;
use super::kernel::{LANES, Lanes, Word};
use super::runs::Runs;
use crate::base::bits::Row;
use crate::design::circuit::Flag;
use crate::plan::Done;
use crate::results::record::Outcome;

pub(super) struct Judge<'a> {
    pub engine: &'a NativeEngine<'a>,
    pub golden: GoldenCycle<'a>,
    /// For each output, the lanes in which it is not the golden one.
    pub differs: &'a [Lanes],
}

impl Judge<'_> {
    /// Notes in `runs` what the outputs show, and returns the lanes whose runs are over.
    #[inline(always)]
    pub fn judge(&self, batch: &Batch, runs: &mut Runs) -> Lanes {
        let (plan, cycle) = (self.engine.plan, self.golden.number);
        let run = |lane: usize| batch.runs[lane % LANES] as usize;
        let mut alarmed = Lanes::default();
        for &alarm in &self.engine.roles.alarms {
            if self.golden.outputs.bit(alarm.output) != alarm.active_level {
                alarmed = alarmed | self.differs[alarm.output];
            }
        }
        alarmed.for_each(|lane| {
            let details = &mut runs.details[run(lane)];
            details.set_alarm(details.alarm().or(Some(cycle)));
        });
        if let Some((done, flag)) = plan.watch.done.as_ref().zip(self.engine.roles.done) {
            return self.results(done, flag, batch, runs);
        }

        let mismatched = self.compare(batch, runs, |output| self.differs[output]);
        if plan.watch.to_end {
            mismatched.for_each(|lane| runs.details[run(lane)].add_mismatch(cycle));
            return Lanes::default();
        } else if self.engine.roles.alarms.is_empty() {
            return mismatched;
        }
        let mut decided = Lanes::default();
        (mismatched | alarmed).for_each(|lane| {
            let record = runs.record(run(lane));
            if record.first_mismatch().and(record.details.alarm()).is_some() {
                decided.toggle(lane);
            }
        });
        decided
    }

    /// Ends as hung those runs that have `returned` to an earlier state, and will show no more.
    /// Returns their lanes.
    #[inline(always)]
    pub fn hangs(&self, batch: &mut Batch, runs: &mut Runs, returned: Lanes) -> Lanes {
        let (hidden, mut hung) = (&mut batch.standstill.hidden_alarms, Lanes::default());
        for alarm in &self.engine.roles.alarms {
            if self.golden.outputs.bit(alarm.output) == alarm.active_level {
                *hidden = *hidden | !self.differs[alarm.output];
            }
        }
        returned.for_each(|lane| {
            let run = batch.runs[lane] as usize;
            // A hidden alarm would count once the golden one has ended.
            if !hidden.has(lane) || runs.details[run].alarm().is_some() {
                runs.hang(run, self.engine.plan);
                hung.toggle(lane);
            }
        });
        hung
    }

    /// Notes first mismatches, and returns the lanes in which any observed output `is_wrong`.
    #[inline(always)]
    fn compare(&self, batch: &Batch, runs: &mut Runs, is_wrong: impl Fn(usize) -> Lanes) -> Lanes {
        let mut any = Lanes::default();
        for (code_bit, outputs) in self.engine.mismatch_groups.iter().enumerate() {
            let mut mismatch = Lanes::default();
            for output in outputs.clone() {
                mismatch = mismatch | is_wrong(output);
            }
            any = any | mismatch;
            mismatch.for_each(|lane| match &mut runs.outcomes[batch.runs[lane % LANES] as usize] {
                Outcome::Failure { first_mismatch, code } => {
                    *code |= u32::from(*first_mismatch == self.golden.number) << code_bit;
                }
                other => {
                    *other = Outcome::Failure {
                        first_mismatch: self.golden.number,
                        code: 1 << code_bit,
                    };
                }
            });
        }
        any
    }

    /// Holds the outputs of the runs whose `done` port rises against the golden result.
    #[inline(always)]
    fn results(&self, done: &Done, flag: Flag, batch: &Batch, runs: &mut Runs) -> Lanes {
        let is_active = |golden: Row, differs: Lanes| {
            differs ^ Lanes::splat(golden.bit(flag.output) == flag.active_level)
        };
        let Some(before) = self.golden.last_outputs else { return Lanes::default() };
        let was_active = is_active(before, batch.differences[batch.differences.len() - 1]);
        let rises =
            is_active(self.golden.outputs, self.differs[flag.output]) & !was_active & batch.live;
        rises.for_each(|lane| {
            runs.details[batch.runs[lane] as usize].set_done(Some(self.golden.number))
        });
        let is_wrong = |output: usize| {
            let expected = done.result.as_bytes()[output] == b'1';
            (self.differs[output] ^ Lanes::splat(self.golden.outputs.bit(output) ^ expected))
                & rises
        };
        if !rises.is_empty() {
            self.compare(batch, runs, is_wrong);
        }
        rises
    }
}
