//! What a host must know of a board.

use std::ops::Range;
use std::time::Duration;

use super::DesignId;
use super::frame::{self, Frame};
use crate::base::bits::width_of;
use crate::base::diagnostic::{Result, error};
use crate::campaign::Reporting;
use crate::plan::Plan;
use crate::plan::stream::{self, BLOCK, KEY_BITS};
use crate::results::estimate::Tally;
use crate::results::record::entry::TALLIED;

#[derive(Clone, Copy)]
pub(crate) struct Peer<'a> {
    pub plan: &'a Plan,
    pub design_id: DesignId,
    pub clock_hz: u32,
    pub baud: u32,
    pub clocks_per_run: u64,
    pub has_long_tallies: bool,
    /// For `set`, which of the harness's widths all pulses have, from 1, or 0 for each its own.
    pub width: Option<u8>,
}

/// What the distributor starts from, for a command whose first fault is `first`.
pub(crate) fn key(plan: &Plan, first: u64) -> u64 {
    if plan.is_sampled() {
        // A run of Poisson arrivals is a block of its own.
        let block = if plan.effects.rate.is_some() { first } else { first / BLOCK };
        return stream::key(plan.seed, block);
    } else if !plan.is_exhaustive() {
        return first << (KEY_BITS - width_of(plan.max_faults - 1));
    }
    // An exhaustive harness has no divider with which to find its first fault.
    let (sites, cycles) = (plan.sites.len() as u64, u64::from(plan.fault_cycles));
    let (site_bits, cycle_bits) = (width_of(sites - 1), width_of(cycles - 1));
    ((first / cycles) << cycle_bits | (first % cycles)) << (KEY_BITS - site_bits - cycle_bits)
}

/// Refuses a way of reporting that leaves out something which the campaign needs.
pub(crate) fn check_can_report(plan: &Plan, report: Reporting) -> Result<()> {
    let cause = match report {
        Reporting::Tally if !Tally::can_take_totals(plan) => {
            "this campaign counts more than the three outcomes of a board's tally"
        }
        Reporting::Outcomes if !plan.needs_only_outcomes() => {
            "this campaign needs the cycles of mismatches, alarms or `done`, which outcomes lack"
        }
        _ => return Ok(()),
    };
    Err(error!("{cause}").help("have the board send records"))
}

impl Peer<'_> {
    pub(super) fn command(&self, kind: u8, tag: u8, numbers: Range<u64>) -> Frame {
        let key = key(self.plan, numbers.start).to_le_bytes().into_iter();
        let body = frame::number_bytes(numbers.end - 1)
            .take(frame::LAST_NUMBER_BYTES)
            .chain(self.width)
            .chain(key.take(KEY_BITS as usize / 8));
        let version = if kind < frame::OUTCOMES { 1 } else { 2 };
        let design_id = self.design_id;
        Frame { version, kind, tag, design_id, number: numbers.start, body: body.collect() }
    }

    /// Refuses a frame from another harness. `name` says where it came from.
    pub(super) fn check_sender(&self, frame: &Frame, name: impl Fn() -> String) -> Result<()> {
        let (Frame { version, design_id, .. }, wanted) = (frame, self.design_id);
        if !(1..=frame::VERSION).contains(version) {
            return Err(error!("{} speaks version {version} of the protocol", name())
                .help("collect with the sabot that generated its harness, or a newer one"));
        }
        if *design_id != wanted {
            return Err(error!(
                "{} has the design ID {design_id}, but this harness has {wanted}",
                name()
            )
            .help("load this harness, or give the folder that the board was built from"));
        }
        Ok(())
    }

    /// The longest that a frame may take in answer to a command of this kind. A board may be a
    /// virtual one, whose clock is as slow as its design is large.
    pub(super) fn timeout(&self, kind: u8) -> Duration {
        let simulated_clock = 1e-6 + 1e-8 * self.plan.sites.ranges().len() as f64;
        let clock = simulated_clock.max(1.0 / f64::from(self.clock_hz));
        let runs = match kind {
            frame::TALLY => TALLIED,
            frame::OUTCOMES | frame::LONG_TALLY => frame::LONG_FRAME,
            _ => 32,
        } as f64;
        let seconds = runs * self.clocks_per_run as f64 * clock + 10_000.0 / f64::from(self.baud);
        Duration::from_secs_f64((0.4 + seconds).min(1e6))
    }
}
