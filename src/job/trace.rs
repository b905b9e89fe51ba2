//! Following one fault.

use std::io::Write;

use super::Job;
use crate::base::diagnostic::{Result, error};
use crate::engine::native::NativeEngine;
use crate::engine::trace::{Trace, trace};
use crate::plan::fault_list::Written;
use crate::results::runner::Runner;

/// The fault to follow. Its duration, width or size is the campaign's.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The site's name.
    pub site: String,
    /// The cycle in which it begins.
    pub cycle: u32,
    /// For `set`, how many nanoseconds into that cycle the pulse starts.
    pub phase_ns: Option<f64>,
}

impl TraceOptions {
    /// For the fault at `site` in `cycle`.
    pub fn new(site: impl Into<String>, cycle: u32) -> Self {
        Self { site: site.into(), cycle, phase_ns: None }
    }
}

impl Job {
    /// Runs one fault, and writes both circuits' nets as VCD to what `open` gives. That is called
    /// once the fault is known to be sound.
    pub fn trace<W: Write>(
        &self,
        options: &TraceOptions,
        open: impl FnOnce() -> std::io::Result<W>,
    ) -> Result<Trace> {
        self.require_sites()?;
        let phase = options.phase_ns.map(|phase| phase.to_string());
        let (site, cycle) = (&options.site, &options.cycle.to_string());
        let written = Written { site, cycle, value: None, phase: phase.as_deref() };
        let plan = self.plan.for_one(&written, &self.campaign)?;
        let golden = self.checked_golden(&())?;
        plan.doubts.add(self.plan.doubts.to_vec());
        let mut engine = NativeEngine::new(&self.circuit, &self.workload, &plan, golden, None)?
            .with_timing(self.timing.as_ref());
        let record = engine.run(0..1, &|_| ())?[0];
        let passage = engine.passage(record.fault)?;
        let traced = open().and_then(|vcd| {
            trace(&self.circuit, &self.workload, &plan, record, passage.as_ref(), vcd)
        });
        traced.map_err(|cause| error!("cannot write the waveform: {cause}"))
    }
}
