//! `manifest.json`, which describes a harness to the commands that build it and collect from it.

use serde::{Deserialize, Serialize};

use super::form::Form;
use super::pulses::Pulses;
use crate::campaign::Reporting;
use crate::fpga::board::Board;
use crate::fpga::link::{DesignId, Peer};
use crate::plan::Plan;

/// The contents of `manifest.json`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub version: u32,
    pub sabot_version: String,
    pub protocol_version: u8,
    pub design_id: DesignId,
    /// Of the copies of the campaign and its inputs that were written with it.
    pub campaign_sha256: String,
    pub clock_hz: u32,
    pub baud: u32,
    #[serde(default)]
    pub form: Form,
    /// The most that one run takes.
    pub clocks_per_run: u64,
    /// What the harness sends from power-up, if it starts by itself.
    pub self_start: Option<Reporting>,
    pub board: Option<Board>,
    /// For `set`.
    pub pulses: Option<Pulses>,
    /// The harness's modules. A board's own files are in `board/`.
    pub files: Vec<String>,
    /// The names of the bits of the circuits' `in_i`, `out_o` and `state_o`, from bit 0.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub states: Vec<String>,
    /// How many of the states are bits of memories that are expanded to flip-flops.
    pub memory_bits: u64,
    pub plan: Plan,
}

impl Manifest {
    pub fn can_send_outcomes(&self) -> bool {
        self.protocol_version >= 2
    }

    /// What a collector must know of a board that runs this harness. Only the seed, the
    /// number of faults and the pulses' width may differ between `plan` and the harness's own.
    pub fn peer<'a>(&self, plan: &'a Plan) -> Peer<'a> {
        let Self { design_id, clock_hz, baud, clocks_per_run, .. } = *self;
        let own = &self.plan.effects.variants;
        // A plan that differs from the harness's has one of its widths for all.
        let chosen = plan.effects.variants.first().filter(|_| plan.effects.variants != *own);
        let place = chosen.and_then(|chosen| own.iter().position(|own| own.value == chosen.value));
        let width = self.pulses.as_ref().map(|_| place.map_or(0, |place| place as u8 + 1));
        Peer {
            plan,
            design_id,
            clock_hz,
            baud,
            clocks_per_run,
            has_long_tallies: self.form.is_fast(),
            width,
        }
    }
}
