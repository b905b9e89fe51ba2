//! RTL's sites are the design's own, and what synthesis is free to change is a doubt.

use super::{assert_near, assert_says, warnings};
use crate::icarus::{Testbench, difference};
use crate::support::{Sandbox, design};

#[test]
fn a_division_by_two_is_a_shift() {
    let rtl = "module t (input clk, input [31:0] a, output reg [31:0] q); always @(posedge clk) q <= a / 32'd2; endmodule";
    let sandbox = Sandbox::with(&[("t.v", rtl)]);
    assert_eq!(sandbox.json("inspect t.v", &[])["sites"], 32);
    let found = sandbox.json("run t.v --cycles 64 --observe 2", &[]);
    assert_near(&found["failure_probability"]["estimate"], 1.0);
}

#[test]
fn a_divider_is_as_wide_as_its_operands_and_agrees_with_icarus() {
    let values = "a / 4, a % 8, s / 2, s % 4, s / -4, a * 4, s * 8, a / 3, a % 10, s / 3, s % 5, s / -1, \
                  s / t, s % t, 200 / b, a % b + 0, (s + t) / 2, s / 6'd3";
    let count = values.split(',').count();
    let assign = |(n, value)| format!("assign out[{} +: 9] = {value};\n", 9 * n);
    let rtl = format!(
        "module t (input clk, input [8:0] in, output [{}:0] out);
           wire [5:0] a = in[5:0]; wire signed [5:0] s = in[5:0];
           wire [3:0] b = {{in[8:6], 1'b1}}; wire signed [3:0] t = b;
           {}
         endmodule",
        9 * count - 1,
        values.split(',').enumerate().map(assign).collect::<String>()
    );
    let sandbox = Sandbox::with(&[("t.v", &rtl)]);
    Testbench { cycles: 3000, ..Testbench::new("t", 9, 9 * count) }.record(
        &sandbox,
        &["t.v"],
        "vcd",
    );
    assert_eq!(difference(&sandbox, "t.v --clock clk", &[]), None);
    // One 32-bit divider alone has over 10,000.
    assert!(sandbox.json("inspect t.v", &[])["sites"].as_u64() < Some(2500));

    sandbox.write("t.v", "module t (input [31:0] a, output [31:0] y); assign y = a / 3; endmodule");
    let found = sandbox.json("inspect t.v --sites", &[]);
    let names: Vec<_> =
        found["site_list"].as_array().unwrap().iter().map(|site| &site["name"]).collect();
    let is_the_designs =
        |name: &str| ["t.v:1$", "$", "y["].iter().any(|start| name.starts_with(start));
    assert!(
        names.len() < 400 && names.iter().all(|name| is_the_designs(name.as_str().unwrap())),
        "{names:?}"
    );
}

#[test]
fn a_clean_design_loads_without_a_word() {
    let rtl = "module unused (output y); assign y = 1'bx; endmodule
        module t (input clk, en, input [1:0] a, output reg [1:0] q, output logic held);
          reg unread;
          always_latch if (en) held = a[0];
          always @(posedge clk) begin
            unread <= en;
            // No parallel_case here, and the x is a pattern.
            casex (a) 2'b1x: q <= 1; default: q <= a + 2; endcase
          `ifdef SIMULATION
            q <= 2'bxx;
          `endif
          end
        endmodule";
    let sandbox = Sandbox::with(&[("t.sv", rtl)]);
    for files in ["t.sv --top t --clock clk", "{} --reset rst"] {
        assert_eq!(
            sandbox.ends(0, &format!("inspect {files} --strict"), &[&design("accumulator.v")]).1,
            ""
        );
    }
}

#[test]
fn doubts_about_rtl_are_named_and_survive_a_rerun_without_it() {
    let rtl = "module core (input clk, d, output reg q, output reg [31:0] trace);
          always @(posedge clk) begin q <= d; trace <= {trace[30:0], d}; end
        endmodule
        module t (input clk, d, input [1:0] hot, output q, output [1:0] w, output reg l, y, z);
          core u (.clk(clk), .d(d), .q(q), .trace());
          always @* if (d) l = hot[0];
          always @(posedge clk) (* parallel_case *) case (1'b1) hot[0]: y <= 0; hot[1]: y <= 1; endcase
          `include \"more.vh\"
        endmodule";
    let sandbox = Sandbox::with(&[
        ("t.v", rtl),
        ("more.vh", "\nalways @(posedge clk) z <= d ? 1'bx : q;\nassign w = hot[2:1];"),
    ]);
    let said = warnings(&sandbox.json("run t.v --clock clk --model seu --out r", &[]));
    for phrase in [
        "32 stored bits reach no output",
        "`u/trace[",
        "latches, which are sites too: `l`",
        "`priority`: `t.v:7`",
        "reads as 0 here: `more.vh:2`, `more.vh:3`",
    ] {
        assert_says(&said, phrase);
    }
    let sorted =
        |text: &str| text.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
    for line in ["run r --out again", "run again"] {
        assert_eq!(sorted(&warnings(&sandbox.json(line, &[]))), sorted(&said));
    }
    assert!(!warnings(&sandbox.json("run r --exclude u/trace*", &[])).contains("no output"));
}

#[test]
fn memory_files_may_have_their_addresses_in_any_order() {
    let rtl =
        "module t #(parameter FILE = \"m.hex\") (input clk, input [1:0] in, output [7:0] out);
        reg [7:0] m [0:3]; initial $readmemh(FILE, m); assign out = m[in];
      endmodule";
    let sandbox = Sandbox::with(&[("t.v", rtl)]);
    for contents in
        ["@2\n7f\n44\n@0\n11\n22", "1 2 3 4 // all\n@1 /* again */ 9", "@3 a @1 b @2 c @0 d @1 e"]
    {
        sandbox.write("m.hex", contents);
        Testbench::new("t", 2, 8).record(&sandbox, &["t.v"], "vcd");
        assert_eq!(difference(&sandbox, "t.v --clock clk", &[]), None, "{contents}");
        assert!(!warnings(&sandbox.json("run t.v", &[])).contains("lost"));
    }
    sandbox.edit("t.v", "(FILE, m)", "(FILE, m, 0, 3)");
    assert_says(&warnings(&sandbox.json("run t.v", &[])), "may have lost words of these files");
}

#[test]
fn a_memorys_bits_have_their_declared_indices() {
    let sandbox = Sandbox::new();
    for (declaration, lowest, highest) in [
        ("reg [4:3] m [0:3]", 3, 4),
        ("reg [0:1] other, m [0:3]", 1, 0),
        ("reg signed [N > 0 ? N + 1 : 1:N] m [3:0]", 5, 6),
        ("(* mem2reg *) reg [0:-1] m [0:3]", -1, 0),
    ] {
        sandbox.write("t.v", format!(
            "module t #(parameter N = 5) (input clk, input [1:0] a, d, output y); {declaration};
               always @(posedge clk) m[a] <= d; wire [1:0] word = m[0]; assign y = word[0] | &m[a] & &a;
             endmodule"
        ));
        // Only the least significant bit of word 0 reaches the output.
        let records =
            sandbox.exported("run t.v --model seu --exhaustive --cycles 32 --include m[0]*", &[]);
        let fails = |bit: i32| {
            let own: Vec<_> =
                records.lines().filter(|row| row.starts_with(&format!("m[0][{bit}],"))).collect();
            assert_eq!(own.len(), 32, "{declaration}");
            own.iter().any(|row| row.contains("failure"))
        };
        assert!(fails(lowest) && !fails(highest), "{declaration}");
    }
}
