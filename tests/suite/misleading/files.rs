//! A full disk loses nothing, and any name survives CSV.

use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use super::{assert_says, with_ring};
use crate::support::{Sandbox, assert_same_lines};

/// Runs `sabot` where no file may grow past `kib`, which stands in for a full disk.
fn fails_within(sandbox: &Sandbox, kib: u32, line: &str) {
    let script = format!("trap '' XFSZ; ulimit -f {kib}; exec \"$0\" {line}");
    let (succeeded, printed) =
        sandbox.try_tool("bash", &["-c", &script, env!("CARGO_BIN_EXE_sabot")]);
    assert!(!succeeded, "{line}");
    assert_says(&printed, "cannot write");
    assert!(!printed.contains("the first 0 faults"), "{printed}");
}

#[test]
fn an_interrupted_merge_is_finished_by_resuming() {
    let (sandbox, campaign) = (with_ring(), "run ring.v --reset rst --cycles 64 --faults 150000");
    let whole = sandbox.exported(campaign, &[]);
    for shard in 0..3 {
        sandbox.sabot(&format!("{campaign} --shard {shard}/3 --out s{shard}"), &[]);
    }
    let size = std::fs::metadata(sandbox.path("exported/records.bin")).unwrap().len() as u32 / 1024;
    // Before its first record, within the first shard, and within the last.
    for kib in [0, size / 5, size - 9] {
        fails_within(&sandbox, kib, "merge s0 s1 s2 --out m --resume");
    }
    for _ in 0..2 {
        assert_eq!(sandbox.json("merge s0 s1 s2 --out m --resume", &[])["faults"], 150_000);
    }
    assert_same_lines(&sandbox.sabot("export m", &[]), &whole);
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let sandbox = with_ring();
    sandbox.sabot("run ring.v --reset rst --faults 50 --out r", &[]);
    for line in ["report r", "trace ring.v --site g0 --cycle 900 --model stuck1", "init ring.v"] {
        let line = format!("{line} --force --out link.toml");
        sandbox.write("kept/old", "old");
        let mode = PermissionsExt::from_mode(0o640);
        std::fs::set_permissions(sandbox.path("kept/old"), mode).unwrap();
        sandbox.tool("ln", &["-sf", "kept/old", "link.toml"]);
        fails_within(&sandbox, 1, &line);
        assert_eq!(sandbox.read("kept/old"), "old");

        sandbox.sabot(&line, &[]);
        let new = std::fs::metadata(sandbox.path("kept/old")).unwrap();
        assert!(new.len() > 1024 && new.permissions().mode() & 0o777 == 0o640, "{line}");
        assert_eq!(sandbox.path("kept").read_dir().unwrap().count(), 1);
    }
}

#[test]
fn any_name_is_exported_as_text_and_read_back() {
    let sandbox = Sandbox::new();
    for name in ["\t=2+2", "\r=1", " @a", "#1", "\"a\"", "'a", "a\t", "a,\nb"] {
        let ports = json!({ "a": { "direction": "input", "bits": [2] }, "y": { "direction": "output", "bits": [3] } });
        let cells = json!({ name: { "type": "$_NOT_", "connections": { "A": [2], "Y": [3] } } });
        sandbox.write(
            "t.json",
            json!({ "modules": { "t": { "ports": ports, "cells": cells } } }).to_string(),
        );
        let rows = sandbox.exported("run t.json --faults 3", &[]);
        let first = csv::Reader::from_reader(rows.as_bytes()).records().next().unwrap().unwrap();
        assert_eq!(first[0], format!("{}{name}", if name.starts_with('a') { "" } else { "'" }));
        sandbox.write("list.csv", &rows);
        assert_eq!(sandbox.exported("run t.json --fault-list list.csv --strict", &[]), rows);
    }
}
