//! Inputs that could give a wrong figure in silence. Each gives the right one, or says why not.

mod cells;
mod constants;
mod files;
mod rtl;
mod tables;
mod warnings;
mod waveforms;
mod weights;

use serde_json::Value;

use crate::support::Sandbox;

/// A design of two flip-flops and three gates, in `ring.v`.
fn with_ring() -> Sandbox {
    Sandbox::with(&[("ring.v", include_str!("../../samples/ring.v"))])
}

/// The `warnings` of a command's JSON, a line each.
fn warnings(found: &Value) -> String {
    let all = found["warnings"].as_array().unwrap().iter();
    all.map(|sentence| format!("{}\n", sentence.as_str().unwrap())).collect()
}

fn counts(found: &Value) -> [u64; 3] {
    ["failure", "latent", "masked"].map(|key| found[key].as_u64().unwrap())
}

#[track_caller]
fn assert_near(found: &Value, expected: f64) {
    approx::assert_relative_eq!(found.as_f64().unwrap(), expected, max_relative = 1e-9);
}

#[track_caller]
fn assert_says(text: &str, phrase: &str) {
    assert!(text.contains(phrase), "no `{phrase}` in:\n{text}");
}

/// The net that the gate `probe` passes to an output must have the `expected` level in each of
/// the `rows`. A stuck-at-0 fault there shows exactly where it is 1. Returns the warnings.
#[track_caller]
fn assert_output(sandbox: &Sandbox, design: &str, rows: &str, expected: &str) -> String {
    sandbox.write("rows.csv", rows);
    let flags = "--vectors rows.csv --model stuck0 --duration 1 --exhaustive --include probe";
    let records = sandbox.exported(&format!("run {design} {flags}"), &[]);
    let levels = records.lines().skip(1).map(|row| if row.contains("failure") { '1' } else { '0' });
    assert_eq!(
        levels.collect::<String>(),
        expected,
        "{}",
        sandbox.read(design.split(' ').next().unwrap())
    );
    warnings(&sandbox.read_json("exported/results.json")["summary"])
}
