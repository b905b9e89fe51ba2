//! The harness, the capture and the outcomes of version 2 open in this build.

use crate::collector::Board;
use crate::stored::{assert_has_rows, files_of_version};

#[test]
fn a_harness_with_block_ram_is_collected_from_live_and_from_its_capture_of_outcomes() {
    let sandbox = files_of_version(2);
    let rows = sandbox.read("rows/outcomes.csv");
    assert_has_rows(&sandbox.sabot("export results/outcomes", &[]), &rows);
    assert_eq!(sandbox.json("report results/outcomes", &[])["results"][0]["faults"], 301);
    assert_has_rows(&sandbox.exported("collect harness --check --from outcomes.bin", &[]), &rows);

    let board = Board::start(&sandbox, "harness");
    let collect = "collect harness --check --port {}";
    assert_has_rows(&sandbox.exported(&format!("{collect} --outcomes"), &[&board.port]), &rows);
    let native = sandbox.json("run harness --faults 1300", &[]);
    for line in ["collect harness --from tallies.bin", "collect harness --tally --port {}"] {
        let tallied = sandbox.json(
            &format!("{line} --faults 1300"),
            &[board.port.as_str()][..line.matches("{}").count()],
        );
        assert_eq!(tallied["failure_probability"], native["failure_probability"]);
    }
    let resume = format!("{collect} --outcomes --faults 1300 --resume --out results/outcomes");
    assert_eq!(sandbox.json(&resume, &[&board.port])["failure"], native["failure"]);
}
