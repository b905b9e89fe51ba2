//! The circuit with its delays: gates and stored bits, each of which drives one signal.

mod build;
mod gates;
mod storage;

use std::ops::Range;

use super::Femtos;
use super::delays::Check;

/// The stored bits come first, then the inputs, the clocks, and the gates in order of level.
pub(super) type Signal = u32;

/// A truth table has this many variables.
const TABLE_INPUTS: usize = 6;
/// The truth table of each variable.
pub(super) const VARIABLES: [u64; TABLE_INPUTS] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];
/// The variable of [`Write::next`] that is the bit's own value.
pub(super) const OWN_VALUE: usize = TABLE_INPUTS - 1;
/// The levels of a gate's inputs fit in a word.
pub(super) const MAX_INPUTS: usize = 32;

#[derive(Default)]
pub(super) struct Graph {
    pub bits: Vec<StoredBit>,
    pub inputs: Range<Signal>,
    /// The fastest, then each slow one.
    pub clocks: Range<Signal>,
    pub gates: Vec<Gate>,
    gate_inputs: Vec<Input>,
    conditions: Vec<Condition>,
    /// One for each of the circuit's outputs.
    pub outputs: Range<Signal>,
    /// One for each of the circuit's states from `first_level`: what it is the last level of.
    pub levels: Range<Signal>,
    pub first_level: usize,
    pub sites: Vec<Signal>,
    /// By net, unless nothing reads or drives it.
    pub nets: Vec<Option<Signal>>,
    readers: Vec<Signal>,
    /// Signal `s` is read by `reader_starts[s]..reader_starts[s + 1]`.
    reader_starts: Vec<u32>,
}

/// A function without delay, and then an output stage whose delay goes by the input that
/// changed last, as in a Verilog module with path delays.
pub(super) struct Gate {
    pub table: u64,
    /// A copy to have at hand. Any signal stands in for one that the table does not read.
    pub first_operands: [Signal; 4],
    /// A pulse of at least this width passes, even if it is shorter than the delay.
    pub passes: Femtos,
    inputs: Range<u32>,
    conditions: Range<u32>,
    /// How many of its inputs the table reads. The rest only choose the delay.
    pub operands: u8,
    /// A bit for each input that has a delay.
    pub timed: u32,
}

pub(super) struct Input {
    pub signal: Signal,
    /// To a falling and to a rising output.
    pub delay: [Femtos; 2],
}

/// A delay that takes the place of an input's own.
pub(super) struct Condition {
    pub input: u8,
    pub rising: bool,
    /// A truth table over the gate's first inputs, after the change.
    pub when: u64,
    pub delay: Femtos,
}

pub(super) struct StoredBit {
    pub writes: Vec<Write>,
    pub clear: Option<Signal>,
    pub preset: Option<Signal>,
    /// From a clock edge to the change: just long enough to have seen the whole hold time.
    pub lag: Femtos,
    /// Whether its set or clear may end through its own change, and then outlasts a clock edge.
    pub ends_own_force: bool,
}

pub(super) struct Write {
    pub clock: Signal,
    /// What a latch follows while `clock` is high. A flip-flop has none.
    pub follows: Option<Signal>,
    pub pins: Vec<(Signal, Check)>,
    /// The value that it captures: a truth table over `pins` and [`OWN_VALUE`].
    pub next: u64,
}

impl Graph {
    pub fn first_gate(&self) -> Signal {
        self.clocks.end
    }

    pub fn signal_count(&self) -> usize {
        self.first_gate() as usize + self.gates.len()
    }

    /// In order of level.
    pub fn each_gate(&self) -> impl DoubleEndedIterator<Item = (usize, &Gate)> {
        (self.first_gate() as usize..self.signal_count()).zip(&self.gates)
    }

    #[inline]
    pub fn gate(&self, signal: Signal) -> Option<&Gate> {
        self.gates.get(signal.wrapping_sub(self.first_gate()) as usize)
    }

    #[inline]
    pub fn inputs_of(&self, gate: &Gate) -> &[Input] {
        &self.gate_inputs[gate.inputs.start as usize..gate.inputs.end as usize]
    }

    pub fn operands_of(&self, gate: &Gate) -> impl DoubleEndedIterator<Item = usize> {
        self.inputs_of(gate)[..gate.operands.into()].iter().map(|input| input.signal as usize)
    }

    #[inline]
    pub fn conditions_of(&self, gate: &Gate) -> &[Condition] {
        &self.conditions[gate.conditions.start as usize..gate.conditions.end as usize]
    }

    /// The shortest and the longest time that a change of the gate's operand `index` may take.
    pub fn delay_bounds(&self, gate: &Gate, index: usize) -> (Femtos, Femtos) {
        let [fall, rise] = [false, true].map(|rising| self.delay_bounds_to(gate, index, rising));
        (fall.0.min(rise.0), fall.1.max(rise.1))
    }

    /// The same for one direction of the output.
    pub fn delay_bounds_to(&self, gate: &Gate, index: usize, rising: bool) -> (Femtos, Femtos) {
        let is_timed = gate.timed >> index & 1 == 1;
        let counts = |input: usize| !is_timed || input == index;
        let own = self.inputs_of(gate).iter().enumerate().filter(|&(input, _)| counts(input));
        let conditional = self
            .conditions_of(gate)
            .iter()
            .filter(|c| c.rising == rising && counts(c.input.into()));
        let delays = own.map(|(_, input)| input.delay[usize::from(rising)]);
        let delays = delays.chain(conditional.map(|own| own.delay));
        delays.fold((Femtos::MAX, 0), |(least, most), delay| (least.min(delay), most.max(delay)))
    }

    #[inline]
    pub fn readers_of(&self, signal: Signal) -> &[Signal] {
        let starts = &self.reader_starts[signal as usize..][..2];
        &self.readers[starts[0] as usize..starts[1] as usize]
    }

    /// All that `signal`'s waveform is worked out from.
    pub fn read_by(&self, signal: Signal) -> Vec<Signal> {
        match (self.gate(signal), self.bits.get(signal as usize)) {
            (Some(gate), _) => self.inputs_of(gate).iter().map(|input| input.signal).collect(),
            (_, Some(bit)) => bit.controls().chain(bit.data_pins().map(|pin| pin.0)).collect(),
            _ => Vec::new(),
        }
    }

    fn list_readers(&mut self) {
        let signals = 0..self.signal_count() as Signal;
        let reads = |reader| self.read_by(reader).into_iter().map(move |read| (read, reader));
        let mut pairs: Vec<_> = signals.clone().flat_map(reads).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let start = |signal| pairs.partition_point(|&(read, _)| read < signal) as u32;
        self.reader_starts = (0..=signals.end).map(start).collect();
        self.readers = pairs.into_iter().map(|(_, reader)| reader).collect();
    }
}

impl Gate {
    /// Whether operand `index` can move the output its own way, or with `inverted`, the other.
    pub fn can_follow(&self, index: usize, inverted: bool) -> bool {
        let (low, high) =
            (self.table & !VARIABLES[index], (self.table & VARIABLES[index]) >> (1 << index));
        if inverted { low & !high != 0 } else { high & !low != 0 }
    }
}

impl StoredBit {
    /// The signals whose changes can change it.
    pub fn controls(&self) -> impl Iterator<Item = Signal> {
        let writes = self.writes.iter().flat_map(|write| [Some(write.clock), write.follows]);
        writes.chain([self.clear, self.preset]).flatten()
    }

    pub fn data_pins(&self) -> impl Iterator<Item = &(Signal, Check)> {
        self.writes.iter().flat_map(|write| &write.pins)
    }
}
