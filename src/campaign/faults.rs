//! The `[faults]` table.

use std::num::NonZeroU32;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Lifetime;
use super::Model;
use super::{Margin, Rate, Sampling, Spread};

/// The `[faults]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FaultSettings {
    /// What a fault does.
    pub model: Model,
    pub(super) count: Option<u64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) exhaustive: bool,
    pub(super) margin: Option<Margin>,
    /// The most faults that a margin may take.
    pub max_count: u64,
    /// The fault stream's seed.
    pub seed: u64,
    /// How many cycles at the end of a run are kept free of faults.
    pub observe: u32,
    /// The confidence level of intervals.
    pub confidence: f64,
    /// A CSV file of the very faults to run, in place of any sampling.
    pub list: Option<PathBuf>,
    /// For `stuck0` and `stuck1`, how many cycles a fault lasts: to the end of the run unless set.
    pub duration: Option<Spread>,
    /// For `set`, how wide a pulse is.
    pub width: Option<Spread>,
    /// For `mbu`, how many bits are upset: 2 unless set, or with `groups`, all of a group.
    pub size: Option<Spread>,
    /// For `mbu`, a CSV file of the bits that are neighbours.
    pub groups: Option<PathBuf>,
    /// For `lut`, the number of cycles from one rewriting of the LUTs to the next.
    pub scrub: Option<NonZeroU32>,
    /// Gives each run Poisson arrivals at this rate, in place of one fault.
    pub rate: Option<Rate>,
}

impl FaultSettings {
    /// Changes the model, and drops the values that were meant for the old one.
    pub fn set_model(&mut self, model: Model) {
        if model != self.model {
            self.duration.take_if(|_| model.lifetime() != Lifetime::Duration);
            (self.width, self.size, self.groups, self.scrub) = (None, None, None, None);
            self.model = model;
        }
    }

    /// How the faults are chosen: 10,000 by weight unless set.
    pub fn sampling(&self) -> Sampling {
        match (self.exhaustive, self.margin) {
            _ if self.list.is_some() => Sampling::Listed,
            (true, _) => Sampling::Exhaustive,
            (_, Some(margin)) => Sampling::Margin(margin),
            _ => Sampling::Count(self.count.unwrap_or(10_000)),
        }
    }

    /// Replaces whichever of `count`, `exhaustive`, `margin` and `list` was set.
    pub fn set_sampling(&mut self, sampling: Sampling) {
        self.list.take_if(|_| sampling != Sampling::Listed);
        (self.count, self.exhaustive, self.margin) = match sampling {
            Sampling::Count(count) => (Some(count), false, None),
            Sampling::Exhaustive => (None, true, None),
            Sampling::Listed => (None, false, None),
            Sampling::Margin(margin) => (None, false, Some(margin)),
        };
    }
}

impl Default for FaultSettings {
    fn default() -> Self {
        Self {
            model: Model::default(),
            count: None,
            exhaustive: false,
            margin: None,
            max_count: 10_000_000,
            seed: 1,
            observe: 0,
            confidence: 0.95,
            list: None,
            duration: None,
            width: None,
            size: None,
            groups: None,
            scrub: None,
            rate: None,
        }
    }
}
