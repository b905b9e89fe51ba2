//! What a checkpoint holds besides the memories.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::dut::DesignUnderTest;
use super::faults;
use super::form::Form;
use super::names::hexadecimal;
use crate::base::bits::width_of;
use crate::base::lfsr;
use crate::design::workload::{BITS_PER_PRNG, Workload};
use crate::plan::Plan;

/// Verilator refuses a number with many more bits.
const WIDEST_NUMBER: usize = 256;

/// Each part's name in `sabot_run`, and its bits at power-up. The last is the lowest.
pub(super) fn parts(dut: &DesignUnderTest, plan: &Plan) -> Vec<(&'static str, Vec<bool>)> {
    let bits = |state: u128| (0..lfsr::WORKLOAD.degree).map(move |bit| state >> bit & 1 == 1);
    let scrub_bits = faults::scrub(plan).map_or(0, |period| width_of(period.into()));
    let mut states = dut.workload.power_up.clone();
    states.resize(states.len().max(1), false);
    let parts = [
        ("was_done", plan.watch.done.iter().map(|_| true).collect()),
        ("since_scrub", vec![false; scrub_bits as usize]),
        ("driver_state", driver_seeds(dut.workload).flat_map(bits).collect()),
        ("golden_state", states),
    ];
    parts.into_iter().filter(|(_, bits)| !bits.is_empty()).collect()
}

/// The driver's registers hold the current vector, so they start one draw on.
pub(super) fn driver_seeds(workload: &Workload) -> impl Iterator<Item = u128> {
    workload.random.iter().flat_map(|random| random.prngs.clone()).map(|mut prng| {
        prng.draw(BITS_PER_PRNG as u32);
        prng.state
    })
}

/// The templates' values, if the form has checkpoints.
pub(super) fn values(dut: &DesignUnderTest, plan: &Plan, form: Form) -> Option<Value> {
    let (every, count) = (form.checkpoint_every?, form.checkpoints(plan.fault_cycles));
    let parts = parts(dut, plan);
    let bits: Vec<_> = parts.iter().rev().flat_map(|(_, bits)| bits).copied().collect();
    let initial = bits.chunks(WIDEST_NUMBER).rev().map(|own| (own.len(), hexadecimal(own)));
    Some(context! {
        count,
        index_bits => width_of((count - 1).into()),
        interval_bits => every.ilog2(),
        bits => bits.len(),
        initial => Serde(initial.collect::<Vec<_>>()),
        parts => Serde(parts.iter().map(|(name, bits)| (name, bits.len())).collect::<Vec<_>>()),
    })
}
