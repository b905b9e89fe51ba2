//! The native engine: bit-parallel simulation, with one run in each lane.

mod batch;
mod golden;
mod injector;
mod judge;
pub(crate) mod kernel;
mod memory;
mod pulses;
mod relay;
mod repack;
mod runs;
mod shares;
mod sleep;
mod staggered;
mod standstill;
mod step;
mod sweep;
#[cfg(test)]
mod tests;

use crate::design::sites::StoredBit;
use std::ops::Range;

use crate::base::diagnostic::{Result, error, first_few};
use crate::design::circuit::{Circuit, Roles};
use crate::design::workload::Workload;
use crate::engine::timing::{Races, Timing};
use crate::plan::Plan;
use crate::plan::stream::{Fault, FaultStream};
use crate::results::observer::Progress;
use crate::results::record::Record;
use crate::results::runner::{Runner, Sink};
use batch::Batch;
pub(crate) use golden::Golden;
use injector::Extra;
pub use kernel::VectorPath;
use kernel::{Lanes, Program};
use runs::Runs;
use sweep::Sweep;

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
    /// For the cycles in which a fault acts on the logic. It is slower, as every site's value is kept apart.
    with_saboteurs: Option<Program>,
    golden: &'a Golden,
    /// Under a watchdog, the cycle from which the inputs are constant, so that a run can stand still.
    looks_from: Option<u32>,
    /// The state that each site is, up to the first site that is none. It saves a search.
    upset_states: Vec<u32>,
    /// The outputs behind each bit of the mismatch code.
    mismatch_groups: Vec<Range<usize>>,
    max_batches: usize,
    path: VectorPath,
}

impl<'a> NativeEngine<'a> {
    /// The engine uses the threads of the pool that it is called in.
    pub fn new(
        circuit: &'a Circuit,
        workload: &'a Workload,
        plan: &'a Plan,
        golden: &'a Golden,
        path: Option<VectorPath>,
    ) -> Result<Self> {
        let available = VectorPath::available();
        let path = path.unwrap_or(available[0]);
        if !available.contains(&path) {
            let others = first_few(available.iter().map(VectorPath::to_string));
            return Err(error!("this processor has no {path}").help(format!("it has {others}")));
        }
        let has_saboteurs = !circuit.model.upsets_storage() && !circuit.model.is_pulse();
        let state_of = |site| match circuit.sites.stored_bit(site)? {
            StoredBit::State(state) => Some(state),
            StoredBit::Memory { .. } => None,
        };
        Ok(Self {
            circuit,
            timing: None,
            races: Races::default(),
            workload,
            plan,
            roles: circuit.roles.clone(),
            stream: plan.stream(),
            golden,
            with_saboteurs: has_saboteurs.then(|| Program::new(circuit, &golden.banks, true)),
            looks_from: circuit.roles.done.map(|_| workload.vectors.constant_from() as u32),
            upset_states: (0..circuit.sites.len() as u32).map_while(state_of).collect(),
            mismatch_groups: plan.mismatch_ranges().collect(),
            max_batches: (MAX_BYTES_IN_FLIGHT / size_of::<Lanes>() / (circuit.states.len() + 32))
                .max(1),
            path,
        })
    }

    fn new_batch(&self) -> Batch {
        let states = self.circuit.states.len() + usize::from(self.roles.done.is_some());
        Batch::new(states, self.golden.banks.words)
    }

    fn slot_count(&self) -> usize {
        let with_saboteurs = self.with_saboteurs.as_ref().map_or(0, Program::slot_count);
        self.golden.program.slot_count().max(with_saboteurs)
    }

    /// The program that runs the coming cycle of `batch`, whose strikes are put in its order.
    #[inline(always)]
    fn program_for(&self, batch: &mut Batch) -> &Program {
        batch.strikes.sort_unstable_by_key(|strike| strike.operation);
        let struck = self.with_saboteurs.as_ref().filter(|_| !batch.strikes.is_empty());
        struck.unwrap_or(&self.golden.program)
    }

    /// Runs `faults`, which are in order of cycle.
    fn sweep(&self, faults: Vec<Fault>, extra: Extra, progress: Progress) -> Runs {
        let sweep = Sweep::new(self, Runs::new(faults, self.plan), extra, progress);
        let runs = self.path.run(
            #[inline(always)]
            || sweep.finish(),
        );
        runs.expect("the path was checked")
    }
}

impl Runner for NativeEngine<'_> {
    fn doubts(&self) -> Vec<crate::Diagnostic> {
        self.race_warning().into_iter().collect()
    }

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
