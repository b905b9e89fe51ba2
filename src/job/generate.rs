//! Making a campaign's harness, and knowing one again.

use super::{Job, collect};
use crate::base::diagnostic::Result;
use crate::campaign::{Campaign, Reporting};
use crate::fpga::board::Board;
use crate::fpga::harness::{self, Generated, Harness, Subject};
use crate::results::destination::{Archive, Destination};
use crate::results::observer::Observer;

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
        if let Some(job) = self.expanded()? {
            return job.write_harness(campaign, board, destination, observer);
        }
        // A harness cannot be resumed, so `resume` must not allow one to be overwritten.
        let destination = &Destination { resume: false, ..destination.clone() };
        destination.check(&harness::FOLDER)?;
        if campaign.harness.self_start == Some(Reporting::Tally) {
            collect::check_can_tally(&self.plan)?;
        }
        // Its golden run finds a useless workload before a board is built for it.
        self.native_engine(None, observer)?;
        let archive = self.archive(campaign)?;
        let harness =
            Generated::new(&self.subject(), &self.plan, campaign, board, archive.digest())?;
        harness.warnings.iter().for_each(|warning| observer.warning(warning));
        harness.write(destination, &archive)
    }

    /// A harness for Verilator alone, which is never written.
    pub(super) fn harness(&self) -> Result<Generated> {
        if let Some(job) = self.expanded()? {
            return job.harness();
        }
        let campaign = self.harness_campaign();
        let digest = self.archive(&campaign)?.digest();
        Generated::new(&self.subject(), &self.plan, &campaign, None, digest)
    }

    /// The same job with flip-flops for its memories, if it has any that are not.
    fn expanded(&self) -> Result<Option<Self>> {
        if self.circuit.memories.is_empty() {
            return Ok(None);
        }
        let mut campaign = self.campaign.clone();
        campaign.design.expand_memories = Some(u64::MAX);
        Self::prepare(&campaign, &()).map(Some)
    }

    fn subject(&self) -> Subject<'_> {
        Subject {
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
