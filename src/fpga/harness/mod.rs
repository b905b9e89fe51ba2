//! The generated Verilog, and the manifest that describes it.

mod board_files;
mod checkpoints;
mod copy;
mod decoder;
mod dut;
mod faults;
mod form;
mod kept_macros;
mod lookups;
mod manifest;
mod memories;
mod names;
mod parameters;
mod planning;
mod pulses;
mod render;
mod term;

use std::path::{Path, PathBuf};

use crate::base::diagnostic::{Diagnostic, FileContext, Result, error};
use crate::campaign::{Campaign, MIN_CLOCKS_PER_BIT, can_carry};
use crate::fpga::board::Board;
use crate::fpga::link::frame;
use crate::plan::Plan;
use crate::results::destination::{
    Archive, Destination, FolderKind, damaged, read_marker, write_json,
};
pub(crate) use board_files::names as board_file_names;
pub(crate) use dut::DesignUnderTest;
pub(crate) use form::{Form, OTHER_WAYS_TO_RUN};
pub(crate) use manifest::Manifest;
pub(crate) use planning::{NativeSpeed, Planner, Sample};
pub(crate) use render::{PULSE as PULSE_FILE, VerilogFile};

pub(crate) const FOLDER: FolderKind = FolderKind {
    contents: "a harness",
    written_by: "`sabot generate`",
    or_else: "",
    marker: "manifest.json",
    version: 2,
    files: &[render::FILE_NAMES, board_files::FILE_NAMES],
};

/// A harness that has been generated but not yet written.
pub(crate) struct Generated {
    pub manifest: Manifest,
    pub verilog: Vec<VerilogFile>,
    pub warnings: Vec<Diagnostic>,
}

/// A folder that `sabot generate` wrote.
pub struct Harness {
    pub(crate) folder: PathBuf,
    pub(crate) manifest: Manifest,
}

impl Generated {
    pub fn new(
        dut: &DesignUnderTest,
        plan: &Plan,
        campaign: &Campaign,
        (board, form): (Option<&Board>, Form),
        campaign_sha256: String,
    ) -> Result<Self> {
        let DesignUnderTest { circuit, cells, memory_bits, .. } = *dut;
        let (clock_hz, baud) = campaign.harness.rates();
        if !can_carry(clock_hz, baud) {
            return Err(error!("a clock of {clock_hz} Hz cannot carry {baud} baud")
                .at(campaign.locate(&["harness", "baud"], &baud.to_string()))
                .help(format!(
                    "choose a baud rate of at most 1/{MIN_CLOCKS_PER_BIT} of the clock's"
                )));
        }
        let (mut plan, mut warnings) = (plan.clone(), Vec::new());
        let prepare =
            |cells| pulses::prepare(circuit, cells, &mut plan, &campaign.harness, &mut warnings);
        let (pulses, pulse) = cells.map(prepare).transpose()?.unzip();
        plan.doubts.add(warnings.iter().cloned());
        let (verilog, design_id) = render::render(dut, &plan, (&campaign.harness, form), pulse);
        let manifest = Manifest {
            version: FOLDER.version,
            sabot_version: env!("CARGO_PKG_VERSION").to_owned(),
            protocol_version: frame::VERSION,
            design_id,
            campaign_sha256,
            clock_hz,
            baud,
            form,
            clocks_per_run: planning::most_clocks_per_run(dut, &plan, form),
            self_start: campaign.harness.self_start,
            board: board.cloned(),
            pulses,
            memory_bits,
            files: verilog.iter().map(|(name, _)| name.clone()).collect(),
            inputs: circuit.inputs.bits.iter().map(|bit| bit.name.clone()).collect(),
            outputs: circuit.outputs.iter().map(|output| output.name.clone()).collect(),
            states: circuit.states.iter().map(|state| state.name.clone()).collect(),
            plan,
        };
        Ok(Self { manifest, verilog, warnings })
    }

    pub fn write(self, destination: &Destination, archive: &Archive) -> Result<Harness> {
        let render = |board| board_files::render(board, &self.manifest);
        let for_board = self.manifest.board.as_ref().map(render).transpose()?.unwrap_or_default();
        destination.clear(&FOLDER)?;
        let folder = destination.path.clone();
        write_json(&folder.join(FOLDER.marker), &self.manifest)?;
        for (name, text) in self.verilog.iter().chain(&for_board) {
            let path = folder.join(name);
            std::fs::create_dir_all(path.parent().unwrap_or(&folder)).cannot("create", &path)?;
            crate::base::whole_file::write(&path, text).cannot("write", &path)?;
            #[cfg(unix)]
            if name == board_files::SCRIPT {
                let executable = std::os::unix::fs::PermissionsExt::from_mode(0o755);
                std::fs::set_permissions(&path, executable).cannot("write", &path)?;
            }
        }
        archive.write(&folder)?;
        Ok(Harness { folder, manifest: self.manifest })
    }
}

impl Harness {
    /// Reads the manifest in `folder`.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref().to_owned();
        let manifest: Manifest = read_marker(&folder, &FOLDER)?;
        if manifest.protocol_version > frame::VERSION {
            let (folder, version) = (folder.display(), manifest.protocol_version);
            return Err(error!("the harness in {folder} speaks protocol version {version}").help(
                format!("this sabot speaks versions up to {}; use a newer one", frame::VERSION),
            ));
        }
        let is_plain = |name: &String| {
            name.ends_with(".v")
                && name.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c))
        };
        let has_its_pulses = manifest.pulses.as_ref().is_none_or(|own| {
            own.clock_hz > 0 && own.widths.len() == manifest.plan.effects.variants.len()
        });
        let checks = [
            ("baud", can_carry(manifest.clock_hz, manifest.baud)),
            ("pulses", has_its_pulses),
            ("form", manifest.form.lanes > 0),
            ("files", manifest.files.iter().all(is_plain)),
        ];
        let own_field = checks.into_iter().find(|(_, holds)| !holds).map(|(field, _)| field.into());
        let plan_field = manifest.plan.impossible_field().map(|field| format!("plan.{field}"));
        if let Some(field) = plan_field.or(own_field) {
            let cause = format!("no harness has its `{field}`");
            return Err(damaged(&folder.join(FOLDER.marker), cause));
        }
        Ok(Self { folder, manifest })
    }

    /// The hash of the Verilog, in hexadecimal, which the board sends in every frame.
    pub fn design_id(&self) -> String {
        self.manifest.design_id.to_string()
    }

    /// The Verilog as it is in the folder now, edits and all.
    pub(crate) fn verilog(&self) -> Result<Vec<VerilogFile>> {
        let read = |name: &String| {
            Ok((name.clone(), crate::base::input::Source::read(&self.folder.join(name))?.text))
        };
        self.manifest.files.iter().map(read).collect()
    }
}
