//! A graph as a list of operations on slots, and the kernel that runs it.

use std::ops::Range;

use super::access::{Access, Bank, Banks, Literal};
use super::graph::{Graph, is_needed};
use super::lanes::{Lanes, Word};
use super::opcodes::{self, Opcode, Operands};
use super::schedule::Schedule;
use super::vector_path::VectorPath;
use crate::base::bits::Row;
use crate::design::circuit::Circuit;

/// An access takes about as long as this many operations.
const ACCESS_COST: usize = 200;

pub(crate) struct Program {
    operations: Vec<Operands>,
    legs: Vec<Leg>,
    /// Each read's bank and number, in that order.
    reads: Vec<(Bank, usize)>,
    pub has_saboteurs: bool,
    slot_count: usize,
    /// Slot 0 is the constant 0, the inputs follow it, and these follow them.
    pub state_slots: Range<usize>,
    pub outputs: Vec<Literal>,
    pub next_states: Vec<Literal>,
    /// The operations whose results site `s` acts on are `struck[starts[s]..starts[s + 1]]`.
    struck: Vec<Literal>,
    struck_starts: Vec<u32>,
    /// The level at which a fault holds its site, unless it inverts it.
    stuck_level: Option<bool>,
}

/// The operations up to an access, or up to the cycle's end.
struct Leg {
    /// Stretches of one opcode, each with the index at which it ends.
    stretches: Vec<(Opcode, u32)>,
    access: Option<Access>,
}

/// A fault in one lane, after one operation.
#[derive(Clone, Copy)]
pub(crate) struct Strike {
    /// Its number, and whether the site carries the inverse of its result.
    pub operation: Literal,
    pub lane: u32,
}

/// Gives each value a slot, which is used again once the value has had its last reader.
struct Slots {
    of_value: Vec<u32>,
    readers: Vec<u32>,
    free: Vec<u32>,
    count: u32,
}

impl Slots {
    fn take(&mut self, value: u32) -> u32 {
        self.of_value[value as usize] = self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        });
        self.of_value[value as usize]
    }

    fn note_read(&mut self, value: u32) {
        self.readers[value as usize] -= 1;
        if self.readers[value as usize] == 0 && value != 0 {
            self.free.push(self.of_value[value as usize]);
        }
    }

    fn literal(&self, of: &Literal) -> Literal {
        Literal::new(self.of_value[of.value() as usize], of.is_inverted())
    }

    /// `access` on slots. A read is added to `reads`.
    fn place(&mut self, access: &Access, reads: &mut Vec<(Bank, usize)>) -> Access {
        let mut placed = access.with_inputs(|input| self.literal(input));
        if let Access::Read(read) = &mut placed {
            read.data.retain(|&(_, value)| self.readers[value as usize] > 0);
            read.data.iter_mut().for_each(|(_, value)| *value = self.take(*value));
            read.number = reads.len();
            reads.push((read.bank, read.number));
        }
        access.inputs().iter().for_each(|input| self.note_read(input.value()));
        placed
    }
}

impl Program {
    pub fn new(circuit: &Circuit, banks: &Banks, with_saboteurs: bool) -> Self {
        let graph = Graph::new(circuit, banks, with_saboteurs);
        let readers = graph.readers();
        let accesses = graph.accesses.iter().map(|(_, access)| access);
        let accesses: Vec<_> = accesses.filter(|access| is_needed(access, &readers)).collect();
        let mut operation_of = vec![None; readers.len()];
        let of_value = (0..readers.len() as u32).collect();
        let mut slots = Slots { of_value, readers, free: Vec::new(), count: graph.leaves as u32 };
        let (mut operations, mut legs, mut reads) = (Vec::new(), Vec::new(), Vec::new());
        let mut schedule = Schedule::new(&graph);
        for access in accesses.into_iter().map(Some).chain([None]) {
            let order = match access {
                Some(access) => schedule.up_to(access.inputs().iter().map(|input| input.value())),
                None => schedule.up_to(graph.roots()),
            };
            let mut stretches = Vec::new();
            for value in order {
                let gate = graph.gate(value).expect("only gates are scheduled");
                let (opcode, order) = opcodes::find(gate.table).expect("gates are operations");
                let [a, b, c] = order.map(|input| slots.of_value[gate.inputs[input] as usize]);
                gate.operands().for_each(|input| slots.note_read(input));
                operation_of[value as usize] = Some(operations.len() as u32);
                operations.push([a, b, c, slots.take(value)]);
                stretches.pop_if(|(last, _)| *last == opcode);
                stretches.push((opcode, operations.len() as u32));
            }
            legs.push(Leg { stretches, access: access.map(|own| slots.place(own, &mut reads)) });
        }

        reads.sort_unstable();
        let live = |&(site, gate): &(u32, Literal)| {
            Some((site, Literal::new(operation_of[gate.value() as usize]?, gate.is_inverted())))
        };
        let mut struck: Vec<_> = graph.saboteurs.iter().filter_map(live).collect();
        struck.sort_unstable();
        let start = |site| struck.partition_point(|&(other, _)| other < site) as u32;
        let sites = if with_saboteurs { circuit.sites.len() as u32 } else { 0 };
        Self {
            operations,
            legs,
            reads,
            has_saboteurs: with_saboteurs,
            slot_count: (slots.count as usize).next_power_of_two(),
            state_slots: graph.leaves - circuit.states.len()..graph.leaves,
            outputs: graph.outputs.iter().map(|output| slots.literal(output)).collect(),
            next_states: graph.next_states.iter().map(|next| slots.literal(next)).collect(),
            struck_starts: (0..=sites).map(start).collect(),
            struck: struck.into_iter().map(|(_, operation)| operation).collect(),
            stuck_level: circuit.model.stuck_level(),
        }
    }

    /// A measure of the time that a cycle takes.
    pub fn cost(&self) -> usize {
        self.operations.len() + 2 * self.state_slots.len() + ACCESS_COST * (self.legs.len() - 1)
    }

    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    pub fn input_slots(&self) -> Range<usize> {
        1..self.state_slots.start
    }

    pub fn accesses(&self) -> impl Iterator<Item = &Access> {
        self.legs.iter().filter_map(|leg| leg.access.as_ref())
    }

    /// The numbers of the reads of `bank`, in order.
    #[inline(always)]
    pub fn reads_of(&self, bank: Bank) -> impl Iterator<Item = usize> {
        let first = self.reads.partition_point(|&(own, _)| own < bank);
        self.reads[first..].iter().take_while(move |own| own.0 == bank).map(|own| own.1)
    }

    #[inline(always)]
    pub fn struck_by(&self, site: u32) -> &[Literal] {
        let [start, end] = [0, 1].map(|next| self.struck_starts[site as usize + next] as usize);
        &self.struck[start..end]
    }

    #[inline(always)]
    pub fn set_inputs<W: Word>(&self, inputs: Row, slots: &mut [W]) {
        for (bit, slot) in slots[self.input_slots()].iter_mut().enumerate() {
            *slot = W::splat(inputs.bit(bit));
        }
    }

    /// Runs one cycle on the inputs and the states in `slots`. `strikes` are in order.
    #[inline(always)]
    pub fn run<W: Word>(
        &self,
        slots: &mut [W],
        mut strikes: &[Strike],
        mut access: impl FnMut(&Access, &mut [W]),
    ) {
        let mut done = 0;
        for leg in &self.legs {
            for &(opcode, end) in &leg.stretches {
                while done < end {
                    let stop =
                        strikes.first().map_or(end, |strike| end.min(strike.operation.value() + 1));
                    opcode.run(&self.operations[done as usize..stop as usize], slots);
                    done = stop;
                    while let [strike, later @ ..] = strikes
                        && strike.operation.value() < done
                    {
                        let [.., result] = self.operations[strike.operation.value() as usize];
                        slots[result as usize] = self.struck(slots[result as usize], strike);
                        strikes = later;
                    }
                }
            }
            if let Some(own) = &leg.access {
                access(own, slots);
            }
        }
    }

    /// The same for a circuit without memories. It is compiled once for all of its callers.
    #[inline(never)]
    pub fn run_logic(&self, path: VectorPath, slots: &mut [Lanes], strikes: &[Strike]) {
        let ran = path.run(
            #[inline(always)]
            || self.run(slots, strikes, |_, _| unreachable!("there are no memories")),
        );
        ran.expect("the path was checked");
    }

    #[inline(always)]
    fn struck<W: Word>(&self, value: W, strike: &Strike) -> W {
        let lane = W::only(strike.lane as usize);
        let Some(level) = self.stuck_level else { return value ^ lane };
        value & !lane | lane & W::splat(level ^ strike.operation.is_inverted())
    }
}
