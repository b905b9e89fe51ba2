//! Lays out the reference SoC: picorv32 with its RAM and firmware. The benchmarks use this too.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// What becomes of picorv32's `parallel_case` and `full_case` attributes.
#[derive(Clone, Copy, PartialEq)]
pub enum CaseAttributes {
    /// As published. Synthesis and simulation then disagree on a few upsets.
    Kept,
    /// As for `faults.csv`.
    Removed,
}

/// Writes `campaign.toml`, `soc.v` with `kib` KiB of RAM, `picorv32.v`, `fw.hex`, `fw.ld` and
/// `faults.csv` to `folder`. `reference` is `reference/soc` of the folder that `SABOT_SHARED` names.
pub fn lay_out(
    reference: impl AsRef<Path>,
    folder: impl AsRef<Path>,
    kib: u32,
    attributes: CaseAttributes,
) -> Result<()> {
    let (reference, folder) = (reference.as_ref(), folder.as_ref());
    let read = |name: &str| {
        let path = reference.join(name);
        fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))
    };
    fs::create_dir_all(folder)?;
    for name in ["campaign.toml", "fw.hex", "fw.ld", "faults.csv"] {
        fs::write(folder.join(name), read(name)?)?;
    }

    let (soc, size) = (read("soc.v")?, "parameter KIB = 8");
    ensure!(soc.contains(size), "soc.v has no `{size}`");
    fs::write(folder.join("soc.v"), soc.replace(size, &format!("parameter KIB = {kib}")))?;

    let mut processor = picorv32()?;
    if attributes == CaseAttributes::Removed {
        for attribute in ["parallel_case, full_case", "parallel_case", "full_case"] {
            processor = processor.replace(&format!("(* {attribute} *)"), "");
        }
        let is_left = processor.contains("parallel_case") || processor.contains("full_case");
        ensure!(!is_left, "picorv32.v spells an attribute in another way");
    }
    Ok(fs::write(folder.join("picorv32.v"), processor)?)
}

fn picorv32() -> Result<String> {
    const MISSING: &str = "picorv32 is missing: `tests/install picorv32` installs it";
    let output = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/target/venv/bin/python"))
        .args(["-c", "import pythondata_cpu_picorv32 as p; print(p.data_file('picorv32.v'))"])
        .output()
        .context(MISSING)?;
    ensure!(output.status.success(), MISSING);
    Ok(fs::read_to_string(String::from_utf8(output.stdout)?.trim_end())?)
}
