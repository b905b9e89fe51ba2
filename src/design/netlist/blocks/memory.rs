//! An array of stored bits, with any number of ports of any width.

use super::builder::Builder;
use crate::design::cells::{Function, Storage, Write};
use crate::design::netlist::NetId;
use crate::design::netlist::building::Logic;

pub(super) struct Memory {
    /// Word after word.
    bits: Vec<NetId>,
    writes: Vec<Vec<Write<NetId>>>,
}

/// How a port sees the array: at an address, which stored bit each of its data bits is.
pub(super) type Layout<'a> = &'a dyn Fn(usize, usize) -> Option<usize>;

impl Memory {
    /// Its bits are named `block[word][bit]`, with the words numbered as in `words`.
    pub fn new(builder: &mut Builder, words: std::ops::Range<i64>, width: usize) -> Self {
        let places = words.flat_map(|word| (0..width).map(move |bit| format!("[{word}][{bit}]")));
        let bits: Vec<_> = places.map(|place| builder.net(&place)).collect();
        Self { writes: vec![Vec::new(); bits.len()], bits }
    }

    /// A write port, with an enable and a value for each data bit. A later port wins.
    pub fn write(
        &mut self,
        builder: &mut Builder,
        clock: &Logic,
        address: &[Logic],
        data: impl IntoIterator<Item = (Logic, Logic)>,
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
                let Some(writes) = layout(word, bit).and_then(|stored| self.writes.get_mut(stored))
                else {
                    continue;
                };
                let selected =
                    selected.get_or_insert_with(|| builder.shared(Function::and(matches.clone())));
                writes.push(Write::on_edge(
                    clock.clone(),
                    Function::and([selected.clone(), enable.clone()]),
                    value.clone(),
                ));
            }
        }
    }

    /// What `width` data bits hold at `address` now. Past the array's end, they are 0.
    pub fn read(&self, address: &[Logic], width: usize, layout: Layout) -> Vec<Logic> {
        let stored =
            |word, bit| layout(word, bit).and_then(|stored| self.bits.get(stored).copied());
        let entry =
            |word, bit| stored(word, bit).map_or(Function::Constant(false), Function::Variable);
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

/// A register with one write.
pub(super) fn clocked(clock: &Logic, enable: Logic, data: Logic) -> Storage<NetId> {
    Storage::new(vec![Write::on_edge(clock.clone(), enable, data)])
}

/// The layout of a port that is as wide as the array's words.
pub(super) fn words_of(width: usize) -> impl Fn(usize, usize) -> Option<usize> {
    move |word, bit| Some(word * width + bit)
}

/// Bits as a function of their index, which is 0 past their end.
pub(super) fn contents(bits: Vec<bool>) -> impl Fn(usize) -> bool {
    move |index| bits.get(index) == Some(&true)
}

/// The parameters `names`, of 256 bits each, end to end.
pub(super) fn rows(
    builder: &Builder,
    names: impl Iterator<Item = String>,
) -> crate::Result<Vec<bool>> {
    let mut all = Vec::new();
    for name in names {
        all.extend(
            builder.parameters.bits(&name)?.into_iter().chain(std::iter::repeat(false)).take(256),
        );
    }
    Ok(all)
}
