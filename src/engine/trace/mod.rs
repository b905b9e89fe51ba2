//! One fault, simulated net by net: its waveforms, and the path by which it got out.

mod causes;
mod copies;
mod memories;
mod pulse;
mod waveform;

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use crate::campaign::Time;
use crate::design::circuit::{Circuit, Output};
use crate::design::workload::Workload;
use crate::engine::timing::Passage;
use crate::plan::Plan;
use crate::results::estimate::Event;
use crate::results::record::{Outcome, Record};
use copies::Copies;
use pulse::TimedCycles;
use waveform::Waveform;

/// The period of a waveform whose campaign states none.
const DRAWN_PERIOD: Time = Time { femtoseconds: 10_000_000 };

/// What one fault did. It serialises to the object that `--json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// The site's name.
    pub site: String,
    /// The cycle in which the fault began.
    pub cycle: u32,
    /// What came of it. In JSON, `failure`, `latent` or `masked`.
    #[serde(serialize_with = "by_name")]
    pub outcome: Outcome,
    /// For a failure, its cycle.
    pub first_mismatch: Option<u32>,
    /// The cycle of the first alarm, if there was one.
    pub alarm: Option<u32>,
    /// With a `done` port, how the run ended, as `export` writes it.
    pub completion: Option<String>,
    /// The output that the path leads to, or for a latent fault, the stored bit.
    pub reaches: Option<String>,
    /// Nets that differed, each because of the one before it, from the site on.
    pub path: Vec<Hop>,
    /// The last cycle in which any net differed.
    pub last_difference: Option<u32>,
    /// What puts the campaign's design or its golden run in doubt.
    #[serde(serialize_with = "crate::base::doubts::as_sentences")]
    pub warnings: Vec<crate::Diagnostic>,
}

/// A net on a fault's path.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Hop {
    /// Its name.
    pub net: String,
    /// The cycle in which the fault reached it.
    pub cycle: u32,
    /// For a pulse, how far into that cycle, as long as delays are simulated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_ns: Option<f64>,
    /// The cycle in which it passed the fault on.
    pub until: u32,
}

fn by_name<S: Serializer>(outcome: &Outcome, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(outcome)
}

/// Simulates the fault of `record`, the only one of `plan`, and writes its waveforms to `vcd`.
pub(crate) fn trace(
    circuit: &Circuit,
    workload: &Workload,
    plan: &Plan,
    record: Record,
    passage: Option<&Passage>,
    vcd: impl Write,
) -> io::Result<Trace> {
    let period = plan.effects.period.unwrap_or(DRAWN_PERIOD).femtoseconds;
    let is_coarse = passage.is_none() && period.is_multiple_of(2000);
    let mut waveform = Waveform::new(circuit, &plan.top, is_coarse, vcd)?;
    let mut copies = Copies::after_reset(circuit, workload, plan, record.fault);
    let hung = plan.watch.done.is_some() && record.details.done().is_none();
    let last = record.details.done().unwrap_or(plan.longest_run() - 1);
    let (mut reached, mut done_differed) = (None, None);
    let cycles = (last + 1).max(plan.cycles).max(passage.map_or(0, |passage| passage.cycles.end));
    for cycle in 0..cycles {
        let start = u128::from(cycle) * u128::from(period);
        let vector = workload.vectors.row(cycle as usize);
        let timed = passage.filter(|passage| passage.cycles.contains(&cycle));
        let timed = timed.map(|passage| TimedCycles { passage, period });
        copies.run_cycle(cycle, &|bit| vector.bit(bit), &mut |copies, is_compared| {
            let output = |output: usize| {
                let Output { name, value } = &circuit.outputs[output];
                let cause =
                    timed.as_ref().map_or(copies.cause_of(*value), |t| t.cause_of(output, cycle));
                Some((name.clone(), cause?))
            };
            if is_compared && record.first_mismatch() == Some(cycle) && !hung {
                reached = (0..circuit.roles.observed).find_map(output);
            }
            if is_compared && done_differed.is_none() {
                done_differed = circuit.roles.done.and_then(|done| output(done.output));
            }
            let time = start + u128::from(is_compared) * u128::from(period / 2);
            if timed.is_some() {
                Ok(())
            } else {
                waveform.sample(time, &|node| copies.levels(node))
            }
        })?;
        if let Some(timed) = timed.filter(|timed| timed.passage.cycles.end == cycle + 1) {
            timed.finish(circuit, &mut copies, &mut waveform)?;
        }
        if cycle == last && record.outcome == Outcome::Latent {
            reached = copies.first_upset_bit();
        }
    }
    copies.show_settled();
    waveform.sample(u128::from(cycles) * u128::from(period), &|node| copies.levels(node))?;
    waveform.finish()?;

    let (reaches, cause) = reached.or(done_differed).unzip();
    let completion = Event::completion(&record, plan.cycles).to_string();
    Ok(Trace {
        site: plan.sites.name(record.fault.site).into_owned(),
        cycle: record.fault.cycle,
        outcome: record.outcome,
        first_mismatch: record.first_mismatch(),
        alarm: record.details.alarm(),
        completion: plan.watch.done.as_ref().map(|_| completion),
        reaches,
        path: cause.map_or(Vec::new(), |cause| cause.path(circuit)),
        last_difference: copies.last_difference,
        warnings: plan.doubts.to_vec(),
    })
}
