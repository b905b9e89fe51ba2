//! Designs with RAMs give the records that the first release gave, in which each bit was a flip-flop.
//!
//! `tests/stored/version-1/rams/records.csv` has a row for each campaign: its counts, and the start of the
//! SHA-256 of that release's export, with tabs between its columns.

use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::stored::assert_has;
use crate::support::{Sandbox, assert_same_lines};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/version-1/rams");
const WORKLOAD: &str = "--cycles 64 --probability at_a=0.15 --probability at_b=0.15";
const KEPT_WHOLE: &str = "--expand-memories 0";
const EXPANDED: &str = "--expand-memories 1000000";

#[derive(Debug, Deserialize)]
struct Stored {
    design: String,
    flags: String,
    failure: usize,
    latent: usize,
    masked: usize,
    /// Later builds may add more.
    columns: usize,
    sha256: String,
}

fn designs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.tool("cp", &["-r", "--no-preserve=mode", &format!("{FOLDER}/."), "."]);
    sandbox
}

fn assert_gives_stored_records(design: &str) {
    let sandbox = designs();
    let mut table = csv::Reader::from_path(sandbox.path("records.csv")).unwrap();
    let rows = table.deserialize().map(Result::unwrap);
    let rows: Vec<Stored> = rows.filter(|row: &Stored| row.design.contains(design)).collect();
    assert!(rows.len() >= 12);
    for stored in rows {
        let line = format!("run {} {WORKLOAD} --faults 500 {}", stored.design, stored.flags);
        let expanded = sandbox.exported(&format!("{line} {EXPANDED}"), &[]);
        let mut reader =
            csv::ReaderBuilder::new().has_headers(false).from_reader(expanded.as_bytes());
        let records: Vec<_> = reader.records().map(Result::unwrap).collect();
        let count = |outcome| records.iter().filter(|row| &row[3] == outcome).count();
        let counts = [stored.failure, stored.latent, stored.masked];
        assert_eq!(["failure", "latent", "masked"].map(count), counts, "{line}");
        let mut hash = Sha256::new();
        for row in &records {
            hash.update(row.iter().take(stored.columns).collect::<Vec<_>>().join("\t") + "\n");
        }
        let hash: String = hash.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(hash, stored.sha256, "{line}");

        println!("{line} {KEPT_WHOLE}");
        assert_same_lines(&sandbox.exported(&format!("{line} {KEPT_WHOLE}"), &[]), &expanded);
    }
}

#[test]
fn every_model_on_memories_of_the_rtl() {
    assert_gives_stored_records("synchronous");
}

#[test]
fn every_model_on_ice40_rams() {
    assert_gives_stored_records("ice40");
}

#[test]
fn every_model_on_ecp5_rams() {
    assert_gives_stored_records("ecp5");
}

#[test]
fn every_model_on_xilinx_rams() {
    assert_gives_stored_records("xilinx");
}

#[test]
fn every_model_on_proasic3_rams() {
    assert_gives_stored_records("proasic3");
}

/// Campaigns on a memory that is kept whole, in which runs sleep, wake and end in every way.
fn campaigns() -> impl Iterator<Item = String> {
    let flags = ["--model seu --done done --alarm alarm", "--model mbu --watch", "--model flip"];
    flags.into_iter().map(|flags| format!("synchronous.json.gz {WORKLOAD} {KEPT_WHOLE} {flags}"))
}

#[test]
fn shards_merge_and_a_campaign_resumes_to_the_records_of_the_whole() {
    let sandbox = designs();
    for campaign in campaigns() {
        let whole = sandbox.exported(&format!("run {campaign} --faults 9000 --threads 1"), &[]);
        for shard in 0..3 {
            let line =
                format!("run {campaign} --faults 9000 --shard {shard}/3 --out s{shard} --force");
            sandbox.sabot(&line, &[]);
        }
        assert_same_lines(&sandbox.exported("merge s2 s0 s1", &[]), &whole);

        sandbox.sabot(&format!("run {campaign} --faults 3001 --out part --force"), &[]);
        sandbox
            .sabot(&format!("run {campaign} --faults 9000 --out part --resume --threads 2"), &[]);
        assert_same_lines(&sandbox.sabot("export part", &[]), &whole);
        assert_same_lines(&sandbox.exported("run part", &[]), &whole);
    }
}

#[test]
fn a_trace_ends_as_its_record_does() {
    let sandbox = designs();
    for campaign in campaigns() {
        let hot = if campaign.contains("flip") { "" } else { "--include ram[?][*]" };
        sandbox.sabot(&format!("run {campaign} {hot} --faults 25 --out r --force"), &[]);
        let rows = sandbox.rows("export r");
        assert!(rows.iter().any(|row| row["outcome"] == "failure"), "{campaign}");
        for row in rows {
            let line =
                format!("trace {campaign} --site {{}} --cycle {} --out fault.vcd", row["cycle"]);
            let trace = sandbox.json(&line, &[&row["site"]]);
            assert_eq!(trace["outcome"], *row["outcome"], "{line}: {row:?}");
            assert_eq!(trace["first_mismatch"].as_u64(), row["first_mismatch"].parse().ok());
            assert!(row["outcome"] == "masked" || trace["reaches"].is_string(), "{line}: {trace}");
        }
    }
}

#[test]
fn the_report_has_the_campaigns_figures_and_names_the_memory() {
    let sandbox = designs();
    let summary = sandbox.json(&format!("run {} --out r", campaigns().next().unwrap()), &[]);
    let report = sandbox.json("report r --out report.html", &[]);
    for key in ["faults", "failure_probability"] {
        assert_has(&report["results"][0][key], &summary[key], key);
    }
    assert!(sandbox.read("report.html").contains(">ram<"));
}

#[test]
fn a_boundary_by_name_leaves_out_that_memory_alone() {
    let sandbox = designs();
    for (design, name, bits) in [
        ("asynchronous.json.gz", "rom", 16 * 4),
        ("rtl.v shell.v --top asynchronous", "ram", 12 * 6),
        ("cells.v shell.v --top ecp5", "second", 16 * 4),
    ] {
        let inspect =
            |flags: &str| sandbox.json(&format!("inspect {design} --model seu {flags}"), &[]);
        let (whole, cut) = (inspect(""), inspect(&format!("--boundary {name}")));
        for key in ["memory_bits", "sites"] {
            assert_eq!(whole[key].as_u64().unwrap() - cut[key].as_u64().unwrap(), bits, "{design}");
        }
        // What it gave is now an input, and what it took is observed.
        for ports in ["inputs", "outputs"] {
            assert!(cut[ports].to_string().contains(&format!("\"{name}:")), "{cut}");
        }
        let run = format!("run {design} {WORKLOAD} --model seu --faults 500 --boundary {name}");
        assert_same_lines(
            &sandbox.exported(&format!("{run} {KEPT_WHOLE}"), &[]),
            &sandbox.exported(&format!("{run} {EXPANDED}"), &[]),
        );
    }
}
