//! Real bitstreams, from the open tools.

use serde_json::Value;

use super::{assert_board_works, ice40_models};
use crate::support::{COUNTER, Sandbox};

/// Builds `harness`, which must meet timing, and make a bitstream with this marker in it.
fn build(sandbox: &Sandbox, marker: [u8; 4]) -> Value {
    let report = sandbox.json("build harness", &[]);
    let bitstream = std::fs::read(sandbox.path(report["bitstream"].as_str().unwrap())).unwrap();
    assert!(bitstream.len() > 30_000 && bitstream.windows(4).take(200).any(|word| word == marker));
    let clocks = report["clocks"].as_array().unwrap();
    assert!(!clocks.is_empty());
    assert!(clocks.iter().all(|clock| clock["reached_hz"].as_f64() >= clock["needed_hz"].as_f64()));
    report
}

const ICE40: [u8; 4] = [0x7e, 0xaa, 0x99, 0x7e];
const ECP5: [u8; 4] = [0xff, 0xff, 0xbd, 0xb3];

/// The rate in MHz that nextpnr itself took the harness's clock to have, from a PLL's settings.
fn constrained_mhz(sandbox: &Sandbox) -> f64 {
    let report = sandbox.read_json("harness/build/report.json");
    report["fmax"].as_object().unwrap().values().next().unwrap()["constraint"].as_f64().unwrap()
}

/// Turns the bitstream back into Verilog, and collects from that.
fn assert_bitstream_works(sandbox: &Sandbox, package: &str, more_pins: &str) {
    sandbox.tool("iceunpack", &["harness/build/sabot.bin", "unpacked.asc"]);
    let pins = sandbox.read("harness/board/pins.pcf").replace("-pullup yes ", "");
    let pins: Vec<_> = pins.lines().filter(|line| line.starts_with("set_io")).collect();
    sandbox.write("pins.pcf", pins.join("\n"));
    let chip = sandbox.tool(
        "icebox_vlog",
        &["-s", "-n", "sabot_board", "-d", package, "-p", "pins.pcf", "unpacked.asc"],
    );
    // It declares its ports again as wires and registers, which only the older form of header allows.
    let (ports, body) = chip.split_once('(').unwrap().1.split_once(");").unwrap();
    let names = ports.replace("input ", "").replace("output ", "");
    let chip = format!("module sabot_board ({names}); {}; {body}", ports.replace(',', ";"));
    assert_board_works(sandbox, &(chip + &ice40_models()), more_pins);
}

#[test]
fn the_counters_hx8k_bitstream_gives_the_native_records_and_is_what_gets_programmed() {
    let sandbox = Sandbox::new();
    sandbox.sabot(
        "generate {} --board hx8k-breakout --start replay --faults 1000 --out harness",
        &[COUNTER],
    );
    sandbox.stand_in(
        "openFPGALoader",
        "echo \"$@\" >../arguments; for last; do :; done; cp \"$last\" ../loaded",
    );
    assert!(sandbox.ends(1, "program harness", &[]).1.contains("`sabot build harness` first"));
    let report = build(&sandbox, ICE40);
    assert_eq!((&report["divider"], &report["clocks"][0]["needed_hz"]), (&1.into(), &12e6.into()));
    assert_bitstream_works(&sandbox, "ct256", "");

    let (printed, said) = sandbox.ends(0, "build harness", &[]);
    assert!(said.contains("up to date") && !said.contains("running"), "{said}");
    assert!(
        printed.contains("ICESTORM_LC")
            && printed.contains("7,680")
            && printed.contains("timing is met")
    );
    sandbox.sabot("program harness --flash -- --ftdi-serial {}", &["a b"]);
    assert_eq!(
        sandbox.read("arguments"),
        "--board ice40_generic --write-flash --ftdi-serial a b build/sabot.bin\n"
    );
    sandbox.sabot("program harness", &[]);
    assert_eq!(sandbox.read("arguments"), "--board ice40_generic --write-sram build/sabot.bin\n");
    sandbox.tool("cmp", &["loaded", "harness/build/sabot.bin"]);
    sandbox.stand_in("openFPGALoader", "exit 3");
    assert!(sandbox.ends(1, "program harness", &[]).1.contains("plugged in"));

    // An edit makes the bitstream stale, and a tool's complaint reaches the user.
    sandbox.edit("harness/sabot_fifo.v", "endmodule", "end module");
    assert!(sandbox.ends(1, "program harness", &[]).1.contains("no bitstream"));
    let (_, error) = sandbox.ends(1, "build harness", &[]);
    assert!(
        error.contains("sabot_fifo.v:") && !sandbox.path("harness/build/sabot.bin").exists(),
        "{error}"
    );
}

#[test]
fn an_hx8k_bitstream_with_block_ram_checkpoints_and_two_lanes_gives_the_native_records() {
    let memory = "module m(input clk, we, re, input [4:0] a, input [5:0] d, output reg [5:0] q);
        reg [5:0] words [0:31];
        integer n;
        initial for (n = 0; n < 32; n = n + 1) words[n] = 5 * n;
        always @(posedge clk) begin if (we) words[a] <= d; if (re) q <= words[a]; end
        endmodule";
    let sandbox = Sandbox::with(&[("memory.v", memory)]);
    let line = "generate memory.v --model seu --cycles 50 --faults 400 --expand-memories 0 \
                --board hx8k-breakout --start checkpoint --lanes 2 --out harness";
    let (_, said) = sandbox.ends(0, line, &[]);
    let report = build(&sandbox, ICE40);
    assert_bitstream_works(&sandbox, "ct256", "");
    assert!(sandbox.exported("run harness", &[]).contains(",latent,"));

    // What `generate` estimated is near what nextpnr used.
    let area = report["area"].as_array().unwrap();
    for (kind, before) in
        [("ICESTORM_LC", "it takes about "), ("ICESTORM_RAM", "logic cells, and ")]
    {
        let used =
            area.iter().find(|usage| usage["kind"] == kind).unwrap()["used"].as_f64().unwrap();
        let number = said.split_once(before).unwrap().1.split(' ').next().unwrap();
        let estimate: f64 = number.replace(',', "").parse().unwrap();
        assert!((0.8..1.3).contains(&(estimate / used)), "{used} {kind}: {said}");
    }
}

#[test]
fn the_icebreaker_builds_by_its_script_with_a_pll() {
    let sandbox = Sandbox::new();
    let line = "generate {} --board icebreaker --start replay --clock-hz 17000000 --out harness";
    let (_, warning) = sandbox.ends(0, line, &[COUNTER]);
    assert!(warning.contains("16875000 Hz"), "{warning}");
    sandbox.tool("harness/board/build.sh", &[""; 0]);
    assert!(sandbox.path("harness/build/sabot.bin").exists());
    approx::assert_abs_diff_eq!(constrained_mhz(&sandbox), 16.875, epsilon = 0.02);
    assert!(
        sandbox.read_json("harness/build/report.json")["fmax"]
            .as_object()
            .unwrap()
            .values()
            .all(|clock| clock["achieved"].as_f64() > Some(16.875))
    );
}

#[test]
fn the_ulx3s_builds_with_a_pll() {
    let sandbox = Sandbox::new();
    sandbox.sabot(
        "generate {} --board ulx3s --device 12k --clock-hz 40000000 --out harness",
        &[COUNTER],
    );
    let report = build(&sandbox, ECP5);
    assert_eq!((&report["divider"], &report["clocks"][0]["needed_hz"]), (&1.into(), &40e6.into()));
    approx::assert_abs_diff_eq!(constrained_mhz(&sandbox), 40.0, epsilon = 0.02);
}

/// So many gates in a row, between two flip-flops.
fn chain(gates: usize) -> String {
    let mut text =
        format!("INPUT(a)\nINPUT(b)\nOUTPUT(y)\ng0 = DFF(a)\nq = DFF(g{gates})\ny = AND(q, b)\n");
    text.extend((0..gates).map(|n| format!("g{} = XOR(g{n}, {})\n", n + 1, ["a", "b"][n % 2])));
    // Each output keeps synthesis from making a tree of the chain.
    text + &(1..gates).map(|n| format!("h{n} = DFF(g{n})\n")).collect::<String>()
}

#[test]
fn a_slow_design_gets_a_divided_clock_and_still_gives_the_native_records() {
    let sandbox = Sandbox::with(&[("slow.bench", &chain(100))]);
    sandbox.sabot(
        "generate slow.bench --cycles 20 --faults 600 --board icebreaker --out harness",
        &[],
    );
    let report = build(&sandbox, ICE40);
    let (divider, design) = (report["divider"].as_f64().unwrap(), &report["clocks"][0]);
    assert!(
        divider > 1.0 && design["name"] == "design" && design["needed_hz"] == 12e6 / divider,
        "{report}"
    );
    assert_bitstream_works(&sandbox, "sg48", ", .reset_n_i(1'b1)");

    sandbox.stand_in("openFPGALoader", "echo \"$@\" >../arguments");
    let (_, warning) = sandbox.ends(0, "program harness", &[]);
    assert!(warning.contains("loaded through its flash"), "{warning}");
    assert_eq!(sandbox.read("arguments"), "--board ice40_generic build/sabot.bin\n");
}

#[test]
fn a_harness_that_is_too_large_or_too_slow_fails_with_advice() {
    // It claims more logic than it has, so that the refusal is `build`'s and not `generate`'s.
    let stick = "name = 'stick'\nfamily = 'ice40'\ndevice = 'hx1k'\npackage = 'tq144'\n\
                 logic_cells = 2000\n\
                 clock.oscillator_hz = 12_000_000\npins = { clock = 21, uart_rx = 9, uart_tx = 8 }";
    let sandbox = Sandbox::with(&[
        ("my stick.toml", stick),
        ("long.bench", &chain(100)),
        ("gate.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)"),
    ]);
    let refusal = |design: &str, flags: &str| {
        sandbox.sabot(&format!("generate {design} --out harness --force"), &["my stick.toml"]);
        let (_, error) = sandbox.ends(1, &format!("build harness {flags}"), &[]);
        assert!(!sandbox.path("harness/build/sabot.bin").exists());
        error
    };
    let error = refusal("long.bench --board {}", "");
    assert!(error.contains("of 1,280 ICESTORM_LC") && error.contains("`--include`"), "{error}");
    let error = refusal(
        "gate.bench --cycles 2 --start replay --board hx8k-breakout --clock-hz 240000000",
        "--divide 8",
    );
    assert!(
        error.contains("the harness's clock reaches") && error.contains("`--clock-hz`"),
        "{error}"
    );
    assert!(refusal("gate.bench", "").contains("`--board NAME`"));
}

#[test]
fn synthesis_merges_neither_the_two_circuits_nor_the_copies_of_a_triplicated_register() {
    let netlist = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nd = AND(a, b)\np = DFF(d)\nq = DFF(d)\nr = DFF(d)\n\
                   pq = AND(p, q)\nqr = AND(q, r)\nrp = AND(r, p)\ny = OR(pq, qr, rp)";
    for (board, family) in [("icebreaker", "ice40"), ("ulx3s", "ecp5")] {
        let sandbox = Sandbox::with(&[("tmr.bench", netlist)]);
        sandbox.sabot(
            "generate tmr.bench --model seu --cycles 1 --start replay --board {} --out harness",
            &[board],
        );
        // The flip-flops of the two circuits, once the run is synthesised as `build` does.
        let flip_flops = || {
            let script = format!(
                "read_verilog harness/sabot_*.v; synth_{family} -top sabot_run; \
                 setattr -unset keep_hierarchy; flatten; opt_clean; \
                 select -count a:src=*golden.v* a:src=*faulty.v* %u t:*FF* %i"
            );
            let log = sandbox.tool("yosys", &["-p", &script]);
            log.lines()
                .find_map(|line| line.strip_suffix(" objects.")?.parse::<u32>().ok())
                .unwrap()
        };
        assert_eq!(flip_flops(), 6, "{family}");
        sandbox.edit("harness/sabot_run.v", "(* keep_hierarchy = \"yes\" *)", "");
        sandbox.edit("harness/sabot_golden.v", "(* keep *)", "");
        sandbox.edit("harness/sabot_faulty.v", "(* keep *)", "");
        assert!(flip_flops() <= 1, "without its attributes, {family}");
    }
}
