//! The flags that choose a harness's form.

use std::num::NonZeroU32;

use clap::Args;
use sabot::{Campaign, Start};

#[derive(Args)]
#[command(next_help_heading = "The harness's form")]
pub struct FormFlags {
    /// How a run reaches its fault's cycle [default: checkpoint on a board with ample room]
    #[arg(long, value_name = "FROM")]
    start: Option<Start>,
    /// The cycles between checkpoints, a power of two [default: as few as RAM allows]
    #[arg(long, value_name = "N")]
    checkpoint_every: Option<NonZeroU32>,
    /// How many faults run at once [default: as many as pay on the board, or 1]
    #[arg(long, value_name = "N")]
    lanes: Option<NonZeroU32>,
}

impl FormFlags {
    pub fn apply(&self, mut campaign: Campaign) -> Campaign {
        let harness = &mut campaign.harness;
        // A flag overrides the file's key that it would contradict.
        if self.start == Some(Start::Replay) {
            harness.checkpoint_every = None;
        } else if self.checkpoint_every.is_some() {
            harness.start = None;
        }
        harness.start = self.start.or(harness.start);
        harness.checkpoint_every = self.checkpoint_every.or(harness.checkpoint_every);
        harness.lanes = self.lanes.or(harness.lanes);
        campaign
    }
}
