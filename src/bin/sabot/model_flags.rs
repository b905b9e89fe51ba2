//! The flags for a model's own values, and for what a run watches.

use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::Args;
use sabot::{ActivePort, Campaign, Corner, Model, Rate, Spread, Time, TimingSettings};

use crate::overrides::{set, set_list};

#[derive(Args)]
pub struct ModelFlags {
    /// For stuck0 and stuck1, the cycles: 5, 1,10,permanent or the sweep 1..1000 [default: permanent]
    #[arg(long, value_name = "N", help_heading = "Models")]
    duration: Option<Spread>,
    /// For set, the width: 1.5ns, the sweep 0.1ns..2ns/6, or with weights, 1ns:0.8,2ns:0.2
    #[arg(long, value_name = "TIME", help_heading = "Models")]
    width: Option<Spread>,
    /// The fastest clock's period [default: for set, 25ns]
    #[arg(long, value_name = "TIME", help_heading = "Models")]
    period: Option<Time>,
    /// For set, the design's delays [default: from --delays, or else Liberty, or else zero]
    #[arg(long, value_name = "FILE", help_heading = "Models")]
    sdf: Option<PathBuf>,
    /// Which of the SDF file's values to take [default: typ]
    #[arg(long, value_name = "CORNER", ignore_case = true, help_heading = "Models")]
    corner: Option<Corner>,
    /// For set, a CSV file of delays by class, or `zero` for none
    #[arg(long, value_name = "FILE|zero", help_heading = "Models")]
    delays: Option<PathBuf>,
    /// For mbu, the bits that are upset: 3, or with weights, 1:0.9,2:0.1 [default: 2, or a whole group]
    #[arg(long, value_name = "N", help_heading = "Models")]
    size: Option<Spread>,
    /// For mbu, a CSV file of the bits that are neighbours [default: by their names]
    #[arg(long, value_name = "FILE", help_heading = "Models")]
    groups: Option<PathBuf>,
    /// For lut, rewrite the LUTs every N cycles [default: never]
    #[arg(long, value_name = "N", help_heading = "Models")]
    scrub: Option<NonZeroU32>,
    /// Poisson arrivals in place of one fault a run: 0.01/cycle, 2/run or 1e6/s
    #[arg(long, value_name = "RATE", help_heading = "Models")]
    rate: Option<Rate>,

    /// Go on past the first mismatch, to tell benign faults from persistent ones
    #[arg(long, help_heading = "Outcomes")]
    watch: bool,
    /// An output that reports faults, and its active level, which is 1 unless given (repeatable)
    #[arg(long, value_name = "PORT[=LEVEL]", help_heading = "Outcomes")]
    alarm: Vec<ActivePort>,
    /// Compare the outputs only when this one becomes active
    #[arg(long, value_name = "PORT[=LEVEL]", help_heading = "Outcomes")]
    done: Option<ActivePort>,
    /// The cycles that a run has for that [default: three times the golden run's]
    #[arg(long, value_name = "N", help_heading = "Outcomes")]
    watchdog: Option<NonZeroU32>,
}

impl ModelFlags {
    pub fn apply(self, model: Option<Model>, campaign: &mut Campaign) {
        let Campaign { faults, outcomes, timing, .. } = campaign;
        faults.set_model(model.unwrap_or(faults.model));
        set(&mut faults.duration, self.duration.map(Some));
        set(&mut faults.width, self.width.map(Some));
        set(&mut faults.size, self.size.map(Some));
        set(&mut faults.groups, self.groups.map(Some));
        set(&mut faults.scrub, self.scrub.map(Some));
        set(&mut faults.rate, self.rate.map(Some));
        set(&mut timing.period, self.period.map(Some));
        if self.delays.as_ref().is_some_and(|path| path == TimingSettings::ZERO) {
            timing.sdf = None;
        }
        set(&mut timing.sdf, self.sdf.map(Some));
        set(&mut timing.corner, self.corner);
        set(&mut timing.delays, self.delays.map(Some));
        outcomes.watch |= self.watch;
        set_list(&mut outcomes.alarm, self.alarm);
        set(&mut outcomes.done, self.done.map(Some));
        set(&mut outcomes.watchdog, self.watchdog.map(Some));
    }
}
