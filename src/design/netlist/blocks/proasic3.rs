//! The block RAMs of ProASIC3 and IGLOO: 512 words of 9 bits, with controls that are active low.

use super::Recipe;
use super::builder::Builder;
use super::memory::{Memory, clocked};
use super::shape::Shape;
use crate::base::diagnostic::{Result, warning};
use crate::design::cells::{Function, Storage};
use crate::design::netlist::building::Logic;

pub(super) fn recipe(class: &str) -> Option<Recipe> {
    match class {
        "RAM4K9" => Some(dual_port),
        "RAM512X18" => Some(two_port),
        _ => None,
    }
}

/// A port that is narrower than 9 bits does not reach the ninth of each word.
fn layout(width: usize) -> impl Fn(usize, usize) -> usize {
    move |word, bit| {
        let position = word * width + bit;
        if width < 9 { position / 8 * 9 + position % 8 } else { position }
    }
}

fn dual_port(builder: &mut Builder) -> Result<()> {
    let mut memory = Memory::new(builder, Shape::new(512, 9))?;
    for side in ["A", "B"] {
        let code = builder.setting(&format!("WIDTH{side}"), 2)?;
        let width = [1, 2, 4, 9][code];
        let address = &builder.bus(&format!("ADDR{side}"), 12)[..12 - code];
        let data = &builder.bus(&format!("DIN{side}"), 9)[..width];
        let [clock, idle, reads, pipelined, passes_through] =
            ["CLK", "BLK", "WEN", "PIPE", "WMODE"]
                .map(|pin| builder.input(&format!("{pin}{side}")));
        let writes = Function::and([!idle.clone(), !reads.clone(), builder.enable("RESET")]);
        memory.write(
            builder,
            &clock,
            address,
            data.iter().map(|bit| (writes.clone(), bit.clone())),
            &layout(width),
        );

        let loads = Function::and([!idle, Function::or([reads.clone(), passes_through])]);
        let stored =
            memory.read(builder, &loads, address, width, &layout(width)).into_iter().zip(data);
        let values = stored
            .map(|(stored, written)| Function::select(reads.clone(), stored, written.clone()));
        read_port(builder, (&format!("DOUT{side}"), 9), [&clock, &loads, &pipelined], values);
    }
    finish(builder, memory);
    Ok(())
}

fn two_port(builder: &mut Builder) -> Result<()> {
    let mut side = |setting, address| match builder.setting(setting, 2)? {
        code @ (1 | 2) => Ok((9 * code, builder.bus(address, 9)[..10 - code].to_vec())),
        _ => Err(builder.unsupported(&format!("a reserved width on `{setting}`"))),
    };
    let ((write_width, write_address), (read_width, read_address)) =
        (side("WW", "WADDR")?, side("RW", "RADDR")?);
    let words_in_a_row = write_width.max(read_width) / 9;
    let mut memory = Memory::new(builder, Shape { words_in_a_row, ..Shape::new(512, 9) })?;
    let [write_clock, read_clock, pipelined] =
        ["WCLK", "RCLK", "PIPE"].map(|pin| builder.input(pin));
    let (writes, reads) =
        (Function::and([!builder.input("WEN"), builder.enable("RESET")]), !builder.input("REN"));
    let data = builder.bus("WD", 18).into_iter().take(write_width).map(|bit| (writes.clone(), bit));
    memory.write(builder, &write_clock, &write_address, data, &layout(write_width));
    let values = memory.read(builder, &reads, &read_address, read_width, &layout(read_width));
    read_port(builder, ("RD", 18), [&read_clock, &reads, &pipelined], values);
    finish(builder, memory);
    Ok(())
}

/// The register that a read loads, and the pipeline register after it.
fn read_port(
    builder: &mut Builder,
    (port, pins): (&str, usize),
    [clock, loads, pipelined]: [&Logic; 3],
    values: impl IntoIterator<Item = Logic>,
) {
    let clear = !builder.enable("RESET");
    let stage = |enable, data| Storage { clear: clear.clone(), ..clocked(clock, enable, data) };
    let mut outputs = Vec::new();
    for (bit, value) in values.into_iter().enumerate().filter(|_| !loads.is(false)) {
        let first = builder.register(port, bit, stage(loads.clone(), value));
        let second = match pipelined.is(false) {
            true => first.clone(),
            false => builder.register(
                &format!("{port}_PIPE"),
                bit,
                stage(Function::Constant(true), first.clone()),
            ),
        };
        outputs.push(Function::select(pipelined.clone(), second, first));
    }
    builder.output(port, pins, outputs);
}

fn finish(builder: &mut Builder, memory: Memory) {
    if !matches!(builder.parameters.text("MEMORYFILE", "").as_str(), "" | "0" | "NONE") {
        let warning = warning!("`{}` starts with zeros, not with its MEMORYFILE", builder.name());
        builder.warnings.push(
            warning.help("the device does not load that file either; let the workload write it"),
        );
    }
    memory.finish(builder, |_| false);
}
