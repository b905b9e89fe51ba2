//! Boards, as their TOML files describe them. `docs/boards.md` explains each key.

mod capacity;
mod clock;
mod device;
mod family;
mod pins;
mod signal;
mod steps;
mod word;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{Diagnostic, Result, error, suggest, warning};
use crate::base::input::{Source, TomlKind, locate_key};
use crate::base::templates::embedded;
use crate::campaign::{HarnessSettings, RomStyle, can_carry};
use crate::results::observer::Observer;
pub(crate) use capacity::Capacity;
pub(crate) use clock::{Clock, MAX_DIVIDER};
pub(crate) use family::Family;
use signal::Signal;
pub(crate) use steps::Step;
use word::Word;

const KIND: TomlKind = TomlKind {
    version: 1,
    advice: "docs/boards.md describes a board's file, and constraints/ has examples",
    table_of: |key| match key {
        "oscillator_hz" | "harness_hz" | "pll" => Some("clock"),
        "uart_rx" | "uart_tx" => Some("pins"),
        _ => None,
    },
};

const BUILT_IN: &[(&str, &str)] = embedded![
    "constraints/":
    "arty-a7.toml",
    "hx8k-breakout.toml",
    "icebreaker.toml",
    "proasic3e-starter.toml",
    "ulx3s.toml",
];

/// Those that USB adapters make exactly, or nearly so.
const USUAL_BAUD_RATES: [u32; 6] = [3_000_000, 2_000_000, 1_000_000, 500_000, 115_200, 9600];

/// An FPGA board: its device, its clock and its pins.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Board {
    version: Option<u32>,
    pub(crate) name: String,
    /// Where its pins were taken from.
    source: Option<String>,
    pub(crate) family: Family,
    pub(crate) device: Word,
    package: Word,
    speed: Option<Word>,
    /// These two are for a device that sabot does not know. Each cell has one flip-flop.
    pub(crate) logic_cells: Option<u64>,
    ram_blocks: Option<u64>,
    /// The rate of its serial line, unless the campaign sets one.
    baud: Option<u32>,
    /// Its name in openFPGALoader.
    pub(crate) loader: Option<Word>,
    /// Whether an iCE40 can be loaded without writing its flash.
    #[serde(default)]
    pub(crate) loads_sram: bool,
    /// For each other device that the board is sold with, what else then differs.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    with_device: BTreeMap<String, DeviceVariant>,
    clock: ClockSettings,
    #[serde(default)]
    pins: BTreeMap<Signal, Word>,
    /// By signal, or `default`.
    #[serde(default)]
    io_standards: BTreeMap<String, Word>,
    /// The user's file that it was read from, if any.
    #[serde(skip)]
    origin: Option<Arc<Source>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DeviceVariant {
    name: Option<String>,
    speed: Option<Word>,
    loader: Option<Word>,
}

/// The `[clock]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ClockSettings {
    oscillator_hz: u32,
    /// The harness's rate, unless the campaign sets one.
    harness_hz: Option<u32>,
    /// How the oscillator reaches a PLL, if one may be used.
    pll: Option<PllInput>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum PllInput {
    /// On an iCE40, from the pad that belongs to the PLL.
    Pad,
    Core,
}

impl Board {
    /// One of the boards that sabot knows by name, or else the one in the file at that path.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self> {
        let path = name_or_path.as_ref();
        let names = BUILT_IN.iter().map(|(file, _)| file.trim_end_matches(".toml"));
        if let Some(known) =
            names.clone().position(|name| path.as_os_str().eq_ignore_ascii_case(name))
        {
            let (file, text) = BUILT_IN[known];
            return KIND.read(&Source::new(file, text));
        }
        if path.extension().is_none() && !path.is_file() {
            let (name, all) =
                (path.to_string_lossy(), names.clone().collect::<Vec<_>>().join(", "));
            let otherwise = format!("give a board's TOML file, or one of {all}");
            return Err(
                error!("there is no board `{name}`").help(suggest(&name, names, &otherwise))
            );
        }
        let source = Arc::new(Source::read(path)?);
        let board: Self = KIND.read(&source)?;
        Ok(Self { origin: Some(source), ..board })
    }

    /// For a board that is made with several devices.
    pub fn set_device(&mut self, device: &str) -> Result<()> {
        let device = Word::new(device).map_err(|cause| error!("the device {cause}"))?;
        if device != self.device {
            (self.device, self.logic_cells, self.ram_blocks) = (device, None, None);
        }
        let mut variants = self.with_device.iter();
        if let Some((_, own)) = variants.find(|(name, _)| name.eq_ignore_ascii_case(&self.device)) {
            let DeviceVariant { name, speed, loader } = own.clone();
            self.name = name.unwrap_or(std::mem::take(&mut self.name));
            (self.speed, self.loader) =
                (speed.or(self.speed.take()), loader.or(self.loader.take()));
        }
        Ok(())
    }

    /// Settles what `settings` leaves to the board, and the rate that its clock can really have.
    pub(crate) fn adapt(
        &self,
        settings: &mut HarnessSettings,
        observer: &dyn Observer,
    ) -> Result<()> {
        self.check()?;
        let hz = self.clock(settings.clock_hz)?.hz;
        if let Some(wanted) = settings.clock_hz.replace(hz).filter(|&wanted| wanted != hz) {
            observer.warning(&warning!(
                "the clock is {hz} Hz, the nearest to {wanted} that the board makes"
            ));
        }
        let fastest = USUAL_BAUD_RATES.into_iter().find(|&baud| can_carry(hz, baud));
        settings.baud = settings.baud.or(self.baud).or(fastest);
        if self.family == Family::Proasic3 {
            settings.rom = Some(RomStyle::Logic);
        }
        Ok(())
    }

    /// Whether it says all that a build needs, and nothing that contradicts itself.
    pub(crate) fn check(&self) -> Result<()> {
        self.check_device()?;
        self.check_clock()?;
        self.check_pins()
    }

    /// Points `error` at the key at `path`, if the user's file gives it this value.
    fn blame(&self, error: Diagnostic, path: &[&str], value: &str) -> Diagnostic {
        error.at(self.origin.as_ref().and_then(|source| locate_key(source, path, value)))
    }
}
