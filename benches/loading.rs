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
    println!("netlist           cells  file MB  seconds  peak MB  times the smaller");
    for (name, cells, write) in [
        ("mesh.v", mesh as fn(usize) -> Vec<Cell>, verilog as fn(&[Cell]) -> Result<String>),
        ("mesh.bench", mesh, bench),
        ("chain.v", chain, verilog),
    ] {
        let paths = SIZES.map(|size| folder.path().join(format!("{size}-{name}")));
        for (path, size) in paths.iter().zip(SIZES) {
            std::fs::write(path, write(&cells(size))?)?;
        }
        let medians = measure_in_turns(&paths, 3)?;
        for ((size, path), (seconds, megabytes)) in SIZES.into_iter().zip(&paths).zip(medians) {
            let (file, growth) = (path.metadata()?.len() as f64 / 1e6, seconds / medians[0].0);
            println!("{name:<12}{size:>11}{file:>9.0}{seconds:>9.2}{megabytes:>9.0}{growth:>19.1}");
            is_within_targets &=
                seconds < MAX_SECONDS && megabytes < MAX_MEGABYTES && growth < MAX_GROWTH;
        }
    }
    is_within_targets &= long_lists(folder.path())?;
    ensure!(is_within_targets, "a figure is over its target");
    Ok(())
}

/// Weights and exclusions with a row for each cell of a chain, which grows with them.
fn long_lists(folder: &Path) -> Result<bool> {
    let mut is_within_target = true;
    println!("\nlist                          rows  seconds  times the smaller");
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
        let seconds = measure_in_turns(&campaigns, 5)?.map(|(seconds, _)| seconds);
        for (rows, own) in ROWS.into_iter().zip(seconds) {
            println!("{name:<26}{rows:>8}{own:>9.2}{:>19.1}", own / seconds[0]);
        }
        is_within_target &= seconds[1] / seconds[0] <= MAX_GROWTH_WITH_ROWS;
    }
    Ok(is_within_target)
}

/// The median seconds and megabytes for a smaller and a larger file. They take turns, so that a
/// busy spell of the machine slows both.
fn measure_in_turns(files: &[PathBuf], times: usize) -> Result<[(f64, f64); 2]> {
    let pair = |_| Ok([measure(&files[0])?, measure(&files[1])?]);
    let pairs = (0..times).map(pair).collect::<Result<Vec<_>>>()?;
    Ok([0, 1].map(|size| {
        let runs = || pairs.iter().map(|pair| pair[size]);
        (support::median(runs().map(|run| run.0)), support::median(runs().map(|run| run.1)))
    }))
}

/// Loads in a process of its own, whose peak memory is then the load's.
fn measure(netlist: &Path) -> Result<(f64, f64)> {
    let printed =
        support::output_of(Command::new(std::env::current_exe()?).arg("--load").arg(netlist))?;
    let (seconds, megabytes) = printed.trim().split_once(' ').context("no figures")?;
    Ok((seconds.parse()?, megabytes.parse()?))
}

fn load(file: &str) -> Result<()> {
    let start = processor_seconds()?;
    let mut campaign =
        if file.ends_with(".toml") { Campaign::load(file)? } else { Campaign::for_netlist([file]) };
    campaign.workload.cycles = Some(4);
    campaign.faults.set_sampling(Sampling::Count(10));
    let job = Job::prepare(&campaign, &())?;
    let seconds = processor_seconds()? - start;
    println!("{seconds} {}", support::peak_megabytes()?);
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
