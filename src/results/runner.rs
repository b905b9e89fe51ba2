//! The loop that takes a campaign from its first fault to its last, on any engine.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::plan::Plan;
use crate::results::estimate::{Summary, Tally, checks};
use crate::results::folder::{ResultsTarget, ResultsWriter};
use crate::results::observer::{Observer, Progress};
use crate::results::record::Record;
use crate::results::record::entry::Entry;

/// How often the estimate is told during one long call of a runner.
const ESTIMATE_EVERY: Duration = Duration::from_millis(500);

/// Takes the next entries of a campaign.
pub(crate) type Sink<'a, E> = &'a mut (dyn FnMut(&[E]) -> Result<()> + Send);

/// An engine or a board.
pub(crate) trait Runner<E = Record> {
    /// How many faults it is best given in its next call.
    fn faults_at_once(&self) -> u64;

    /// The entries of the faults with these numbers, in order.
    fn run(&mut self, numbers: Range<u64>, progress: Progress) -> Result<Vec<E>>;

    /// The same, in pieces, so that they need not all be in memory at once.
    fn run_into(&mut self, numbers: Range<u64>, progress: Progress, sink: Sink<E>) -> Result<()> {
        sink(&self.run(numbers, progress)?)
    }

    /// The warnings that its runs so far have given.
    fn doubts(&self) -> Vec<Diagnostic> {
        Vec::new()
    }
}

/// Runs what is left of a campaign: all of it, unless `target` resumes one.
pub(crate) fn run_campaign<E: Entry>(
    plan: &Plan,
    runner: &mut dyn Runner<E>,
    target: Option<ResultsTarget>,
    observer: &dyn Observer,
) -> Result<Summary> {
    let mut tally = Tally::new(plan);
    let open = |target| ResultsWriter::open(target, plan, &mut tally, observer);
    let mut writer = target.map(open).transpose()?;
    let finished = run_checks(plan, runner, &mut tally, writer.as_mut(), observer).and_then(|()| {
        plan.doubts.add(runner.doubts());
        let summary = Summary::new(plan, &tally);
        writer.as_mut().map_or(Ok(()), |writer| writer.finish(&summary))?;
        Ok(summary)
    });
    if let (Err(_), Some(writer)) = (&finished, writer) {
        observer.status(&writer.how_to_resume());
    }
    finished
}

fn run_checks<E: Entry>(
    plan: &Plan,
    runner: &mut dyn Runner<E>,
    tally: &mut Tally,
    mut writer: Option<&mut ResultsWriter<E>>,
    observer: &dyn Observer,
) -> Result<()> {
    let resumed_at = tally.faults();
    let (first, done) = (plan.numbers().start, AtomicU64::new(resumed_at));
    let mut next = first + resumed_at;
    // A campaign that went past a check did not meet its margin there.
    for check in checks(plan).into_iter().filter(|check| check.faults >= resumed_at) {
        let progress = |more| {
            observer.progress(done.fetch_add(more, Ordering::Relaxed) + more, check.faults);
        };
        progress(0);
        while next < first + check.faults {
            if observer.should_stop() {
                return Err(stopped());
            }
            // Ending on round numbers keeps the stream's blocks and a board's frames whole.
            let end =
                (next + 1).next_multiple_of(runner.faults_at_once()).min(first + check.faults);
            let mut estimated = Instant::now();
            runner.run_into(next..end, &progress, &mut |entries| {
                writer.as_mut().map_or(Ok(()), |writer| writer.append(entries))?;
                entries.iter().for_each(|entry| entry.add_to(tally, plan));
                next += entries.iter().map(E::faults).sum::<u64>();
                if next == end || estimated.elapsed() > ESTIMATE_EVERY {
                    observer.estimate(tally.running_estimate(plan));
                    estimated = Instant::now();
                }
                if next < end && observer.should_stop() { Err(stopped()) } else { Ok(()) }
            })?;
            next = end;
        }
        if tally.is_within_margin(plan) {
            break;
        }
    }
    Ok(())
}

/// What a campaign ends with when its observer asks it to stop.
pub(crate) fn stopped() -> Diagnostic {
    error!("the campaign was stopped before its end")
}

/// `numbers` in parts of `length` or fewer.
pub(crate) fn stretches(numbers: Range<u64>, length: u64) -> impl Iterator<Item = Range<u64>> {
    let end = numbers.end;
    numbers.step_by(length as usize).map(move |start| start..end.min(start + length))
}
