//! What the templates must know of a campaign's faults, and of what it watches for.

use minijinja::value::Serde;
use minijinja::{Value, context};

use crate::base::bits::width_of;
use crate::base::lfsr;
use crate::campaign::{Quantity, Sampling};
use crate::design::circuit::Circuit;
use crate::plan::stream::{Fault, Gaps, ranges};
use crate::plan::{PERMANENT, Plan};
use crate::results::record::Layout;

/// Whether the injector holds the run while it marks the struck sites one by one, each in a flip-flop
/// of its own. It must where several sites may be struck at once, or a site may be in block RAM.
pub(super) fn is_stepped(circuit: &Circuit, plan: &Plan) -> bool {
    let upsets_memories = plan.model.upsets_storage() && !circuit.memories.is_empty();
    plan.model.upsets_neighbours() || plan.effects.rate.is_some() || upsets_memories
}

/// The cycles from one scrub to the next, if the injector must count them.
pub(super) fn scrub(plan: &Plan) -> Option<u32> {
    plan.effects
        .scrub
        .filter(|&period| plan.effects.variants.is_empty() && period < plan.longest_run())
}

/// A generous count of the clocks for which a run is held while its faults are drawn and marked.
pub(super) fn clocks_held(circuit: &Circuit, plan: &Plan) -> u64 {
    const CLOCKS_TO_DRAW: u64 = 400;
    const CLOCKS_TO_LOOK_UP: u64 = 100;
    // A pulse waits at random, and may need several attempts.
    if plan.model.is_pulse() {
        return 4 * (1024 + u64::from(plan.longest_run()));
    }
    let arrivals =
        plan.effects.rate.map_or(0.0, |rate| 2.0 + 2.0 * rate * f64::from(plan.fault_cycles));
    let sizes = plan
        .effects
        .variants
        .iter()
        .map(|size| size.value)
        .filter(|_| plan.model.upsets_neighbours());
    let marks = sizes.max().unwrap_or(0).min(plan.sites.len() as u64);
    let marks = if circuit.memories.is_empty() { marks } else { (marks + 1) * CLOCKS_TO_LOOK_UP };
    marks + arrivals as u64 * (CLOCKS_TO_DRAW + marks)
}

/// For each site, its place among the row and column lines. Neighbours lie side by side.
pub(super) fn places(plan: &Plan) -> Vec<u32> {
    if plan.model.upsets_neighbours() {
        (0..plan.sites.len() as u32).collect()
    } else {
        plan.site_indices()
    }
}

pub(super) fn stream(plan: &Plan, layout: Layout) -> Value {
    let draw = |name: &str, prng: &str, limit: u64| {
        let bits = width_of(limit - 1);
        context! { name, prng, limit, bits, count_bits => width_of(bits.into()) }
    };
    let cycles = u64::from(plan.fault_cycles);
    let variant_ends = ranges::ends(plan.effects.variants.iter().map(|variant| variant.range));
    let gaps = plan.effects.rate.map(|rate| Gaps::new(rate, plan.fault_cycles));
    // In the order in which they are made.
    let mut draws = vec![draw("site", "site", plan.sites.total_range())];
    if let [_, .., total] = variant_ends[..] {
        draws.push(draw("variant", "cycle", total));
    }
    draws.extend(gaps.is_none().then(|| draw("cycle", "cycle", cycles)));

    let indices = plan.site_indices();
    let word =
        |&fault: &Fault| format!("{:x}", layout.fault_word(fault, indices[fault.site as usize]));
    context! {
        is_exhaustive => plan.is_exhaustive(),
        is_listed => plan.sampling == Sampling::Listed,
        has_blocks => plan.is_sampled() && gaps.is_none(),
        cycles,
        cycle_bits => width_of(cycles - 1),
        prngs => context! { site => Serde(lfsr::SITE), cycle => Serde(lfsr::CYCLE) },
        draws,
        variant_ends,
        gaps => Serde(gaps),
        list => plan.listed.iter().map(word).collect::<Vec<_>>(),
        list_bits => width_of(plan.max_faults - 1),
    }
}

pub(super) fn fault(circuit: &Circuit, plan: &Plan, layout: Layout) -> Value {
    let (model, effects) = (plan.model, &plan.effects);
    let values = || effects.variants.iter().map(|variant| variant.value);
    let in_run = |cycles| if cycles > u64::from(plan.longest_run()) { PERMANENT } else { cycles };
    let mut durations: Vec<_> = match (model.quantity(), effects.period.zip(values().max())) {
        (Some(Quantity::Size), _) => Vec::new(),
        // The chip's real pulse may be wider than the nominal one.
        (Some(Quantity::Width), Some((period, widest))) => {
            vec![2 + (2 * widest).div_ceil(period.femtoseconds)]
        }
        _ => values().map(in_run).collect(),
    };
    if durations.iter().all(|&duration| duration == PERMANENT) {
        durations.clear();
    }
    let scrub = scrub(plan);

    let row_ends = effects.neighbours.rows.iter().skip(1).copied().chain([plan.sites.len() as u32]);
    let rows: Vec<_> =
        effects.neighbours.rows.iter().zip(row_ends).map(|(&first, end)| first..end).collect();
    let longest_row = rows.iter().map(|row| row.len() as u64).max().unwrap_or(1);
    let sizes: Vec<_> = values().map(|size| size.min(longest_row)).collect();
    let largest = sizes.iter().copied().max().unwrap_or(1);
    let size_bits = width_of(largest);
    let neighbours = |site: u32| {
        let row = rows.get(rows.partition_point(|row| row.end <= site))?;
        let [behind, ahead] =
            [site - row.start, row.end - site].map(|count| u128::from(largest.min(count.into())));
        Some(format!("{:x}", (behind << size_bits | ahead) << layout.site_bits | u128::from(site)))
    };
    // With memories, `lookups` takes the place of a table of all sites.
    let by_index = if circuit.memories.is_empty() { plan.sites_by_index() } else { Vec::new() };
    context! {
        is_stepped => is_stepped(circuit, plan),
        upsets_neighbours => model.upsets_neighbours(),
        upsets_storage => model.upsets_storage(),
        stuck_level => model.stuck_level(),
        is_permanent => model.is_lasting(),
        target => Serde(model.target()),
        lifetime => Serde(model.lifetime()),
        duration_bits => width_of(durations.iter().copied().max().unwrap_or(0)),
        durations,
        scrub,
        scrub_bits => width_of(scrub.unwrap_or(0).into()),
        neighbours => by_index.into_iter().filter_map(neighbours).collect::<Vec<_>>(),
        sizes,
        size_bits,
    }
}

pub(super) fn watch(circuit: &Circuit, plan: &Plan, layout: Layout) -> Value {
    let fields = [
        ("alarm", layout.alarm_bits),
        ("done", layout.done_bits),
        ("last_mismatch", layout.last_mismatch_bits),
        ("mismatches", layout.mismatches_bits),
    ];
    let result = plan.watch.done.iter().flat_map(|done| done.result.bytes().map(|bit| bit == b'1'));
    context! {
        to_end => plan.watch.to_end,
        golden_cycles => plan.cycles,
        count_bits => width_of(plan.longest_run().into()),
        fields => Serde(fields.into_iter().filter(|&(_, bits)| bits > 0).collect::<Vec<_>>()),
        result => super::names::hexadecimal(&result.collect::<Vec<_>>()),
        ..Value::from(Serde(&circuit.roles))
    }
}
