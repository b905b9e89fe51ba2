//! The RAMs of iCE40 and ECP5, and iCE40's pad with its registers.

use super::Recipe;
use super::builder::Builder;
use super::memory::{Memory, clocked, contents, rows, words_of};
use super::shape::Shape;
use crate::base::diagnostic::Result;
use crate::design::cells::{Function, Storage};

pub(super) fn recipe(class: &str) -> Option<Recipe> {
    match class {
        "SB_RAM40_4K" | "SB_RAM40_4KNR" | "SB_RAM40_4KNW" | "SB_RAM40_4KNRNW" => Some(block_ram),
        "SB_SPRAM256KA" => Some(single_port_ram),
        "SB_IO" | "SB_GB_IO" => Some(pad),
        "TRELLIS_DPR16X4" => Some(distributed_ram),
        _ => None,
    }
}

/// 256 words of 16 bits. In mode `m` a port has a data pin for each 2^m of a word's bits, and
/// the address bits above the eighth choose among those.
fn block_ram(builder: &mut Builder) -> Result<()> {
    const FIRST_PIN: [usize; 4] = [0, 0, 1, 3];
    let layout =
        |mode: usize| move |word: usize, bit: usize| word % 256 * 16 + (bit << mode) + word / 256;
    let mut side = |side: &str, mode: &str| -> Result<_> {
        let falls = builder.class.contains(&format!("N{side}"));
        let clock =
            builder.input(&format!("{side}CLK{}", if falls { "N" } else { "" })).inverted_if(falls);
        let enable = Function::and([
            builder.input(&format!("{side}E")),
            builder.enable(&format!("{side}CLKE")),
        ]);
        let mode = builder.parameters.number(mode, 0)? % 4;
        Ok((clock, enable, builder.bus(&format!("{side}ADDR"), 11)[..8 + mode].to_vec(), mode))
    };
    let (write_side, read_side) = (side("W", "WRITE_MODE")?, side("R", "READ_MODE")?);
    if !matches!(builder.parameters.text("INIT_FILE", "").as_str(), "" | "0") {
        return Err(builder.unsupported("an INIT_FILE"));
    }
    let mut memory = Memory::new(builder, Shape::new(256, 16))?;

    let (clock, enable, address, mode) = write_side;
    let (values, mask) = (builder.bus("WDATA", 16), builder.bus("MASK", 16));
    let data = (FIRST_PIN[mode]..16).step_by(1 << mode).map(|pin| {
        let is_open = if mode == 0 { !mask[pin].clone() } else { Function::Constant(true) };
        (Function::and([enable.clone(), is_open]), values[pin].clone())
    });
    memory.write(builder, &clock, &address, data, &layout(mode));

    let (clock, enable, address, mode) = read_side;
    let mut outputs = vec![Function::Constant(false); 16];
    let read = memory.read(builder, &enable, &address, 16 >> mode, &layout(mode));
    for (bit, value) in read.into_iter().enumerate() {
        let pin = FIRST_PIN[mode] + (bit << mode);
        outputs[pin] = builder.register("RDATA", pin, clocked(&clock, enable.clone(), value));
    }
    builder.output("RDATA", 16, outputs);
    let initial = rows(builder, (0..16).map(|row| format!("INIT_{row:X}")))?;
    memory.finish(builder, contents(initial));
    Ok(())
}

/// Its output is undefined after a write and in standby, and so is 0 here.
fn single_port_ram(builder: &mut Builder) -> Result<()> {
    let mut memory = Memory::new(builder, Shape::new(16384, 16))?;
    let [clock, writes, selected, standby, sleep] =
        ["CLOCK", "WREN", "CHIPSELECT", "STANDBY", "SLEEP"].map(|pin| builder.input(pin));
    let off = Function::or([sleep, !builder.enable("POWEROFF")]);
    let (address, nibbles) = (builder.bus("ADDRESS", 14), builder.bus("MASKWREN", 4));
    let stores = Function::and([selected.clone(), writes.clone(), !standby.clone(), !off.clone()]);
    let data = builder.bus("DATAIN", 16).into_iter().enumerate();
    let data =
        data.map(|(bit, value)| (Function::and([stores.clone(), nibbles[bit / 4].clone()]), value));
    memory.write(builder, &clock, &address, data, &words_of(16));
    let mut outputs = Vec::new();
    let reads = Function::and([selected.clone(), !writes.clone()]);
    let read = memory.read(builder, &reads, &address, 16, &words_of(16));
    for (bit, value) in read.into_iter().enumerate() {
        let value = Function::and([!writes.clone(), !standby.clone(), value]);
        let register = clocked(&clock, Function::or([selected.clone(), standby.clone()]), value);
        outputs.push(builder.register("DATAOUT", bit, Storage { clear: off.clone(), ..register }));
    }
    builder.output("DATAOUT", 16, outputs);
    memory.finish(builder, |_| false);
    Ok(())
}

fn distributed_ram(builder: &mut Builder) -> Result<()> {
    let mut memory = Memory::new(builder, Shape::new(16, 4))?;
    let clock = builder.input("WCK").inverted_if(builder.parameters.text("WCKMUX", "WCK") == "INV");
    let enable = match (builder.input("WRE"), builder.parameters.text("WREMUX", "WRE").as_str()) {
        (_, level @ ("0" | "1")) => Function::Constant(level == "1"),
        (pin, choice) => pin.inverted_if(choice == "INV"),
    };
    let (written, read, data) =
        (builder.bus("WAD", 4), builder.bus("RAD", 4), builder.bus("DI", 4));
    memory.write(
        builder,
        &clock,
        &written,
        data.into_iter().map(|bit| (enable.clone(), bit)),
        &words_of(4),
    );
    let read = memory.read(builder, &Function::Constant(true), &read, 4, &words_of(4));
    builder.output("DO", 4, read);
    let initial = builder.parameters.bits("INITVAL")?;
    memory.finish(builder, contents(initial));
    Ok(())
}

/// `PIN_TYPE` has two bits each for the input, the output's data and the output's enable.
fn pad(builder: &mut Builder) -> Result<()> {
    let pin_type = builder.parameters.number("PIN_TYPE", 0)?;
    let [input_mode, data_mode, enable_mode] = [0, 2, 4].map(|shift| pin_type >> shift & 3);
    let falls = builder.parameters.bit("NEG_TRIGGER", 0)?;
    let [input_clock, output_clock] =
        ["INPUT_CLK", "OUTPUT_CLK"].map(|pin| builder.input(pin).inverted_if(falls));
    let [outside, data, late_data, enable, held] =
        ["PACKAGE_PIN", "D_OUT_0", "D_OUT_1", "OUTPUT_ENABLE", "LATCH_INPUT_VALUE"]
            .map(|pin| builder.input(pin));
    if input_mode >= 2 && !held.is(false) {
        return Err(builder.unsupported("a latched input"));
    }
    if builder.parameters.bit("PULLUP", 0)? {
        builder.pull_up("PACKAGE_PIN");
    }
    let clock_enable = builder.enable("CLOCK_ENABLE");
    let register = |builder: &mut Builder, name, clock: &Function<_>, value| match clock {
        Function::Constant(_) => Function::Constant(false),
        _ => builder.register(name, 0, clocked(clock, clock_enable.clone(), value)),
    };

    for (port, clock, is_direct) in
        [("D_IN_0", input_clock.clone(), input_mode & 1 == 1), ("D_IN_1", !input_clock, false)]
    {
        if builder.is_connected(port) {
            let value = if is_direct {
                outside.clone()
            } else {
                register(builder, port, &clock, outside.clone())
            };
            builder.output(port, 1, [value]);
        }
    }
    builder.output("GLOBAL_BUFFER_OUTPUT", 1, [outside]);
    let enable = match enable_mode {
        0 => return Ok(()),
        1 => Function::Constant(true),
        2 => enable,
        _ => register(builder, "OUTPUT_ENABLE", &output_clock, enable),
    };
    let value = match data_mode {
        0 => {
            let late = register(builder, "D_OUT_1", &!output_clock.clone(), late_data);
            Function::select(
                output_clock.clone(),
                register(builder, "D_OUT_0", &output_clock, data),
                late,
            )
        }
        2 => data,
        _ => register(builder, "D_OUT_0", &output_clock, data).inverted_if(data_mode == 3),
    };
    builder.tristate("PACKAGE_PIN", 0, value, enable);
    Ok(())
}
