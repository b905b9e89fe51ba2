//! A memory of the RTL, as Yosys's `$mem_v2`.

use super::Recipe;
use super::builder::Builder;
use super::memory::{Memory, contents, words_of};
use super::shape::Shape;
use crate::base::diagnostic::Result;
use crate::design::cells::Function;
use crate::design::netlist::Numbering;
use crate::design::netlist::yosys_json::WORD_BOUNDS;

const MAX_BITS: usize = 1 << 28;
const MAX_PINS: usize = 1 << 24;
/// In an expanded memory, each port has logic for every bit.
const MAX_BITS_TIMES_PORTS: usize = 1 << 26;

pub(super) fn recipe(class: &str) -> Option<Recipe> {
    (class == "$MEM_V2").then_some(memory)
}

fn memory(builder: &mut Builder) -> Result<()> {
    let parameters = builder.parameters;
    let number = |name| parameters.number(name, 0);
    let (size, width, address_bits) = (number("SIZE")?, number("WIDTH")?, number("ABITS")?);
    let (readers, writers) = (number("RD_PORTS")?, number("WR_PORTS")?);
    let offset = i64::from(number("OFFSET")? as i32);
    let has_any = |name| Ok::<_, crate::Diagnostic>(parameters.bits(name)?.contains(&true));
    if has_any("RD_CLK_ENABLE")?
        || has_any("RD_WIDE_CONTINUATION")?
        || has_any("WR_WIDE_CONTINUATION")?
    {
        return Err(builder.unsupported("clocked or wide read ports").wanting_synthesis());
    }
    if parameters.bits("WR_CLK_ENABLE")?.get(..writers).is_none_or(|own| own.contains(&false)) {
        return Err(builder.unsupported("a write port without a clock"));
    }
    let end = offset + size as i64;
    if size.max(1).saturating_mul(width.max(1)) > MAX_BITS
        || !(0..=MAX_BITS as i64).contains(&end)
        || offset < 0
    {
        return Err(builder.unsupported(&format!("over {MAX_BITS} bits, or a negative address")));
    }
    let (ports, addressed) = (readers + writers, end as usize * width.max(1));
    let is_expanded = (size * width) as u64 <= builder.expands_up_to.max(1);
    if ports.saturating_mul(address_bits + width.max(1)) > MAX_PINS
        || is_expanded && ports.saturating_mul(addressed) > MAX_BITS_TIMES_PORTS
    {
        return Err(builder.unsupported("too many bits and ports to become flip-flops"));
    }
    let layout = words_of(width);
    // An address may be as wide as an integer. Its spare bits need only be 0.
    let used = (crate::base::bits::width_of(end.max(1) as u64 - 1) as usize).min(address_bits);
    let port_address = |all: &[Function<_>], port: usize| {
        let (low, spare) = all[port * address_bits..][..address_bits].split_at(used);
        (low.to_vec(), !Function::or(spare.to_vec()))
    };

    let [left, right] = WORD_BOUNDS.map(|name| number(name).map(|bound| i64::from(bound as i32)));
    let (left, right) = (left?, right?);
    let numbering = Numbering {
        lowest_bit: right,
        is_ascending: left < right,
        ..Numbering::new(offset, width as u32)
    };
    let shape = Shape { numbering, words: size, words_in_a_row: 1 };
    let mut memory = Memory::new(builder, shape)?;
    let (clocks, addresses) =
        (builder.bus("WR_CLK", writers), builder.bus("WR_ADDR", writers * address_bits));
    let (enables, values) =
        (builder.bus("WR_EN", writers * width), builder.bus("WR_DATA", writers * width));
    for (port, clock) in clocks.into_iter().enumerate() {
        let clock = clock.inverted_if(!parameters.bit("WR_CLK_POLARITY", port)?);
        let (address, in_range) = port_address(&addresses, port);
        let bits = port * width..(port + 1) * width;
        let data = bits.map(|bit| {
            (Function::and([in_range.clone(), enables[bit].clone()]), values[bit].clone())
        });
        memory.write(builder, &clock, &address, data, &layout);
    }
    let addresses = builder.bus("RD_ADDR", readers * address_bits);
    let mut read = Vec::new();
    for port in 0..readers {
        let (address, in_range) = port_address(&addresses, port);
        let bits = memory.read(builder, &in_range, &address, width, &layout);
        read.extend(bits.into_iter().map(|bit| Function::and([in_range.clone(), bit])));
    }
    builder.output("RD_DATA", readers * width, read);
    builder.ignore(&["RD_CLK", "RD_EN", "RD_ARST", "RD_SRST"]);
    memory.finish(builder, contents(parameters.bits("INIT")?));
    Ok(())
}
