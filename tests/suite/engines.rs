//! The harness gives the native engine's records: in Verilator, and over a pseudo-terminal.

use crate::collector::Board;
use crate::support::{COUNTER, Sandbox, assert_same_lines, design, shared};

fn agree_everywhere(flags: &str, values: &[&str]) {
    for model in ["flip", "seu"] {
        let sandbox = Sandbox::new();
        let flags = format!("{flags} --model {model} --faults 10000 --seed 77");
        let native = sandbox.exported(&format!("run {flags}"), values);
        assert_eq!(native.lines().count(), 10_001);
        assert!(native.contains(",failure,"));

        assert_same_lines(
            &sandbox.exported(&format!("run {flags} --engine verilator"), values),
            &native,
        );
        sandbox.sabot(&format!("generate {flags} --out harness"), values);
        let board = Board::start(&sandbox, "harness");
        assert_same_lines(&sandbox.exported("collect harness --port {}", &[&board.port]), &native);
    }
}

#[test]
fn on_the_counter() {
    agree_everywhere("{}", &[COUNTER]);
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn on_s298_with_a_vector_rom() {
    let netlist = shared("corpus/iscas89/s298.bench");
    agree_everywhere("{} --vectors {}", &[&netlist, &shared("reference/vectors/s298.csv")]);
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn on_s1423_with_a_random_workload() {
    let netlist = shared("corpus/iscas89/s1423.bench");
    agree_everywhere("{} --cycles 200", &[&netlist]);
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn on_b13_with_cycles_kept_free() {
    let netlist = shared("corpus/itc99/b13.bench");
    let vectors = shared("reference/vectors/b13.csv");
    agree_everywhere("{} --vectors {} --observe 70", &[&netlist, &vectors]);
}

#[test]
fn with_every_kind_of_clocking_and_every_fault() {
    for model in ["flip", "seu"] {
        let line = format!("verify {{}} --model {model} --reset rst --cycles 40 --exhaustive");
        assert!(
            Sandbox::new().json(&line, &[&design("clocking.v")])["faults"].as_u64() > Some(300)
        );
    }
}

#[test]
fn on_a_wide_design_without_storage_and_with_uneven_weights() {
    let netlist = "module wide(input [79:0] a, output [39:0] y, output z);
        xor x[39:0] (y, a[39:0], a[79:40]);
        and (z, a[0], a[70]);
        endmodule";
    let weights = "site,weight\n*,3.14159265\nx[7],0\nx[39],1e-4\nz,0";
    let sandbox = Sandbox::with(&[("wide.v", netlist), ("w.csv", weights)]);
    let verified = sandbox.json("verify wide.v --weights w.csv --cycles 1 --margin 0.1%", &[]);
    assert!(verified["faults"].as_u64() > Some(1000));
}

#[test]
fn at_the_fewest_clocks_for_a_bit_and_at_an_odd_number() {
    for (clock, baud) in [(12_000_000, 3_000_000), (4_100_000, 921_600)] {
        let sandbox = Sandbox::new();
        let flags = format!("--clock-hz {clock} --baud {baud} --faults 600 --seed {}", u64::MAX);
        sandbox.sabot(&format!("generate {{}} {flags} --out harness"), &[COUNTER]);
        assert_eq!(sandbox.json("verify harness", &[])["faults"], 600);
    }
}

#[test]
fn a_broken_saboteur_fails_verify_at_the_first_fault_that_it_spoils() {
    let sandbox = Sandbox::new();
    sandbox.sabot("generate {} --faults 2000 --out harness", &[COUNTER]);
    assert!(sandbox.sabot("verify harness", &[]).contains("agree on all 2,000 records"));

    // The saboteur of `lb05`, whose index is 12, never strikes.
    let enable = ".enable_i(columns_i[4]),\n    .fault_i(rows_i[1])";
    sandbox.edit("harness/sabot_faulty.v", enable, ".enable_i(1'b0), .fault_i(rows_i[1])");
    let records = sandbox.exported("run harness", &[]);
    let is_spoilt = |(_, row): &(usize, &str)| row.starts_with("lb05,") && !row.contains("masked");
    let (number, row) = records.lines().skip(1).enumerate().find(is_spoilt).unwrap();
    let cycle = row.split(',').nth(2).unwrap();

    let (_, error) = sandbox.ends(1, "verify harness", &[]);
    assert!(error.contains(&format!("at fault {number}: site `lb05`, cycle {cycle}\n")), "{error}");
    assert!(error.contains("the harness gives masked"), "{error}");
}

#[test]
fn a_harness_is_built_once_whatever_the_seed() {
    let sandbox = Sandbox::new();
    let builds = |flags: &str| {
        let mut command = sandbox.command(&format!("verify {{}} {flags}"), &[COUNTER]);
        let output = command.env("SABOT_CACHE", sandbox.path("cache")).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8_lossy(&output.stderr).contains("building")
    };
    assert!(builds("--faults 10"));
    assert!(!builds("--faults 20 --seed 5"));
    assert!(builds("--faults 10 --cycles 9"));
}

#[test]
fn only_the_verilator_engine_needs_another_program() {
    let sandbox = Sandbox::new();
    let run = |line| sandbox.command(line, &[COUNTER]).env("PATH", "").output().unwrap();
    assert!(run("run {}").status.success());
    let missing = run("run {} --engine verilator --out results");
    assert_eq!(missing.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&missing.stderr).contains("apt install verilator"));
    assert!(!sandbox.path("results").exists());
}
