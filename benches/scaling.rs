//! How time and memory go with threads, faults, cells and cycles. `docs/performance.md` gives the method.

mod support;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};
use sabot::{Campaign, Destination, Job, RunOptions, Sampling};
use support::{circuit, large, median, output_of, sabot, timed};

/// The one that the `sabot` command has.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const ROUNDS: usize = 7;
/// Of the speed-up that two separate processes reach.
const MIN_SHARE: f64 = 0.85;
const MAX_GROWTH: f64 = 11.0;

fn main() -> Result<()> {
    if let [_, flag, netlist, faults, cycles] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == "--run"
    {
        return run(netlist, faults.parse()?, cycles.parse()?);
    }
    let (scales, fits) = (threads()?, sizes()?);
    ensure!(scales && fits, "a figure misses its target");
    Ok(())
}

/// Two threads are held against two processes, since no program gets more from the machine than they do.
fn threads() -> Result<bool> {
    let mut is_within_target = true;
    println!("campaign                          1 thread s  2 threads  2 processes  share");
    for (name, flags) in [
        ("itc99/b14", "--faults 10000000"),
        ("itc99/b17", "--model seu --exhaustive"),
        ("iscas89/s38417", "--faults 4000000"),
    ] {
        let netlist = circuit(name)?;
        let run =
            |threads| output_of(&mut sabot(&netlist, &format!("{flags} --threads {threads}")));
        let pair = || {
            let (first, second) = rayon::join(|| run(1), || run(1));
            first.and(second)
        };
        // They take turns, so that whatever else the machine does falls on all alike.
        let round = |_| Ok([timed(|| run(1))?, timed(|| run(2))?, timed(pair)?]);
        let rounds = (0..ROUNDS).map(round).collect::<Result<Vec<_>>>()?;
        let one = median(rounds.iter().map(|[one, ..]| *one));
        let threads = median(rounds.iter().map(|[one, two, _]| one / two));
        let processes = median(rounds.iter().map(|[one, _, both]| 2.0 * one / both));
        let share = median(rounds.iter().map(|[_, two, both]| both / (2.0 * two)));
        let label = format!("{} {flags}", name.rsplit('/').next().unwrap_or(name));
        println!("{label:<34}{one:>10.2}{threads:>11.2}{processes:>13.2}{share:>7.2}");
        is_within_target &= share >= MIN_SHARE;
    }
    Ok(is_within_target)
}

fn sizes() -> Result<bool> {
    let (folder, b14) = (tempfile::tempdir()?, circuit("itc99/b14")?);
    let mesh = folder.path().join("mesh.v");
    std::fs::write(&mesh, large::verilog(&large::mesh(1_000_000))?)?;
    println!("\ndesign            faults   cycles  seconds  peak MB");
    let measure = |netlist: &Path, faults: u64, cycles: u32| -> Result<(f64, f64)> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("--run").arg(netlist).args([faults.to_string(), cycles.to_string()]);
        let start = Instant::now();
        let megabytes: f64 = output_of(&mut command)?.trim().parse()?;
        let (seconds, name) =
            (start.elapsed().as_secs_f64(), netlist.file_name().unwrap_or_default());
        println!("{:<12}{faults:>12}{cycles:>9}{seconds:>9.2}{megabytes:>9.0}", name.display());
        Ok((seconds, megabytes))
    };
    let (few, many) = (measure(&b14, 10_000_000, 1024)?, measure(&b14, 100_000_000, 1024)?);
    let (wide, long) = (measure(&mesh, 10_000, 1024)?, measure(&b14, 1_000_000, 1_000_000)?);
    println!("ten times the faults take {:.1} times as long", many.0 / few.0);
    Ok(many.0 / few.0 <= MAX_GROWTH && many.1 < 500.0 && wide.1.max(long.1) < 4000.0)
}

/// A `flip` campaign in a process of its own, whose peak memory is then the campaign's.
fn run(netlist: &str, faults: u64, cycles: u32) -> Result<()> {
    let (mut campaign, folder) = (Campaign::for_netlist([netlist]), tempfile::tempdir()?);
    campaign.workload.cycles = Some(cycles);
    campaign.faults.set_sampling(Sampling::Count(faults));
    let mut options = RunOptions::default();
    options.results = Some(Destination::new(folder.path()));
    ensure!(Job::prepare(&campaign, &())?.run(&options, &())?.faults == faults);
    println!("{}", support::peak_megabytes()?);
    Ok(())
}
