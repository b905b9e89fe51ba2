//! A memory as a flip-flop for each bit, with its address decoders and multiplexers.

use super::builder::Builder;
use super::shape::{Layout, Shape};
use crate::base::diagnostic::Result;
use crate::design::cells::{Function, Storage, Write};
use crate::design::netlist::NetId;
use crate::design::netlist::building::Logic;

pub(super) struct FlipFlops {
    first_address: usize,
    /// Word after word.
    bits: Vec<NetId>,
    writes: Vec<Vec<Write<NetId>>>,
}

impl FlipFlops {
    pub fn new(builder: &mut Builder, shape: Shape) -> Result<Self> {
        builder.check_room_to_expand(shape.bits())?;
        let name = |bit| shape.numbering.indices(bit).to_string();
        let bits: Vec<_> = (0..shape.bits() as u32).map(|bit| builder.net(&name(bit))).collect();
        let first_address = shape.numbering.first_word as usize;
        Ok(Self { first_address, writes: vec![Vec::new(); bits.len()], bits })
    }

    fn stored(&self, address: usize, bit: usize, layout: Layout) -> Option<usize> {
        let stored = layout(address.checked_sub(self.first_address)?, bit);
        (stored < self.bits.len()).then_some(stored)
    }

    pub fn write(
        &mut self,
        builder: &mut Builder,
        clock: &Logic,
        address: &[Logic],
        data: Vec<(Logic, Logic)>,
        layout: Layout,
    ) {
        let data: Vec<_> =
            data.into_iter().map(|(enable, value)| (builder.shared(enable), value)).collect();
        for word in 0..1 << address.len() {
            let matches = address
                .iter()
                .enumerate()
                .map(|(bit, line)| line.clone().inverted_if(word >> bit & 1 == 0));
            let mut selected = None;
            for (bit, (enable, value)) in
                data.iter().enumerate().filter(|(_, (enable, _))| !enable.is(false))
            {
                let Some(stored) = self.stored(word, bit, layout) else { continue };
                let selected =
                    selected.get_or_insert_with(|| builder.shared(Function::and(matches.clone())));
                self.writes[stored].push(Write::on_edge(
                    clock.clone(),
                    Function::and([selected.clone(), enable.clone()]),
                    value.clone(),
                ));
            }
        }
    }

    pub fn read(&self, address: &[Logic], width: usize, layout: Layout) -> Vec<Logic> {
        let entry = |word, bit| match self.stored(word, bit, layout) {
            Some(stored) => Function::Variable(self.bits[stored]),
            None => Function::Constant(false),
        };
        (0..width).map(|bit| Function::lookup(address, &mut |word| entry(word, bit))).collect()
    }

    pub fn finish(self, builder: &mut Builder, initial: impl Fn(usize) -> bool) {
        for (index, (net, writes)) in self.bits.into_iter().zip(self.writes).enumerate() {
            builder.store(
                net,
                Storage { initial: initial(index), is_memory: true, ..Storage::new(writes) },
            );
        }
    }
}
