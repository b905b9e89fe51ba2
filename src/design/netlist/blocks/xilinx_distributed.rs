//! The RAMs and shift registers that Xilinx devices make of their LUTs.

use super::Recipe;
use super::builder::Builder;
use super::memory::{Memory, clocked, contents, words_of};
use super::shape::Shape;
use crate::base::diagnostic::Result;
use crate::design::cells::{Function, Storage};

pub(super) fn recipe(class: &str) -> Option<Recipe> {
    match class {
        "RAM32M" | "RAM64M" => Some(four_ports),
        "SRL16" | "SRL16E" | "SRLC16" | "SRLC16E" | "SRLC32E" => Some(shift_register),
        _ => depth(class).map(|_| one_bit_wide as Recipe),
    }
}

/// Of a class such as `RAM64X1D`, or `RAM32X1S_1` for the falling edge.
fn depth(class: &str) -> Option<usize> {
    let (depth, ports) = class.strip_prefix("RAM")?.split_once("X1")?;
    let is_known = matches!(ports, "S" | "D" | "S_1" | "D_1");
    depth.parse().ok().filter(|depth| is_known && [16, 32, 64, 128, 256].contains(depth))
}

fn one_bit_wide(builder: &mut Builder) -> Result<()> {
    let depth = depth(&builder.class).unwrap_or(1);
    let mut memory = Memory::new(builder, Shape::new(depth, 1))?;
    let clock = builder.input("WCLK").inverted_if(builder.class.ends_with("_1"));
    let (address, data) =
        (builder.bus("A", depth.ilog2() as usize), (builder.input("WE"), builder.input("D")));
    memory.write(builder, &clock, &address, [data], &words_of(1));
    let second = builder.bus("DPRA", address.len());
    for (port, address) in [("O", &address), ("SPO", &address), ("DPO", &second)] {
        let is_used = Function::Constant(builder.is_connected(port));
        let read = memory.read(builder, &is_used, address, 1, &words_of(1));
        builder.output(port, 1, read);
    }
    let initial = builder.parameters.bits("INIT")?;
    memory.finish(builder, contents(initial));
    Ok(())
}

/// Four LUTs side by side, all written at the fourth's address.
fn four_ports(builder: &mut Builder) -> Result<()> {
    let (address_bits, width) = if builder.class == "RAM32M" { (5, 2) } else { (6, 1) };
    let mut memory = Memory::new(builder, Shape::new(1 << address_bits, 4 * width))?;
    let (clock, enable, written) =
        (builder.input("WCLK"), builder.input("WE"), builder.bus("ADDRD", address_bits));
    let mut initial = Vec::new();
    for (lut, letter) in ["A", "B", "C", "D"].into_iter().enumerate() {
        let layout = |word, bit| (word * 4 + lut) * width + bit;
        let data =
            builder.bus(&format!("DI{letter}"), width).into_iter().map(|bit| (enable.clone(), bit));
        memory.write(builder, &clock, &written, data, &layout);
        let address = builder.bus(&format!("ADDR{letter}"), address_bits);
        let read = memory.read(builder, &Function::Constant(true), &address, width, &layout);
        builder.output(&format!("DO{letter}"), width, read);
        initial.push(contents(builder.parameters.bits(&format!("INIT_{letter}"))?));
    }
    memory.finish(builder, |index| {
        initial[index / width % 4](index / width / 4 * width + index % width)
    });
    Ok(())
}

fn shift_register(builder: &mut Builder) -> Result<()> {
    let address_bits = if builder.class.contains("32") { 5 } else { 4 };
    let (clock, enable, mut last) =
        (builder.input("CLK"), builder.enable("CE"), builder.input("D"));
    let initial = contents(builder.parameters.bits("INIT")?);
    let mut stages = Vec::new();
    for stage in 0..1 << address_bits {
        let net = builder.net(&format!("[{stage}][0]"));
        builder.store(
            net,
            Storage {
                initial: initial(stage),
                is_memory: true,
                ..clocked(&clock, enable.clone(), last)
            },
        );
        last = Function::Variable(net);
        stages.push(last.clone());
    }
    let address = builder.bus("A", address_bits);
    builder.output("Q", 1, [Function::lookup(&address, &mut |stage| stages[stage].clone())]);
    builder.output(&format!("Q{}", stages.len() - 1), 1, [last]);
    Ok(())
}
