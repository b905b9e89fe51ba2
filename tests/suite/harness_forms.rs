//! Each form of the harness gives the native engine's records, with and without block RAM.

use crate::collector::Board;
use crate::support::{COUNTER, Sandbox, assert_same_lines, design, example};

const FAST_FORMS: [&str; 3] =
    ["--start checkpoint", "--checkpoint-every 8 --lanes 4", "--start replay --lanes 4"];
const WITH_RAMS: &str = "--reset rst --cycles 60 --expand-memories 0";

/// Collects the campaign from a harness of this form, and returns its records. They must be those
/// of the native engine with flip-flops for all memories, which shares no code with block RAM.
fn collected(sandbox: &Sandbox, design: &str, flags: &str, form: &str) -> String {
    sandbox.sabot(&format!("generate {{}} {flags} {form} --out harness --force"), &[design]);
    sandbox.lint("harness");
    let board = Board::start(sandbox, "harness");
    let records = sandbox.exported("collect harness --port {}", &[&board.port]);
    assert_same_lines(&records, &sandbox.exported("run harness --expand-memories 100000", &[]));
    records
}

#[track_caller]
fn assert_has(records: &str, fields: &str) {
    for field in fields.split_whitespace() {
        assert!(records.contains(&format!(",{field}")), "no record has `{field}`");
    }
}

/// Each fast form runs one of the campaigns, whose records must have these fields among them.
fn without_rams(campaigns: [(&str, &str, &str); 3]) {
    let sandbox = Sandbox::with(&[("resets.csv", &format!("rst\n1\n{}1\n0", "0\n".repeat(35)))]);
    for ((design, flags, fields), form) in campaigns.into_iter().zip(FAST_FORMS) {
        assert_has(&collected(&sandbox, design, flags, form), fields);
    }
}

/// The same in the smallest form too.
fn with_rams(sandbox: &Sandbox, design: &str, campaigns: [(&str, &str); 4]) {
    let forms = FAST_FORMS.into_iter().chain(["--start replay"]);
    for ((flags, fields), form) in campaigns.into_iter().zip(forms) {
        assert_has(&collected(sandbox, design, &format!("{WITH_RAMS} {flags}"), form), fields);
        let manifest = sandbox.read_json("harness/manifest.json");
        assert!(manifest["memory_bits"] == 0 && sandbox.path("harness/sabot_ram.v").exists());
    }
}

#[test]
fn flips() {
    let clocking = design("clocking.v");
    without_rams([
        (COUNTER, "--faults 3000", "failure masked"),
        (&clocking, "--reset rst --cycles 41 --exhaustive --watch", "latent persistent benign"),
        (&clocking, "--reset rst --cycles 64 --rate 0.03 --faults 500", "failure masked"),
    ]);
}

#[test]
fn upsets() {
    let (processor, tmr) = (example("processor"), example("tmr"));
    without_rams([
        (&processor, "--faults 1500", "latent masked early late wrong_result"),
        (&processor, "--faults 1500", "latent masked early late wrong_result"),
        (&tmr, "--model seu --cycles 32 --exhaustive", "alarm_only"),
    ]);
}

#[test]
fn stuck_faults() {
    without_rams([
        (
            COUNTER,
            "--model stuck1 --duration 1:3,7:2,permanent:1 --watch --cycles 64 --faults 1500",
            "benign",
        ),
        (
            COUNTER,
            "--model stuck0 --vectors resets.csv --cycles 38 --faults 1500",
            "failure masked",
        ),
        (COUNTER, "--model stuck0 --duration 2 --cycles 30 --exhaustive", "failure masked"),
    ]);
}

#[test]
fn upsets_of_neighbours() {
    let tmr = example("tmr");
    without_rams([
        (&tmr, "--model mbu --size 1,3 --rate 0.05 --observe 9 --cycles 64 --faults 500", "masked"),
        (COUNTER, "--model mbu --size 1,2,5 --cycles 50 --faults 1000", "failure"),
        (&tmr, "--model mbu --size 3 --cycles 20 --exhaustive", "alarm_only"),
    ]);
}

#[test]
fn lut_faults() {
    let tmr = example("tmr");
    without_rams([
        (&tmr, "--model lut --scrub 13 --cycles 60 --faults 1500", "failure latent masked"),
        (&tmr, "--model lut --scrub 13 --rate 0.7 --watch --cycles 64 --faults 400", "failure"),
        (&tmr, "--model lut --cycles 30 --faults 1000", "failure latent"),
    ]);
}

#[test]
fn flips_beside_rams() {
    with_rams(
        &Sandbox::new(),
        &design("block_rams.v"),
        [
            ("--faults 1500 --watch", "latent masked persistent benign"),
            ("--faults 1500 --done done --alarm odd", "latent masked wrong_result hang"),
            ("--faults 400 --rate 0.04", "failure latent masked"),
            ("--faults 1000", "failure latent masked"),
        ],
    );
}

#[test]
fn upsets_in_rams() {
    let sandbox =
        Sandbox::with(&[("w.csv", "site,weight\n*,1\npointers*,7\nbytes[1?]*,2.5\ncount*,9")]);
    with_rams(
        &sandbox,
        &design("block_rams.v"),
        [
            ("--model seu --faults 2500 --weights w.csv --done done", "latent masked wrong_result"),
            ("--model seu --exhaustive --observe 49", "failure latent masked"),
            ("--model seu --faults 400 --rate 0.1", "failure latent masked"),
            ("--model seu --faults 1500 --exclude bytes[2?]* --watch", "latent masked benign"),
        ],
    );
    // The verdict of `verify` is from the native engine's own memories.
    assert_eq!(sandbox.json("verify harness", &[])["faults"], 1500);
}

#[test]
fn stuck_faults_beside_rams() {
    with_rams(
        &Sandbox::new(),
        &design("block_rams.v"),
        [
            ("--model stuck0 --duration 1,5 --faults 1000", "failure latent masked"),
            ("--model stuck1 --faults 1000 --alarm chained[0]", "failure detected"),
            ("--model stuck1 --duration 2 --faults 1000", "failure latent masked"),
            ("--model stuck0 --rate 2/run --faults 300", "failure masked"),
        ],
    );
}

#[test]
fn upsets_of_neighbours_in_rams() {
    let groups =
        "group,site\na,count[1]\na,pointers[4][0]\na,bytes[3][9]\nb,squares[2][2]\nb,word[0]";
    let sandbox = Sandbox::with(&[("g.csv", groups), ("w.csv", "site,weight\n*,1\npointers*,5")]);
    with_rams(
        &sandbox,
        &design("block_rams.v"),
        [
            ("--model mbu --size 2,4,9 --faults 1500 --weights w.csv", "failure latent masked"),
            ("--model mbu --size 3 --rate 0.06 --faults 400", "failure latent masked"),
            (
                "--model mbu --size 3 --groups g.csv --exhaustive --observe 58",
                "failure latent masked",
            ),
            ("--model mbu --faults 1000", "failure latent masked"),
        ],
    );
}

#[test]
fn lut_faults_beside_rams() {
    let sandbox = Sandbox::new();
    let script = "synth -top block_rams -nordff -run :fine; techmap; abc -lut 4; opt_clean; write_json luts.json";
    sandbox.tool("yosys", &["-q", "-p", script, &design("block_rams.v")]);
    with_rams(
        &sandbox,
        "luts.json",
        [
            ("--model lut --scrub 7 --faults 1000 --done done", "latent masked wrong_result"),
            ("--model lut --scrub 20 --faults 1000", "failure latent masked"),
            ("--model lut --faults 600", "failure latent"),
            ("--model lut --scrub 9 --rate 0.2 --faults 300", "failure masked"),
        ],
    );
}

#[test]
fn upsets_in_rams_of_odd_shapes_in_three_lanes() {
    let flags = "--cycles 40 --expand-memories 0 --model seu --faults 1500";
    let form = "--checkpoint-every 4 --lanes 3";
    let records = collected(&Sandbox::new(), &design("odd_memories.v"), flags, form);
    assert_has(&records, "failure latent masked");
    for memory in ["bits[", "wide[", "single[", "slow["] {
        assert!(records.lines().any(|row| row.starts_with(memory) && row.contains(",failure,")));
    }
}

#[test]
fn rams_on_both_edges_of_the_clock_are_loaded_from_logic_for_a_fault_list() {
    let sandbox = Sandbox::new();
    let flags = "--cycles 50 --expand-memories 0 --model seu";
    let drawn = "--faults 600 --exclude narrow* --exclude block[??]* --exclude block[???]*";
    let records = sandbox.exported(&format!("run {{}} {flags} {drawn}"), &[&design("memories.sv")]);
    sandbox.write("list.csv", &records);
    let board =
        "--board proasic3e-starter --device A3PE3000 --pin uart_rx=1 --pin uart_tx=2 --pin reset=3";
    let flags = format!("{flags} --fault-list list.csv {board}");
    let found =
        collected(&sandbox, &design("memories.sv"), &flags, "--checkpoint-every 16 --lanes 2");
    assert_has(&found, "failure latent masked");
    for entry in sandbox.path("harness").read_dir().unwrap().map(Result::unwrap) {
        let is_verilog = entry.path().extension().is_some_and(|own| own == "v");
        assert!(
            !is_verilog
                || !std::fs::read_to_string(entry.path()).unwrap().contains("initial begin")
        );
    }
}
