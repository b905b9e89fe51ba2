//! `sabot transients` against the memo's figures, and against a campaign's records.

use serde_json::Value;

use super::{assert_near, assert_rounds_to, assert_says, example, netlist, number};
use crate::support::{Sandbox, shared};

fn sift(flags: &str) -> Value {
    Sandbox::new().json(&format!("transients {{}} {flags}"), &[&example("sift-injections.csv")])
}

/// The memo's table, with 0 for its dashes.
const ROWS: &str = "\
    0.001 30 6 0.17 0.1 239.0 0.16 57282.60
    0.00316 30 10 0.30 66.33 350.89 92402.3 181682.00
    0.01 30 11 0.37 0.0 239.5 0.00 58599.27
    0.03162 30 19 0.53 47.3 255.9 15875.00 68679.12
    0.1 29 20 0.69 0.0 247.1 0.00 62566.75
    0.31622 28 17 0.54 2.5 238.3 40.00 57448.20
    1 29 25 0.86 0.0 284.32 0.00 108444.48
    3.162 24 24 1.00 0 256.9 0 66598.0
    10 18 18 1.00 0 249.1 0 62921.78
    31.62 19 19 0.95 282.0 248.4 79524.00 62708.11
    100 10 10 0.90 99.0 255.8 9801.00 66016.7
    316.22 10 10 1.00 0 251.5 0 64170.50
    1000 10 10 1.00 0 236.7 0 56681.30";

/// The memo prints 239.45, 255.78 and 66,598 as 239.4, 255.7 and 66,597.96.
#[test]
fn the_memos_tables_follow_from_its_injections() {
    let found = sift("");
    assert_eq!(
        [&found["faults"], &found["reconfigured"], &found["errors_only"], &found["benign"]],
        [297, 190, 9, 32]
    );
    let wrong = &found["wrong_diagnoses"];
    assert_eq!(wrong["of_benign"]["count"], 23);
    assert_rounds_to(&wrong["of_reconfigurations"]["share"], "0.121");
    assert_rounds_to(&wrong["of_benign"]["share"], "0.719");
    assert_eq!(found["durations"].as_array().unwrap().len(), 13);
    let keys = [
        "duration",
        "faults",
        "detected",
        "p_r",
        "mean_z",
        "mean_r",
        "mean_square_z",
        "mean_square_r",
    ];
    for (index, row) in ROWS.lines().enumerate() {
        for (key, printed) in keys.into_iter().zip(row.split_whitespace()) {
            match &found["durations"][index][key] {
                Value::Null => assert_eq!(printed, "0"),
                value => assert_rounds_to(value, printed),
            }
        }
    }
    assert_rounds_to(&found["latency"]["raw"]["mean"], "0.2150");
    assert_rounds_to(&found["latency"]["raw"]["deviation"], "0.4483");
    for pooled in [4, 5] {
        assert_near(&found["latency"]["monotone"]["distribution"][pooled], 37.0 / 57.0, 1e-12);
    }
    // Two of the gaps are 6 ms.
    assert_eq!(sift("--threshold 6000us")["wrong_diagnoses"]["of_benign"]["count"], 21);
    assert_eq!(
        number(&sift("--only board=cpu")["faults"]) + number(&sift("--only board=MPM2")["faults"]),
        297.0
    );
}

#[test]
fn mixing_gives_the_weighted_form_and_the_memos() {
    for (flag, printed) in [
        ("", ["0.884", "264.58", "99.45", "3.54", "35.96"]),
        ("--memo", ["0.884", "263.96", "101.07", "0.849", "16.58"]),
    ] {
        let mixed = &sift(&format!("--mix uniform:0..2ms {flag}"))["mixed"][0];
        for (key, printed) in
            ["p_r", "mean_r", "deviation_r", "mean_z", "deviation_z"].into_iter().zip(printed)
        {
            assert_rounds_to(&mixed[key], printed);
        }
    }
}

#[test]
fn the_mass_past_the_longest_duration_goes_to_it() {
    let sandbox =
        Sandbox::with(&[("t.csv", "duration_us,last_error_us,reconfigured_us\n1,,\n2,7,7\n")]);
    let found = sandbox.json(
        "transients t.csv --mix exponential:3us --mix weibull:3us:2 --mix uniform:0..8us",
        &[],
    );
    let longer = [(-1.0f64 / 3.0).exp(), (-std::f64::consts::PI / 36.0).exp(), 7.0 / 8.0];
    for (index, longer) in longer.into_iter().enumerate() {
        assert_near(&found["mixed"][index]["p_r"], longer, 1e-9);
        assert_near(&found["mixed"][index]["mean_r"], 7.0, 1e-9);
    }
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn the_moments_feed_a_markov_model() {
    let model = shared("reference/sift.mod");
    let line = "transients {} --memo --mix uniform:0..2ms --markov {} --time 100h";
    let found = Sandbox::new().json(line, &[&example("sift-injections.csv"), &model]);
    // The reference model has p_R to three figures.
    assert_near(&found["mixed"][0]["failure_probability"], 1.749e-3, 1e-3);
    let curve = |point: usize| number(&found["sweep"][point]["failure_probability"]);
    assert!(curve(12) > 5.0 * curve(0));
}

#[test]
fn in_a_campaign_the_alarm_is_the_reconfiguration() {
    let sandbox = Sandbox::new();
    let line =
        "run {} --model stuck1 --duration 1,8,permanent --watch --observe 20 --faults 6000 --out r";
    let run = sandbox.json(line, &[&netlist("tmr")]);
    let exported = sandbox.sabot("export r", &[]);
    sandbox.write("r.csv", &exported);
    let found = sandbox.json("transients r", &[]);
    assert_eq!(found["durations"], sandbox.json("transients r.csv", &[])["durations"]);
    for class in ["null", "benign", "persistent"] {
        assert_eq!(found[class], run["persistence"][class]);
    }
    let mut reader = csv::Reader::from_reader(exported.as_bytes());
    let rows: Vec<std::collections::HashMap<String, String>> =
        reader.deserialize().map(Result::unwrap).collect();
    let rows: Vec<_> = rows.iter().filter(|row| row["duration"] == "8").collect();
    let delay = |row: &&std::collections::HashMap<String, String>| {
        Some(row["alarm"].parse::<f64>().ok()? - row["cycle"].parse::<f64>().ok()?)
    };
    let delays: Vec<_> = rows.iter().filter_map(delay).collect();
    assert_near(&found["durations"][1]["p_r"], delays.len() as f64 / rows.len() as f64, 1e-12);
    assert_near(
        &found["durations"][1]["mean_r"],
        delays.iter().sum::<f64>() / delays.len() as f64,
        1e-12,
    );

    let model = example("triplex.mod");
    assert_says(sandbox.ends(1, "transients r --markov {}", &[&model]).1, "--period");
    let fed =
        sandbox.json("transients r --period 25ns --mix exponential:100ns --markov {}", &[&model]);
    assert_eq!(fed["mixed"][0]["mean_duration"], 4.0);
    let report = &sandbox.json("report r", &[])["results"][0];
    assert_eq!(report["sweep"][1]["failure"], run["by_value"][1]["failure"]);
    assert_eq!(
        report["outcomes"]["alarm_with_correct_outputs"]["count"],
        run["detection"]["alarm_only"]
    );
}
