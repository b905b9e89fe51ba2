//! Exact counts that a separate simulator gave, on every vector path of this machine.

use approx::assert_abs_diff_eq;
use clap::ValueEnum;
use sabot::{Campaign, Model, Record, RunOptions, Sampling, VectorPath};

use crate::support::{COUNTER, run, shared};

fn on_every_path() -> impl Iterator<Item = RunOptions> {
    VectorPath::available().into_iter().map(|path| {
        let mut options = RunOptions::default();
        options.vector_path = Some(path);
        options
    })
}

fn first_mismatch(record: &Record) -> Option<u64> {
    record.first_mismatch().map(u64::from)
}

#[test]
fn the_counter_gives_its_exact_figures() {
    let mut weighted = Campaign::load(COUNTER).unwrap();
    weighted.faults.set_sampling(Sampling::Exhaustive);
    let mut equal = weighted.clone();
    equal.weights.file = None;
    for options in on_every_path() {
        for (campaign, probability) in [(&weighted, 0.889386), (&equal, 0.847647)] {
            let (job, summary, records) = run(campaign, options.clone());
            let counts = [summary.faults, summary.failure, summary.latent, summary.masked];
            assert_eq!(counts, [35_805, 30_350, 22, 5_433]);
            let found = summary.failure_probability;
            assert_abs_diff_eq!(found.estimate, probability, epsilon = 5e-7);
            assert_eq!((found.low, found.high), (found.estimate, found.estimate));
            let failures = ["lb01", "lb04", "lb05", "lb13", "lb21", "lb23"].map(|name| {
                let own =
                    records.iter().filter(|r| job.sites()[r.fault.site as usize].name == name);
                own.filter_map(first_mismatch).count()
            });
            assert_eq!(failures, [16, 129, 511, 1023, 1018, 60]);
        }
    }
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn every_benchmark_gives_its_exact_counts() {
    let table = shared("reference/exhaustive-counts.csv");
    let mut checked = 0;
    for row in csv::Reader::from_path(table).unwrap().records().map(Result::unwrap) {
        let mut campaign = Campaign::for_netlist([shared(&row[0])]);
        campaign.workload.vectors = Some(shared(&row[1]).into());
        campaign.faults.model = Model::from_str(&row[2], false).unwrap();
        campaign.faults.duration = row[2].starts_with("stuck").then(|| row[3].parse().unwrap());
        campaign.faults.set_sampling(Sampling::Exhaustive);
        let expected: Vec<u64> = row.iter().skip(4).map(|count| count.parse().unwrap()).collect();
        for options in on_every_path() {
            let (_, summary, records) = run(&campaign, options.clone());
            let sum = records.iter().filter_map(first_mismatch).sum();
            let found = [summary.faults, summary.failure, summary.latent, summary.masked, sum];
            assert_eq!(found[..], expected, "{row:?} with {options:?}");
        }
        checked += 1;
    }
    assert!(checked >= 18, "only {checked} rows");
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn the_vector_paths_are_those_that_the_processor_lists() {
    let listed = std::fs::read_to_string("/proc/cpuinfo").unwrap();
    let has = |flag| listed.split_whitespace().any(|word| word == flag);
    let paths = VectorPath::available();
    assert_eq!(paths.contains(&VectorPath::Avx2), has("avx2"));
    assert_eq!(paths.contains(&VectorPath::Avx512), has("avx512_vbmi2") && has("gfni"));
    assert_eq!(paths.last(), Some(&VectorPath::Portable));
}
