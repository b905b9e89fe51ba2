//! `sabot units` against the report's tables, and on the processor.

use super::{assert_near, assert_rounds_to, assert_says, example, netlist, number};
use crate::support::{Sandbox, shared};

/// `printed` has each unit's estimate and the ends of its interval.
fn assert_gives_intervals(file: &str, printed: &str) {
    let found = Sandbox::new().json("units {}", &[file]);
    for (index, printed) in printed.split(' ').enumerate() {
        assert_rounds_to(
            &found["units"][index / 3]["cross_section"][["estimate", "low", "high"][index % 3]],
            printed,
        );
    }
}

#[test]
fn the_reports_first_intervals_follow_from_its_counts() {
    let printed = "3338.7 2904.7 3772.6 4794.0 4644.5 4943.5 1567.0 1312.6 1821.4";
    assert_gives_intervals(&example("programs.csv"), printed);
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn the_reports_second_intervals_follow_from_its_counts() {
    let printed = "8949.3 8237.4 9661.3 779.2 534.0 1024.5 80.8 -336.6 498.2";
    assert_gives_intervals(&shared("reference/weighted-programs-b.csv"), printed);
}

/// At the mean of the duty factors, the fit is the mean of the counts, and its error is s/√n.
#[test]
fn a_new_program_is_predicted() {
    let found = Sandbox::new()
        .json("units {} --predict register_file=17/32,alu=2/3", &[&example("programs.csv")]);
    let (prediction, mean) = (&found["predictions"][0], 39_220.0 / 6.0);
    let error = 3.182_446 * number(&found["residual_deviation"]);
    assert_near(&prediction["mean"]["high"], mean + error / 6f64.sqrt(), 1e-8);
    assert_near(&prediction["measurement"]["low"], mean - error * (7.0f64 / 6.0).sqrt(), 1e-8);
}

#[test]
fn a_second_clock_rate_parts_what_duty_factors_cannot() {
    let row = |(duty, speed): (f64, f64)| {
        format!(
            "{},{duty},{duty},{}\n",
            duty * (500.0 * speed + 200.0) + 30.0 + 10.0 * speed,
            80.0 * speed
        )
    };
    let rows = |speeds: [f64; 2]| {
        speeds
            .into_iter()
            .flat_map(|speed| [0.25, 0.5, 1.0].map(|duty| row((duty, speed))))
            .collect::<String>()
    };
    let sandbox = Sandbox::new();
    sandbox.write("two.csv", format!("errors,alu,latches,clock_mhz\n{}", rows([1.0, 0.5])));
    let found = sandbox.json("units two.csv --combinational alu --sequential latches", &[]);
    for (index, truth) in [500.0, 200.0, 30.0, 10.0].into_iter().enumerate() {
        assert_near(&found["units"][index]["cross_section"], truth, 1e-9);
    }
    assert_eq!(found["units"][3]["name"], "remainder, combinational");
    sandbox.write("one.csv", format!("errors,alu,latches,clock_mhz\n{}", rows([1.0, 1.0])));
    assert_says(sandbox.ends(1, "units one.csv", &[]).1, "each other: `alu`, `latches`\n");
}

/// Keeps `live` registers in use throughout, and adds in `thirds` of its cycles.
fn program(live: u16, thirds: usize) -> String {
    let compute = |operation: u16, d: u16, b: u16| operation << 12 | d << 9 | d << 6 | b << 3;
    let loads = (0..8).map(|r| if r < live { 1 << 12 | r << 9 | (37 + 2 * r) } else { 0 });
    let body = (0..900).map(|cycle| if cycle % 3 < thirds { compute(2, 0, 1) } else { 0 });
    let folds = (3..8).map(|r| if r < live { compute(5, 2, r) } else { 0 });
    let end = [0, 1, 2].map(|r| 8 << 12 | r << 6).into_iter().chain([10 << 12, 0, 0]);
    let rows: String =
        loads.chain(body).chain(folds).chain(end).map(|word: u16| format!("2,{word}\n")).collect();
    format!("source,supplied\n{rows}")
}

/// As in the report, upsets strike the registers, and flips the ALU's result and one control line.
#[test]
fn six_programs_on_the_processor_recover_the_major_weights() {
    let (sandbox, design) = (Sandbox::new(), netlist("processor/processor.blif"));
    sandbox.write("flips.csv", "site,weight\ncomputed*,625\ndone,2000\n");
    let mut table = "errors,register_file,alu\n".to_owned();
    for (seed, (live, thirds)) in
        [3, 7].into_iter().flat_map(|live| [1, 2, 3].map(|thirds| (live, thirds))).enumerate()
    {
        sandbox.write("program.csv", program(live, thirds));
        let failures = [
            "--model seu --include u_registers/* --faults 30000",
            "--include computed* --include done --weights flips.csv --faults 70000",
        ]
        .map(|faults| {
            let line = format!(
                "run {{}} --reset rst --done done --vectors program.csv --seed {seed} {faults}"
            );
            number(&sandbox.json(&line, &[&design])["failure"])
        });
        table += &format!("{},{live}/8,{thirds}/3\n", failures[0] + failures[1]);
    }
    sandbox.write("totals.csv", table);
    let units = &sandbox.json("units totals.csv", &[])["units"];
    assert_near(&units[0]["cross_section"], 30_000.0, 0.05);
    assert_near(&units[1]["cross_section"], 50_000.0, 0.05);
}

#[test]
fn a_row_may_name_a_results_folder() {
    let sandbox = Sandbox::with(&[("in/p.csv", "results,busy\n../a,0\n../b,1\n,1/2\n")]);
    let run = |line| number(&sandbox.json(line, &[crate::support::COUNTER])["failure_probability"]);
    let (short, long) =
        (run("run {} --cycles 8 --exhaustive --out a"), run("run {} --exhaustive --out b"));
    let found = sandbox.json("units in/p.csv", &[]);
    assert_near(&found["predictions"][0]["mean"], f64::midpoint(short, long), 1e-12);
    assert!(found["units"][0]["cross_section"]["high"].is_null());
    assert_says(&found["warnings"], "no intervals");
}
