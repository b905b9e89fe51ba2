//! The generated Verilog, and the manifest that describes it.

mod board_files;
mod copy;
mod decoder;
mod faults;
mod kept_macros;
mod names;
mod parameters;
mod pulses;
mod render;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Diagnostic, FileContext, Result, error};
use crate::campaign::{Campaign, MIN_CLOCKS_PER_BIT, Reporting, can_carry};
use crate::design::circuit::{CellView, Circuit};
use crate::design::workload::Workload;
use crate::fpga::board::Board;
use crate::fpga::link::{DesignId, Peer, frame};
use crate::plan::Plan;
use crate::results::destination::{
    Archive, Destination, FolderKind, damaged, read_marker, write_json,
};
pub(crate) use board_files::names as board_file_names;
pub(crate) use render::{PULSE as PULSE_FILE, VerilogFile};

pub(crate) const FOLDER: FolderKind = FolderKind {
    contents: "a harness",
    written_by: "`sabot generate`",
    or_else: "",
    marker: "manifest.json",
    version: 2,
    files: &[render::FILE_NAMES, board_files::FILE_NAMES],
};

/// The contents of `manifest.json`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    version: u32,
    sabot_version: String,
    protocol_version: u8,
    pub design_id: DesignId,
    /// Of the copies of the campaign and its inputs that were written with it.
    pub campaign_sha256: String,
    pub clock_hz: u32,
    pub baud: u32,
    /// The most that one run takes.
    clocks_per_run: u64,
    /// What the harness sends from power-up, if it starts by itself.
    self_start: Option<Reporting>,
    pub board: Option<Board>,
    /// For `set`.
    pub pulses: Option<pulses::Pulses>,
    /// The harness's modules. A board's own files are in `board/`.
    pub files: Vec<String>,
    /// The names of the bits of the circuits' `in_i`, `out_o` and `state_o`, from bit 0.
    inputs: Vec<String>,
    outputs: Vec<String>,
    pub states: Vec<String>,
    /// How many of the states are bits of the design's memories.
    pub memory_bits: u64,
    pub plan: Plan,
}

/// What a harness is made for.
pub(crate) struct Subject<'a> {
    pub circuit: &'a Circuit,
    pub workload: &'a Workload,
    /// Present where the model has pulses.
    pub cells: Option<&'a CellView>,
    /// How many of the circuit's states are bits of expanded memories.
    pub memory_bits: u64,
}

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
        subject: &Subject,
        plan: &Plan,
        campaign: &Campaign,
        board: Option<&Board>,
        campaign_sha256: String,
    ) -> Result<Self> {
        let Subject { circuit, workload, cells, memory_bits } = *subject;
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
        let parameters = parameters::all(circuit, workload, &plan, &campaign.harness, pulse);
        let (verilog, design_id) = render::render(subject, &plan, &parameters, &campaign.harness);
        let cycles = u64::from(plan.longest_run()) + u64::from(workload.reset_cycles);
        let manifest = Manifest {
            version: FOLDER.version,
            sabot_version: env!("CARGO_PKG_VERSION").to_owned(),
            protocol_version: frame::VERSION,
            design_id,
            campaign_sha256,
            clock_hz,
            baud,
            clocks_per_run: cycles * circuit.steps.len() as u64 + faults::clocks_held(&plan),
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
            std::fs::write(&path, text).cannot("write", &path)?;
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

impl Manifest {
    /// What a collector must know of a board that runs this harness. Only the seed, the
    /// number of faults and the pulses' width may differ between `plan` and the harness's own.
    pub fn peer<'a>(&self, plan: &'a Plan) -> Peer<'a> {
        let Self { design_id, clock_hz, baud, clocks_per_run, .. } = *self;
        let own = &self.plan.effects.variants;
        // A plan that differs from the harness's has one of its widths for all.
        let chosen = plan.effects.variants.first().filter(|_| plan.effects.variants != *own);
        let place = chosen.and_then(|chosen| own.iter().position(|own| own.value == chosen.value));
        let width = self.pulses.as_ref().map(|_| place.map_or(0, |place| place as u8 + 1));
        Peer { plan, design_id, clock_hz, baud, clocks_per_run, width }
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
