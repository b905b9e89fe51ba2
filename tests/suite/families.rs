//! Every cell of each built-in family, and of each Liberty file, against an independent model.

use std::collections::BTreeSet;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::icarus::{Testbench, difference, yosys_model};
use crate::support::{Sandbox, shared};

const INPUTS: usize = 64;
const COPIES: usize = 4;

/// Pins and their levels.
type Ties = Vec<(&'static str, bool)>;

/// How to wire and set up one family's cells.
#[derive(Default)]
struct Family<'a> {
    /// Where the models are, and what they need defined.
    models: &'a [&'a str],
    defines: &'a [&'a str],
    clock_pins: &'a [&'a str],
    /// The values to choose from, for parameters that are not just bits.
    choices: &'a [(&'a str, &'a [&'a str])],
    /// Pins to tie, in turns: Verilog models miss a set that outlasts a clear, and the like.
    ties: Option<fn(&str, usize) -> Ties>,
    flags: &'a [&'a str],
}

fn table_cells(table: &str) -> BTreeSet<String> {
    let path = format!("{}/src/design/cells/tables/{table}.toml", env!("CARGO_MANIFEST_DIR"));
    let table: toml::Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
    table["cells"].as_table().unwrap().keys().cloned().collect()
}

impl Family<'_> {
    /// Checks those of `classes` that have a model with a body, and returns the others.
    fn check(&self, sandbox: &Sandbox, classes: BTreeSet<String>) -> Vec<String> {
        let frontend = format!("verilog -sv -lib -nowb -icells {}", self.defines.join(" "));
        sandbox
            .tool("yosys", &[&["-q", "-f", &frontend, "-o", "models.json"], self.models].concat());
        let models = sandbox.read_json("models.json");
        let (modelled, others): (Vec<_>, _) =
            classes.into_iter().partition(|c| models["modules"].get(c).is_some());

        let random = &mut Xoshiro256PlusPlus::seed_from_u64(7);
        let (mut body, mut outputs) = (String::new(), Vec::new());
        for (class, copy) in
            modelled.iter().flat_map(|class| (0..COPIES).map(move |copy| (class, copy)))
        {
            let model = &models["modules"][class];
            let (parameters, pins) = (
                self.parameters(model, random),
                self.pins((class, copy), model, &mut outputs, random),
            );
            let parameters =
                if parameters.is_empty() { parameters } else { format!("#({parameters})") };
            body += &format!("\\{class} {parameters} cell{} ({pins});\n", body.len());
        }
        let header = format!(
            "module cells (input clk, input [{INPUTS}-1:0] in, output [{}-1:0] out);",
            outputs.len()
        );
        sandbox.write("cells.v", format!("{header}\n{body}endmodule"));
        let folders =
            self.models.iter().filter_map(|model| Some(format!("-I{}", model.rsplit_once('/')?.0)));
        let folders: Vec<_> = folders.collect();
        let folders: Vec<_> = folders.iter().map(String::as_str).collect();
        let arguments = [self.defines, &folders, self.models, &["cells.v"]].concat();
        Testbench::new("cells", INPUTS, outputs.len()).record(sandbox, &arguments, "vcd");
        let design = format!("cells.v --clock clk {}", vec!["{}"; self.flags.len()].join(" "));
        if let Some(found) = difference(sandbox, &design, self.flags) {
            let bits = found
                .split("out[")
                .skip(1)
                .map(|rest| rest.split(']').next().unwrap().parse::<usize>().unwrap());
            panic!("{found}\nwhich are {:?}", bits.map(|bit| &outputs[bit]).collect::<Vec<_>>());
        }
        others
    }

    fn parameters(&self, model: &Value, random: &mut Xoshiro256PlusPlus) -> String {
        let defaults = model["parameter_default_values"].as_object().into_iter().flatten();
        let chosen = defaults.filter_map(|(name, default)| {
            let value = match self.choices.iter().find(|(own, _)| own == name) {
                Some((_, values)) => (*values.choose(random)?).to_owned(),
                None if name.contains("INIT") || name.ends_with("_INVERTED") => {
                    let width = default
                        .as_str()
                        .filter(|bits| !bits.is_empty() && !bits.contains(' '))?
                        .len();
                    format!(
                        "{width}'b{}",
                        (0..width)
                            .map(|_| if random.random() { '1' } else { '0' })
                            .collect::<String>()
                    )
                }
                None => return None,
            };
            Some(format!(".{name}({value})"))
        });
        chosen.collect::<Vec<_>>().join(", ")
    }

    fn pins(
        &self,
        (class, copy): (&str, usize),
        model: &Value,
        outputs: &mut Vec<String>,
        random: &mut Xoshiro256PlusPlus,
    ) -> String {
        let ties = self.ties.map_or(Vec::new(), |ties| ties(class, copy));
        let mut free: Vec<_> = (0..INPUTS).collect();
        free.shuffle(random);
        let ports = model["ports"].as_object().unwrap();
        let stores = ports.keys().any(|port| {
            ["Q", "Q_N", "WE", "WRE", "RDATA", "DATAOUT", "D_IN_0"].contains(&port.as_str())
        });
        let mut clock_pins =
            self.clock_pins.iter().filter(|pin| stores && ports.contains_key(**pin));
        // A flip-flop's `E` is an enable, and only a latch's is its clock.
        let clock_pins: Vec<_> =
            clock_pins.next().into_iter().chain(clock_pins.filter(|pin| pin.len() > 1)).collect();
        let pins = ports.iter().map(|(port, about)| {
            let mut bit = |position: usize| match ties.iter().find(|(pin, _)| pin == port) {
                _ if about["direction"] != "input" => {
                    outputs.push(format!("{class}.{port}"));
                    format!("out[{}]", outputs.len() - 1)
                }
                Some((_, level)) => format!("1'b{}", u8::from(*level)),
                None if clock_pins.contains(&&port.as_str()) => "clk".to_owned(),
                // Few words of a large RAM are used, so that reads find what was written.
                None if port.contains("ADDR") && (2..8).contains(&position)
                    || port == "ADDRESS" && position > 1 =>
                {
                    "in[0]".to_owned()
                }
                None => format!("in[{}]", free.pop().unwrap_or(position)),
            };
            let mut bits: Vec<_> =
                (0..about["bits"].as_array().unwrap().len()).map(&mut bit).collect();
            bits.reverse();
            format!(".{port}({{{}}})", bits.join(", "))
        });
        pins.collect::<Vec<_>>().join(", ")
    }
}

fn with(mut classes: BTreeSet<String>, more: &str, but: &str) -> BTreeSet<String> {
    classes.extend(more.split_whitespace().map(String::from));
    but.split_whitespace().for_each(|class| assert!(classes.remove(class), "{class}"));
    classes
}

#[test]
fn yosys() {
    let ties = |class: &str, copy: usize| {
        let (name, polarities) = class.trim_matches(['$', '_']).split_once('_').unwrap_or_default();
        let inactive =
            |place: usize| polarities.as_bytes()[place + usize::from(name != "SR")] == b'N';
        match name {
            "ALDFF" | "ALDFFE" => vec![("AD", copy % 2 == 1)],
            _ if name.contains("SR") => vec![(["S", "R"][copy % 2], inactive(copy % 2))],
            _ => Vec::new(),
        }
    };
    let family = Family {
        models: &[&yosys_model("simcells.v")],
        clock_pins: &["C", "E"],
        ties: Some(ties),
        ..Family::default()
    };
    assert_eq!(family.check(&Sandbox::new(), table_cells("yosys")), [""; 0]);
}

#[test]
fn ice40() {
    let modes: &[&str] = &["0", "1", "2", "3"];
    let family = Family {
        models: &[&yosys_model("ice40/cells_sim.v")],
        defines: &["-DNO_ICE40_DEFAULT_ASSIGNMENTS"],
        clock_pins: &["C", "RCLK", "WCLK", "RCLKN", "WCLKN", "INPUT_CLK", "OUTPUT_CLK"],
        choices: &[
            ("READ_MODE", modes),
            ("WRITE_MODE", modes),
            ("INIT_FILE", &[]),
            ("PIN_TYPE", &["6'b011001", "6'b010100", "6'b011101"]),
            ("NEG_TRIGGER", &["0", "1"]),
        ],
        ties: Some(|_, _| vec![("CLOCK_ENABLE", true)]),
        ..Family::default()
    };
    let blocks = "SB_RAM40_4K SB_RAM40_4KNR SB_RAM40_4KNW SB_RAM40_4KNRNW SB_IO SB_GB_IO";
    assert_eq!(family.check(&Sandbox::new(), with(table_cells("ice40"), blocks, "")), [""; 0]);
}

#[test]
fn ecp5() {
    let family = Family {
        models: &[&yosys_model("ecp5/cells_sim.v")],
        clock_pins: &["CLK", "CK", "SCLK", "WCK"],
        choices: &[
            ("INJECT1_0", &["\"YES\"", "\"NO\""]),
            ("INJECT1_1", &["\"YES\"", "\"NO\""]),
            ("CEMUX", &["\"1\"", "\"CE\"", "\"INV\""]),
            ("CLKMUX", &["\"CLK\"", "\"INV\""]),
            ("LSRMUX", &["\"LSR\"", "\"INV\""]),
            ("SRMODE", &["\"ASYNC\"", "\"LSR_OVER_CE\""]),
            ("REGSET", &["\"SET\"", "\"RESET\""]),
            ("DIR", &["\"BIDIR\""]),
        ],
        // A pad that floats has no level to compare.
        ties: Some(|_, _| vec![("T", false)]),
        ..Family::default()
    };
    let unmodelled =
        family.check(&Sandbox::new(), with(table_cells("ecp5"), "TRELLIS_DPR16X4", ""));
    assert_eq!(unmodelled, ["DCCA", "GSR", "PUR", "VHI", "VLO"]);
}

#[test]
fn xilinx() {
    let family = Family {
        models: &[&yosys_model("xilinx/cells_sim.v")],
        clock_pins: &["C", "G", "WCLK", "CLK"],
        // Yosys's `BUFHCE` is always asynchronous, and heeds `INIT_OUT` then, which Xilinx's does not.
        choices: &[
            ("CE_TYPE", &["\"ASYNC\""]),
            ("INIT_OUT", &["1'b0"]),
            ("IS_CLR_INVERTED", &[]),
            ("IS_PRE_INVERTED", &[]),
        ],
        ties: Some(|class, copy| {
            if class.ends_with("DCPE") { vec![(["CLR", "PRE"][copy % 2], false)] } else { vec![] }
        }),
        ..Family::default()
    };
    let blocks = "RAM16X1S RAM32X1S_1 RAM64X1S RAM128X1S RAM256X1S RAM16X1D_1 RAM32X1D RAM64X1D RAM128X1D \
        RAM32M RAM64M SRL16 SRL16E SRLC16 SRLC16E SRLC32E";
    let unmodelled = family.check(&Sandbox::new(), with(table_cells("xilinx7"), blocks, ""));
    assert_eq!(
        unmodelled.join(" "),
        "BUF BUFGCE BUFH BUFIO BUFMR IBUFDS IBUFGDS IOBUFDS OBUFDS OBUFTDS"
    );
}

#[test]
fn the_smartfusion2_logic_element_matches_its_data_sheet() {
    // Yosys's model is transparent while the clock is high, also as a flip-flop.
    let model = "module SLE (input D, CLK, EN, ALn, ADn, SLn, SD, LAT, output Q);
          reg edge_q = 0, level_q = 0;
          wire next = SLn ? D : SD;
          always @(posedge CLK or negedge ALn) if (!ALn) edge_q <= !ADn; else if (EN) edge_q <= next;
          always @* if (!ALn) level_q <= !ADn; else if (EN && CLK) level_q <= next;
          assign Q = LAT ? level_q : edge_q;
        endmodule";
    let family = Family {
        models: &["sle.v"],
        clock_pins: &["CLK"],
        ties: Some(|_, copy| vec![("LAT", copy / 2 == 1), ("ADn", copy % 2 == 1)]),
        ..Family::default()
    };
    assert_eq!(
        family.check(&Sandbox::with(&[("sle.v", model)]), ["SLE".to_owned()].into()),
        [""; 0]
    );
}

#[test]
fn smartfusion2() {
    let family = Family { models: &[&yosys_model("sf2/cells_sim.v")], ..Family::default() };
    // Yosys has no body for the differential pads, and no latch in the clock gates.
    let shared_with_proasic3 = "AND2 AND3 OR2 OR3 NAND2 NAND3 NOR2 NOR3 XOR2 XOR3 MX2 INV INVD BUFF BUFD CLKINT \
        INBUF OUTBUF CLKBUF TRIBUFF BIBUF";
    let but = "SLE GCLKINT RGCLKINT INBUF_DIFF CLKBUF_DIFF OUTBUF_DIFF TRIBUFF_DIFF BIBUF_DIFF";
    assert_eq!(
        family.check(&Sandbox::new(), with(table_cells("smartfusion2"), shared_with_proasic3, but)),
        ["CFG0"]
    );
}

/// A model of a ProASIC3 flip-flop or latch, from the data sheet's scheme of names alone.
pub fn proasic3_storage(class: &str) -> String {
    let level = |letter: &str| {
        class[4..].split_once(letter).map(|(_, rest)| if rest.starts_with('1') { "" } else { "!" })
    };
    let (is_latch, clock) = (class.starts_with("DL"), if &class[3..4] == "1" { "" } else { "!" });
    let (output, inverted) = if &class[2..3] == "N" { ("Q", "") } else { ("QN", "!") };
    let mut pins = format!("D, {}", if is_latch { "G" } else { "CLK" });
    let [enable, clear, preset] =
        [("E", "E", "1"), ("C", "CLR", "0"), ("P", "PRE", "0")].map(|(letter, pin, absent)| {
            level(letter)
                .inspect(|_| pins += &format!(", {pin}"))
                .map_or(absent.to_owned(), |not| format!("{not}{pin}"))
        });
    let (events, loads) = match (is_latch, clock) {
        (true, _) => ("*".to_owned(), format!("{clock}G")),
        (_, "") => ("posedge CLK or posedge clear or posedge preset".to_owned(), enable),
        _ => ("negedge CLK or posedge clear or posedge preset".to_owned(), enable),
    };
    format!(
        "module {class} (input {pins}, output {output});
           reg stored = 0;
           wire clear = {clear}, preset = {preset} && !({clear});
           always @({events}) if (clear) stored <= 0; else if (preset) stored <= 1; else if ({loads}) stored <= D;
           assign {output} = {inverted}stored;
         endmodule\n"
    )
}

#[test]
fn proasic3_flip_flops_and_latches() {
    let mut classes = table_cells("proasic3");
    classes.retain(|class| class.starts_with("DF") || class.starts_with("DL"));
    assert!(classes.len() > 80);
    let sandbox = Sandbox::with(&[(
        "storage.v",
        &classes.iter().map(|class| proasic3_storage(class)).collect::<String>(),
    )]);
    let family = Family { models: &["storage.v"], clock_pins: &["CLK", "G"], ..Family::default() };
    assert_eq!(family.check(&sandbox, classes), [""; 0]);
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn liberty_files_as_yosys_reads_them() {
    for file in ["osu018_stdcells.lib", "sg13g2_stdcell_typ_1p20V_25C.lib", "sky130hd_tt.lib.gz"] {
        let library = shared(&format!("corpus/liberty/{file}"));
        let sandbox = Sandbox::new();
        let frontend = "liberty -ignore_miss_func -ignore_miss_data_latch";
        sandbox.tool(
            "yosys",
            &[
                "-q",
                "-f",
                frontend,
                &library,
                "-p",
                "opt_clean",
                "-b",
                "verilog -noattr",
                "-o",
                "models.v",
            ],
        );
        let models = sandbox.read("models.v");
        let modules =
            models.split("\nmodule ").skip(1).filter(|module| module.contains(" output "));
        // Yosys drops a tri-state's enable, and the data of a latch that has a clear.
        let modules = modules.filter(|module| {
            !["TBUF", "_ebufn", "_einv", "_dlhr", "_dllr", "_dlr"]
                .iter()
                .any(|name| module.contains(name))
        });
        let classes: BTreeSet<_> =
            modules.map(|module| module.split('(').next().unwrap().to_owned()).collect();
        assert!(classes.len() > 25, "{file}");
        let ties = |class: &str, copy: usize| match class {
            "DFFSR" => vec![(["S", "R"][copy % 2], true)],
            _ if class.contains("dfbb") => vec![(["SET_B", "RESET_B"][copy % 2], true)],
            _ => Vec::new(),
        };
        let family = Family {
            models: &["models.v"],
            clock_pins: &["CLK", "CLK_N", "GATE", "GATE_N", "SLEEP_B"],
            ties: Some(ties),
            flags: &["--lib", &library],
            ..Family::default()
        };
        assert_eq!(family.check(&sandbox, classes), [""; 0]);
    }
}
