//! A real processor with its firmware, held against what Verilator makes of the same RTL.

use crate::soc::{self, CaseAttributes};
use crate::support::{Row, Sandbox, assert_same_lines, shared};

#[test]
#[ignore = "needs SABOT_SHARED"]
fn the_soc_is_laid_out_with_the_ram_and_the_attributes_that_are_asked_for() {
    let reference = shared("reference/soc");
    let sandbox = Sandbox::new();
    for (attributes, is_kept) in [(CaseAttributes::Kept, true), (CaseAttributes::Removed, false)] {
        soc::lay_out(&reference, sandbox.path("."), 1, attributes).unwrap();
        assert_eq!(sandbox.read("picorv32.v").contains("parallel_case"), is_kept);
    }
    // The register file is the other memory.
    let read = sandbox.json("inspect soc.v picorv32.v --top soc --cycles 10", &[]);
    assert_eq!(read["memory_bits"], 8192 + 1024);
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn its_2000_upsets_end_as_in_verilator() {
    let sandbox = Sandbox::new();
    soc::lay_out(shared("reference/soc"), sandbox.path("."), 8, CaseAttributes::Removed).unwrap();
    let summary = sandbox.json("run campaign.toml --fault-list faults.csv --out r", &[]);
    assert_eq!([&summary["cycles"], &summary["faults"]], [118_449, 2000]);
    let ending = |row: &Row| match &*row["completion"] {
        "early" | "on_time" | "late" => format!("{},{},right\n", row["site"], row["cycle"]),
        other => format!("{},{},{other}\n", row["site"], row["cycle"]),
    };
    let found: String = sandbox.rows("export r").iter().map(ending).collect();
    assert_same_lines(&format!("site,cycle,ends\n{found}"), &sandbox.read("faults.csv"));
}
