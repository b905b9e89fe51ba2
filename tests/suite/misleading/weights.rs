//! The weights of a cell's sites add up to the cell's.

use super::{assert_near, assert_says, warnings, with_ring};
use crate::support::{Sandbox, assert_same_lines};

const LIBRARY: &str = r#"library (l) {
  cell (FF) { area : 4; ff (S, SN) { clocked_on : "CK"; next_state : "D"; }
    pin (CK) { direction : input; } pin (D) { direction : input; }
    pin (Q) { direction : output; function : "S"; } pin (QN) { direction : output; function : "SN"; } }
  cell (PAIR) { area : 9; bundle (Q) { direction : output; } }
  cell (SRAM) { area : 50; bus (q) { direction : output; } }
}"#;

#[test]
fn an_output_that_drives_nothing_takes_no_share() {
    let sandbox = Sandbox::with(&[("l.lib", LIBRARY), ("w.csv", "class,fit\nFF,1\n*,0")]);
    for (connection, more, fit) in [
        ("", "", 1.0),
        (", .QN(n)", "", 1.0),
        (", .QN(n)", "wire further = n;", 1.0),
        (", .QN(n)", "wire further = n; buf (nowhere, further);", 0.5),
    ] {
        let cell = format!("wire n; FF r (.CK(clk), .D(d), .Q(q){connection}); {more}");
        sandbox.write("t.v", format!("module t (input clk, d, output q); {cell} endmodule"));
        let found =
            sandbox.json("run t.v --lib l.lib --weights w.csv --exhaustive --cycles 9", &[]);
        assert_near(&found["fit"]["estimate"], fit);
    }
}

#[test]
fn an_export_cannot_tell_which_outputs_drive_something() {
    let design =
        "module t (input clk, d, output q); FF r (.CK(clk), .D(d), .Q(q), .QN(n)); endmodule";
    let sandbox =
        Sandbox::with(&[("l.lib", LIBRARY), ("w.csv", "class,fit\nFF,1"), ("t.v", design)]);
    sandbox.write("rows.csv", sandbox.exported("run t.v --lib l.lib --exhaustive --cycles 9", &[]));
    let report = |input: &str| sandbox.json(&format!("report {input} --weights w.csv"), &[]);
    assert_near(&report("exported")["results"][0]["fit"]["estimate"], 1.0);
    assert_says(&warnings(&report("rows.csv")), "share its weight: `r:Q`, `r:QN`");
}

#[test]
fn rows_with_one_pattern_of_sites_each_weigh_their_own_class() {
    let sandbox = with_ring();
    sandbox
        .write("w.csv", "class,site,weight\n,*,1\nXOR2,g*,2\nor2,g*,3\nDFN*,g*,4\nDFN*,*,5\n,q1,6");
    let found = sandbox.json("inspect ring.v --reset rst --weights w.csv", &[]);
    for (class, weight) in [("AND2", 1.0), ("XOR2", 2.0), ("OR2", 3.0), ("DFN1C1", 5.0 + 6.0)] {
        assert_near(&found["weights"][class], weight);
    }
    assert_eq!(warnings(&found), "weights that match no site: `g*`\n");
}

#[test]
fn an_area_is_shared_among_a_cells_bits_and_a_class_weight_is_for_each() {
    let models = "module PAIR (input clk, input [1:0] d, output reg [1:0] q); always @(posedge clk) q <= d; endmodule
        module SRAM (input clk, input [1:0] a, d, output reg [1:0] q);
          reg [1:0] m [0:3];
          always @(posedge clk) begin m[a] <= d; q <= m[a]; end
        endmodule";
    let top = "module t (input clk, input [1:0] a, d, output [1:0] p, q, output f);
        PAIR pair (clk, d, p); SRAM ram (clk, a, d, q); FF ff (.CK(clk), .D(d[0]), .Q(f));
      endmodule";
    let sandbox = Sandbox::with(&[("l.lib", LIBRARY), ("models.v", models), ("t.v", top)]);
    sandbox.write("w.csv", "class,weight\nSRAM,3\n*,1");
    let weights = |flags: &str| {
        let line = format!("inspect t.v --lib l.lib --lib models.v {flags}");
        sandbox.json(&line, &[])["weights"].take()
    };
    for model in ["seu", "seu --expand-memories 0", "mbu", "flip"] {
        let found = weights(&format!("--weights area --model {model}"));
        for (class, area) in [("FF", 4.0), ("PAIR", 9.0), ("SRAM", 50.0)] {
            assert_near(&found[class], area);
        }
    }
    assert_near(&weights("--weights w.csv --model seu")["SRAM"], 3.0 * 10.0);
    assert_near(&weights("--weights w.csv --model flip")["SRAM"], 3.0);
}

#[test]
fn results_with_the_first_releases_weights_open_but_are_not_resumed() {
    let sandbox = Sandbox::new();
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/version-1/results/open-output");
    sandbox.tool("cp", &["-r", "--no-preserve=mode", stored, "old"]);
    let (description, rows) = (sandbox.read("old/results.json"), sandbox.sabot("export old", &[]));
    let fit = &sandbox.read_json("old/results.json")["summary"]["fit"]["estimate"];
    assert!(rows.contains("r:QN"));
    assert_near(
        &sandbox.json("report old", &[])["results"][0]["fit"]["estimate"],
        fit.as_f64().unwrap(),
    );

    let error = sandbox.ends(1, "run old --faults 80 --resume --out old", &[]).1;
    assert_says(&error, "had other weights");
    assert_says(&error, "outputs that drive something");
    assert_eq!(sandbox.read("old/results.json"), description);
    assert_same_lines(&sandbox.sabot("export old", &[]), &rows);
    assert_near(&sandbox.json("run old", &[])["fit"]["estimate"], 1.0);
}
