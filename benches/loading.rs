//! The time and memory that large netlists and long lists take to load. `docs/performance.md` gives the method.

mod support;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use sabot::{Campaign, Job, RunOptions, Sampling};
use support::large::{Cell, bench, chain, mesh, verilog};

/// The one that the `sabot` command has.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SIZES: [usize; 2] = [100_000, 1_000_000];
const MAX_SECONDS: f64 = 5.0;
const MAX_MEGABYTES: f64 = 1000.0;
const MAX_GROWTH: f64 = 20.0;
const ROWS: [usize; 2] = [20_000, 200_000];
/// The first cell that a list names. Those before it stay sites.
const FIRST: usize = 100;
const MAX_GROWTH_WITH_ROWS: f64 = 15.0;

fn main() -> Result<()> {
    if let [_, flag, netlist] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == "--load"
    {
        return load(netlist);
    }
    let folder = tempfile::tempdir()?;
    let mut is_within_targets = true;
    println!("{:<26}  seconds  peak MB  growth  growth outside the kernel", "");
    for (name, cells, write) in [
        ("mesh.v", mesh as fn(usize) -> Vec<Cell>, verilog as fn(&[Cell]) -> Result<String>),
        ("mesh.bench", mesh, bench),
        ("chain.v", chain, verilog),
    ] {
        let paths = SIZES.map(|size| folder.path().join(format!("{size}-{name}")));
        for (path, size) in paths.iter().zip(SIZES) {
            std::fs::write(path, write(&cells(size))?)?;
        }
        let (larger, growth) = compare(name, &paths, 3)?;
        is_within_targets &=
            larger.seconds < MAX_SECONDS && larger.megabytes < MAX_MEGABYTES && growth < MAX_GROWTH;
    }
    is_within_targets &= long_lists(folder.path())?;
    ensure!(is_within_targets, "a figure is over its target");
    Ok(())
}

/// Weights and exclusions with a row for each cell of a chain, which grows with them.
fn long_lists(folder: &Path) -> Result<bool> {
    let mut is_within_target = true;
    // In a row, `#` stands for a cell's number.
    for (name, header, row) in [
        ("weights by class and site", Some("class,site,weight"), "NAND2,cell_#,2"),
        ("weights by pattern", Some("class,site,weight"), ",*ell_#?,2"),
        ("weights of many classes", Some("class,site,weight"), "CLASS_#,cell_*,2"),
        ("exclusions by name", None, "cell_#"),
        ("exclusions by pattern", None, "*ell_#?"),
        ("exclusions by prefix", None, "cell_#*"),
    ] {
        let mut campaigns = Vec::new();
        for size in ROWS {
            std::fs::write(folder.join(format!("{size}.v")), verilog(&chain(size))?)?;
            let rows = (FIRST..FIRST + size).map(|number| row.replace('#', &number.to_string()));
            let settings = match header {
                Some(header) => {
                    let rows: String = rows.map(|row| row + "\n").collect();
                    std::fs::write(
                        folder.join(format!("{size}.csv")),
                        format!("{header}\n*,,1\n{rows}"),
                    )?;
                    format!("weights.file = '{size}.csv'")
                }
                None => format!("scope.exclude = {:?}", Vec::from_iter(rows)),
            };
            let path = folder.join(format!("{size}.toml"));
            std::fs::write(&path, format!("design.files = '{size}.v'\n{settings}\n"))?;
            campaigns.push(path);
        }
        is_within_target &= compare(name, &campaigns, 7)?.1 <= MAX_GROWTH_WITH_ROWS;
    }
    Ok(is_within_target)
}

/// What a load takes.
#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    /// The part of those outside the kernel.
    user_seconds: f64,
    megabytes: f64,
}

/// Loads a smaller and a larger file in turns, so that a busy spell of the machine slows both.
/// Returns the larger's median cost, and the growth outside the kernel. A virtual machine may take
/// many times as long to clear a page for a large process, which says nothing about sabot.
fn compare(name: &str, files: &[PathBuf], times: usize) -> Result<(Cost, f64)> {
    let pair = |_| Ok([measure(&files[0])?, measure(&files[1])?]);
    let pairs = (0..times).map(pair).collect::<Result<Vec<_>>>()?;
    let [smaller, larger] = [0, 1].map(|size| {
        let median = |of: fn(Cost) -> f64| support::median(pairs.iter().map(|own| of(own[size])));
        Cost {
            seconds: median(|cost| cost.seconds),
            user_seconds: median(|cost| cost.user_seconds),
            megabytes: median(|cost| cost.megabytes),
        }
    });
    let Cost { seconds, user_seconds, megabytes } = larger;
    let (growth, user_growth) = (seconds / smaller.seconds, user_seconds / smaller.user_seconds);
    println!("{name:<26}{seconds:>9.2}{megabytes:>9.0}{growth:>8.1}{user_growth:>27.1}");
    Ok((larger, user_growth))
}

/// Loads in a process of its own, whose time and peak memory are then the load's.
fn measure(netlist: &Path) -> Result<Cost> {
    let printed =
        support::output_of(Command::new(std::env::current_exe()?).arg("--load").arg(netlist))?;
    let [seconds, user_seconds, megabytes] = serde_json::from_str(&printed)?;
    Ok(Cost { seconds, user_seconds, megabytes })
}

fn load(file: &str) -> Result<()> {
    let start = processor_seconds()?;
    let mut campaign =
        if file.ends_with(".toml") { Campaign::load(file)? } else { Campaign::for_netlist([file]) };
    campaign.workload.cycles = Some(4);
    campaign.faults.set_sampling(Sampling::Count(10));
    let job = Job::prepare(&campaign, &())?;
    let seconds = processor_seconds()? - start;
    println!("{:?}", [seconds, seconds * share_outside_kernel()?, support::peak_megabytes()?]);
    // The engine must cope with the depth too.
    ensure!(job.run(&RunOptions::default(), &())?.faults == 10);
    Ok(())
}

/// The time that this process's threads have run for, which other programs hardly change.
fn processor_seconds() -> Result<f64> {
    // This brings the kernel's count up to date.
    std::thread::yield_now();
    let mut nanoseconds = 0;
    for thread in std::fs::read_dir("/proc/self/task")? {
        let counts = std::fs::read_to_string(thread?.path().join("schedstat"))?;
        nanoseconds += counts.split(' ').next().context("no run time")?.parse::<u64>()?;
    }
    Ok(nanoseconds as f64 / 1e9)
}

fn share_outside_kernel() -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/stat")?;
    // `utime` and `stime` are the 12th and 13th fields after the program's name.
    let mut fields = status.rsplit(')').next().unwrap_or_default().split_whitespace().skip(11);
    let mut ticks = || anyhow::Ok(fields.next().context("no times")?.parse::<f64>()?);
    let (user, kernel) = (ticks()?, ticks()?);
    Ok(user / (user + kernel))
}
