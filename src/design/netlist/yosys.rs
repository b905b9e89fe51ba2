//! RTL, by way of Yosys.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use super::verilog::Outline;
use super::yosys_json;
use crate::base::diagnostic::{Diagnostic, FileContext, Result, error, warning};
use crate::base::input::{Source, is_plain, scratch_folder};
use crate::base::templates;

/// How far above a copied file its `../` paths are followed.
const MAX_FOLDERS_UP: usize = 8;

/// Breaks Verilog, SystemVerilog and word-level JSON down into single-bit cells, as JSON.
/// `reason` is why they could not be read without it.
pub(super) fn synthesise(
    files: &[Arc<Source>],
    top: Option<&str>,
    reason: &Diagnostic,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Source> {
    let scratch = scratch_folder()?;
    let (mut paths, mut folders, mut first_x) = (Vec::new(), Vec::new(), None);
    for (number, file) in files.iter().enumerate() {
        let outline = (!yosys_json::recognises(file)).then(|| Outline::of(file));
        first_x =
            first_x.or(outline.as_ref().and_then(|outline| Some(file.locate(outline.first_x?))));
        let text = outline.as_ref().map_or(&file.text, |outline| &outline.synthesisable);
        let folder = plain_folder(file, scratch.path().join(format!("folder-{number}")));
        let path = readable(file, text, &folder, &scratch.path().join(format!("copy-{number}")))?;
        folders.extend(Some(folder).filter(|folder| is_plain(folder)));
        // A package must be read before whatever uses it.
        paths.push((!outline.is_some_and(|outline| outline.has_package), path));
    }
    paths.sort_by_key(|(comes_later, _)| *comes_later);

    // A script has no quoting to trust, so files go as arguments, and an odd name goes unsaid.
    let top = top.filter(|top| is_plain(top) && !top.starts_with('-'));
    let context = minijinja::context! { top, register_mark => yosys_json::REGISTER_MARK };
    let script = templates::environment()
        .render_str(include_str!("../../../hdl-templates/synthesis.ys.j2"), context);
    let (script_path, output) =
        (scratch.path().join("synthesis.ys"), scratch.path().join("design.json"));
    std::fs::write(&script_path, script.expect("the template is tested"))
        .cannot("write", &script_path)?;
    let includes = folders.iter().map(|folder| format!(" -I{}", folder.display()));
    let options: String = includes.chain(top.map(|_| " -defer".into())).collect();

    let run = |language: &str| {
        let mut command = Command::new("yosys");
        command.arg("-q").arg("-s").arg(&script_path).arg("-o").arg(&output);
        // Yosys takes one front end for all of its arguments, but knows any file by its extension.
        if !files.iter().any(|file| yosys_json::recognises(file)) {
            command.args(["-f", &format!("verilog {language} -icells{options}")]);
        }
        outcome(command.args(paths.iter().map(|(_, path)| path)), files, reason)
    };
    // Older Verilog may use SystemVerilog's keywords as names.
    run("-sv").or_else(|first| run("").map_err(|_| first))?;
    warnings.push(warning!(
        "the RTL went through Yosys, which removes any logic and registers that nothing reads"
    ));
    warnings.extend(
        first_x
            .map(|place| warning!("each `x` in the RTL reads as 0; this is the first").at(place)),
    );
    // It stands in for the first file, and so is kept beside it in a results folder.
    let name = format!("{}.synthesised.json", files[0].file_name());
    // The same design must give the same text, or its campaign could not be resumed.
    let json = Source::read(&output)?.text.replace(&*scratch.path().to_string_lossy(), "scratch");
    Ok(Source::new(files[0].path.with_file_name(name), json))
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

/// `file`'s folder, by way of `link` if its own path is not plain.
fn plain_folder(file: &Source, link: PathBuf) -> PathBuf {
    let folder = Path::new(".").join(file.folder());
    if is_plain(&folder) || make_link(&folder, &link).is_err() { folder } else { link }
}

#[cfg(unix)]
fn make_link(target: &Path, link: &Path) -> std::io::Result<()> {
    std::os::unix::fs::symlink(std::path::absolute(target)?, link)
}

#[cfg(not(unix))]
fn make_link(_: &Path, _: &Path) -> std::io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// The file itself, in its `own` folder, if Yosys can read it as `text`. Otherwise a copy in
/// `folder`, with the extension of its format, and with its neighbours in reach.
fn readable(file: &Source, text: &str, own: &Path, folder: &Path) -> Result<PathBuf> {
    let mut name = file.name_for_copy();
    if yosys_json::recognises(file) != name.ends_with(".json") {
        name += if name.ends_with(".json") { ".v" } else { ".json" };
    }
    if file.path.ends_with(&name)
        && std::fs::read(&file.path)
            .is_ok_and(|bytes| bytes.into_iter().filter(|&byte| byte != b'\r').eq(text.bytes()))
    {
        return Ok(own.join(name));
    }
    let most_ups =
        (1..=MAX_FOLDERS_UP).take_while(|&ups| text.contains(&"../".repeat(ups))).count();
    let mirror = |ups: usize| folder.join(".below/".repeat(most_ups - ups));
    let copy = mirror(0).join(name);
    std::fs::create_dir_all(mirror(0)).cannot("create", folder)?;
    std::fs::write(&copy, text).cannot("write", &copy)?;
    for ups in 0..=most_ups {
        for neighbour in own.join("../".repeat(ups)).read_dir().into_iter().flatten().flatten() {
            // The copy's name is taken, and a neighbour that cannot be linked is seldom missed.
            let _ = make_link(&neighbour.path(), &mirror(ups).join(neighbour.file_name()));
        }
    }
    Ok(copy)
}

/// Yosys's `file:line: ERROR: message` as one of our errors.
fn explain(said: &str, files: &[Arc<Source>]) -> Diagnostic {
    let line = said.lines().find(|line| line.contains("ERROR: ")).unwrap_or(said);
    let (place, message) = line.split_once("ERROR: ").unwrap_or(("", line));
    let location = place.trim_end_matches([':', ' ']).rsplit_once(':').and_then(|(path, line)| {
        let file = files.iter().find(|file| file.is_called(path))?;
        let line = file.text.lines().nth(line.parse::<usize>().ok()?.checked_sub(1)?)?;
        Some(file.locate(file.offset_of(line.trim_start())))
    });
    let place = if location.is_some() { "" } else { place };
    error!("Yosys cannot synthesise the design: {place}{}", message.trim())
        .at(location)
        .help("if the code is valid, this is a limit of Yosys: give sabot the netlist from your own tools")
}
