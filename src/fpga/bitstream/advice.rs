//! What to tell a user whose harness is too large or too slow.

use indicatif::HumanCount;

use super::report::{CellUsage, ClockRate};
use crate::base::diagnostic::{Diagnostic, Result, error};
use crate::fpga::board::{Board, MAX_DIVIDER};
use crate::fpga::harness::{Manifest, OTHER_WAYS_TO_RUN};

/// Placing and routing start to fail at about this share of a device's logic.
const CROWDED: f64 = 0.9;

/// Synthesis can take an hour to find out what the number of stored bits says at once.
pub(super) fn check_flip_flops(manifest: &Manifest, board: &Board) -> Result<()> {
    let used = 2 * manifest.states.len() as u64 * u64::from(manifest.form.lanes);
    match board.capacity().map(|own| own.logic_cells).or(board.logic_cells) {
        Some(available) if used > available => Err(too_large(
            &CellUsage { kind: "flip-flops".into(), used, available },
            manifest,
            board,
        )),
        _ => Ok(()),
    }
}

/// The explanation of a tool's failure, if it is that the device is full.
pub(super) fn does_not_fit(
    area: &[CellUsage],
    log: &str,
    manifest: &Manifest,
    board: &Board,
) -> Option<Diagnostic> {
    let is_stuck = log
        .lines()
        .filter(|line| line.contains("ERROR"))
        .any(|line| ["place", "route"].iter().any(|word| line.to_lowercase().contains(word)));
    // A device has few PLLs and global buffers, and using them all is no fault.
    let share = |usage: &&CellUsage| usage.used as f64 / usage.available as f64;
    let is_full = |usage: &&CellUsage| {
        usage.used > usage.available
            || (is_stuck && usage.available > 1000 && share(usage) > CROWDED)
    };
    let fullest = area.iter().filter(is_full).max_by(|a, b| share(a).total_cmp(&share(b)))?;
    Some(too_large(fullest, manifest, board))
}

fn too_large(usage: &CellUsage, manifest: &Manifest, board: &Board) -> Diagnostic {
    let is_block_ram = usage.kind.ends_with("RAM") || usage.kind == "DP16KD";
    let advice = if is_block_ram {
        manifest.form.how_to_save_ram()
    } else {
        manifest.form.how_to_save_logic(manifest.memory_bits, manifest.states.len())
    };
    let (used, available) = (HumanCount(usage.used), HumanCount(usage.available));
    error!(
        "the harness does not fit the {}'s {}: it needs {used} of {available} {}",
        board.name, board.device, usage.kind
    )
    .help(format!("{advice}\n{OTHER_WAYS_TO_RUN}"))
}

/// `needed` is the divider that the design would meet timing with.
pub(super) fn too_slow(clock: &ClockRate, manifest: &Manifest, needed: u32) -> Diagnostic {
    let advice = if clock.has_design && needed <= MAX_DIVIDER {
        format!("leave `--divide` out, or try `--divide {needed}`")
    } else {
        let lower =
            (f64::from(manifest.clock_hz) * clock.reached_hz / clock.needed_hz * 0.9) as u32;
        format!("generate it again with a `--clock-hz` of {lower} or less")
    };
    let (name, [reached, needed]) =
        (&clock.name, [clock.reached_hz, clock.needed_hz].map(|hz| hz / 1e6));
    error!("timing is missed: the {name}'s clock reaches {reached:.2} MHz, and needs {needed:.2}")
        .help(advice)
}
