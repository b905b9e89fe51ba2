//! A waveform's bits go to the right inputs, in the right cycles.

use super::{assert_output, assert_says, warnings};
use crate::support::Sandbox;

/// From the left, the bus is 100, 110 and 001.
fn waveform(declarations: &str, values: [&str; 3]) -> String {
    let changes = (0..).zip(values).map(|(time, value)| format!("#{time}\n{value}\n"));
    format!(
        "$scope module t $end\n{declarations}\n$upscope $end $enddefinitions $end\n{}",
        changes.collect::<String>()
    )
}

fn whole(range: &str) -> String {
    waveform(&format!("$var wire 3 ! a {range} $end"), ["b100 !", "b110 !", "b001 !"])
}

fn leftmost_of(range: &str) -> String {
    let left = range[1..].split(':').next().unwrap();
    format!("module t (input {range} a, output y); buf probe (y, a[{left}]); endmodule")
}

#[test]
fn buses_match_by_position() {
    let (sandbox, ranges) = (Sandbox::new(), ["[2:0]", "[0:2]", "[3:1]", "[4:6]", "[1:-1]"]);
    for declared in ranges {
        sandbox.write("t.v", leftmost_of(declared));
        for dumped in ranges.into_iter().chain([""]) {
            assert_eq!(assert_output(&sandbox, "t.v", &whole(dumped), "110"), "");
        }
    }
}

#[test]
fn a_bus_that_comes_as_single_bits_matches_by_their_indices() {
    let sandbox = Sandbox::with(&[("t.v", &leftmost_of("[0:2]"))]);
    let bits = "$var wire 1 ! a [0] $end $var wire 1 # a [1] $end $var wire 1 % a [2] $end";
    assert_output(&sandbox, "t.v", &waveform(bits, ["1!\n0#\n0%", "1#", "0!\n0#\n1%"]), "110");

    // Yosys lists a bus from its right, which tells a renumbered one from one that ascends.
    for declared in ["[0:2]", "[2:0]"] {
        let design = leftmost_of(declared)
            .replace("buf probe (y, a", "BUFF probe (.Y(y), .A(a")
            .replace("]);", "]));");
        sandbox.write("t.v", design);
        sandbox.tool("yosys", &["-q", "-p", "hierarchy -top t; write_blif -cname t.blif", "t.v"]);
        assert_output(&sandbox, "t.blif", &whole("[0:2]"), "110");
    }
}

#[test]
fn a_bus_that_is_wider_in_the_waveform_is_a_doubt() {
    let sandbox = Sandbox::with(&[("t.v", &leftmost_of("[1:0]"))]);
    assert_says(&assert_output(&sandbox, "t.v", &whole("[0:2]"), "010"), "more bits in rows.csv");
}

#[test]
fn x_to_1_is_an_edge() {
    let design = "module t (input clk, d, output q); DFN1 r (.CLK(clk), .D(d), .Q(q)); endmodule";
    let sandbox = Sandbox::with(&[("t.v", design)]);
    for (levels, cycles, has_gap) in [
        ("x101", 2, false),
        ("z101", 2, false),
        ("u101", 1, false),
        ("1101", 1, false),
        ("01x101", 3, true),
    ] {
        let changes =
            levels.chars().enumerate().map(|(time, level)| format!("#{time}\n{level}!\n1#\n"));
        let header =
            "$scope module t $end $var wire 1 ! clk $end $var wire 1 # d $end $upscope $end";
        sandbox.write(
            "w.vcd",
            format!("{header} $enddefinitions $end\n{}", changes.collect::<String>()),
        );
        let found = sandbox.json("run t.v --vectors w.vcd --faults 1", &[]);
        assert_eq!(found["cycles"], cycles, "{levels}");
        assert_eq!(warnings(&found).contains("turns to x"), has_gap, "{levels}");
    }
}
