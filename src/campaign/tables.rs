//! A campaign's small input files.

use std::path::PathBuf;

use super::Campaign;
use crate::base::diagnostic::Result;
use crate::base::input::Source;

/// The files that a campaign names, apart from its design and its vectors.
pub(crate) struct Tables {
    pub weights: Option<Source>,
    pub groups: Option<Source>,
    pub fault_list: Option<Source>,
    pub sdf: Option<Source>,
    pub delays: Option<Source>,
}

impl Tables {
    pub fn read(campaign: &Campaign) -> Result<Self> {
        let timing = &campaign.timing;
        let read = |path: &Option<PathBuf>| path.as_deref().map(Source::read).transpose();
        Ok(Self {
            weights: read(&campaign.weights.file)?,
            groups: read(&campaign.faults.groups)?,
            fault_list: read(&campaign.faults.list)?,
            sdf: read(&timing.sdf)?,
            delays: if timing.has_zero_delays() { None } else { read(&timing.delays)? },
        })
    }
}
