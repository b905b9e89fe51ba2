//! Making a campaign's harness, and knowing one again.

use std::time::{Duration, Instant};

use super::Job;
use crate::base::diagnostic::Result;
use crate::campaign::{Campaign, Sampling};
use crate::engine::native::NativeEngine;
use crate::fpga::board::Board;
use crate::fpga::harness::{
    self, DesignUnderTest, Generated, Harness, NativeSpeed, Planner, Sample,
};
use crate::fpga::link::check_can_report;
use crate::plan::Plan;
use crate::results::destination::{Archive, Destination};
use crate::results::observer::Observer;
use crate::results::runner::Runner;

/// So many faults are run natively to plan a harness.
const SAMPLED: u64 = 512;
/// To time the native engine, more are run until they take this long or are this many.
const LONG_ENOUGH: Duration = Duration::from_millis(150);
const MOST_TIMED: u64 = 1 << 18;

impl Job {
    /// Writes the harness's Verilog and manifest.
    pub fn generate(&self, destination: &Destination, observer: &dyn Observer) -> Result<Harness> {
        self.write_harness(&self.harness_campaign(), None, destination, observer)
    }

    /// The same, with a top level, constraints and build scripts for `board`. The clock and the
    /// baud rate are the board's, unless the campaign sets them.
    pub fn generate_for(
        &self,
        board: &Board,
        destination: &Destination,
        observer: &dyn Observer,
    ) -> Result<Harness> {
        let mut campaign = self.harness_campaign();
        if self.plan.model.is_pulse() {
            campaign.harness.pulses = Some(board.pulse_maker()?);
        }
        board.adapt(&mut campaign.harness, observer)?;
        self.write_harness(&campaign, Some(board), destination, observer)
    }

    fn write_harness(
        &self,
        campaign: &Campaign,
        board: Option<&Board>,
        destination: &Destination,
        observer: &dyn Observer,
    ) -> Result<Harness> {
        // A harness cannot be resumed, so `resume` must not allow one to be overwritten.
        let destination = &Destination { resume: false, ..destination.clone() };
        destination.check(&harness::FOLDER)?;
        let self_start = campaign.harness.self_start;
        self_start.iter().try_for_each(|&report| check_can_report(&self.plan, report))?;
        self.require_sites()?;
        let planner = Planner::new(self.dut(), &self.plan, campaign, board)?;
        let (sample, native) = self.sample(observer)?;
        let (form, mut archived) = (planner.choose(&sample), campaign.clone());
        form.record_in(&mut archived.harness);
        let archive = self.archive(&archived)?;
        let harness =
            Generated::new(&self.dut(), &self.plan, campaign, (board, form), archive.digest())?;
        harness
            .warnings
            .iter()
            .chain(&planner.fit_warning(form))
            .for_each(|warning| observer.warning(warning));
        self.refuse_if_strict(&harness.warnings)?;
        let harness = harness.write(destination, &archive)?;
        planner.describe(form, &sample, native).iter().for_each(|line| observer.status(line));
        Ok(harness)
    }

    /// Runs some faults natively, to learn how long they last, and how many this machine runs a second.
    fn sample(&self, observer: &dyn Observer) -> Result<(Sample, NativeSpeed)> {
        // The form must not depend on the seed or the count, which a collector may change.
        let mut plan = Plan { seed: 0, ..self.plan.clone() };
        if plan.sampling != Sampling::Listed {
            (plan.sampling, plan.max_faults) = (Sampling::Count(MOST_TIMED), MOST_TIMED);
        }
        // The golden run finds a useless workload before a board is built for it.
        let golden = self.checked_golden(observer)?;
        let engine = NativeEngine::new(&self.circuit, &self.workload, &plan, golden, None)?;
        let mut engine = engine.with_timing(self.timing.as_ref());

        let (mut count, mut sample) = (SAMPLED.min(plan.max_faults), None);
        loop {
            let began = Instant::now();
            let records = engine.run(0..count, &|_| ())?;
            let (taken, first) =
                (began.elapsed(), sample.unwrap_or_else(|| Sample::of(&plan, &records)));
            // The engine runs many faults at once faster than few.
            if taken > LONG_ENOUGH || count >= plan.max_faults.min(self.plan.max_faults) {
                return Ok((first, NativeSpeed { faults: count, taken }));
            }
            (count, sample) = ((8 * count).min(plan.max_faults), Some(first));
        }
    }

    /// A harness for Verilator alone, which is never written.
    pub(super) fn harness(&self) -> Result<Generated> {
        self.require_sites()?;
        let campaign = self.harness_campaign();
        let form = Planner::new(self.dut(), &self.plan, &campaign, None)?.smallest;
        let digest = self.archive(&campaign)?.digest();
        Generated::new(&self.dut(), &self.plan, &campaign, (None, form), digest)
    }

    fn dut(&self) -> DesignUnderTest<'_> {
        DesignUnderTest {
            circuit: &self.circuit,
            workload: &self.workload,
            cells: self.timing.as_ref().map(|timing| &timing.cells),
            memory_bits: self.storage.expanded_bits as u64,
        }
    }

    /// Whether `existing` is a harness of this campaign, as `fresh` is. Another version of sabot
    /// writes other Verilog for the same campaign, so a differing ID does not settle it.
    pub(super) fn is_source_of(&self, existing: &Harness, fresh: &Generated) -> Result<bool> {
        let (old, new) = (&existing.manifest, &fresh.manifest);
        if old.design_id == new.design_id {
            return Ok(true);
        }
        let kept = Archive::read(&existing.folder)?;
        Ok(kept.digest() == old.campaign_sha256
            && kept.is_like(&self.archive(&self.campaign)?)
            && old.plan.sites == new.plan.sites
            && old.plan.is_exhaustive() == new.plan.is_exhaustive()
            && (old.clock_hz, old.baud) == (new.clock_hz, new.baud))
    }

    /// A harness's pulses are in its own clock's period, so that is the campaign's unless set.
    fn harness_campaign(&self) -> Campaign {
        let mut campaign = self.campaign.clone();
        let period = self.plan.effects.period.filter(|_| self.plan.model.is_pulse());
        let for_pulses = period.map(|period| (1.0 / period.seconds()).round() as u32);
        campaign.harness.clock_hz = campaign.harness.clock_hz.or(for_pulses);
        campaign
    }
}
