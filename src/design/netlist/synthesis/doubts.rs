//! Warnings about what synthesis has made of RTL, or was free to make of it.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexSet;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::base::diagnostic::{Diagnostic, Location, first_few, warning};
use crate::base::input::Source;
use crate::design::netlist::verilog::{Finding, Hazard, hazards};
use crate::design::netlist::{Cell, Netlist, Role, yosys_json};

/// `log` is Yosys's, and `json` is what it made of `files`.
pub(super) fn left_to_synthesis(log: &str, json: &str, files: &[Arc<Source>]) -> Vec<Diagnostic> {
    let text = preprocessed(log, files);
    let mut findings = hazards(&text);
    if !findings.is_empty() {
        let used = module_names(json);
        findings.retain(|own| own.module.is_empty() || used.contains(own.module));
    }
    findings.extend(log.lines().filter_map(select_out_of_range));
    let warn = |hazard| {
        let own = || findings.iter().filter(|own| own.hazard == hazard);
        let first = own().next()?;
        let file = |path: &str| path.rsplit(['/', '\\']).next().unwrap_or_default().to_owned();
        let places: IndexSet<_> =
            own().map(|own| format!("{}:{}", file(own.path), own.line)).collect();
        let what = match hazard {
            Hazard::X => "each `x` in the RTL, which reads as 0 here",
            Hazard::CasePragma => "`parallel_case`, `full_case`, `unique` or `priority`",
        };
        let warning = warning!(
            "what follows an upset depends on how synthesis takes {what}: {}",
            first_few(places)
        );
        Some(warning.at(locate(files, first.path, first.line)).help(
            "another tool may build other logic for the states that only an upset reaches; \
             run the campaign on your own tool's netlist",
        ))
    };
    [Hazard::X, Hazard::CasePragma].into_iter().filter_map(warn).collect()
}

/// A bit that is selected from beyond its bus is an `x` too, which Yosys says in a line of its log.
fn select_out_of_range(logged: &str) -> Option<Finding<'_>> {
    let (place, message) = logged.split_once(": Warning: ")?;
    let (path, line) = place.rsplit_once(':').filter(|_| message.contains("out of bounds"))?;
    Some(Finding { hazard: Hazard::X, module: "", path, line: line.parse().ok()? })
}

/// The text that Yosys parsed, with its includes and macros, or where it logged none, the files'.
fn preprocessed(log: &str, files: &[Arc<Source>]) -> String {
    let dumps = log.split("-- Verilog code after preprocessor --\n").skip(1);
    let dumps: String = dumps.filter_map(|dump| dump.split("-- END OF DUMP --").next()).collect();
    if !dumps.is_empty() {
        return dumps;
    }
    let verilog = files.iter().filter(|file| !yosys_json::recognises(file));
    verilog
        .map(|file| format!("`file_push \"{}\"\n{}\n", file.name_for_copy(), file.text))
        .collect()
}

/// A module with parameters is `$paramod\NAME\…` or `$paramod$HASH\NAME`.
fn module_names(json: &str) -> IndexSet<String> {
    #[derive(Default, Deserialize)]
    struct File {
        modules: HashMap<String, IgnoredAny>,
    }
    let File { modules } = serde_json::from_str(json).unwrap_or_default();
    let declared =
        |name: &String| name.split('\\').nth(usize::from(name.starts_with('$'))).map(str::to_owned);
    modules.keys().filter_map(declared).collect()
}

/// The start of a line, counted from 1, in the one of `files` that Yosys calls `path`.
pub(super) fn locate(files: &[Arc<Source>], path: &str, line: usize) -> Option<Location> {
    let file = files.iter().find(|file| file.is_called(path))?;
    let line = file.text.lines().nth(line.checked_sub(1)?)?;
    Some(file.locate(file.offset_of(line.trim_start())))
}

/// Names the latches that come from an incomplete assignment, and not from `always_latch`.
pub(in crate::design::netlist) fn inferred_latches(netlist: &Netlist) -> Option<Diagnostic> {
    let is_inferred = |cell: &&Cell| {
        cell.role == Role::Whole
            && netlist.type_of(cell).class.starts_with("$_DLATCH")
            && !is_meant_as_latch(netlist.sources.get(cell.span.file), cell.span.offset as usize)
    };
    let mut latches = netlist.cells.iter().filter(is_inferred).peekable();
    let place = netlist.sources.locate(latches.peek()?.span);
    let warning = warning!(
        "the RTL infers latches, which are sites too: {}",
        first_few(latches.map(|cell| &cell.name))
    );
    Some(
        warning
            .at(place)
            .help("assign each in every branch; or, if it is meant, write `always_latch`"),
    )
}

/// Whether the latch at `offset` is from an `always_latch` block, or is an instance.
fn is_meant_as_latch(file: &Source, offset: usize) -> bool {
    let rest = file.text.get(offset..).unwrap_or_default();
    if file.file_name().ends_with(super::SUFFIX) {
        // Older versions of Yosys put such a block on line 0, so its cell has no place in the RTL.
        return rest.split("\"connections\"").next().is_some_and(|cell| cell.contains(":0.0-0.0"));
    }
    let line = rest.lines().next().unwrap_or_default();
    line.contains("always_latch") || line.contains("$_DLATCH")
}
