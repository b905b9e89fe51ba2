//! Area and clock rates, from the tools' reports.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{FileContext, Result, error};
use crate::fpga::board::Clock;

/// What a build made. It serialises to the object that `--json` prints.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BuildReport {
    /// The board's name.
    pub board: String,
    /// The harness's design ID.
    pub design_id: String,
    /// The bitstream, or for Libero the project that holds it.
    pub bitstream: PathBuf,
    /// What is in use of each kind of cell. Libero's is not read.
    pub area: Vec<CellUsage>,
    /// What the design's clock is divided by.
    pub divider: u32,
    /// Each clock's timing. Libero's is not read.
    pub clocks: Vec<ClockRate>,
}

/// How much of one kind of cell is in use.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CellUsage {
    /// The tool's name for it.
    #[serde(default)]
    pub kind: String,
    /// How many are.
    pub used: u64,
    /// How many the device has.
    pub available: u64,
}

/// How fast one clock runs, and how fast it could.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClockRate {
    /// `harness`, `design` where that has a clock of its own, `pulse` or `oscillator`.
    pub name: String,
    /// The rate at which it runs.
    pub needed_hz: f64,
    /// The most that timing analysis allows.
    pub reached_hz: f64,
    #[serde(skip)]
    pub(super) has_design: bool,
}

/// nextpnr's report. Our Vivado script writes the same.
#[derive(Deserialize)]
pub(super) struct Routed {
    utilization: BTreeMap<String, CellUsage>,
    fmax: BTreeMap<String, Fmax>,
}

#[derive(Deserialize)]
struct Fmax {
    /// In MHz.
    achieved: f64,
}

impl Routed {
    pub fn read(path: &Path) -> Result<Self> {
        serde_json::from_slice(&std::fs::read(path).cannot("read", path)?).cannot("read", path)
    }

    pub fn area(&self) -> Vec<CellUsage> {
        let in_use = self.utilization.iter().filter(|(_, usage)| usage.used > 0);
        in_use.map(|(kind, usage)| CellUsage { kind: kind.clone(), ..*usage }).collect()
    }

    /// The design's comes first, since only it can be slowed. The tools name a clock by its net.
    pub fn clocks(
        &self,
        clock: &Clock,
        divider: u32,
        pulse_hz: Option<u32>,
    ) -> Result<Vec<ClockRate>> {
        let name_of = |net: &str| match net {
            _ if pulse_hz.is_some() && (net.contains("pulse") || net.contains("ring")) => "pulse",
            _ if ["run_clk", "slowed", "u_run"].iter().any(|part| net.contains(part))
                && divider > 1 =>
            {
                "design"
            }
            _ if net.contains("clock_i") && clock.divider.is_some() => "oscillator",
            _ => "harness",
        };
        let hz = f64::from(clock.hz);
        let mut clocks = Vec::new();
        for (name, needed_hz, must_be_there) in [
            ("design", hz / f64::from(divider), divider > 1),
            ("harness", hz, true),
            ("pulse", pulse_hz.unwrap_or(0).into(), false),
            ("oscillator", clock.oscillator_hz.into(), false),
        ] {
            let own = self.fmax.iter().filter(|(net, _)| name_of(net) == name);
            match own.map(|(_, fmax)| (1e6 * fmax.achieved).round()).reduce(f64::min) {
                Some(reached_hz) => {
                    let has_design = name == if divider > 1 { "design" } else { "harness" };
                    clocks.push(ClockRate {
                        name: name.to_owned(),
                        needed_hz,
                        reached_hz,
                        has_design,
                    });
                }
                None if must_be_there => {
                    return Err(error!("the timing report has no rate for the {name}'s clock")
                        .help("see the tools' logs in build/"));
                }
                None => {}
            }
        }
        Ok(clocks)
    }
}

/// When nextpnr cannot place a design it writes no report, but its log has lines such as
/// `Info: ICESTORM_LC: 9000/ 7680 117%`.
pub(super) fn area_in_log(log: &str) -> Vec<CellUsage> {
    let usage = |line: &str| {
        let (kind, counts) = line.strip_prefix("Info:")?.strip_suffix('%')?.split_once(':')?;
        let (used, rest) = counts.split_once('/')?;
        let (used, available) =
            (used.trim().parse().ok()?, rest.split_whitespace().next()?.parse().ok()?);
        Some(CellUsage { kind: kind.trim().to_owned(), used, available })
    };
    log.lines().filter_map(usage).collect()
}
