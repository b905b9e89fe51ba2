//! The block RAMs of the Xilinx 7 series.
//!
//! The array's words are a byte and its parity bit. A port's data bits are kept in the order of
//! its `INIT` and `SRVAL` parameters: all the bytes, then their parity bits.

use super::Recipe;
use super::builder::Builder;
use super::memory::{Memory, clocked, contents, rows};
use super::shape::Shape;
use crate::base::diagnostic::Result;
use crate::design::cells::{Function, Storage};
use crate::design::netlist::building::Logic;

pub(super) fn recipe(class: &str) -> Option<Recipe> {
    matches!(class, "RAMB18E1" | "RAMB36E1").then_some(block_ram)
}

/// One of the two ports' pins.
struct Side {
    letter: &'static str,
    clock: Logic,
    enable: Logic,
    address: Vec<Logic>,
    reset_latch: Logic,
    reset_register: Logic,
    enable_register: Logic,
    byte_enables: Vec<Logic>,
    data: Vec<Logic>,
    parity: Vec<Logic>,
}

/// A port's width.
#[derive(Clone, Copy)]
struct PortWidth {
    data: usize,
    parity: usize,
}

impl PortWidth {
    /// None for a port that is not used.
    fn of(builder: &Builder, parameter: &str, widest: usize) -> Result<Option<Self>> {
        match builder.parameters.number(parameter, 0)? {
            0 => Ok(None),
            width @ (1 | 2 | 4 | 9 | 18 | 36 | 72) if width / 9 <= widest => {
                Ok(Some(Self { data: width - width / 9, parity: width / 9 }))
            }
            width => Err(builder.unsupported(&format!("{parameter} {width}"))),
        }
    }

    fn width(self) -> usize {
        self.data + self.parity
    }

    fn address(self, side: &Side) -> &[Logic] {
        &side.address[self.data.ilog2() as usize..]
    }

    fn byte_of(self, bit: usize) -> usize {
        bit.checked_sub(self.data).unwrap_or(bit / 8)
    }

    fn stored(self, word: usize, bit: usize) -> usize {
        let data_bit = word * self.data + bit;
        match bit.checked_sub(self.data) {
            None => data_bit / 8 * 9 + data_bit % 8,
            Some(byte) => (word * self.parity + byte) * 9 + 8,
        }
    }
}

/// `bytes` is how many each port's pins carry.
fn side(builder: &mut Builder, letter: &'static str, bytes: usize) -> Side {
    let is_a = letter == "A";
    let [
        clock,
        enable,
        address,
        reset_latch,
        reset_register,
        enable_register,
        byte_enables,
        data,
        parity,
    ] = match is_a {
        true => [
            "CLKARDCLK",
            "ENARDEN",
            "ADDRARDADDR",
            "RSTRAMARSTRAM",
            "RSTREGARSTREG",
            "REGCEAREGCE",
            "WEA",
            "DIADI",
            "DIPADIP",
        ],
        false => [
            "CLKBWRCLK",
            "ENBWREN",
            "ADDRBWRADDR",
            "RSTRAMB",
            "RSTREGB",
            "REGCEB",
            "WEBWE",
            "DIBDI",
            "DIPBDIP",
        ],
    };
    // The larger block's top address bit is for a cascade alone.
    builder.ignore(&[address]);
    Side {
        letter,
        clock: builder.input(clock),
        enable: builder.input(enable),
        address: builder.bus(address, 13 + bytes / 2),
        reset_latch: builder.input(reset_latch),
        reset_register: builder.input(reset_register),
        enable_register: builder.input(enable_register),
        byte_enables: builder.bus(byte_enables, if is_a { bytes } else { 2 * bytes }),
        data: builder.bus(data, 8 * bytes),
        parity: builder.bus(parity, bytes),
    }
}

fn block_ram(builder: &mut Builder) -> Result<()> {
    check_modes(builder)?;
    let bytes = if builder.class == "RAMB18E1" { 2 } else { 4 };
    let is_simple = builder.parameters.text("RAM_MODE", "TDP") == "SDP";
    let widest = if is_simple { 2 * bytes } else { bytes };
    let sides = ["A", "B"].map(|letter| side(builder, letter, bytes));
    let mut widths = Vec::new();
    for side in &sides {
        // In simple dual-port mode A only reads and B only writes, each on up to both's pins.
        let width = |kind, only| match is_simple && side.letter != only {
            true => Ok(None),
            false => PortWidth::of(builder, &format!("{kind}_WIDTH_{}", side.letter), widest),
        };
        widths.push([width("WRITE", "B")?, width("READ", "A")?]);
    }
    let words_in_a_row =
        widths.iter().flatten().flatten().fold(1, |most, own| own.parity.max(most));
    let mut memory = Memory::new(builder, Shape { words_in_a_row, ..Shape::new(1024 * bytes, 9) })?;
    let (mut data, mut parity) = (Vec::new(), Vec::new());
    for (side, [written, read]) in sides.iter().zip(widths) {
        let mut writes = Vec::new();
        if let Some(shape) = written {
            let pins = if shape.parity > bytes { &sides[..] } else { std::slice::from_ref(side) };
            let values = pins.iter().flat_map(|side| &side.data).take(shape.data);
            let values = values.chain(pins.iter().flat_map(|side| &side.parity).take(shape.parity));
            let enable = |bit| {
                Function::and([side.enable.clone(), side.byte_enables[shape.byte_of(bit)].clone()])
            };
            writes.extend(values.enumerate().map(|(bit, value)| (enable(bit), value.clone())));
            let layout = |word, bit| shape.stored(word, bit);
            memory.write(builder, &side.clock, shape.address(side), writes.clone(), &layout);
        }
        if let Some(shape) = read {
            let stored = memory.read(
                builder,
                &side.enable,
                shape.address(side),
                shape.width(),
                &|word, bit| shape.stored(word, bit),
            );
            let bits = read_port(builder, side, (shape, bytes), stored, &writes)?;
            data.extend_from_slice(&bits[..shape.data]);
            parity.extend_from_slice(&bits[shape.data..]);
        }
        for (port, pins, bits) in [("DO", 8 * bytes, &mut data), ("DOP", bytes, &mut parity)] {
            builder.output(
                &format!("{port}{}{port}", side.letter),
                pins,
                bits.drain(..pins.min(bits.len())),
            );
        }
    }
    let data = contents(rows(builder, (0..32 * bytes).map(|row| format!("INIT_{row:02X}")))?);
    let parity = contents(rows(builder, (0..4 * bytes).map(|row| format!("INITP_{row:02X}")))?);
    memory.finish(builder, |bit| {
        if bit % 9 == 8 { parity(bit / 9) } else { data(bit / 9 * 8 + bit % 9) }
    });
    Ok(())
}

fn check_modes(builder: &mut Builder) -> Result<()> {
    for (parameter, plain) in [
        ("RAM_EXTENSION_A", "NONE"),
        ("RAM_EXTENSION_B", "NONE"),
        ("EN_ECC_READ", "FALSE"),
        ("EN_ECC_WRITE", "FALSE"),
        ("INIT_FILE", "NONE"),
    ] {
        let value = builder.parameters.text(parameter, plain);
        if value != plain && value != "0" {
            return Err(builder.unsupported(&format!("{parameter} {value}")));
        }
    }
    builder.ignore(&["CASCADEINA", "CASCADEINB", "INJECTSBITERR", "INJECTDBITERR"]);
    builder.ignore(&["CASCADEOUTA", "CASCADEOUTB", "SBITERR", "DBITERR", "ECCPARITY", "RDADDRECC"]);
    Ok(())
}

/// The output latch and the optional register. `writes` are the same port's, bit by bit.
fn read_port(
    builder: &mut Builder,
    side: &Side,
    (shape, bytes): (PortWidth, usize),
    stored: Vec<Logic>,
    writes: &[(Logic, Logic)],
) -> Result<Vec<Logic>> {
    let (parameters, letter) = (builder.parameters, side.letter);
    let mode = parameters.text(&format!("WRITE_MODE_{letter}"), "WRITE_FIRST");
    let is_writing = Function::or(writes.iter().map(|(enable, _)| enable.clone()));
    let writes_first = mode == "WRITE_FIRST" && !is_writing.is(false);
    if writes_first && writes.len() != stored.len() {
        return Err(
            builder.unsupported("WRITE_FIRST on a port that reads and writes in different widths")
        );
    }
    let holds = if mode == "NO_CHANGE" { is_writing } else { Function::Constant(false) };
    let loads = builder.shared(Function::and([
        side.enable.clone(),
        Function::or([side.reset_latch.clone(), !holds]),
    ]));
    let is_registered = parameters.number(&format!("DO{letter}_REG"), 0)? == 1;
    let reset_comes_first =
        parameters.text(&format!("RSTREG_PRIORITY_{letter}"), "RSTREG") == "RSTREG";
    let resets =
        Function::and([side.reset_register.clone(), Function::Constant(reset_comes_first)]);

    let mut outputs = Vec::new();
    for (bit, mut value) in stored.into_iter().enumerate() {
        // The upper half of a full-width read has B's parameters.
        let own_bytes = shape.parity.min(bytes);
        let (half, index) = match (shape.byte_of(bit) >= bytes, bit.checked_sub(shape.data)) {
            (upper, None) => (upper, bit % (8 * bytes)),
            (upper, Some(byte)) => (upper, 8 * own_bytes + byte % bytes),
        };
        let parameter =
            |name| parameters.bit(&format!("{name}_{}", if half { "B" } else { letter }), index);
        let (initial, after_reset) = (parameter("INIT")?, Function::Constant(parameter("SRVAL")?));
        let stage = |enable, reset: &Logic, value| Storage {
            initial,
            ..clocked(
                &side.clock,
                enable,
                Function::select(reset.clone(), after_reset.clone(), value),
            )
        };
        if let Some((enable, written)) = writes.get(bit).filter(|_| writes_first) {
            value = Function::select(enable.clone(), written.clone(), value);
        }
        value = builder.register(
            &format!("DO{letter}"),
            bit,
            stage(loads.clone(), &side.reset_latch, value),
        );
        if is_registered {
            let enable = Function::or([side.enable_register.clone(), resets.clone()]);
            value = builder.register(
                &format!("DO{letter}_REG"),
                bit,
                stage(enable, &side.reset_register, value),
            );
        }
        outputs.push(value);
    }
    Ok(outputs)
}
