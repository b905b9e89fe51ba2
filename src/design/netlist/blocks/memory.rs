//! What recipes build a RAM with: an array of stored bits, with any number of ports of any width.

use super::array::Ports;
use super::builder::Builder;
use super::expanded::FlipFlops;
use super::shape::{Layout, Shape};
use crate::base::diagnostic::Result;
use crate::design::cells::{Storage, Write};
use crate::design::netlist::NetId;
use crate::design::netlist::building::Logic;

pub(super) struct Memory {
    shape: Shape,
    form: Form,
}

enum Form {
    Expanded(FlipFlops),
    Array(Ports),
}

impl Memory {
    /// Its bits are named `block[word][bit]`.
    pub fn new(builder: &mut Builder, shape: Shape) -> Result<Self> {
        // A lone stored bit takes its instance's name, as a flip-flop does.
        let form = if shape.bits() as u64 <= builder.expands_up_to.max(1) {
            Form::Expanded(FlipFlops::new(builder, shape)?)
        } else {
            Form::Array(Ports::new(shape))
        };
        Ok(Self { shape, form })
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
        let data: Vec<_> = data.into_iter().collect();
        match &mut self.form {
            Form::Expanded(bits) => bits.write(builder, clock, address, data, layout),
            Form::Array(ports) => ports.write(builder, clock, address, data, layout),
        }
    }

    /// What `width` data bits hold at `address` now. Past the array's ends, they are 0. The
    /// recipe must make no use of them while `is_used` is 0.
    pub fn read(
        &mut self,
        builder: &mut Builder,
        is_used: &Logic,
        address: &[Logic],
        width: usize,
        layout: Layout,
    ) -> Vec<Logic> {
        match &mut self.form {
            Form::Expanded(bits) => bits.read(address, width, layout),
            Form::Array(ports) => ports.read(builder, is_used, address, width, layout),
        }
    }

    pub fn finish(self, builder: &mut Builder, initial: impl Fn(usize) -> bool) {
        match self.form {
            Form::Expanded(bits) => {
                builder.add_memory(self.shape, None);
                bits.finish(builder, initial);
            }
            Form::Array(ports) => {
                let initial = (0..self.shape.bits()).map(initial).collect();
                builder.add_memory(self.shape, Some(ports.finish(initial)));
            }
        }
    }
}

/// A register with one write.
pub(super) fn clocked(clock: &Logic, enable: Logic, data: Logic) -> Storage<NetId> {
    Storage::new(vec![Write::on_edge(clock.clone(), enable, data)])
}

/// The layout of a port that is as wide as the array's words.
pub(super) fn words_of(width: usize) -> impl Fn(usize, usize) -> usize {
    move |word, bit| word * width + bit
}

/// Bits as a function of their index, which is 0 past their end.
pub(super) fn contents(bits: Vec<bool>) -> impl Fn(usize) -> bool {
    move |index| bits.get(index) == Some(&true)
}

/// The parameters `names`, of 256 bits each, end to end.
pub(super) fn rows(builder: &Builder, names: impl Iterator<Item = String>) -> Result<Vec<bool>> {
    let mut all = Vec::new();
    for name in names {
        all.extend(
            builder.parameters.bits(&name)?.into_iter().chain(std::iter::repeat(false)).take(256),
        );
    }
    Ok(all)
}
