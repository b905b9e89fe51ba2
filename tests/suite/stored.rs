//! What a release has stored opens in this build, and what a later one stores is refused by name.
//! The files in `tests/stored/` are never written again.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::collector::Board;
use crate::support::{Sandbox, assert_same_lines};

/// A copy of the files of one version.
pub fn files_of_version(version: u32) -> Sandbox {
    let sandbox = Sandbox::new();
    let files = format!("{}/tests/stored/version-{version}/.", env!("CARGO_MANIFEST_DIR"));
    sandbox.tool("cp", &["-r", "--no-preserve=mode", &files, "."]);
    sandbox
}

pub fn first_version() -> Sandbox {
    files_of_version(1)
}

/// Later builds may add fields, and may round otherwise.
pub fn assert_has(found: &Value, stored: &Value, place: &str) {
    match (stored, found.as_f64().zip(stored.as_f64())) {
        (Value::Object(fields), _) => {
            let figures = fields.iter().filter(|(key, _)| *key != "assumptions");
            figures.for_each(|(key, own)| assert_has(&found[key], own, &format!("{place}.{key}")));
        }
        (Value::Array(items), _) => {
            assert_eq!(found.as_array().map(Vec::len), Some(items.len()), "{place}");
            (0..).zip(items).for_each(|(index, own)| assert_has(&found[index], own, place));
        }
        (_, Some((found, stored))) => {
            assert!((found - stored).abs() <= 1e-9 * stored.abs(), "{place}: {found}, {stored}");
        }
        _ => assert_eq!(found, stored, "{place}"),
    }
}

/// Later builds may add columns.
pub fn assert_has_rows(found: &str, stored: &str) {
    let [found, stored] = [found, stored].map(|text| {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        reader.deserialize().map(Result::unwrap).collect::<Vec<BTreeMap<String, String>>>()
    });
    assert!(found.len() == stored.len() && !stored.is_empty());
    for (found, stored) in found.iter().zip(&stored) {
        assert!(
            stored.iter().all(|(key, own)| found.get(key) == Some(own)),
            "{found:?} {stored:?}"
        );
    }
}

fn assert_opens_whole(sandbox: &Sandbox, name: &str) {
    let (folder, rows) = (format!("results/{name}"), sandbox.read(&format!("rows/{name}.csv")));
    let summary = sandbox.read_json(&format!("{folder}/results.json"))["summary"].take();
    assert_has_rows(&sandbox.sabot("export {}", &[&folder]), &rows);
    assert_has_rows(&sandbox.exported("run {}", &[&folder]), &rows);
    assert_eq!(sandbox.json("report {}", &[&folder])["results"][0]["faults"], summary["faults"]);
    assert_has(&sandbox.json("run {} --resume --out {}", &[&folder, &folder]), &summary, name);
}

#[test]
fn results_of_each_kind_export_report_resume_and_run_again() {
    let sandbox = first_version();
    for name in ["flip", "seu", "stuck", "set", "mbu", "lut", "alarm", "done", "list"] {
        assert_opens_whole(&sandbox, name);
    }
}

#[test]
fn so_do_results_with_ranges_of_sites_and_of_rows() {
    assert_opens_whole(&files_of_version(2), "ranges");
}

#[test]
fn a_margins_results_keep_their_intervals_and_tallied_shards_merge() {
    let sandbox = first_version();
    let stored =
        |name| sandbox.read_json(&format!("results/{name}/results.json"))["summary"].take();
    let (found, margin) = (sandbox.json("report results/margin", &[]), stored("margin"));
    for key in ["faults", "failure_probability"] {
        assert_has(&found["results"][0][key], &margin[key], key);
    }
    let merged = sandbox.json("merge results/tally-0 results/tally-1", &[]);
    assert_has(&merged["failure_probability"], &stored("flip")["failure_probability"], "merged");
}

#[test]
fn the_campaign_file_gives_the_same_records() {
    let sandbox = first_version();
    assert_has_rows(&sandbox.exported("run campaign.toml", &[]), &sandbox.read("rows/flip.csv"));
}

#[test]
fn the_harness_verifies_and_is_collected_from_live_and_from_its_capture() {
    let sandbox = first_version();
    // Whether or not the templates have changed since, this build must not count on the same ID.
    let id = sandbox.read_json("harness/manifest.json")["design_id"].take();
    sandbox.tool("cp", &["-r", "harness", "older"]);
    for file in ["older/manifest.json", "older/sabot_top.v"] {
        sandbox.edit(file, id.as_str().unwrap(), "0123abcd");
    }
    sandbox.lint("older");
    assert_eq!(sandbox.json("verify older", &[])["identical"], true);
    assert!(
        sandbox.ends(1, "verify older --workload-seed 9", &[]).1.contains("not this campaign's")
    );
    let (board, rows) = (Board::start(&sandbox, "older"), sandbox.read("rows/flip.csv"));
    assert_has_rows(&sandbox.exported("collect older --check --port {}", &[&board.port]), &rows);
    assert_has_rows(&sandbox.exported("collect harness --check --from capture.bin", &[]), &rows);

    let tallied = sandbox.json("collect older --tally --port {}", &[&board.port]);
    assert_eq!(tallied["failure"], rows.matches(",failure,").count());
    let error = sandbox.ends(1, "collect older --outcomes --port {}", &[&board.port]).1;
    assert!(error.contains("protocol version 1, which has no outcomes mode"), "{error}");

    sandbox.edit("older/campaign.toml", "reset_cycles = 2", "reset_cycles = 3");
    let error = sandbox.ends(1, "collect older --check --port {}", &[&board.port]).1;
    assert!(error.contains("not the campaign that the harness was made for"), "{error}");
}

#[test]
fn a_newer_version_is_refused_by_name_and_left_as_it_is() {
    let (toml, json) = (["version = 1", "version = 99"], ["\"version\": 1", "\"version\": 99"]);
    let protocol = ["\"protocol_version\": 1", "\"protocol_version\": 99"];
    let resume = "run campaign.toml --resume --out results/flip";
    for (file, [old, new], line, cause) in [
        ("campaign.toml", toml, "run campaign.toml", "campaign.toml has format version 99"),
        ("results/flip/results.json", json, "export results/flip", "json has format version 99"),
        ("results/flip/results.json", json, "report results/flip", "json has format version 99"),
        ("results/flip/campaign.toml", toml, resume, "campaign.toml has format version 99"),
        ("harness/manifest.json", json, "board harness", "manifest.json has format version 99"),
        ("harness/manifest.json", protocol, "board harness", "protocol version 99"),
    ] {
        let sandbox = first_version();
        sandbox.edit(file, old, new);
        let error = sandbox.ends(1, line, &[]).1;
        assert!(error.contains(cause) && sandbox.read(file).contains(new), "{line}: {error}");
    }

    // A newer sabot may keep its records under another name.
    let sandbox = first_version();
    sandbox.edit("results/flip/results.json", json[0], json[1]);
    std::fs::remove_file(sandbox.path("results/flip/records.bin")).unwrap();
    assert!(sandbox.ends(1, resume, &[]).1.contains("format version 99"));
}

#[test]
fn resumed_results_name_each_sabot_that_made_them() {
    let sandbox = first_version();
    sandbox.edit("results/flip/results.json", "\"0.1.0\"", "\"0.0.9\"");
    sandbox.sabot("run campaign.toml --faults 70 --resume --out results/flip", &[]);
    let versions = concat!("0.0.9+", env!("CARGO_PKG_VERSION"));
    assert_eq!(sandbox.read_json("results/flip/results.json")["sabot_version"], versions);
    assert_same_lines(
        &sandbox.sabot("export results/flip", &[]),
        &sandbox.exported("run campaign.toml --faults 70", &[]),
    );
}
