//! Does tasks on every thread, and hands on their results in order while later ones are under way.

use std::collections::BTreeMap;
use std::sync::Mutex;

use rayon::ScopeFifo;

use crate::base::diagnostic::Result;

/// Passes `work(0)`, `work(1)` and so on to `take`, up to its first error. At most `ahead` tasks
/// have begun and are not yet taken, which bounds the memory.
pub(super) fn in_order<T: Send>(
    tasks: usize,
    ahead: usize,
    work: &(dyn Fn(usize) -> T + Sync),
    take: &mut (dyn FnMut(T) -> Result<()> + Send),
) -> Result<()> {
    let baton = Mutex::new(Baton { take, next: 0, early: BTreeMap::new(), result: Ok(()) });
    let relay = Relay { tasks, ahead, work, baton };
    rayon::scope_fifo(|scope| (0..ahead).for_each(|task| relay.start(task, scope)));
    relay.baton.into_inner().expect("a panic ends the scope").result
}

struct Relay<'a, T> {
    tasks: usize,
    ahead: usize,
    work: &'a (dyn Fn(usize) -> T + Sync),
    baton: Mutex<Baton<'a, T>>,
}

/// Whichever thread holds this hands results on.
struct Baton<'a, T> {
    take: &'a mut (dyn FnMut(T) -> Result<()> + Send),
    next: usize,
    /// The results that wait for an earlier one.
    early: BTreeMap<usize, T>,
    result: Result<()>,
}

impl<T: Send> Relay<'_, T> {
    fn start<'s>(&'s self, task: usize, scope: &ScopeFifo<'s>) {
        if task < self.tasks {
            scope.spawn_fifo(move |scope| self.run(task, scope));
        }
    }

    fn run<'s>(&'s self, task: usize, scope: &ScopeFifo<'s>) {
        // A thread that is handing on is not waited for.
        if self.baton.try_lock().is_ok_and(|baton| baton.result.is_err()) {
            return;
        }
        let done = (self.work)(task);
        let Ok(mut baton) = self.baton.lock() else { return };
        let Baton { take, next, early, result } = &mut *baton;
        early.insert(task, done);
        while result.is_ok()
            && let Some(done) = early.remove(next)
        {
            self.start(*next + self.ahead, scope);
            *next += 1;
            *result = take(done);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::Duration;

    use super::*;
    use crate::base::diagnostic::error;

    #[test]
    fn a_slow_task_keeps_its_place_and_holds_the_others_back_and_an_error_ends_all() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        let (begun, mut taken) = (AtomicUsize::new(0), Vec::new());
        let work = |task: usize| {
            begun.fetch_add(1, SeqCst);
            std::thread::sleep(Duration::from_millis(if task.is_multiple_of(20) { 20 } else { 0 }));
            task
        };
        let mut take = |task| {
            taken.push(task);
            assert!(begun.load(SeqCst) <= taken.len() + 6);
            if task == 70 { Err(error!("full")) } else { Ok(()) }
        };
        let result = pool.install(|| in_order(1000, 6, &work, &mut take));
        assert_eq!(result.unwrap_err().message(), "full");
        assert_eq!(taken, Vec::from_iter(0..=70));
        assert!(begun.into_inner() <= 77);
    }
}
