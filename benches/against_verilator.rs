//! `seu` and `flip` campaigns against a plain Verilator model of the same circuit.
//! `docs/performance.md` gives the method.

mod support;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sabot::{Record, Results, VectorPath};
use support::bench_file::Bench;
use support::{CIRCUITS, output_of};

const CYCLES: usize = 1024;
/// How many faults the baseline is timed on.
const SAMPLE: usize = 2000;
/// Each model, its flags and its target. The first is the one that the baseline can inject.
const CAMPAIGNS: [(&str, &str, f64); 2] =
    [("seu", "--exhaustive", 2000.0), ("flip", "--faults 1000000", 1000.0)];

fn main() -> Result<()> {
    let (paths, mut is_within_targets) = (VectorPath::available(), true);
    println!("circuit model    faults  plain us/cycle  plain s  path      sabot s   ratio");
    for circuit in CIRCUITS {
        let netlist = support::circuit(circuit)?;
        let name = netlist.file_stem().unwrap_or_default().to_string_lossy();
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("plain").join(&*name);
        let bench = Bench::read(&netlist)?;
        build_baseline(&bench, &folder)?;

        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        ensure!(bench.inputs.len() <= 64, "the baseline takes 64 inputs at most");
        let vectors: Vec<u64> =
            (0..CYCLES).map(|_| random.random::<u64>() >> (64 - bench.inputs.len())).collect();
        write_vectors(&bench, &vectors, &folder)?;
        let mut per_cycle = 0.0;
        for (model, flags, target) in CAMPAIGNS {
            let time = |path: &VectorPath| {
                let flags = format!(
                    "--vectors vectors.csv --model {model} {flags} --threads 1 --vector-path {path} \
                     --out results --force"
                );
                support::seconds(|| {
                    output_of(support::sabot(&netlist, &flags).current_dir(&folder))
                })
            };
            let times = paths.iter().map(time).collect::<Result<Vec<_>>>()?;
            let records =
                Results::open(folder.join("results"))?.records()?.collect::<Result<Vec<_>, _>>()?;
            if model == "seu" {
                let sample: Vec<_> =
                    (0..SAMPLE).map(|_| records[random.random_range(0..records.len())]).collect();
                let (seconds, cycles) = time_baseline(&vectors, &sample, &folder)?;
                per_cycle = seconds / cycles;
            }
            let replayed =
                |record: &Record| record.first_mismatch().map_or(CYCLES, |t| t as usize + 1);
            let plain = per_cycle * records.iter().map(replayed).sum::<usize>() as f64;
            let (faults, microseconds) = (records.len(), 1e6 * per_cycle);
            for (path, sabot) in paths.iter().map(VectorPath::to_string).zip(&times) {
                print!("{name:<8}{model:<5}{faults:>10}{microseconds:>16.2}{plain:>9.0}");
                println!("  {path:<8}{sabot:>9.3}{:>8.0}", plain / sabot);
            }
            is_within_targets &= plain / times[0] >= target;
        }
    }
    ensure!(is_within_targets, "a ratio is under its target");
    Ok(())
}

fn build_baseline(bench: &Bench, folder: &Path) -> Result<()> {
    let verilog = bench.render(include_str!("plain.v.j2"))?;
    let sources = [("plain.v", verilog.as_str()), ("replay.cpp", include_str!("replay.cpp"))];
    support::verilate(folder, &sources, "--x-assign fast --x-initial fast")
}

fn write_vectors(bench: &Bench, vectors: &[u64], folder: &Path) -> Result<()> {
    let mut writer = csv::Writer::from_path(folder.join("vectors.csv"))?;
    writer.write_record(&bench.inputs)?;
    for vector in vectors {
        writer.write_record((0..bench.inputs.len()).map(|bit| (vector >> bit & 1).to_string()))?;
    }
    Ok(writer.flush()?)
}

/// The seconds and the cycles that the baseline takes for `sample`, whose records it must confirm.
fn time_baseline(vectors: &[u64], sample: &[Record], folder: &Path) -> Result<(f64, f64)> {
    let faults =
        sample.iter().map(|record| format!("{} {}", record.fault.site, record.fault.cycle));
    let lines: Vec<_> = vectors.iter().map(u64::to_string).chain(faults).collect();
    fs::write(folder.join("job"), format!("{CYCLES}\n{}", lines.join("\n")))?;
    let mut replay = Command::new(folder.join("obj_dir/Vplain"));
    let printed = output_of(replay.stdin(File::open(folder.join("job"))?))?;
    let numbers = printed.lines().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    ensure!(numbers.len() == SAMPLE + 2, "the baseline stopped early");
    for (record, &found) in sample.iter().zip(&numbers) {
        let expected = record.first_mismatch().map_or(-1.0, f64::from);
        ensure!(found == expected, "the baseline's first mismatch is {found} for {record:?}");
    }
    Ok((numbers[SAMPLE], numbers[SAMPLE + 1]))
}
