//! How many clocks a harness takes for a fault.

use crate::campaign::{HarnessSettings, Reporting};
use crate::fpga::harness::dut::DesignUnderTest;
use crate::fpga::harness::form::Form;
use crate::fpga::harness::{faults, memories};
use crate::fpga::link::frame::LONG_FRAME;
use crate::plan::Plan;
use crate::plan::stream::BLOCK;
use crate::results::record::entry::{OUTCOMES, TALLIED};
use crate::results::record::{Layout, Outcome, Record};

/// A frame's header, CRC and delimiters.
const FRAME_BYTES: f64 = 18.0;
/// Between one run and the next in a lane.
const TURNAROUND_CLOCKS: f64 = 4.5;
/// A record does not say when a masked fault died out. Most do within a few cycles.
const MASKED_CYCLES: f64 = 2.0;
/// A write takes two clocks. This is a guess at one for every fourth step.
const CLOCKS_FOR_WRITES: f64 = 0.5;

/// What some of a campaign's runs were like, on average.
pub(crate) struct Sample {
    fault_cycle: f64,
    /// From the fault until its record is certain.
    live_cycles: f64,
    record_bytes: f64,
}

impl Sample {
    pub fn of(plan: &Plan, records: &[Record]) -> Self {
        let layout = Layout::of(plan);
        let mean = |value: &dyn Fn(&Record) -> f64| {
            records.iter().map(value).sum::<f64>() / records.len() as f64
        };
        let bytes = |record: &Record| match record.outcome {
            Outcome::Failure { .. } => layout.failure_bytes,
            _ => layout.short_bytes,
        };
        Self {
            fault_cycle: mean(&|record| record.fault.cycle.into()),
            live_cycles: mean(&|record| live_cycles(plan, record)),
            record_bytes: mean(&|record| bytes(record) as f64),
        }
    }
}

fn live_cycles(plan: &Plan, record: &Record) -> f64 {
    let Record { fault, outcome, details } = *record;
    let until = |cycle: u32| f64::from(cycle.saturating_sub(fault.cycle));
    let end = details.done().unwrap_or(plan.longest_run());
    let awaits_alarm = !plan.watch.alarms.is_empty() && details.alarm().is_none();
    match outcome {
        Outcome::Masked if plan.effects.rate.is_none() => {
            until(plan.end_of(fault).min(end)) + MASKED_CYCLES - 1.0
        }
        Outcome::Failure { first_mismatch, .. }
            if plan.watch.done.is_none() && !awaits_alarm && !details.is_persistent() =>
        {
            until(first_mismatch.max(details.last_mismatch().or(details.alarm()).unwrap_or(0)))
        }
        _ => until(end),
    }
}

/// The clocks for each fault, if the line takes all that there is.
pub(super) fn clocks_to_run(
    dut: &DesignUnderTest,
    plan: &Plan,
    form: Form,
    sample: &Sample,
) -> f64 {
    let (circuit, layout) = (dut.circuit, Layout::of(plan));
    let lead_in = match form.checkpoint_every {
        Some(every) => (f64::from(every - 1) / 2.0).min(sample.fault_cycle),
        None => f64::from(dut.workload.reset_cycles) + sample.fault_cycle,
    };
    let shapes = memories::shapes(circuit);
    let is_written = shapes.iter().any(|shape| shape.writes > 0);
    let step = 1.0
        + f64::from(memories::read_depth(circuit))
        + if is_written { CLOCKS_FOR_WRITES } else { 0.0 };
    // Whatever the design writes is taken to be loaded whole.
    let rows = |own: &memories::Shape| {
        if own.writes > 0 { own.rows } else { own.pages + own.rows / own.pages }
    };
    let loading = shapes.iter().map(rows).max().map_or(0.0, |rows| f64::from(rows + 2));
    let marking = match faults::is_stepped(circuit, plan) {
        false => 0.0,
        true if shapes.is_empty() => 4.0,
        true => f64::from(layout.site_bits) + 12.0,
    };
    let run = (lead_in + sample.live_cycles) * circuit.steps.len() as f64 * step
        + loading
        + marking
        + TURNAROUND_CLOCKS;

    let draw_bits = f64::from(plan.sites.total_range().ilog2() + layout.cycle_bits);
    let ranges = plan.sites.ranges();
    let is_searched = plan.sites.len() > 48 && ranges.iter().any(|own| own.each.range != 1);
    let decoding =
        if is_searched { f64::from(plan.sites.total_range().ilog2()) + 5.0 } else { 0.0 };
    let drawing = match plan.effects.rate {
        _ if !plan.is_sampled() => 5.0,
        Some(rate) => BLOCK as f64 + 80.0 * (1.0 + rate * (sample.live_cycles + 1.0)),
        None if dut.is_pipelined(form) => decoding + 9.0,
        None => decoding + 1.4 * draw_bits + 9.0,
    };
    if plan.model.is_pulse() {
        // Half of the longest wait at random.
        run + drawing + 512.0
    } else if dut.is_pipelined(form) {
        (run / f64::from(form.lanes)).max(drawing).max(loading)
    } else {
        run + drawing
    }
}

/// The clocks that the line takes for each fault.
pub(super) fn clocks_to_send(
    settings: &HarnessSettings,
    form: Form,
    report: Reporting,
    sample: &Sample,
) -> f64 {
    let totals = (2 * OUTCOMES) as f64 + sample.record_bytes;
    let in_a_tally = if form.is_fast() { LONG_FRAME } else { TALLIED };
    let bytes = match report {
        Reporting::Records => sample.record_bytes + FRAME_BYTES / 32.0,
        Reporting::Outcomes => 0.25 + (FRAME_BYTES + 2.0) / LONG_FRAME as f64,
        Reporting::Tally => totals / TALLIED as f64 + FRAME_BYTES / in_a_tally as f64,
    };
    let (clock_hz, baud) = settings.rates();
    bytes * (10.0 * f64::from(clock_hz) / f64::from(baud) + 1.0)
}

/// The most clocks that one run takes, for a collector to know how long to wait.
pub(crate) fn most_clocks_per_run(dut: &DesignUnderTest, plan: &Plan, form: Form) -> u64 {
    let (circuit, shapes) = (dut.circuit, memories::shapes(dut.circuit));
    let cycles = u64::from(plan.longest_run()) + u64::from(dut.workload.reset_cycles);
    let writing = shapes.iter().map(|shape| 4 * shape.writes).max().unwrap_or(0);
    let step = u64::from(1 + memories::read_depth(circuit) + writing);
    let rows = shapes.iter().map(|shape| u64::from(shape.rows)).max().unwrap_or(0);
    // The first frame's 32 runs share the time that the checkpoints take to save.
    let loading = rows + rows * u64::from(form.checkpoints(plan.fault_cycles)) / 32;
    cycles * circuit.steps.len() as u64 * step + loading + faults::clocks_held(circuit, plan)
}
