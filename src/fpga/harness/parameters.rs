//! The values that the templates are filled with.

use minijinja::value::Serde;
use minijinja::{Value, context};

use super::dut::DesignUnderTest;
use super::form::Form;
use super::lookups::Lookups;
use super::names::{hexadecimal, quoted};
use super::{checkpoints, faults, memories};
use crate::base::bits::width_of;
use crate::base::lfsr;
use crate::campaign::HarnessSettings;
use crate::design::circuit::Circuit;
use crate::design::workload::{BITS_PER_PRNG, Workload};
use crate::fpga::link::{self, frame, outcomes};
use crate::plan::Plan;
use crate::plan::stream::KEY_BITS;
use crate::results::record::entry::OUTCOMES;
use crate::results::record::{Layout, OUTCOME_BITS};

pub(super) fn all(
    dut: &DesignUnderTest,
    plan: &Plan,
    (settings, form): (&HarnessSettings, Form),
    lookups: Option<&Lookups>,
    pulse: Option<Value>,
) -> Value {
    let (DesignUnderTest { circuit, workload, .. }, layout) = (*dut, Layout::of(plan));
    let saboteurs = lookups.map_or(plan.sites.len(), |own| own.flip_flops.max(1) as usize);
    let index_bits = width_of(saboteurs as u64 - 1);
    let (column_bits, read_depth) = (index_bits.div_ceil(2), memories::read_depth(circuit));
    context! {
        top => quoted(&plan.top),
        record => Serde(layout),
        mismatch_groups => Serde(plan.mismatch_ranges().collect::<Vec<_>>()),
        // Verilog has no vector of no bits.
        circuit => context! {
            input_bits => circuit.inputs.bits.len().max(1),
            output_bits => circuit.outputs.len(),
            state_bits => circuit.states.len().max(1),
            stored_bits => circuit.stored_bits,
        },
        enables => context! {
            sites => saboteurs,
            index_bits,
            column_bits,
            columns => 1 << column_bits,
            rows => saboteurs.div_ceil(1 << column_bits),
        },
        form => context! {
            lanes => form.lanes,
            slot_bits => form.slot_bits(),
            is_pipelined => dut.is_pipelined(form),
        },
        checkpoints => checkpoints::values(dut, plan, form),
        memories => Serde(memories::shapes(circuit)),
        reads => context! { depth => read_depth, count_bits => width_of(read_depth.into()) },
        lookups => Serde(lookups),
        run => context! {
            can_hold => faults::is_stepped(circuit, plan) || !circuit.memories.is_empty(),
            cycles => plan.longest_run(),
            steps => Serde(&circuit.steps),
            reset_cycles => workload.reset_cycles,
            reset_bits => width_of(workload.reset_cycles.saturating_sub(1).into()),
        },
        outcomes => context! { count => OUTCOMES, bits => OUTCOME_BITS },
        report => report(layout),
        rom_style => Serde(settings.rom.unwrap_or_default()),
        stream => faults::stream(plan, layout),
        fault => faults::fault(circuit, plan, layout),
        watch => faults::watch(circuit, plan, layout),
        pulse,
        driver => driver(circuit, workload),
        link => link(plan, settings, form),
    }
}

/// What the reporter must know of a record.
fn report(layout: Layout) -> Value {
    let record_bits = layout.failure_bits();
    // One counter runs through the header, the totals and the record.
    let most_bytes = (record_bits.div_ceil(8) as usize).max(2 * OUTCOMES).max(16);
    context! { record_bits, fault_bits => layout.fault_bits(), byte_bits => width_of(most_bytes as u64 - 1) }
}

fn driver(circuit: &Circuit, workload: &Workload) -> Value {
    let mut varying = Vec::new();
    let (mut inputs, mut column) = (Vec::new(), 0);
    let mut chances = workload.random.iter().flat_map(|random| &random.chances);
    for (bit, (input, &level)) in circuit.inputs.bits.iter().zip(&workload.levels).enumerate() {
        let (name, in_reset) = (quoted(&input.name), workload.reset_vector[bit]);
        let chance = level.is_none().then(|| chances.next()).flatten();
        inputs.push(context! { name, level, in_reset, column, chance => Serde(chance) });
        column += chance.map_or(level.is_none().into(), |chance| chance.bits);
        varying.extend(level.is_none().then_some(bit));
    }
    let prng_seeds: Vec<_> =
        checkpoints::driver_seeds(workload).map(|seed| format!("{seed:x}")).collect();
    let word = |cycle: u32| {
        let row = workload.vectors.row(cycle as usize);
        hexadecimal(&varying.iter().map(|&bit| row.bit(bit)).collect::<Vec<_>>())
    };
    let has_rom = workload.random.is_none() && !varying.is_empty();
    context! {
        inputs,
        varying_bits => varying.len(),
        polynomial => Serde(lfsr::WORKLOAD),
        bits_per_prng => BITS_PER_PRNG,
        state_bits => prng_seeds.len() as u32 * lfsr::WORKLOAD.degree,
        prng_seeds,
        last_vector => workload.last_vector,
        row_bits => width_of(workload.last_vector.into()),
        rom => (0..=workload.last_vector).take_while(|_| has_rom).map(word).collect::<Vec<_>>(),
    }
}

fn link(plan: &Plan, settings: &HarnessSettings, form: Form) -> Value {
    let (clock_hz, baud) = settings.rates();
    let (mut divisor, mut remainder) = (clock_hz, baud);
    while remainder != 0 {
        (divisor, remainder) = (remainder, divisor % remainder);
    }
    // What a board sends unasked is in protocol version 1, unless the campaign asks for something newer.
    let has_long_tallies = form.is_fast() && settings.names_form();
    // Only a harness that starts by itself has the seed and the count in it.
    let first_command = match settings.self_start {
        Some(report) => context! {
            runs => true,
            kind => frame::command_for(report, has_long_tallies),
            key => link::key(plan, 0),
            last => plan.max_faults - 1,
        },
        None => context! { runs => false, kind => frame::STOP, key => 0 },
    };
    context! {
        clock_hz,
        baud,
        step => baud / divisor,
        period => clock_hz / divisor,
        phase_bits => width_of((clock_hz / divisor).into()),
        run => frame::RUN,
        tally => frame::TALLY,
        status => frame::STATUS,
        outcomes => frame::OUTCOMES,
        long_tally => frame::LONG_TALLY,
        long_frame_bits => frame::LONG_FRAME.ilog2(),
        check_bits => outcomes::CHECK_BITS,
        check_polynomial => outcomes::CHECK_POLYNOMIAL,
        header_bytes => frame::HEADER_BYTES,
        number_bits => 8 * frame::NUMBER_BYTES,
        last_bits => 8 * frame::LAST_NUMBER_BYTES,
        key_bits => KEY_BITS,
        first_command,
    }
}
