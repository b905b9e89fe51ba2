//! The native engine: bit-parallel simulation, with one run in each lane.

mod batch;
mod golden;
mod graph;
mod injector;
mod judge;
#[cfg(feature = "time-kernel")]
pub(crate) mod kernel_rate;
mod lanes;
mod opcodes;
mod program;
mod pulses;
mod relay;
mod runs;
mod shares;
mod sweep;
mod vector_path;

use std::ops::Range;

use crate::base::bits::BitRows;
use crate::base::diagnostic::{Result, error, first_few};
use crate::design::circuit::{Circuit, Roles};
use crate::design::workload::Workload;
use crate::engine::timing::{Races, Timing};
use crate::plan::Plan;
use crate::plan::stream::{Fault, FaultStream};
use crate::results::observer::Progress;
use crate::results::record::Record;
use crate::results::runner::{Runner, Sink};
use golden::Golden;
use injector::Extra;
use lanes::Lanes;
use program::Program;
use runs::Runs;
use sweep::Sweep;
pub use vector_path::VectorPath;

/// The memory that one thread's runs in flight may take.
const MAX_BYTES_IN_FLIGHT: usize = 64 << 20;
/// The threads wait for each other only after this many rounds.
const ROUNDS_AT_ONCE: u64 = 64;

pub(crate) struct NativeEngine<'a> {
    circuit: &'a Circuit,
    /// For `set`.
    timing: Option<&'a Timing>,
    races: Races,
    workload: &'a Workload,
    plan: &'a Plan,
    roles: Roles,
    stream: FaultStream,
    plain: Program,
    /// For the cycles in which a fault acts on the logic. It is slower, as every site's value is kept apart.
    with_saboteurs: Option<Program>,
    golden: Golden,
    stored_bits: usize,
    /// For `seu` and `mbu`, the state that each site is.
    upset_states: Vec<u32>,
    /// The outputs behind each bit of the mismatch code.
    mismatch_groups: Vec<Range<usize>>,
    max_batches: usize,
    path: VectorPath,
}

/// The golden run's outputs, a row for each cycle.
pub(crate) fn golden_outputs(circuit: &Circuit, workload: &Workload) -> Result<BitRows> {
    Ok(Golden::record(circuit, &Program::new(circuit, false), workload)?.outputs)
}

impl<'a> NativeEngine<'a> {
    /// The engine uses the threads of the pool that it is called in.
    pub fn new(
        circuit: &'a Circuit,
        workload: &'a Workload,
        plan: &'a Plan,
        path: Option<VectorPath>,
    ) -> Result<Self> {
        let available = VectorPath::available();
        let path = path.unwrap_or(available[0]);
        if !available.contains(&path) {
            let others = first_few(available.iter().map(VectorPath::to_string));
            return Err(error!("this processor has no {path}").help(format!("it has {others}")));
        }
        if !circuit.memories.is_empty() {
            return Err(error!("the native engine needs memories expanded"));
        }
        let has_saboteurs = !circuit.model.upsets_storage() && !circuit.model.is_pulse();
        let (plain, with_saboteurs) = rayon::join(
            || Program::new(circuit, false),
            || has_saboteurs.then(|| Program::new(circuit, true)),
        );
        Ok(Self {
            circuit,
            timing: None,
            races: Races::default(),
            workload,
            plan,
            roles: circuit.roles.clone(),
            stream: plan.stream(),
            golden: Golden::record(circuit, &plain, workload)?,
            plain,
            with_saboteurs,
            stored_bits: circuit.stored_bits,
            upset_states: (0..circuit.sites.len() as u32)
                .filter_map(|site| match circuit.sites.stored_bit(site)? {
                    crate::design::sites::StoredBit::State(state) => Some(state),
                    _ => None,
                })
                .collect(),
            mismatch_groups: plan.mismatch_ranges().collect(),
            max_batches: (MAX_BYTES_IN_FLIGHT / size_of::<Lanes>() / (circuit.states.len() + 32))
                .max(1),
            path,
        })
    }

    /// The golden run's outputs, a row for each cycle.
    pub fn golden_outputs(&self) -> &BitRows {
        &self.golden.outputs
    }

    fn differences_per_run(&self) -> usize {
        self.plain.state_slots.len() + usize::from(self.roles.done.is_some())
    }

    /// Runs `faults`, which are in order of cycle.
    fn sweep(&self, faults: Vec<Fault>, extra: Extra, progress: Progress) -> Runs {
        let sweep = Sweep::new(self, Runs::new(faults, self.plan), extra);
        let runs = self.path.run(
            #[inline(always)]
            || sweep.finish(progress),
        );
        runs.expect("the path was checked")
    }
}

impl Runner for NativeEngine<'_> {
    fn faults_at_once(&self) -> u64 {
        // Pulses are shared out in another way, a round at a time.
        self.faults_in_a_round() * if self.timing.is_some() { 1 } else { ROUNDS_AT_ONCE }
    }

    fn run(&mut self, numbers: Range<u64>, progress: Progress) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        self.run_into(numbers, progress, &mut |piece| {
            records.extend_from_slice(piece);
            Ok(())
        })?;
        Ok(records)
    }

    fn run_into(
        &mut self,
        numbers: Range<u64>,
        progress: Progress,
        sink: Sink<Record>,
    ) -> Result<()> {
        let races = match self.pulses() {
            Some(pulses) => self.run_pulses(&pulses, numbers, progress, sink)?,
            None => return self.run_shared(numbers, progress, sink),
        };
        self.races.add(races);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Campaign, Job, Sampling};

    #[test]
    fn runs_that_find_no_room_wait_for_another_pass() {
        let mut campaign = Campaign::load("netlists/counter8/campaign.toml").unwrap();
        campaign.workload.cycles = Some(8);
        campaign.faults.set_sampling(Sampling::Count(50_000));
        let job = Job::prepare(&campaign, &()).unwrap();
        let mut engine = NativeEngine::new(&job.circuit, &job.workload, &job.plan, None).unwrap();
        let with_room = engine.run(0..50_000, &|_| ()).unwrap();
        engine.max_batches = 1;
        assert_eq!(engine.run(0..50_000, &|_| ()).unwrap(), with_room);
    }
}
