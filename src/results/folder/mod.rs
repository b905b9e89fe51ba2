//! The results folder, which `docs/results.md` describes.

mod entries;
mod export;
mod reader;
mod resume;
mod shards;
mod writer;

use std::borrow::Cow;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use crate::campaign::Reporting;
use crate::plan::Plan;
use crate::results::destination::FolderKind;
pub(crate) use entries::Entries;
pub use reader::{Records, Results};
pub(crate) use shards::Shards;
pub(crate) use writer::{ResultsTarget, ResultsWriter};

const RECORDS: &str = "records.bin";
const TALLIES: &str = "tallies.bin";
const OUTCOMES: &str = "outcomes.bin";
const ENTRY_FILES: &[&str] = &[RECORDS, TALLIES, OUTCOMES];

pub(crate) const FOLDER: FolderKind = FolderKind {
    contents: "results",
    written_by: "`sabot run --out` or `sabot collect --out`",
    or_else: "`--resume` to carry on, or ",
    marker: "results.json",
    version: 2,
    files: &[ENTRY_FILES],
};

/// Version 2 has ranges of sites. Results without any stay version 1, which every sabot reads.
fn version_for(plan: &Plan) -> u32 {
    if plan.has_ranges() { FOLDER.version } else { 1 }
}

/// The name of the file that holds the entries.
fn file_of(report: Reporting) -> &'static str {
    match report {
        Reporting::Records => RECORDS,
        Reporting::Tally => TALLIES,
        Reporting::Outcomes => OUTCOMES,
    }
}

/// The names of two lists that are joined by `+`, each once.
fn joined(one: &str, other: &str) -> String {
    let names: IndexSet<_> = one.split('+').chain(other.split('+')).collect();
    Vec::from_iter(names).join("+")
}

/// The contents of `results.json`.
#[derive(Serialize, Deserialize)]
struct Description<'a> {
    version: u32,
    /// After resuming or merging, each that took part, joined by `+`.
    sabot_version: String,
    /// `native`, `verilator`, `board` or `capture`; or several, in the same way.
    engine: String,
    report: Reporting,
    /// Absent until the campaign has ended.
    records: Option<Checksum>,
    /// For people and scripts. Readers work it out again from the records.
    summary: Option<serde_json::Value>,
    plan: Cow<'a, Plan>,
}

/// What the file of entries held when the campaign ended.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Checksum {
    count: u64,
    crc32: u32,
}
