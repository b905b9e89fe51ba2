//! Steps through the golden run for a pass of faulty ones. What was not recorded, between
//! checkpoints or after the last cycle, is simulated again.

use super::Golden;
use super::history::Change;
use super::serial::Serial;
use crate::base::bits::{BitRows, Row};
use crate::design::workload::Workload;

pub(crate) struct Replay<'a> {
    golden: &'a Golden,
    workload: &'a Workload,
    serial: Serial<'a>,
    /// The cycle that was last given out. The contents are as that one begins.
    cycle: u32,
    /// Whether `serial` ran that cycle, and so has the state after it.
    is_simulated: bool,
    /// The changes of that cycle, and if it was not simulated, how many came before them.
    changes: Vec<Change>,
    earlier_changes: usize,
    /// Before and after a simulated cycle.
    states: BitRows,
    /// Those of the last two simulated cycles, the even one first.
    outputs: BitRows,
}

/// One cycle of the golden run.
#[derive(Clone, Copy)]
pub(crate) struct GoldenCycle<'a> {
    pub number: u32,
    pub inputs: Row<'a>,
    pub before: Row<'a>,
    pub after: Row<'a>,
    pub outputs: Row<'a>,
    /// Those of the cycle before, if there is one.
    pub last_outputs: Option<Row<'a>>,
    /// The memories' words as it begins, and what it does to them.
    pub contents: &'a [u32],
    pub changes: &'a [Change],
}

impl<'a> Replay<'a> {
    pub fn new(golden: &'a Golden, workload: &'a Workload) -> Self {
        let program = &golden.program;
        Self {
            golden,
            workload,
            serial: Serial::new(program, golden.first_contents.clone()),
            cycle: 0,
            is_simulated: false,
            changes: Vec::new(),
            earlier_changes: 0,
            states: BitRows::zeroed(program.state_slots.len(), 2),
            outputs: BitRows::zeroed(program.outputs.len(), 2),
        }
    }

    /// `cycle` is later than any that was asked for before.
    #[inline(never)]
    pub fn go_to(&mut self, cycle: u32) -> GoldenCycle<'_> {
        let golden = self.golden;
        let is_recorded = golden.spacing == 1 && cycle < golden.cycles();
        if is_recorded {
            self.follow_log_to(cycle);
            self.changes.clear();
            self.changes.extend(golden.history.changes(self.earlier_changes, cycle + 1));
        } else {
            self.simulate(cycle);
        }
        (self.cycle, self.is_simulated) = (cycle, !is_recorded);
        let (states, row) =
            if is_recorded { (&golden.checkpoints, cycle as usize) } else { (&self.states, 0) };
        let outputs = |cycle: u32| match cycle as usize {
            row if cycle < golden.cycles() => golden.outputs.row(row),
            row => self.outputs.row(row % 2),
        };
        GoldenCycle {
            number: cycle,
            inputs: self.workload.vectors.row(cycle as usize),
            before: states.row(row),
            after: states.row(row + 1),
            outputs: outputs(cycle),
            last_outputs: cycle.checked_sub(1).map(outputs),
            contents: &self.serial.contents,
            changes: &self.changes,
        }
    }

    /// Gives the memories the contents with which `cycle` begins.
    fn follow_log_to(&mut self, cycle: u32) {
        if self.is_simulated {
            self.earlier_changes = self.golden.history.changes_before(self.cycle);
        }
        for Change { word, new, .. } in self.golden.history.changes(self.earlier_changes, cycle) {
            self.serial.contents[word as usize] = new;
            self.earlier_changes += 1;
        }
    }

    fn simulate(&mut self, cycle: u32) {
        let checkpoint = cycle.min(self.golden.cycles()) / self.golden.spacing;
        let mut first = checkpoint * self.golden.spacing;
        if self.is_simulated && self.cycle + 1 >= first {
            first = self.cycle + 1;
            self.changes.iter().for_each(|own| self.serial.contents[own.word as usize] = own.new);
        } else {
            self.follow_log_to(first);
            self.serial.load_state(self.golden.checkpoints.row(checkpoint as usize));
        }
        for own in first..=cycle {
            if own == cycle {
                self.serial.save_state(self.states.words_mut(0));
            }
            self.serial.run(self.workload.vectors.row(own as usize));
            if own >= self.golden.cycles() {
                self.serial.save_outputs(self.outputs.words_mut(own as usize % 2));
            }
        }
        self.serial.save_state(self.states.words_mut(1));
        self.changes.clear();
        let written = self.serial.written.iter().map(|&(change, _)| change);
        self.changes.extend(written.filter(|change| change.old != change.new));
        self.changes.iter().rev().for_each(|own| self.serial.contents[own.word as usize] = own.old);
    }
}
