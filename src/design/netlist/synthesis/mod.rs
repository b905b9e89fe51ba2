//! RTL, by way of Yosys.

mod copies;
mod doubts;
mod memory_files;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use super::verilog::Outline;
use super::yosys_json;
use crate::base::diagnostic::{Diagnostic, FileContext, Result, error};
use crate::base::input::{Source, is_plain, scratch_folder};
use crate::base::templates;
pub(super) use doubts::inferred_latches;
use memory_files::MemoryFile;

/// What the name of Yosys's JSON ends in, also where a results folder keeps it.
pub(super) const SUFFIX: &str = ".synthesised.json";

/// What one run of Yosys leaves.
struct Run {
    json: String,
    log: String,
    /// The paths of the files that it read.
    read: Vec<PathBuf>,
}

/// Breaks Verilog, SystemVerilog and word-level JSON down into single-bit cells, as JSON.
/// `reason` is why they could not be read without it.
pub(super) fn synthesise(
    files: &[Arc<Source>],
    top: Option<&str>,
    reason: &Diagnostic,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Source> {
    let mut run = run_yosys(files, top, reason, &[])?;
    let misread = memory_files::misread(&run.read, files, &run.json);
    if misread.iter().any(|file| file.mended.is_some()) {
        run = run_yosys(files, top, reason, &misread)?;
    }
    warnings.extend(memory_files::warning(&memory_files::misread(&run.read, files, &run.json)));
    warnings.extend(doubts::left_to_synthesis(&run.log, &run.json, files));
    // It stands in for the first file, and so is kept beside it in a results folder.
    Ok(Source::new(files[0].path.with_file_name(files[0].file_name() + SUFFIX), run.json))
}

fn run_yosys(
    files: &[Arc<Source>],
    top: Option<&str>,
    reason: &Diagnostic,
    misread: &[MemoryFile],
) -> Result<Run> {
    let scratch = scratch_folder()?;
    let in_scratch = |name: &str| scratch.path().join(name);
    let write = |name: &str, text: &str| {
        let path = in_scratch(name);
        std::fs::write(&path, text).cannot("write", &path).map(|()| path)
    };
    let mut replacements = Vec::new();
    for (number, file) in misread.iter().enumerate() {
        let Some(text) = &file.mended else { continue };
        replacements.push((file, write(&format!("contents-{number}"), text)?));
    }
    let (mut paths, mut folders) = (Vec::new(), Vec::new());
    for (number, file) in files.iter().enumerate() {
        let outline = (!yosys_json::recognises(file)).then(|| {
            let replacement = |name: &str| {
                let (_, copy) = replacements.iter().find(|(own, _)| own.is_named(name, files))?;
                Some(copy.display().to_string())
            };
            Outline::of(file, replacement)
        });
        let text = outline.as_ref().map_or(&file.text, |outline| &outline.synthesisable);
        let folder = copies::plain_folder(file, in_scratch(&format!("folder-{number}")));
        let path = copies::readable(file, text, &folder, &in_scratch(&format!("copy-{number}")))?;
        folders.extend(Some(folder).filter(|folder| is_plain(folder)));
        // A package must be read before whatever uses it.
        paths.push((!outline.is_some_and(|outline| outline.has_package), path));
    }
    paths.sort_by_key(|(comes_later, _)| *comes_later);

    // Yosys's scripts have no safe quoting, so files go as arguments, and an unusual top is not named.
    let top = top.filter(|top| is_plain(top) && !top.starts_with('-'));
    let rule = write(
        yosys_json::DIVISION_RULE,
        include_str!("../../../../hdl-templates/narrow_division.v"),
    )?;
    let context = minijinja::context! {
        top,
        register_mark => yosys_json::REGISTER_MARK,
        narrow_division => rule.display().to_string(),
    };
    let script = templates::environment()
        .render_str(include_str!("../../../../hdl-templates/synthesis.ys.j2"), context);
    let script = write("synthesis.ys", &script.expect("the template is tested"))?;
    let [output, log, read] = ["design.json", "log", "files"].map(in_scratch);
    let includes = folders.iter().map(|folder| format!(" -I{}", folder.display()));
    let options: String = includes.chain(top.map(|_| " -defer".into())).collect();
    let run = |language: &str| {
        let mut command = Command::new("yosys");
        command.arg("-q").arg("-s").arg(&script).arg("-o").arg(&output);
        command.arg("-l").arg(&log).arg("-E").arg(&read);
        // Yosys takes one front end for all of its arguments, but knows any file by its extension.
        if !files.iter().any(|file| yosys_json::recognises(file)) {
            command.args(["-f", &format!("verilog {language} -icells -ppdump{options}")]);
        }
        outcome(command.args(paths.iter().map(|(_, path)| path)), files, reason)
    };
    // Older Verilog may use SystemVerilog's keywords as names.
    run("-sv").or_else(|first| run("").map_err(|_| first))?;
    let text_of = |path: &Path| {
        String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned()
    };
    // The same design must give the same text, or its campaign could not be resumed.
    let json = Source::read(&output)?.text.replace(&*scratch.path().to_string_lossy(), "scratch");
    Ok(Run { json, log: text_of(&log), read: memory_files::paths_in(&text_of(&read)) })
}

fn outcome(yosys: &mut Command, files: &[Arc<Source>], reason: &Diagnostic) -> Result<()> {
    let done = yosys.stdin(Stdio::null()).output().map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => reason.clone().help(
            "RTL is read through Yosys, which is not installed: on Debian or Ubuntu, `apt install yosys`",
        ),
        _ => error!("cannot run `yosys`: {cause}"),
    })?;
    let said = String::from_utf8_lossy(&done.stderr);
    // Yosys makes a new wire of a name in a package or in another module that it cannot find.
    let is_unresolved = |line: &&str| {
        let name = line
            .split_once("Identifier `")
            .and_then(|(_, rest)| rest.split_once("' is implicitly declared"));
        name.is_some_and(|(name, _)| name.contains("::") || name.contains('.'))
    };
    match said.lines().find(is_unresolved) {
        _ if done.status.code().is_none() => {
            Err(error!("Yosys crashed on the design ({})", done.status)
                .help("look for a module that contains itself, or for a huge memory or loop"))
        }
        _ if !done.status.success() => Err(explain(&said, files)),
        Some(line) => Err(explain(&line.replace("Warning: ", "ERROR: "), files)),
        None => Ok(()),
    }
}

/// Yosys's `file:line: ERROR: message` as one of our errors.
fn explain(said: &str, files: &[Arc<Source>]) -> Diagnostic {
    let line = said.lines().find(|line| line.contains("ERROR: ")).unwrap_or(said);
    let (place, message) = line.split_once("ERROR: ").unwrap_or(("", line));
    let location = place.trim_end_matches([':', ' ']).rsplit_once(':');
    let location =
        location.and_then(|(path, line)| doubts::locate(files, path, line.parse().ok()?));
    let place = if location.is_some() { "" } else { place };
    error!("Yosys cannot synthesise the design: {place}{}", message.trim())
        .at(location)
        .help("if the code is valid, this is a limit of Yosys: give sabot the netlist from your own tools")
}
