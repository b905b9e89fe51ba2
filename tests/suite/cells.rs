//! The ProASIC3 table against the functions that Synplify states in its EDIF files.

use std::collections::BTreeMap;

use crate::support::{Sandbox, shared};

const EDIF_FILES: [&str; 4] = [
    "ball_avionics/spi_test.edn",
    "cu_droptest/CU_TOP.edn",
    "cu_droptest/WOLF_CONTROLLER.edn",
    "lp_software/Toplevel.edn",
];

/// The function of each cell whose output `Y` follows from `A`, `B`, `C` and `S`.
fn stated_functions(edif: &str) -> impl Iterator<Item = (String, String)> {
    edif.split("(cell ").skip(1).filter_map(|cell| {
        let function = cell
            .split_once("(port Y ")?
            .1
            .split_once("function (string \"")?
            .1
            .split('"')
            .next()?;
        let is_logic = function.contains('A') && !function.contains("PAD");
        let class = cell.split(' ').next()?.to_owned();
        is_logic.then(|| (class, function.replace('+', "|").replace('!', "~")))
    })
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn each_gate_has_the_function_that_synplify_states() {
    let mut functions = BTreeMap::new();
    for file in EDIF_FILES {
        let path = shared(&format!("corpus/proasic3/{file}"));
        functions.extend(stated_functions(&std::fs::read_to_string(path).unwrap()));
    }
    assert!(functions.len() >= 60, "only {} cells", functions.len());

    // A flip of a probe shows only where the cell and the function differ. The control is wrong.
    functions.insert("and2".to_owned(), "A | B".to_owned());
    let mut verilog = format!("module all(input A, B, C, S, output [{}:1] y);\n", functions.len());
    for (bit, (class, function)) in (1..).zip(&functions) {
        let used = "ABCS".chars().filter(|&pin| function.contains(pin));
        let pins: String = used.map(|pin| format!(".{pin}({pin}), ")).collect();
        verilog += &format!(
            "{class} cell{bit} ({pins}.Y(ours{bit})); buf probe_{class} (probe{bit}, 1'b0);
             assign y[{bit}] = probe{bit} & (ours{bit} ^ ({function}));\n"
        );
    }
    let rows: String =
        (0..16).map(|n| format!("{},{},{},{}\n", n & 1, n >> 1 & 1, n >> 2 & 1, n >> 3)).collect();
    let sandbox = Sandbox::with(&[
        ("all.v", &(verilog + "endmodule")),
        ("all.csv", &format!("A,B,C,S\n{rows}")),
    ]);
    let records = sandbox.exported("run all.v --vectors all.csv --exhaustive", &[]);
    let failed =
        records.lines().filter(|row| row.starts_with("probe_") && row.contains(",failure,"));
    let differing: Vec<_> = failed.filter_map(|row| row.split(',').next()).collect();
    assert_eq!(differing, ["probe_and2"; 8]);
}
