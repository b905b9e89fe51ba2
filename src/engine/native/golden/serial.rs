//! One run without faults, a cycle after another.

use super::super::kernel::{Access, Literal, Program, Word};
use super::history::Change;
use crate::base::bits::{BitRows, Row};
use crate::design::workload::Workload;

pub(super) struct Serial<'a> {
    program: &'a Program,
    slots: Vec<u8>,
    /// As the slots hold it.
    state: Vec<u8>,
    /// The memories' words.
    pub contents: Vec<u32>,
    /// The words that the last cycle read, and its writes in their order, each with the bits that
    /// it wrote.
    pub read: Vec<u32>,
    pub written: Vec<(Change, u32)>,
}

impl<'a> Serial<'a> {
    pub fn new(program: &'a Program, contents: Vec<u32>) -> Self {
        let (slots, state) = (vec![0; program.slot_count()], vec![0; program.state_slots.len()]);
        Self { program, slots, state, contents, read: Vec::new(), written: Vec::new() }
    }

    /// From power-up through the reset cycles.
    pub fn reset(&mut self, workload: &Workload) {
        self.state = workload.power_up.iter().map(|&level| u8::splat(level)).collect();
        let mut inputs = BitRows::new(workload.reset_vector.len());
        inputs.push(workload.reset_vector.iter().copied());
        (0..workload.reset_cycles).for_each(|_| self.run(inputs.row(0)));
    }

    pub fn run(&mut self, inputs: Row) {
        let Self { program, slots, state, contents, read, written } = self;
        program.set_inputs(inputs, slots);
        slots[program.state_slots.clone()].copy_from_slice(state);
        read.clear();
        written.clear();
        program.run(slots, &[], |access, slots| match access {
            Access::Read(port) => {
                let word = port.bank.word_at(number(&port.address, slots));
                read.extend(word.filter(|_| port.enable.read(slots) != 0));
                let value = word.map_or(0, |word| contents[word as usize]);
                for &(column, slot) in &port.data {
                    slots[slot as usize] = u8::splat(value >> column & 1 == 1);
                }
            }
            Access::Write(port) => {
                let enabled = port.enables.iter().filter(|(enable, _)| enable.read(slots) != 0);
                let mask = enabled.fold(0, |all, (_, columns)| all | columns);
                if mask != 0
                    && let Some(word) = port.bank.word_at(number(&port.address, slots))
                {
                    let old = contents[word as usize];
                    let new = old & !mask | number(&port.data, slots) & mask;
                    contents[word as usize] = new;
                    written.push((Change { word, old, new }, mask));
                }
            }
        });
        state.iter_mut().zip(&program.next_states).for_each(|(bit, next)| *bit = next.read(slots));
    }

    pub fn state(&self) -> Vec<u64> {
        let mut words = vec![0; BitRows::words_for(self.state.len())];
        self.save_state(&mut words);
        words
    }

    pub fn save_state(&self, words: &mut [u64]) {
        for (word, levels) in words.iter_mut().zip(self.state.chunks(64)) {
            *word = levels.chunks(8).rev().fold(0, |word, eight| {
                let mut bytes = [0; 8];
                bytes[..eight.len()].copy_from_slice(eight);
                // Byte `n` keeps only its bit `n`, and the product adds the bytes up in the highest.
                let spread = u64::from_le_bytes(bytes) & 0x8040_2010_0804_0201;
                word << 8 | spread.wrapping_mul(0x0101_0101_0101_0101) >> 56
            });
        }
    }

    pub fn load_state(&mut self, row: Row) {
        self.state.iter_mut().enumerate().for_each(|(bit, own)| *own = u8::splat(row.bit(bit)));
    }

    /// Those of the last cycle.
    pub fn save_outputs(&self, words: &mut [u64]) {
        for (word, outputs) in words.iter_mut().zip(self.program.outputs.chunks(64)) {
            let levels = outputs.iter().rev().map(|output| output.read(&self.slots) & 1);
            *word = levels.fold(0, |word, level| word << 1 | u64::from(level));
        }
    }
}

fn number(bits: &[Literal], slots: &[u8]) -> u32 {
    bits.iter().rev().fold(0, |number, bit| number << 1 | u32::from(bit.read(slots) & 1))
}
