//! Whether this machine has the memory for something, asked before that is begun.

use std::sync::LazyLock;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use super::diagnostic::{Result, error};

/// Advice where memory grows with the cycles.
pub(crate) const SHORTEN_THE_RUN: &str = "shorten the run with `--cycles`, or use a larger machine";

/// A need of fewer bytes than this is not checked against the machine's memory.
const SMALLEST_CHECKED: u64 = 64 << 20;

/// The machine's memory, or its container's or batch job's share of it.
static INSTALLED: LazyLock<u64> = LazyLock::new(|| {
    let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let Ok(system) = System::new_with_specifics(ram) else { return u64::MAX };
    let total = system.cgroup_limits().map_or(system.total_memory(), |own| own.total_memory);
    if total == 0 { u64::MAX } else { total }
});

/// Refuses `what` if it needs more `bytes` than this process can have. The caller adds advice.
pub(crate) fn check(what: &str, bytes: u64) -> Result<()> {
    if bytes < SMALLEST_CHECKED {
        return Ok(());
    }
    let needs = format!("{what} would take about {} of memory", in_words(bytes));
    if bytes > *INSTALLED {
        return Err(error!("{needs}, and there is only {}", in_words(*INSTALLED)));
    }
    // A reservation that is never touched costs nothing, and meets any limit that `ulimit` sets.
    let mut trial = Vec::<u8>::new();
    let is_granted = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve(bytes).is_ok());
    std::hint::black_box(trial.as_ptr());
    if is_granted {
        Ok(())
    } else {
        Err(error!("{needs}, which is more than this process is allowed"))
    }
}

fn in_words(bytes: u64) -> String {
    match bytes >> 20 {
        mebibytes @ ..1024 => format!("{mebibytes} MiB"),
        mebibytes => format!("{:.1} GiB", mebibytes as f64 / 1024.0),
    }
}
