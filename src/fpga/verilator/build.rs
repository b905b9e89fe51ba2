//! Compiles a harness with Verilator, once.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::base::diagnostic::{FileContext, Result, error};
use crate::base::digest;
use crate::base::input::scratch_folder;
use crate::fpga::harness::{PULSE_FILE, VerilogFile};
use crate::results::observer::Observer;

const BOARD_SOURCE: &str = include_str!("../../../sim/board.cpp");
const ARGUMENTS: &[&str] = &[
    "--cc",
    "--exe",
    "--build",
    "-O3",
    // That pass takes quadratic time over a wide vector of states, and so does C++ over long functions.
    "-fno-dfg",
    // In 5.006 that one miscompiles some comparisons with a constant.
    "-fno-const-bit-op-tree",
    "--output-split-cfuncs",
    "300",
    "-Wno-fatal",
    "--x-initial",
    "unique",
    "--top-module",
    "sabot_top",
    "-MAKEFLAGS",
    // Higher levels take much longer to compile than they save.
    "OPT_FAST=-O1 OPT_GLOBAL=-O0",
    "-Mdir",
    "objects",
    "-o",
    "board",
];
const INSTALL: &str = "install Verilator 5, a C++ compiler and make: on Debian or Ubuntu, \
    `apt install verilator g++ make`";

/// The path of the program that simulates `verilog`, which is built unless it is in the cache.
pub(super) fn simulator(verilog: &[VerilogFile], observer: &dyn Observer) -> Result<PathBuf> {
    let version = verilator(Command::new("verilator").arg("--version"))?.stdout;
    let texts = verilog.iter().flat_map(|(name, text)| [name.as_str(), text]);
    let texts =
        texts.chain(ARGUMENTS.iter().copied()).chain([BOARD_SOURCE, std::env::consts::ARCH]);
    let key = digest::of_parts(texts.map(str::as_bytes).chain([&version[..]]));
    let cache = cache_folder();
    let program = cache.join(format!("board-{key}"));
    if !program.is_file() {
        observer.status("building the harness with Verilator");
        let advice = "name a folder that can be written in SABOT_CACHE";
        let created = std::fs::create_dir_all(&cache).cannot("create", &cache);
        created.map_err(|error| error.help(advice))?;
        build(verilog, &cache, &program)?;
    }
    Ok(program)
}

fn cache_folder() -> PathBuf {
    let chosen = std::env::var_os("SABOT_CACHE").filter(|folder| !folder.is_empty());
    let usual = || dirs::cache_dir().map_or(".sabot-cache".into(), |folder| folder.join("sabot"));
    chosen.map_or_else(usual, PathBuf::from)
}

fn build(verilog: &[VerilogFile], cache: &Path, program: &Path) -> Result<()> {
    let scratch = scratch_folder()?;
    let mut command = Command::new("verilator");
    let jobs = std::thread::available_parallelism().map_or(1, usize::from);
    command.current_dir(scratch.path()).args(ARGUMENTS).args(["-j", &jobs.to_string()]);
    if verilog.iter().any(|(name, _)| name == PULSE_FILE) {
        command.args(["--timing", "-CFLAGS", "-DSABOT_PULSES"]);
    }
    let sources = verilog.iter().map(|(name, text)| (name.as_str(), text.as_str()));
    for (name, text) in sources.chain([("board.cpp", BOARD_SOURCE)]) {
        let path = scratch.path().join(name);
        std::fs::write(&path, text).cannot("write", &path)?;
        command.arg(name);
    }
    verilator(&mut command)?;

    // Another sabot may be building the same harness, and must not see half a program.
    let staging = tempfile::tempdir_in(cache).cannot("write in", cache)?;
    let staged = staging.path().join("board");
    std::fs::copy(scratch.path().join("objects/board"), &staged).cannot("write", &staged)?;
    std::fs::rename(&staged, program).cannot("write", program)
}

fn verilator(command: &mut Command) -> Result<Output> {
    let output = command.stdin(Stdio::null()).output().map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => error!("the program `verilator` is not installed").help(INSTALL),
        _ => error!("cannot run `verilator`: {cause}").help(INSTALL),
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let said = said.lines().take(30).collect::<Vec<_>>().join("\n");
        return Err(
            error!("Verilator could not build the harness").help(format!("it said:\n{said}"))
        );
    }
    Ok(output)
}
