//! Pull-ups, asynchronous clock gates, and LUTs without tables.

use super::{assert_output, assert_says, warnings};
use crate::icarus::{Testbench, difference};
use crate::support::{Sandbox, design};

#[test]
fn a_floating_net_has_its_pulls_level() {
    let library = r#"library (l) { cell (PAD) {
        pin (D) { direction : input; } pin (E) { direction : input; } pin (UP) { direction : input; }
        pin (P) { direction : inout; function : "D"; three_state : "!E"; pull_up_function : "UP"; } } }"#;
    let model = "module UP (input d, e, output p); bufif1 (p, d, e); pullup (p); endmodule";
    let sandbox = Sandbox::with(&[("l.lib", library), ("model.v", model)]);
    let (up, down) = ("1101", "0001");
    for (cells, levels) in [
        ("TRIBUFF_F_12U t (.D(d), .E(e), .PAD(n));", up),
        ("TRIBUFF_F_12D t (.D(d), .E(e), .PAD(n));", down),
        ("BIBUF_LVCMOS33U t (.D(d), .E(e), .PAD(), .Y(n));", up),
        ("IOPAD_TRI_U t (.D(d), .E(e), .PAD(n));", up),
        ("OBZPU t (.I(d), .T(!e), .O(n));", up),
        ("OBUFT t (.I(d), .T(!e), .O(n)); PULLUP p (.O(n));", up),
        (
            "SB_IO #(.PIN_TYPE(6'b101001), .PULLUP(1)) t (.D_OUT_0(d), .OUTPUT_ENABLE(e), .PACKAGE_PIN(n));",
            up,
        ),
        ("tri1 n; assign n = e ? d : 1'bz;", up),
        ("UP t (d, e, n);", up),
        ("PAD t (.D(d), .E(e), .UP(1'b1), .P(n));", up),
        ("PAD t (.D(d), .E(e), .UP(1'b0), .P(n));", down),
        ("INBUF_LVCMOS33U t (.Y(n));", "1111"),
    ] {
        sandbox.write(
            "t.v",
            format!("module t (input d, e, output y); {cells} buf probe (y, n); endmodule"),
        );
        let said = assert_output(
            &sandbox,
            "t.v --lib l.lib --lib model.v",
            "e,d\n0,0\n0,1\n1,0\n1,1",
            levels,
        );
        assert!(!said.contains("undriven"), "{said}");
    }
    sandbox.write(
        "t.v",
        "module t (input d, e, output y); PAD t (.D(d), .E(e), .UP(d), .P(y)); endmodule",
    );
    assert_says(&warnings(&sandbox.json("run t.v --lib l.lib", &[])), "switches the pull-ups");
}

#[test]
fn a_shared_bus_with_a_pull_up_agrees_with_icarus_and_passes_pulses() {
    let bus = "module leg (input d, e, output p); bufif1 g (p, d, e); pullup (p); endmodule
        module bus (input clk, input [3:0] in, output [1:0] out);
          leg first (in[0], in[2] & in[3], out[0]);
          bufif1 second (out[0], in[1], in[2] & !in[3]);
          pulldown (out[1]);
          bufif0 third (out[1], in[0], in[3]);
        endmodule";
    let sandbox = Sandbox::with(&[("bus.v", bus)]);
    Testbench::new("bus", 4, 2).record(&sandbox, &["bus.v"], "vcd");
    assert_eq!(difference(&sandbox, "bus.v --clock clk", &[]), None);

    // With no delays, a pulse of half a cycle fails half as often as a flip.
    let probability = |flags: &str| {
        sandbox.json(&format!("run bus.v --clock clk {flags}"), &[])["failure_probability"].take()
    };
    let pulses = probability("--model set --width 5ns --period 10ns --confidence 0.9999");
    let expected = probability("--exhaustive")["estimate"].as_f64().unwrap() / 2.0;
    assert!(pulses["low"].as_f64() < Some(expected) && Some(expected) < pulses["high"].as_f64());
}

#[test]
fn a_z_that_rtl_widens_still_lets_go_of_its_net() {
    let rtl = "module t (input clk, input [3:0] in, output [2:0] out);
          wire open_drain; wire [1:0] shared;
          pullup p (open_drain), q (shared[1]), r (shared[0]);
          assign open_drain = in > 9 ? 0 : 1'bz;
          assign shared = in[1:0] == 1 ? in[3:2] + 1 : 2'bz;
          assign shared = in[1:0] == 2 ? in[3:2] - 1 : 2'bz;
          assign out = ~{shared, open_drain};
        endmodule";
    let sandbox = Sandbox::with(&[("t.v", rtl)]);
    Testbench::new("t", 4, 3).record(&sandbox, &["t.v"], "vcd");
    assert_eq!(difference(&sandbox, "t.v --clock clk", &[]), None);
}

#[test]
fn net_types_that_are_not_modelled_are_named() {
    let design =
        "module t (input d, e, output y); trireg n; bufif1 (n, d, e); buf (y, n); endmodule";
    let sandbox = Sandbox::with(&[("t.v", design)]);
    assert_says(&warnings(&sandbox.json("run t.v", &[])), "`trireg` nets will read as 0");
    sandbox.write("t.v", format!("`default_nettype tri1\n{}", design.replace("trireg n;", "")));
    assert_says(&sandbox.ends(1, "run t.v", &[]).1, "cannot be of the type `tri1`");
    sandbox.edit("t.v", "tri1", "wire // not tri1");
    sandbox.sabot("run t.v --strict", &[]);
}

/// The waveform was recorded with Xilinx's own models of the gates.
#[test]
fn asynchronous_clock_gates_follow_their_enables_at_once_and_store_nothing() {
    let files = [design("asynchronous_gates.v"), design("asynchronous_gates.vcd")];
    let (sandbox, files) = (Sandbox::new(), [&*files[0], &*files[1]]);
    let flags = "{} --clock clk --vectors {} --model seu";
    assert!(!warnings(&sandbox.json(&format!("run {flags}"), &files)).contains("differs"));
    assert_eq!(sandbox.json(&format!("inspect {flags}"), &files)["sites"], 2);

    let synchronous = std::fs::read_to_string(files[0]).unwrap().replace("ASYNC", "SYNC");
    sandbox.write("synchronous.v", synchronous);
    let found = sandbox.json(&format!("run {flags}"), &["synchronous.v", files[1]]);
    assert_says(&warnings(&found), "differs from the waveform");
}

#[test]
fn luts_without_tables_are_refused_and_other_lost_parameters_are_doubts() {
    let rtl =
        "module t (input clk, a, b, output reg q = 1); always @(posedge clk) q <= a ^ b; endmodule";
    let sandbox = Sandbox::with(&[("t.v", rtl)]);
    for family in ["ice40", "ecp5", "xilinx"] {
        let script = format!("synth_{family}; write_blif plain.blif; write_blif -param whole.blif");
        sandbox.tool("yosys", &["-q", "-p", &script, "t.v"]);
        assert_says(&sandbox.ends(1, "run plain.blif", &[]).1, "write_blif -param");
        sandbox.sabot("inspect whole.blif --strict", &[]);
    }
    sandbox.write(
        "t.blif",
        ".model t\n.inputs c d\n.outputs q\n.subckt FDRE C=c CE=d R=d D=d Q=q\n.end",
    );
    assert_says(
        &warnings(&sandbox.json("run t.blif", &[])),
        "default modes and initial values: `FDRE`",
    );

    let luts = "LUT1 lost (.I0(a), .O(n)); LUT2 #(.INIT(6)) kept (.I0(a), .I1(n), .O(y));";
    sandbox.write("t.v", format!("module t (input a, output y); {luts} endmodule"));
    assert_says(
        &warnings(&sandbox.json("run t.v", &[])),
        "without a truth table will give 0: `lost`",
    );
    sandbox.edit("t.v", "#(.INIT(6))", "");
    assert_says(&sandbox.ends(1, "run t.v", &[]).1, "no truth table: `lost`, `kept`");
}
