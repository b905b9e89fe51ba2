//! The native engine against the plain simulator, on random circuits.

use std::collections::HashMap;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sabot::{Campaign, Job, Model, Outcome, Record, RunOptions, Sampling, VectorPath};

use crate::plain_simulator::{Action, Cell, Design, Fault, Run};
use crate::random_designs::{campaign, random_design};
use crate::support::{Sandbox, run};

const DURATIONS: [usize; 3] = [1, 4, usize::MAX];
const SCRUB: usize = 5;
const MODELS: &[Model] =
    &[Model::Flip, Model::Seu, Model::Stuck0, Model::Stuck1, Model::Mbu, Model::Lut];

/// What a campaign watches for. The last output is `done`, and the one before it the alarm.
#[derive(Debug)]
struct Rules {
    observed: usize,
    to_end: bool,
    /// The output and its active level.
    alarm: Option<(usize, bool)>,
    /// The output, and the cycle in which it rises in the golden run.
    done: Option<(usize, usize)>,
    cycles: usize,
}

#[derive(Debug, Default, PartialEq)]
struct Verdict {
    is_latent: bool,
    /// The cycle and the code.
    mismatch: Option<(usize, u32)>,
    alarm: Option<usize>,
    done: Option<usize>,
    last_mismatch: Option<usize>,
    mismatches: usize,
    is_persistent: bool,
}

fn rise(run: &Run, output: usize) -> Option<usize> {
    (1..run.outputs.len()).find(|&t| run.outputs[t][output] && !run.outputs[t - 1][output])
}

impl Rules {
    /// Takes up as many of the three wishes as the design allows.
    fn new(design: &Design, [to_end, alarm, done]: [bool; 3], campaign: &mut Campaign) -> Self {
        let (golden, mut observed) = (design.run(&[], design.vectors.len()), design.outputs.len());
        let done = rise(&golden, observed - 1).filter(|_| done && observed > 1);
        observed -= usize::from(done.is_some());
        let done = done.map(|cycle| (observed, cycle));
        let alarm = (alarm && observed > 1).then(|| {
            observed -= 1;
            (observed, !golden.outputs[0][observed])
        });
        let port = |output: usize, level| format!("y[{}]={}", output + 1, u8::from(level));
        let outcomes = &mut campaign.outcomes;
        outcomes.done = done.map(|(output, _)| port(output, true).parse().unwrap());
        outcomes.alarm.extend(alarm.map(|(output, level)| port(output, level).parse().unwrap()));
        outcomes.watch = to_end && done.is_none();
        let cycles = done.map_or(design.vectors.len(), |(_, cycle)| 3 * (cycle + 1));
        Self { observed, to_end: outcomes.watch, alarm, done, cycles }
    }

    fn judge(&self, golden: &Run, faulty: &Run, fault: &Fault) -> Verdict {
        let code = |golden_cycle: usize, cycle: usize| {
            let differs = |i: usize| golden.outputs[golden_cycle][i] != faulty.outputs[cycle][i];
            (0..self.observed).map(|i| u32::from(differs(i)) << i).sum::<u32>()
        };
        let (mut verdict, mut last) = (Verdict::default(), self.cycles - 1);
        if let Some((output, golden_cycle)) = self.done {
            verdict.done = rise(faulty, output);
            last = verdict.done.unwrap_or(last);
            verdict.mismatch = match verdict.done {
                Some(cycle) => {
                    Some((cycle, code(golden_cycle, cycle))).filter(|found| found.1 != 0)
                }
                None => Some((last, 0)),
            };
        } else {
            let wrong: Vec<_> = (0..self.cycles).filter(|&t| code(t, t) != 0).collect();
            verdict.mismatch = wrong.first().map(|&t| (t, code(t, t)));
            if self.to_end {
                (verdict.last_mismatch, verdict.mismatches) = (wrong.last().copied(), wrong.len());
            }
        }
        verdict.alarm = self.alarm.and_then(|(output, level)| {
            (0..=last)
                .find(|&t| faulty.outputs[t][output] == level && golden.outputs[t][output] != level)
        });
        let is_altered =
            matches!(fault.action, Action::InvertTableBit(_)) && fault.cycles.contains(&last);
        let is_apart = is_altered || golden.stored[last] != faulty.stored[last];
        verdict.is_latent = is_apart && verdict.mismatch.is_none();
        verdict.is_persistent =
            verdict.mismatches > 0 && (is_apart || fault.cycles.end > self.cycles);
        verdict
    }
}

impl Verdict {
    fn of(Record { outcome, details, .. }: Record) -> Self {
        let cycle = |cycle: Option<u32>| cycle.map(|cycle| cycle as usize);
        Self {
            is_latent: outcome == Outcome::Latent,
            mismatch: match outcome {
                Outcome::Failure { first_mismatch, code, .. } => {
                    Some((first_mismatch as usize, code))
                }
                _ => None,
            },
            alarm: cycle(details.alarm()),
            done: cycle(details.done()),
            last_mismatch: cycle(details.last_mismatch()),
            mismatches: details.mismatches() as usize,
            is_persistent: details.is_persistent(),
        }
    }
}

/// The cells with storage, which are all one group for `mbu`.
fn storage(design: &Design) -> Vec<usize> {
    (0..design.cells.len()).filter(|&cell| matches!(design.cells[cell], Cell::Storage(_))).collect()
}

/// What a record's fault does. With `is_varied`, its values are those that the test gives then.
fn faults(design: &Design, job: &Job, model: Model, is_varied: bool, record: Record) -> Vec<Fault> {
    let name = &job.sites()[record.fault.site as usize].name;
    let (cell, bit) = name[1..].split_once(":INIT[").unwrap_or((&name[1..], "0]"));
    let (cell, cycle) = (cell.parse().unwrap(), record.fault.cycle as usize);
    let variant = if is_varied { usize::from(record.fault.variant) } else { 2 };
    let (action, end) = match model {
        Model::Flip => (Action::Invert, cycle + 1),
        Model::Seu | Model::Mbu => (Action::Upset, cycle + 1),
        Model::Lut => (
            Action::InvertTableBit(bit[..1].parse().unwrap()),
            if is_varied { (cycle + 1).next_multiple_of(SCRUB) } else { usize::MAX },
        ),
        _ => (Action::Hold(model == Model::Stuck1), cycle.saturating_add(DURATIONS[variant])),
    };
    let mut cells = vec![cell];
    if model == Model::Mbu {
        let row = storage(design);
        let size = if is_varied { row.len().min(1 + variant) } else { row.len() };
        cells = row[row.binary_search(&cell).unwrap().min(row.len() - size)..][..size].to_vec();
    }
    cells.into_iter().map(|cell| Fault { action, cell, cycles: cycle..end }).collect()
}

/// Runs `crowd` faults, or all, and holds each record against the plain simulator.
fn check(
    design: &Design,
    model: Model,
    wishes: [bool; 3],
    crowd: Option<u64>,
    options: RunOptions,
) -> Result<(), TestCaseError> {
    let sandbox = Sandbox::new();
    let mut campaign = campaign(design, &sandbox);
    let rules = Rules::new(design, wishes, &mut campaign);
    let sites: usize = design
        .cells
        .iter()
        .map(|cell| match (model, cell) {
            (Model::Lut, Cell::Lut(..)) => 8,
            (Model::Seu | Model::Mbu, Cell::Storage(_)) => 1,
            (Model::Lut | Model::Seu | Model::Mbu, _) => 0,
            _ => 1,
        })
        .sum();
    prop_assume!(sites > 0);
    let settings = &mut campaign.faults;
    settings.model = model;
    settings.set_sampling(crowd.map_or(Sampling::Exhaustive, Sampling::Count));
    let varied = |values: &str| crowd.and(values.parse().ok());
    match model {
        Model::Stuck0 | Model::Stuck1 => settings.duration = varied("1,4,permanent"),
        Model::Lut => settings.scrub = crowd.and((SCRUB as u32).try_into().ok()),
        Model::Mbu => {
            let rows: String =
                storage(design).iter().map(|cell| format!("all,c{cell}\n")).collect();
            sandbox.write("groups.csv", format!("group,site\n{rows}"));
            (settings.groups, settings.size) = (Some(sandbox.path("groups.csv")), varied("1,2,3"));
        }
        _ => {}
    }
    let (job, _, records) = run(&campaign, options);

    let fault_cycles = rules.done.map_or(rules.cycles, |(_, cycle)| cycle + 1);
    prop_assert_eq!(records.len() as u64, crowd.unwrap_or((sites * fault_cycles) as u64));
    let (golden, mut judged) = (design.run(&[], rules.cycles), HashMap::new());
    for record in records {
        let expected = judged.entry(record.fault).or_insert_with(|| {
            let faults = faults(design, &job, model, crowd.is_some(), record);
            rules.judge(&golden, &design.run(&faults, rules.cycles), &faults[0])
        });
        let verilog = || sandbox.read("random.v");
        prop_assert_eq!(&Verdict::of(record), expected, "{:?}\n{:?}\n{}", record, rules, verilog());
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(2018),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_record_is_the_plain_simulators(
        seed: u64,
        size in 1..48usize,
        any_clocking: bool,
        model in proptest::sample::select(MODELS),
        wishes in proptest::array::uniform3(proptest::bool::weighted(0.35)),
        // So many that they crowd several batches, which are then repacked.
        crowd in proptest::option::weighted(0.3, 5_000..20_000u64),
        threads in 1..4usize,
        path in proptest::sample::select(VectorPath::available()),
    ) {
        let mut options = RunOptions::default();
        (options.threads, options.vector_path) = (threads.try_into().ok(), Some(path));
        check(&random_design(seed, size, any_clocking), model, wishes, crowd, options)?;
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: RngSeed::Fixed(2026),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    /// In the shorter workload each lane is at a cycle of its own, and the longer one's golden run
    /// is recorded in segments.
    #[test]
    fn so_is_every_record_of_few_faults_in_a_long_workload(
        seed: u64,
        size in 8..32usize,
        any_clocking: bool,
        model in proptest::sample::select(MODELS),
        [to_end, alarm] in proptest::array::uniform2(proptest::bool::weighted(0.2)),
        (cycles, faults) in proptest::sample::select(&[(600, 400), (9_500, 12)][..]),
    ) {
        let mut design = random_design(seed, size, any_clocking);
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let vector = |_| (0..design.inputs).map(|_| random.random()).collect();
        design.vectors = (0..cycles).map(vector).collect();
        check(&design, model, [to_end, alarm, false], Some(faults), RunOptions::default())?;
    }
}
