//! From a harness to a bitstream, and onto a board.

mod advice;
mod program;
mod report;
mod tools;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::diagnostic::{FileContext, Result, error, warning};
use crate::base::digest;
use crate::fpga::board::{Board, Clock, Family, MAX_DIVIDER};
use crate::fpga::harness::{self, Harness};
use crate::results::destination::write_json;
use crate::results::observer::Observer;
pub use program::ProgramOptions;
use report::Routed;
pub use report::{BuildReport, CellUsage, ClockRate};
use tools::{FOLDER, Tool};

/// Says what was built, and from what. It is there only once a build has succeeded.
const BUILT: &str = "build/build.json";
const TOOL_REPORT: &str = "build/report.json";
/// Routing differs from one build to the next, so a divided clock is chosen with this to spare.
const TIMING_MARGIN: f64 = 1.05;

/// How to build.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// What to divide the design's clock by. By default it is as little as meets timing.
    pub divider: Option<u32>,
    /// Whether to build even if the bitstream is up to date.
    pub rebuild: bool,
}

#[derive(Serialize, Deserialize)]
struct Built {
    /// A hash of the files that the build read.
    sources: String,
    report: BuildReport,
}

impl Harness {
    /// Makes the bitstream for the board that this harness was generated for. It is an error if
    /// the harness does not fit, or misses timing.
    pub fn build(&self, options: &BuildOptions, observer: &dyn Observer) -> Result<BuildReport> {
        let board = self.board()?;
        let is_wanted = |report: &BuildReport| {
            !options.rebuild && options.divider.is_none_or(|divider| divider == report.divider)
        };
        let report = match self.built()?.filter(is_wanted) {
            Some(report) => {
                observer.status("the bitstream is up to date");
                report
            }
            None => self.build_afresh(board, options.divider, observer)?,
        };
        if board.family == Family::Proasic3 {
            let advice = "read Libero's timing report; if the design is too slow, add `--divide N`";
            observer.warning(&warning!("sabot has not checked area or timing").help(advice));
        }
        Ok(report)
    }

    fn build_afresh(
        &self,
        board: &Board,
        fixed: Option<u32>,
        observer: &dyn Observer,
    ) -> Result<BuildReport> {
        let (mut divider, sources) = (fixed.unwrap_or(1), self.hash_sources(board)?);
        if !(1..=MAX_DIVIDER).contains(&divider) {
            return Err(error!("the clock cannot be divided by {divider}")
                .help(format!("choose 1 to {MAX_DIVIDER}")));
        }
        let pulses = self.manifest.pulses.as_ref();
        if pulses.is_some() && divider > 1 {
            return Err(error!(
                "dividing the clock would change the period that the pulses are in"
            )
            .help("generate the harness again, with a longer `--period`"));
        }
        advice::check_flip_flops(&self.manifest, board)?;
        let clock = board.clock(Some(self.manifest.clock_hz))?;
        loop {
            let steps = board.steps(clock.hz, &divider.to_string(), pulses.is_some());
            let tools = steps.into_iter().map(Tool::find).collect::<Result<Vec<_>>>()?;
            let (packers, routers): (Vec<_>, Vec<_>) = tools.iter().partition(|tool| tool.packs());
            let report = self.route(board, &clock, &routers, divider, observer)?;
            let Some(slow) = report.clocks.iter().find(|rate| rate.reached_hz < rate.needed_hz)
            else {
                packers.iter().try_for_each(|tool| tool.run(&self.folder, observer))?;
                write_json(&self.folder.join(BUILT), &Built { sources, report })?;
                return self.built()?.ok_or_else(|| {
                    error!("the tools ended without making {}", board.family.product())
                        .help("see their logs in build/")
                });
            };
            // Vivado has written one whatever the timing.
            remove(&self.folder.join(board.family.product()))?;
            let needed = (TIMING_MARGIN * f64::from(clock.hz) / slow.reached_hz).ceil() as u32;
            let needed = if pulses.is_some() { u32::MAX } else { needed.max(divider + 1) };
            if fixed.is_some() || !slow.has_design || needed > MAX_DIVIDER {
                return Err(advice::too_slow(slow, &self.manifest, needed));
            }
            let reached = slow.reached_hz / 1e6;
            observer.status(&format!(
                "the design reaches {reached:.2} MHz, so its clock is divided by {needed}"
            ));
            divider = needed;
        }
    }

    fn route(
        &self,
        board: &Board,
        clock: &Clock,
        tools: &[&Tool],
        divider: u32,
        observer: &dyn Observer,
    ) -> Result<BuildReport> {
        let path = |name: &str| self.folder.join(name);
        std::fs::create_dir_all(path(FOLDER)).cannot("create", &path(FOLDER))?;
        [BUILT, TOOL_REPORT, board.family.product()]
            .iter()
            .try_for_each(|name| remove(&path(name)))?;
        for tool in tools {
            tool.run(&self.folder, observer).map_err(|failure| {
                let (log, reported) = (tool.log(&self.folder), Routed::read(&path(TOOL_REPORT)));
                let area =
                    reported.map_or_else(|_| report::area_in_log(&log), |routed| routed.area());
                advice::does_not_fit(&area, &log, &self.manifest, board).unwrap_or(failure)
            })?;
        }
        let (area, clocks) = match board.family {
            Family::Proasic3 => Default::default(),
            _ => {
                let routed = Routed::read(&path(TOOL_REPORT))?;
                (
                    routed.area(),
                    routed.clocks(
                        clock,
                        divider,
                        self.manifest.pulses.as_ref().map(|pulses| pulses.clock_hz),
                    )?,
                )
            }
        };
        let (board, bitstream) = (board.name.clone(), PathBuf::new());
        Ok(BuildReport { board, design_id: self.design_id(), bitstream, area, divider, clocks })
    }

    fn board(&self) -> Result<&Board> {
        let board = self.manifest.board.as_ref().ok_or_else(|| {
            error!("the harness in {} was generated for no board", self.folder.display())
                .help("generate it again, with `--board NAME`")
        })?;
        board.check().map(|()| board)
    }

    /// The last build, unless a file has changed since.
    pub(crate) fn built(&self) -> Result<Option<BuildReport>> {
        let board = self.board()?;
        let (sources, bitstream) =
            (self.hash_sources(board)?, self.folder.join(board.family.product()));
        let text = std::fs::read(self.folder.join(BUILT)).unwrap_or_default();
        let record = serde_json::from_slice::<Built>(&text).ok();
        let current = record.filter(|record| record.sources == sources && bitstream.exists());
        Ok(current.map(|record| BuildReport { bitstream, ..record.report }))
    }

    fn hash_sources(&self, board: &Board) -> Result<String> {
        let modules = self.manifest.files.iter().map(|name| self.folder.join(name));
        // An earlier sabot may have written fewer files for its board.
        let for_board = harness::board_file_names(board.family).map(|name| self.folder.join(name));
        let paths = modules.chain(for_board.filter(|path| path.exists()));
        let read = |path: PathBuf| std::fs::read(&path).cannot("read", &path);
        paths.map(read).collect::<Result<Vec<_>>>().map(digest::of_parts)
    }
}

/// Libero's project is a folder, which its own script clears.
fn remove(file: &Path) -> Result<()> {
    if file.is_file() { std::fs::remove_file(file).cannot("remove", file) } else { Ok(()) }
}
