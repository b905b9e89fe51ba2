//! Each cell's delays: from an SDF file, or else a table by class, or else its Liberty file.

mod liberty;
mod sdf;
mod table;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Femtos;
use crate::base::diagnostic::{Diagnostic, Result, counted, first_few, warning};
use crate::base::input::Source;
use crate::campaign::Corner;
use crate::design::cells::Function;
use crate::design::circuit::CellOutput;
use crate::design::netlist::{Cell, NetId, Netlist, Role};
use crate::plan::DelayOrigins;

/// No delay is longer than a millisecond, which keeps every sum of them in range.
const MAX_DELAY: f64 = 1e12;

/// Where delays may come from.
pub(crate) struct DelayFiles<'a> {
    pub sdf: Option<&'a Source>,
    pub corner: Corner,
    pub table: Option<&'a Source>,
    /// The design's libraries, unless cells that have no other delays are to have none.
    pub libraries: Option<&'a [Arc<Source>]>,
}

pub(super) struct Delays {
    pub cells: Vec<CellDelays>,
    /// From a net's driver to an instance that reads it, or else to its port. Falling, then rising.
    pub wires: FxHashMap<(Option<u32>, NetId), [Femtos; 2]>,
    /// For each cell, itself, or the shell of the RAM or the model that it is within.
    pub instance_of: Vec<u32>,
}

#[derive(Clone, Default)]
pub(super) struct CellDelays {
    pub paths: Option<Rc<Paths>>,
    pub checks: Option<Rc<Vec<Limit>>>,
}

#[derive(Clone, Default)]
pub(super) struct Paths {
    pub paths: Vec<Path>,
    /// A pulse of at least this width passes, even if it is shorter than the delay.
    pub passes: Option<Femtos>,
}

#[derive(Clone)]
pub(super) struct Path {
    /// The net on an input pin. `None` stands for every pin that can change the output.
    pub from: Option<NetId>,
    /// An output's index. `None` stands for all.
    pub to: Option<u32>,
    /// What holds once the input has changed.
    pub when: Function<NetId>,
    /// To a falling and to a rising output.
    pub delay: [Option<Femtos>; 2],
}

/// One setup or hold time.
#[derive(Clone)]
pub(super) struct Limit {
    /// The net on a data pin. `None` stands for all.
    pub pin: Option<NetId>,
    pub is_hold: bool,
    /// For falling and for rising data.
    pub time: [Option<Femtos>; 2],
}

/// The window around a clock edge in which falling and rising data must not change.
#[derive(Clone, Copy)]
pub(super) struct Check {
    pub setup: [Femtos; 2],
    pub hold: [Femtos; 2],
}

impl Delays {
    pub fn gather(
        netlist: &Netlist,
        outputs: &[CellOutput],
        files: &DelayFiles,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(Self, DelayOrigins)> {
        let instance_of = netlist.instances();
        let cells = vec![CellDelays::default(); netlist.cells.len()];
        let mut delays = Self { cells, wires: FxHashMap::default(), instance_of };
        let mut origins = DelayOrigins::default();
        let all = delays.lacking(netlist).count();
        let mut left = all;
        let mut newly_timed = |delays: &Self| {
            let before = std::mem::replace(&mut left, delays.lacking(netlist).count());
            before - left
        };
        if let Some(file) = files.sdf {
            sdf::annotate(&mut delays, netlist, file, files.corner, warnings)?;
            (origins.sdf, origins.corner) = (newly_timed(&delays), Some(files.corner));
            origins.wires = delays.wires.values().filter(|&&delay| delay != [0; 2]).count();
        }
        if let Some(file) = files.table {
            table::annotate(&mut delays, netlist, file, warnings)?;
            origins.table = newly_timed(&delays);
        }
        if let Some(libraries) = files.libraries {
            liberty::annotate(&mut delays, netlist, outputs, libraries)?;
            origins.liberty = newly_timed(&delays);
        }
        origins.zero = left;
        let were_expected = left < all || files.sdf.or(files.table).is_some();
        if left > 0 && were_expected && files.libraries.is_some() {
            let classes = delays.lacking(netlist).map(|cell| &netlist.type_of(cell).class);
            let classes = first_few(classes.collect::<indexmap::IndexSet<_>>());
            warnings.push(
                warning!("no delay is given for {}, of the classes {classes}", counted(left, "cell"))
                    .help("they take no time and pass every pulse; a table in `--delays FILE` can fill such gaps"),
            );
        }
        Ok((delays, origins))
    }

    fn lacking<'a>(&self, netlist: &'a Netlist) -> impl Iterator<Item = &'a Cell> {
        let cells = netlist.cells.iter().zip(&self.cells).filter(|(_, own)| own.paths.is_none());
        let can_have =
            |cell: &&Cell| cell.role != Role::Inner && !netlist.type_of(cell).is_constant();
        cells.map(|(cell, _)| cell).filter(can_have)
    }
}

impl CellDelays {
    /// Takes from `other` what no better source has given.
    fn fill(&mut self, other: Self) {
        self.paths = self.paths.take().or(other.paths);
        self.checks = self.checks.take().or(other.checks);
    }
}

impl Check {
    pub fn widest<'a>(limits: impl Iterator<Item = &'a Limit>) -> Self {
        let mut widest = [[None; 2]; 2];
        for limit in limits {
            let own = &mut widest[usize::from(limit.is_hold)];
            *own = [0, 1].map(|direction| own[direction].max(limit.time[direction]));
        }
        let [setup, hold] =
            widest.map(|[fall, rise]| [fall.or(rise), rise.or(fall)].map(|time| time.unwrap_or(0)));
        // Negative times move the window, but it cannot end before it starts.
        Self { setup, hold: [0, 1].map(|direction| hold[direction].max(-setup[direction])) }
    }
}

/// `None` if that is too long for a delay, or no number.
fn rounded(femtoseconds: f64) -> Option<Femtos> {
    (femtoseconds.abs() <= MAX_DELAY).then(|| femtoseconds.round() as Femtos)
}
