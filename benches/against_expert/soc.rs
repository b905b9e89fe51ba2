//! Upsets in picorv32 and its RAM, while it runs its firmware.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::measure::{self, Figures, Row};
use crate::support::soc::{CaseAttributes, lay_out};
use crate::support::{output_of, shared, verilate};

const FAULTS: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Soc {
    pub kib: u32,
    pub flags: &'static str,
    /// How many words the firmware sorts, if not its own 64.
    pub words: Option<u32>,
}

impl Soc {
    pub fn measure(self, folder: &Path) -> Result<Figures> {
        // With the attributes, simulation and synthesis differ, so the two sides could not agree.
        let (reference, design) = (shared("reference/soc")?, folder.join("design"));
        lay_out(&reference, &design, self.kib, CaseAttributes::Removed)?;
        if let Some(words) = self.words {
            compile_firmware(&reference, &design, words, self.kib)?;
        }
        build_baseline(&reference, &design, folder)?;

        let flags = format!("--faults {FAULTS} {}", self.flags);
        let (sabot, cycles, rows) = measure::sabot(folder, &design, &flags)?;
        let ending = |row: &Row| match (row.completion.as_deref(), row.done) {
            (Some("wrong_result"), Some(cycle)) => format!("wrong_result {cycle}"),
            (_, Some(cycle)) => format!("right {cycle}"),
            (completion, None) => completion.unwrap_or_default().to_owned(),
        };
        let site = |row: &Row| Ok(row.site.clone());
        let baseline = measure::baseline(folder, ("Vsoc", &[]), &rows, site, ending)?;
        Ok(Figures { faults: rows.len(), cycles, sabot, baseline })
    }
}

fn build_baseline(reference: &Path, design: &Path, folder: &Path) -> Result<()> {
    fs::copy(design.join("fw.hex"), folder.join("fw.hex"))?;
    let read = |name| fs::read_to_string(design.join(name));
    let sources = [
        ("registers.vlt", &*public_registers(reference)?),
        ("soc.v", &read("soc.v")?),
        ("picorv32.v", &read("picorv32.v")?),
        ("soc.cpp", include_str!("soc.cpp")),
        ("sample.h", include_str!("sample.h")),
    ];
    let flags =
        "--top-module soc --prefix Vsoc --x-assign 0 --x-initial 0 --vpi -Wno-fatal -Wno-lint";
    verilate(folder, &sources, flags)
}

/// Verilator's configuration, which lets the driver see the registers and leaves all else to be
/// optimised away.
fn public_registers(reference: &Path) -> Result<String> {
    let small = tempfile::tempdir()?;
    lay_out(reference, &small, 1, CaseAttributes::Removed)?;
    let mut inspect = Command::new(env!("CARGO_BIN_EXE_sabot"));
    inspect
        .arg("inspect")
        .arg(small.path())
        .args("--exclude kind:memory --sites --json".split(' '));
    let found: serde_json::Value = serde_json::from_str(&output_of(&mut inspect)?)?;
    let sites = found["site_list"].as_array().context("inspect gave no `site_list`")?;
    let names = sites.iter().filter_map(|site| site["name"].as_str()?.split('[').next());
    let names: BTreeSet<_> = names.chain(["ram", "cpu/cpuregs"]).collect();
    let lines = names.iter().map(|name| {
        let (module, name) =
            name.strip_prefix("cpu/").map_or(("soc", *name), |own| ("picorv32", own));
        format!("public_flat_rd -module \"{module}\" -var \"{name}\"\n")
    });
    Ok(format!("`verilator_config\n{}", lines.collect::<String>()))
}

/// Writes `fw.hex` anew, for a firmware that sorts `words` words and has its stack at the RAM's end.
fn compile_firmware(reference: &Path, design: &Path, words: u32, kib: u32) -> Result<()> {
    let mut source = fs::read_to_string(reference.join("fw.c"))?;
    for (words, old, new) in [("#define N", 64, words), ("li sp,", 1024, kib * 1024)] {
        ensure!(source.contains(&format!("{words} {old}")), "fw.c has no `{words} {old}`");
        source = source.replace(&format!("{words} {old}"), &format!("{words} {new}"));
    }
    fs::write(design.join("fw.c"), source)?;
    for line in [
        "gcc -march=rv32i -mabi=ilp32 -Os -nostdlib -ffreestanding -T fw.ld fw.c -o fw.elf",
        "objcopy -O binary fw.elf fw.bin",
    ] {
        let (program, arguments) = line.split_once(' ').unwrap_or_default();
        let mut command = Command::new(format!("riscv64-unknown-elf-{program}"));
        output_of(command.args(arguments.split(' ')).current_dir(design))?;
    }
    let image = fs::read(design.join("fw.bin"))?;
    let lines =
        image.as_chunks().0.iter().map(|word| format!("{:08x}\n", u32::from_le_bytes(*word)));
    Ok(fs::write(design.join("fw.hex"), lines.collect::<String>())?)
}
