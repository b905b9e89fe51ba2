//! Holding a harness's pulses against the native engine's, which agree only in distribution.

use statrs::distribution::{ContinuousCDF, Normal};

use super::Job;
use crate::base::diagnostic::{Result, error};
use crate::campaign::{Time, TimingSettings};
use crate::plan::Plan;
use crate::results::estimate::Summary;
use crate::results::observer::Observer;
use crate::results::runner::{Runner, run_campaign};

/// How often a sound harness is refused.
const RISK: f64 = 1e-4;

impl Job {
    /// Runs `plan`, the harness's, on both. Verilator has no delays, so neither has the native engine.
    pub(super) fn verify_pulses(
        &self,
        plan: &Plan,
        harness: &mut dyn Runner,
        observer: &dyn Observer,
    ) -> Result<u64> {
        let found = run_campaign(plan, harness, None, observer)?;
        let mut campaign = self.campaign.clone();
        (campaign.timing.sdf, campaign.timing.delays) = (None, Some(TimingSettings::ZERO.into()));
        let mut job = Self { plan: plan.clone(), ..Self::prepare(&campaign, &())? };
        job.plan.effects.pulses.has_phase = true;
        let expected = run_campaign(&job.plan, &mut job.native_engine(None, &())?, None, &())?;

        let (expected, found_rows) = (rows(&expected, plan), rows(&found, plan));
        let limit = Normal::standard().inverse_cdf(1.0 - RISK / 2.0 / expected.len() as f64);
        for ((width, native), (_, own)) in expected.into_iter().zip(found_rows) {
            let pooled = (native[0] + own[0]) / (native[1] + own[1]);
            let deviation = (pooled * (1.0 - pooled) * (1.0 / native[1] + 1.0 / own[1])).sqrt();
            let [native, own] = [native, own].map(|[failure, faults]| failure / faults);
            if (native - own).abs() > limit * deviation {
                return Err(error!("the engines differ on pulses of {width}, by more than chance")
                    .help(format!(
                        "{native:.4} fail on the native engine, and {own:.4} in the harness"
                    )));
            }
        }
        Ok(found.faults)
    }
}

/// Each width's failures and faults.
fn rows(summary: &Summary, plan: &Plan) -> Vec<(Time, [f64; 2])> {
    if summary.by_value.is_empty() {
        let width = Time { femtoseconds: plan.effects.variants[0].value };
        return vec![(width, [summary.failure as f64, summary.faults as f64])];
    }
    let row = |own: &crate::ByValue| {
        (Time::from_nanoseconds(own.value.unwrap_or(0.0)), [own.failure as f64, own.faults as f64])
    };
    summary.by_value.iter().map(row).collect()
}
