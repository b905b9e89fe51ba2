//! Recording a job's golden run, once.

use super::Job;
use crate::base::diagnostic::Result;
use crate::design::circuit::Circuit;
use crate::design::workload::Workload;
use crate::engine::native::Golden;
use crate::results::observer::Observer;
use crate::results::runner::stopped;

const STAGE: &str = "simulating the golden run";

impl Job {
    pub(crate) fn golden(&self, observer: &dyn Observer) -> Result<&Golden> {
        if let Some(golden) = self.golden.get() {
            return Ok(golden);
        }
        let golden = record(&self.circuit, &self.workload, observer)?;
        Ok(self.golden.get_or_init(|| golden))
    }

    /// The golden run, after warning of what in it makes the workload doubtful.
    pub(super) fn checked_golden(&self, observer: &dyn Observer) -> Result<&Golden> {
        let golden = self.golden(observer)?;
        let doubts = self.workload.doubts(&self.circuit, &golden.outputs);
        self.plan.doubts.add(doubts.inspect(|doubt| observer.warning(doubt)));
        self.refuse_if_strict(&self.plan.doubts.to_vec())?;
        Ok(golden)
    }
}

pub(super) fn record(
    circuit: &Circuit,
    workload: &Workload,
    observer: &dyn Observer,
) -> Result<Golden> {
    let cycles = u64::from(workload.cycles());
    observer.preparing(STAGE, 0, cycles);
    let golden = Golden::record(circuit, workload, &|done| {
        observer.preparing(STAGE, done.into(), cycles);
        // A campaign that is stopped at once still leaves results to resume.
        if done > 0 && observer.should_stop() { Err(stopped()) } else { Ok(()) }
    });
    observer.preparing(STAGE, cycles, cycles);
    golden
}
