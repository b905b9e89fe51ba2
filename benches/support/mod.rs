//! What the benchmarks share. Each uses only some of it.
#![allow(dead_code)]

pub mod bench_file;
pub mod large;
#[path = "../../tests/suite/soc.rs"]
pub mod soc;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

pub const CIRCUITS: [&str; 4] = ["iscas89/s5378", "itc99/b14", "itc99/b17", "iscas89/s38417"];

/// The `.bench` file of one of the corpus's circuits.
pub fn circuit(name: &str) -> Result<PathBuf> {
    shared(&format!("corpus/{name}.bench"))
}

/// A path in the folder that `SABOT_SHARED` names.
pub fn shared(path: &str) -> Result<PathBuf> {
    let shared = std::env::var_os("SABOT_SHARED").context("SABOT_SHARED must name the corpus")?;
    Ok(Path::new(&shared).join(path).canonicalize()?)
}

/// `sabot run NETLIST FLAGS`
pub fn sabot(netlist: &Path, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sabot"));
    command.arg("run").arg(netlist).args(flags.split_whitespace());
    command
}

pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// Writes `sources` to `folder`, and builds them into a program in its `obj_dir`, as fast a one as
/// Verilator makes. A build from the same sources and flags is kept.
pub fn verilate(folder: &Path, sources: &[(&str, &str)], flags: &str) -> Result<()> {
    fs::create_dir_all(folder)?;
    for (name, text) in sources {
        if fs::read_to_string(folder.join(name)).ok().as_deref() != Some(text) {
            fs::write(folder.join(name), text)?;
        }
    }
    let mut verilator = Command::new("verilator");
    verilator.args("--cc --exe --build -j 0 -O3 --noassert".split(' ')).args(flags.split(' '));
    verilator.args(["-CFLAGS", "-march=native", "-MAKEFLAGS", "OPT_FAST=-O3 OPT_GLOBAL=-O3"]);
    verilator.args(sources.iter().map(|(name, _)| name).filter(|name| !name.ends_with(".h")));
    output_of(verilator.current_dir(folder)).map(drop)
}

/// The median time of five calls.
pub fn seconds<T>(mut work: impl FnMut() -> Result<T>) -> Result<f64> {
    (0..5).map(|_| timed(&mut work)).collect::<Result<Vec<_>>>().map(median)
}

/// The seconds that one call takes.
pub fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = Instant::now();
    work().map(|_| start.elapsed().as_secs_f64())
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The most memory that this process has had.
pub fn peak_megabytes() -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no VmHWM")?;
    Ok(peak.trim().trim_end_matches(" kB").parse::<f64>()? * 1.024e-3)
}
