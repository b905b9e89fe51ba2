//! Verilog's rules for sign and width, against Icarus.

use std::fmt::Write;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::{assert_near, assert_output};
use crate::icarus::{Testbench, difference};
use crate::support::Sandbox;

const MODULES: usize = 25;
const OUTPUTS: usize = 4;
/// The bits of the wire that each output is connected to.
const WIDTH: usize = 10;

struct Generator {
    random: Xoshiro256PlusPlus,
    /// Those that have a width, and can be in a concatenation.
    names: Vec<String>,
}

impl Generator {
    fn pick(&mut self, choices: &str) -> String {
        let choices: Vec<_> = choices.split('\'').collect();
        (*choices.choose(&mut self.random).unwrap()).to_owned()
    }

    fn sized(&mut self) -> String {
        if self.random.random_bool(0.6) && !self.names.is_empty() {
            return self.names.choose(&mut self.random).unwrap().clone();
        }
        let width = self.random.random_range(1..9);
        format!("{width}'{}d{}", self.pick("'s"), self.random.random_range(0..1 << width))
    }

    /// A constant one has every operator, and any other those that a netlist may have.
    fn expression(&mut self, depth: u32, is_constant: bool) -> String {
        if depth == 0 {
            return match self.random.random_range(0..6) {
                0 => self.random.random_range(0..20).to_string(),
                _ => self.sized(),
            };
        }
        let [a, b, c] = [1, 1, depth].map(|less| self.expression(depth - less, is_constant));
        match self.random.random_range(0..if is_constant { 13 } else { 7 }) {
            0 => format!("({}{a})", self.pick("~'~'~'!'&'|'^'~&'~|'~^")),
            1 | 2 => format!("({a} {} {b})", self.pick("&'|'^'^'~^")),
            3 => format!("({a} {} {b})", self.pick("=='!='&&'||")),
            4 => format!("({c} ? {a} : {b})"),
            5 => format!("{{{}, {{2{{{}}}}}}}", self.sized(), self.sized()),
            6 => format!("{}({a})", self.pick("$signed'$unsigned")),
            7 => format!("(-{a})"),
            8 | 9 => format!("({a} {} {b})", self.pick("+'-'*")),
            10 => {
                format!("({a} {} {})", self.pick("/'%"), self.pick("3'(-2)'7").replace('7', "3'd5"))
            }
            11 => format!("({a} {} 2'd{})", self.pick("<<'>>'>>>'<<<'**"), self.pick("1'2'3")),
            _ => format!("({a} {} {b})", self.pick("<'<='>'>='==='!==")),
        }
    }

    fn range(&mut self) -> String {
        let (low, width) = (self.random.random_range(0..3), self.random.random_range(1..WIDTH));
        let ends = [low + width, low];
        let flip = usize::from(self.random.random_bool(0.3));
        format!("[{}:{}]", ends[flip], ends[1 - flip])
    }

    fn module(&mut self, number: usize) -> String {
        self.names.clear();
        let outputs: Vec<_> = (0..OUTPUTS).map(|n| format!("y{n}")).collect();
        let mut text = format!("module m{number} (a, b, {});\n", outputs.join(", "));
        for n in 0..5 {
            let (sign, range) = (self.pick("'signed"), self.range());
            let kind = self.pick(&format!("{sign} {range}'{sign} {range}'{sign}'integer"));
            writeln!(text, "  parameter {kind} P{n} = {};", self.expression(2, true)).unwrap();
            self.names.push(format!("P{n}"));
            self.names.extend(kind.ends_with(']').then(|| format!("P{n}{range}")));
        }
        for input in ["a", "b"] {
            writeln!(text, "  input {} {} {input};", self.pick("'signed"), self.range()).unwrap();
            self.names.push(input.to_owned());
        }
        for (n, output) in outputs.iter().enumerate() {
            // The first shows a parameter alone, which other operands could hide.
            let value = if n == 0 { "P4".to_owned() } else { self.expression(2, false) };
            let kind = self.pick("[9:0]'[0:9]'signed [9:0]'signed [5:0]");
            writeln!(text, "  output {kind} {output};\n  assign {output} = {value};").unwrap();
        }
        text + "endmodule\n"
    }

    fn design(&mut self) -> String {
        let mut text: String = (0..MODULES).map(|number| self.module(number)).collect();
        let last = MODULES * OUTPUTS * WIDTH - 1;
        writeln!(text, "module top (input clk, input [11:0] in, output [{last}:0] out);").unwrap();
        text += "  localparam signed [3:0] T = -3;\n  wire signed [4:0] s = in[11:7];\n";
        self.names = vec!["T".to_owned()];
        for number in 0..MODULES {
            let [named, late] = [2, 1].map(|depth| self.expression(depth, true));
            let slice = |n| format!("out[{}+:{WIDTH}]", (number * OUTPUTS + n) * WIDTH);
            let slices = (0..OUTPUTS).map(slice).collect::<Vec<_>>().join(", ");
            writeln!(text, "  m{number} #(.P1({named})) u{number} (s, in[6:0], {slices});")
                .unwrap();
            writeln!(text, "  defparam u{number}.P3 = {late};").unwrap();
        }
        text + "endmodule\n"
    }
}

#[test]
fn random_modules_with_signed_and_sized_parameters_agree_with_icarus() {
    for seed in 0..12 {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let design = Generator { random, names: Vec::new() }.design();
        let sandbox = Sandbox::with(&[("top.v", &design)]);
        let testbench =
            Testbench { cycles: 60, ..Testbench::new("top", 12, MODULES * OUTPUTS * WIDTH) };
        testbench.record(&sandbox, &["-gstrict-expr-width", "top.v"], "vcd");
        // Yosys must not be what reads it.
        sandbox.stand_in("yosys", "exit 1");
        assert_eq!(difference(&sandbox, "top.v --clock clk", &[]), None, "seed {seed}:\n{design}");
    }
}

#[test]
fn a_signed_parameter_is_widened_by_its_sign() {
    let design = "module t (input [7:0] a, output [7:0] y);
        localparam signed [3:0] M = 4'sb1000;
        wire [7:0] m = M;
        and g[7:0] (y, a, m);
      endmodule";
    let flags = "--model stuck0 --duration 1 --hold a=255 --cycles 1 --exhaustive";
    let found = Sandbox::with(&[("t.v", design)]).json(&format!("run t.v {flags}"), &[]);
    assert_near(&found["failure_probability"]["estimate"], 5.0 / 8.0);
}

#[test]
fn a_cells_parameter_may_be_any_constant_expression() {
    let sandbox = Sandbox::new();
    let write = |table: &str| {
        let ports = "(.I0(a[0]), .I1(a[1]), .O(n))";
        let cells =
            format!("localparam [7:0] K = 8'h60; LUT2 {table} g {ports}; buf probe (y, n);");
        sandbox.write("t.v", format!("module t (input [1:0] a, output y); {cells} endmodule"));
    };
    for (table, levels) in [
        ("#(.INIT({2'b01, 2'b10}))", "0110"),
        ("#(.INIT(~1'b1))", "0111"),
        ("#(.INIT(2'sb10))", "0111"),
        ("#(.INIT(K[7:4] | 1))", "1110"),
        ("#(4'h8)", "0001"),
    ] {
        write(table);
        assert_output(&sandbox, "t.v", "a\n0\n1\n2\n3", levels);
    }
}
