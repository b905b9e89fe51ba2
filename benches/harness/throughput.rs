//! Faults a second, counted in simulated clock cycles.

use std::path::Path;

use super::{Bench, COUNTER};
use crate::support::soc::{CaseAttributes, lay_out};

const CLOCK_HZ: f64 = 40e6;
/// The mean cycles for which an upset is live, from a separate simulator, over 1,024 random cycles.
const LIVE_CYCLES: [(&str, f64); 2] = [("itc99/b14", 10.7), ("iscas89/s5378", 1.5)];
const SOC_FAULTS: u64 = 96;

impl Bench {
    /// The clocks for each fault of a harness that starts by itself, from its reset to its last stop bit.
    fn clocks_per_fault(&self, design: &str, flags: &str, report: &str, faults: u64) -> f64 {
        self.write("listener.v", include_str!("listener.v"));
        let link = format!("--clock-hz {CLOCK_HZ} --baud 3000000 --self-start={report}");
        self.generate(design, &format!("{link} {flags} --faults {faults}"));
        // Verilator 5.006 needs the same two passes left out as for a virtual board.
        let build = "rm -rf obj_dir; verilator --binary -j 0 --timescale 1ns/1ps -Wno-fatal -fno-dfg \
            -fno-const-bit-op-tree --output-split-cfuncs 300 -MAKEFLAGS OPT_FAST=-O1 \
            --top-module listener listener.v harness/*.v";
        self.run("sh", ["-c", build]);
        let printed = self.run("sh", ["-c", "obj_dir/Vlistener"]);
        let clocks: f64 = printed.split_whitespace().next().unwrap().parse().unwrap();

        // Nothing may be missing from what it sent, and the native engine must agree.
        let collect = "\"$0\" collect harness --from stream --check --json 2>log";
        let sent = self.run("sh", ["-c", collect, env!("CARGO_BIN_EXE_sabot")]);
        let (sent, log): (serde_json::Value, _) =
            (serde_json::from_str(&sent).unwrap(), self.run("cat", ["log"]));
        assert!(!log.contains("capture"), "{log}");
        let native = self.json("run harness");
        assert!(["faults", "failure", "latent"].iter().all(|count| sent[count] == native[count]));
        clocks / faults as f64
    }
}

pub fn of_the_counter(bench: &mut Bench) {
    for (start, report, faults, target) in [
        ("replay", "records", 20_480, 30_000),
        ("replay", "tally", 20_480, 60_000),
        ("checkpoint", "outcomes", 204_800, 1_000_000),
        ("checkpoint", "tally", 204_800, 1_000_000),
    ] {
        let flags = format!("--cycles 1023 --start {start} --lanes 1");
        let rate = (CLOCK_HZ / bench.clocks_per_fault(COUNTER, &flags, report, faults)) as u64;
        let words = format!("{target} or more");
        let target = Some((words.as_str(), rate >= target));
        bench.row(&format!("counter, faults a second, {start}, {report}"), rate, "500", target);
    }
}

pub fn of_upsets(bench: &mut Bench, shared: &Path) {
    let clocks = |bench: &Bench, name: &str, lanes: u32, faults| {
        let netlist = shared.join(format!("corpus/{name}.bench")).display().to_string();
        let flags = format!("--model seu --cycles 1024 --start checkpoint --lanes {lanes}");
        bench.clocks_per_fault(&netlist, &flags, "tally", faults)
    };
    for (name, live) in LIVE_CYCLES {
        let (found, words) = (clocks(bench, name, 1, 40_960), format!("{} or fewer", live + 12.0));
        let target = Some((words.as_str(), found <= live + 12.0));
        bench.row(
            &format!("{name}, clocks for an upset in one lane"),
            format!("{found:.1}"),
            "",
            target,
        );
    }
    let [one, four] = [1, 4].map(|lanes| clocks(bench, "itc99/b13", lanes, 10_240));
    bench.row("itc99/b13, clocks for an upset in one lane", format!("{one:.1}"), "", None);
    let target = Some(("3.5 or more", one / four >= 3.5));
    bench.row("itc99/b13, speed of four lanes over one", format!("{:.2}", one / four), "", target);
}

pub fn of_the_soc(bench: &mut Bench, shared: &Path) {
    let folder = bench.folder.path().join("soc");
    lay_out(shared.join("reference/soc"), folder, 8, CaseAttributes::Removed).unwrap();
    let flags = "--board ulx3s --start checkpoint --lanes 2";
    let (cells, divider, mhz) = bench.build("soc/campaign.toml", flags, "TRELLIS_COMB");
    bench.row("SoC in two lanes on the ULX3S, logic cells", cells, "", None);
    let target = Some(("25 or more", divider == 1 && mhz >= 25.0));
    bench.row("SoC in two lanes on the ULX3S, MHz reached", format!("{mhz:.1}"), "", target);

    // The line takes no part in runs this long, so the clocks are the same at any rate.
    let clocks = bench.clocks_per_fault("soc/campaign.toml", flags, "records", SOC_FAULTS);
    bench.row("SoC in two lanes, faults a second at 25 MHz", (25e6 / clocks) as u64, "", None);
}
