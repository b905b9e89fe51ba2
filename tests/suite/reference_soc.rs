//! A real processor with its firmware, held against what Verilator makes of the same RTL.

use crate::soc::{self, CaseAttributes};
use crate::support::{Sandbox, shared};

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
    assert_eq!(sandbox.json("inspect campaign.toml --cycles 10", &[])["memory_bits"], 8192 + 1024);
}
