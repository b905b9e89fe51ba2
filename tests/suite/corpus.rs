//! Netlists as real tools wrote them.

use serde_json::Value;

use crate::support::{Sandbox, shared};

/// What the first release made of each netlist with no flag but its library.
const EXPECTED: &str = include_str!("../stored/version-1/corpus.csv");

#[test]
#[ignore = "needs SABOT_SHARED"]
fn every_netlist_has_its_known_sites_and_outcomes() {
    let (corpus, sandbox) = (shared("corpus"), Sandbox::new());
    assert!(EXPECTED.lines().count() > 55);
    for row in EXPECTED.lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>()) {
        let files = [format!("{corpus}/{}", row[0]), format!("{corpus}/liberty/{}", row[1])];
        let design = if row[1].is_empty() { "{}" } else { "{} --lib {}" };
        let [read, summary] = ["inspect", "run"]
            .map(|command| sandbox.json(&format!("{command} {design}"), &[&files[0], &files[1]]));
        let count = |value: &Value| value.as_u64().unwrap() as usize;
        let stored = ["flip_flops", "latches", "memory_bits"].map(|key| count(&read[key]));
        let sizes = [count(&read["sites"]), stored.iter().sum()];
        let outcomes = ["failure", "latent", "masked"].map(|key| count(&summary[key]));
        let expected: Vec<usize> = row[2..].iter().map(|number| number.parse().unwrap()).collect();
        assert_eq!([&sizes[..], &outcomes].concat(), expected, "{}", row[0]);
        if let Some(counted) = counted_in_text(&files[0]) {
            assert_eq!(sizes, counted, "{}", row[0]);
        }
    }
}

/// The cells and the flip-flops of a `.bench` file, which has a line for each.
fn counted_in_text(path: &str) -> Option<[usize; 2]> {
    let text = std::fs::read_to_string(path).ok().filter(|_| path.ends_with(".bench"))?;
    let cells = || text.lines().filter(|line| !line.starts_with('#') && line.contains('='));
    Some([cells().count(), cells().filter(|line| line.contains("DFF(")).count()])
}

/// Both files run under the first one's random workload, whatever the order of their ports.
fn assert_equal_counts(files: [&str; 2], flags: &str) {
    let [first, second] = files.map(|file| shared(&format!("corpus/{file}")));
    let sandbox = Sandbox::new();
    sandbox.sabot(&format!("generate {{}} {flags} --out harness"), &[&first]);
    let manifest = sandbox.read_json("harness/manifest.json");
    let names = manifest["inputs"].as_array().unwrap().iter().map(|name| name.as_str().unwrap());
    // A boundary's unused outputs are in one format and not the other.
    let names: Vec<_> = names.filter(|name| !name.contains(':')).collect();
    let level = |cycle: usize, name: &str, noise: usize| match name.to_lowercase().contains("reset")
    {
        true => cycle > 2,
        false => {
            noise
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
                .rotate_left(29)
                .wrapping_mul(0x2545_f491_4f6c_dd1d)
                >> 63
                == 1
        }
    };
    let mut vectors = names.join(",");
    for cycle in 0..100 {
        let row = names
            .iter()
            .enumerate()
            .map(|(bit, name)| u8::from(level(cycle, name, cycle * 999 + bit)).to_string());
        vectors += &format!("\n{}", row.collect::<Vec<_>>().join(","));
    }
    sandbox.write("v.csv", vectors);
    let [first, second] = [first, second].map(|netlist| {
        let summary =
            sandbox.json(&format!("run {{}} {flags} --vectors v.csv --exhaustive"), &[&netlist]);
        ["faults", "failure", "latent", "masked"].map(|key| summary[key].as_u64().unwrap())
    });
    assert!(first == second && first[1] > 0, "{files:?}: {first:?} and {second:?}");
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn iscas_verilog_gives_the_counts_of_its_bench_file() {
    for name in ["s27", "s298", "s820", "s1423", "s5378"] {
        for model in ["--model seu", "--model flip"] {
            assert_equal_counts(
                [&format!("iscas89/{name}.bench"), &format!("iscas89-v/{name}.v")],
                model,
            );
        }
    }
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn blif_gives_the_counts_of_bench_and_of_verilog() {
    assert_equal_counts(["itc99/b03.bench", "itc99/b03.blif"], "--model seu");
    assert_equal_counts(["itc99/b13.bench", "itc99/b13.blif"], "--model seu");
    assert_equal_counts(["epfl/adder.v", "epfl/adder.blif"], "--model flip");
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn proasic3_edif_gives_the_counts_of_its_verilog() {
    for (verilog, edif) in [
        ("clock_div_26MHZ_1MHZ", "clock_div_26MHZ_1MHZ"),
        ("clock_div_26MHZ_1MHZ_ba", "clock_div_26MHZ_1MHZ"),
        ("spi_test", "spi_test"),
    ] {
        let files = [
            format!("proasic3/ball_avionics/{verilog}.v"),
            format!("proasic3/ball_avionics/{edif}.edn"),
        ];
        assert_equal_counts(files.each_ref().map(String::as_str), "--model seu");
    }
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn real_clock_trees_verify() {
    let netlist = shared("corpus/sky130/caravel_clocking.v");
    let library = shared("corpus/liberty/sky130hd_tt.lib.gz");
    let line = "verify {} --lib {} --cycles 30 --faults 1000 --reset resetb=0 --hold ext_reset=0";
    assert_eq!(Sandbox::new().json(line, &[&netlist, &library])["faults"], 1000);
}
