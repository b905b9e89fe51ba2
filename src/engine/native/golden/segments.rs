//! A long golden run in segments, one in each lane.
//!
//! A segment's first state is not known until the one before it has ended. So it is guessed, and
//! each pass takes the ends of the last as its guesses. Many circuits forget their state in far
//! fewer cycles than a segment has, and their guesses are soon right. A segment is used only if
//! its guess proves to be the true state.

use super::super::kernel::{LANES, Lanes, Program, VectorPath, Word, gather, scatter};
use super::serial::Serial;
use crate::base::bits::{BitRows, Row};
use crate::design::workload::Workload;

/// Shorter segments forget too little.
const MIN_LENGTH: u32 = 64;
/// A state machine that goes round for ever never forgets its phase. Segments are a multiple of
/// this long, so that with the usual periods they all start in the same one.
const SHORT_PERIODS: u32 = 24;
/// A pass costs about as much as running this many segments one after another.
const SEGMENTS_PER_PASS: usize = 3;
/// The passes end when this many of them have not paid for themselves.
const PATIENCE: usize = 6;

pub(super) struct Segments {
    length: u32,
    /// For each segment, the state that it was taken to start from, and the one that it ended in.
    starts: BitRows,
    ends: BitRows,
}

struct Passes<'a> {
    program: &'a Program,
    workload: &'a Workload,
    path: VectorPath,
    count: usize,
    length: u32,
    slots: Vec<Lanes>,
    state: Vec<Lanes>,
}

impl Segments {
    /// Fills the checkpoints and the outputs with what the best guesses give. There is nothing to
    /// gain on a short run, and a memory forgets too slowly.
    pub fn guess(
        program: &Program,
        workload: &Workload,
        first_state: &[u64],
        spacing: u32,
        (checkpoints, outputs): (&mut BitRows, &mut BitRows),
    ) -> Option<Self> {
        let length = workload.cycles().div_ceil(LANES as u32).max(MIN_LENGTH);
        let unit =
            if spacing <= length / SHORT_PERIODS { SHORT_PERIODS * spacing } else { spacing };
        let length = length.next_multiple_of(unit);
        let count = (workload.cycles() / length) as usize;
        if count < 8 * SEGMENTS_PER_PASS * PATIENCE || program.accesses().next().is_some() {
            return None;
        }
        let (path, first) = (VectorPath::available()[0], Row::new(first_state));
        let states = program.state_slots.len();
        let state: Vec<_> = (0..states).map(|bit| Lanes::splat(first.bit(bit))).collect();
        let (mut starts, slots) = (state.clone(), vec![Lanes::default(); program.slot_count()]);
        let mut passes = Passes { program, workload, path, count, length, slots, state };
        let mut wrong_guesses = Vec::new();
        loop {
            (0..length).for_each(|step| passes.step(step));
            let mut wrong = Lanes::default();
            for (bit, (start, state)) in starts.iter_mut().zip(&mut passes.state).enumerate() {
                *state = state.shifted_up(first.bit(bit));
                wrong = wrong | *state ^ std::mem::replace(start, *state);
            }
            let wrong = (wrong & Lanes::first_few(count)).count();
            let earlier = wrong_guesses.len().checked_sub(PATIENCE).map(|own| wrong_guesses[own]);
            if wrong == 0 || earlier.is_some_and(|own| own < wrong + PATIENCE * SEGMENTS_PER_PASS) {
                break;
            }
            wrong_guesses.push(wrong);
        }

        let starts = passes.states_as_rows();
        for step in 0..length {
            let cycle = |lane: usize| lane * length as usize + step as usize;
            if step.is_multiple_of(spacing) {
                scatter(&passes.state, count, |lane, index, word| {
                    checkpoints.words_mut(cycle(lane) / spacing as usize)[index] = word;
                });
            }
            passes.step(step);
            let levels: Vec<_> =
                program.outputs.iter().map(|own| own.read(&passes.slots)).collect();
            scatter(&levels, count, |lane, index, word| {
                outputs.words_mut(cycle(lane))[index] = word
            });
        }
        Some(Self { length, starts, ends: passes.states_as_rows() })
    }

    /// If a segment starts in `cycle` from the state that `serial` has, moves that to the
    /// segment's end, and returns the cycle there.
    pub fn skip(&self, cycle: u32, serial: &mut Serial) -> Option<u32> {
        let segment = (cycle / self.length) as usize;
        let is_right = cycle.is_multiple_of(self.length)
            && segment < self.starts.len()
            && self.starts.row(segment).words() == serial.state();
        is_right.then(|| {
            serial.load_state(self.ends.row(segment));
            cycle + self.length
        })
    }
}

impl Passes<'_> {
    /// Runs each segment's cycle with the number `step`.
    fn step(&mut self, step: u32) {
        let Self { program, workload, path, count, length, slots, state } = self;
        let rows =
            (0..*count as u32).map(|lane| workload.vectors.row((lane * *length + step) as usize));
        path.run(
            #[inline(always)]
            || {
                gather(rows, &mut slots[program.input_slots()]);
                slots[program.state_slots.clone()].copy_from_slice(state);
                program.run_logic(*path, slots, &[]);
                for (level, next) in state.iter_mut().zip(&program.next_states) {
                    *level = next.read(slots);
                }
            },
        );
    }

    fn states_as_rows(&self) -> BitRows {
        let mut rows = BitRows::zeroed(self.state.len(), self.count);
        scatter(&self.state, self.count, |lane, index, word| rows.words_mut(lane)[index] = word);
        rows
    }
}
