//! Faults a second, counted in simulated clock cycles.

use super::{Bench, COUNTER, SOC_FORM, shared};
use crate::support::timed;

const CLOCK_HZ: f64 = 40e6;
/// The mean cycles for which an upset is live, from a separate simulator, over 1,024 random cycles.
const LIVE_CYCLES: [(&str, f64); 2] = [("itc99/b14", 10.7), ("iscas89/s5378", 1.5)];
const NATIVE_FAULTS: u64 = 4_000_000;
const SOC_CLOCK_HZ: f64 = 25e6;
/// Each takes seconds in Verilator. `collect --check` holds all of so few against the native engine.
const SOC_FAULTS: u64 = 64;
const SOC_NATIVE_FAULTS: u64 = 20_000;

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

    /// Times the last harness's campaign on one thread of the native engine, as a whole process.
    fn beside_native(&mut self, name: &str, harness_rate: f64, faults: u64) {
        let line = format!("run harness --threads 1 --faults {faults}");
        let rate = faults as f64 / timed(|| Ok(self.json(&line))).unwrap();
        self.row(&format!("{name}, native faults a second, one thread"), rate as u64, "", None);
        let ratio = format!("{:.2}", harness_rate / rate);
        self.row(&format!("{name}, speed of the harness over that"), ratio, "", None);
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
        if (start, report) == ("checkpoint", "tally") {
            bench.beside_native("counter", rate as f64, NATIVE_FAULTS);
        }
    }
}

pub fn of_upsets(bench: &mut Bench) {
    let clocks = |bench: &Bench, netlist: &str, lanes: u32, faults| {
        let flags = format!("--model seu --cycles 1024 --start checkpoint --lanes {lanes}");
        bench.clocks_per_fault(netlist, &flags, "tally", faults)
    };
    for (name, live) in LIVE_CYCLES {
        let Some(netlist) = shared(&format!("corpus/{name}.bench")) else { return };
        let (found, words) =
            (clocks(bench, &netlist, 1, 40_960), format!("{} or fewer", live + 12.0));
        let target = Some((words.as_str(), found <= live + 12.0));
        let what = format!("{name}, clocks for an upset in one lane");
        bench.row(&what, format!("{found:.1}"), "", target);
        bench.beside_native(name, CLOCK_HZ / found, NATIVE_FAULTS);
    }
    let Some(netlist) = shared("corpus/itc99/b13.bench") else { return };
    let [one, four] = [1, 4].map(|lanes| clocks(bench, &netlist, lanes, 10_240));
    bench.row("itc99/b13, clocks for an upset in one lane", format!("{one:.1}"), "", None);
    bench.row("itc99/b13, clocks for an upset in four lanes", format!("{four:.1}"), "", None);
    let target = Some(("3.5 or more", one / four >= 3.5));
    bench.row("itc99/b13, speed of four lanes over one", format!("{:.2}", one / four), "", target);
    bench.beside_native("itc99/b13", CLOCK_HZ / four, NATIVE_FAULTS);
}

pub fn of_the_soc(bench: &mut Bench) {
    let Some(soc) = bench.lay_out_soc() else { return };
    // The line takes no part in runs this long, so the clocks are the same at any rate.
    let rate = SOC_CLOCK_HZ / bench.clocks_per_fault(soc, SOC_FORM, "records", SOC_FAULTS);
    bench.row("SoC in two lanes, faults a second at 25 MHz", rate as u64, "", None);
    bench.beside_native("SoC", rate, SOC_NATIVE_FAULTS);
}
