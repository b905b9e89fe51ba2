//! The harness's area, speed and timing, beside the figures of Armelin, Naviner and d'Amore (2018).
//! All but the native engine's rates are counts or a tool's own analysis, and do not depend on the
//! machine. It fails if a target is missed. `docs/performance.md` gives the method.

mod area;
#[path = "../support/mod.rs"]
mod support;
mod throughput;

use std::process::{Command, ExitCode};

use serde_json::Value;
use support::soc::{CaseAttributes, lay_out};

const COUNTER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/netlists/counter8");

const SOC_FORM: &str = "--board ulx3s --start checkpoint --lanes 2";

type Measure = fn(&mut Bench);

/// Each can be run alone, by its name. The last two take most of the time.
const PARTS: [(&str, Measure); 7] = [
    ("tiles", area::of_the_counter),
    ("counter", throughput::of_the_counter),
    ("upsets", throughput::of_upsets),
    ("soc", throughput::of_the_soc),
    ("counter-hx8k", counter_on_the_hx8k),
    ("s5378-hx8k", s5378_on_the_hx8k),
    ("soc-ulx3s", soc_on_the_ulx3s),
];

/// A scratch folder, and whether every target so far has been met.
struct Bench {
    folder: tempfile::TempDir,
    has_missed: bool,
}

impl Bench {
    /// Runs a program in the folder, and returns its standard output.
    fn run<'a>(&self, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> String {
        let output = Command::new(program).args(arguments).current_dir(&self.folder).output();
        let output = output.unwrap_or_else(|cause| panic!("{program}: {cause}"));
        assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8_lossy(&output.stdout).into()
    }

    fn generate(&self, design: &str, flags: &str) {
        let flags = flags.split_whitespace().chain(["--out", "harness", "--force"]);
        self.run(env!("CARGO_BIN_EXE_sabot"), ["generate", design].into_iter().chain(flags));
    }

    fn json(&self, line: &str) -> Value {
        let arguments = line.split_whitespace().chain(["--json"]);
        serde_json::from_str(&self.run(env!("CARGO_BIN_EXE_sabot"), arguments)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.folder.path().join(name), text).unwrap();
    }

    fn row(&mut self, what: &str, found: impl ToString, paper: &str, target: Option<(&str, bool)>) {
        let (target, is_met) = target.unwrap_or(("", true));
        let verdict = if is_met { "" } else { "MISSED" };
        println!("{what:<56}{:>9}{paper:>8}{target:>17}  {verdict}", found.to_string());
        self.has_missed |= !is_met;
    }

    /// Returns the path of the reference SoC's campaign, with 8 KiB of RAM.
    fn lay_out_soc(&self) -> Option<&'static str> {
        let folder = self.folder.path().join("soc");
        lay_out(shared("reference/soc")?, folder, 8, CaseAttributes::Removed).unwrap();
        Some("soc/campaign.toml")
    }

    /// Returns how many cells of one kind are in use, the divider and the design's MHz.
    fn build(&self, design: &str, flags: &str, kind: &str) -> (u64, u64, f64) {
        self.generate(design, flags);
        let report = self.json("build harness");
        let area = report["area"].as_array().unwrap();
        let cells = area.iter().find(|usage| usage["kind"] == kind).unwrap();
        let reached = report["clocks"][0]["reached_hz"].as_f64().unwrap();
        (cells["used"].as_u64().unwrap(), report["divider"].as_u64().unwrap(), reached / 1e6)
    }
}

fn main() -> anyhow::Result<ExitCode> {
    let names = PARTS.map(|(name, _)| name);
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    for name in &chosen {
        anyhow::ensure!(names.contains(&&**name), "`{name}` is none of {}", names.join(", "));
    }
    let mut bench = Bench { folder: tempfile::tempdir()?, has_missed: false };
    println!("Tiles are an estimate: flip-flops plus LUTs after Yosys's `synth -lut 3`.\n");
    bench.row("", "sabot", "paper", Some(("target", true)));
    for (name, measure) in PARTS {
        if chosen.is_empty() || chosen.iter().any(|own| own == name) {
            measure(&mut bench);
        }
    }
    Ok(if bench.has_missed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// A path in the folder that `SABOT_SHARED` names. Without that folder, it says what is skipped.
fn shared(path: &str) -> Option<String> {
    if std::env::var_os("SABOT_SHARED").is_none_or(|folder| folder.is_empty()) {
        println!("SKIPPED {path}: SABOT_SHARED is not set");
        return None;
    }
    Some(support::shared(path).unwrap().display().to_string())
}

fn counter_on_the_hx8k(bench: &mut Bench) {
    for start in ["replay", "checkpoint"] {
        let flags = format!("--board hx8k-breakout --clock-hz 40000000 --start {start} --lanes 1");
        let (cells, divider, mhz) = bench.build(COUNTER, &flags, "ICESTORM_LC");
        let what = format!("counter on the HX8K, {start}");
        bench.row(&format!("{what}, logic cells"), cells, "", None);
        let target = Some(("40 or more", divider == 1 && mhz >= 40.0));
        bench.row(&format!("{what}, MHz reached"), format!("{mhz:.1}"), "40", target);
    }
}

fn s5378_on_the_hx8k(bench: &mut Bench) {
    let Some(netlist) = shared("corpus/iscas89/s5378.bench") else { return };
    // Unequal weights, so that it needs a range decoder.
    bench.write("weights.csv", "class,weight\nDFF,34\nNOT,20\nNOR,18\nOR,22\n");
    area::of_each_decoder(bench, &netlist);
    let (cells, divider, mhz) = bench.build(
        &netlist,
        "--weights weights.csv --board hx8k-breakout --start replay",
        "ICESTORM_LC",
    );
    let sites = bench.json("inspect harness")["sites"].clone();
    bench.row("s5378, sites", &sites, "", Some(("2958", sites == 2958)));
    bench.row("s5378 on the HX8K, logic cells", cells, "", Some(("7680 or fewer", cells <= 7680)));
    bench.row("s5378 on the HX8K, MHz reached", format!("{mhz:.1}"), "", None);
    bench.row("s5378 on the HX8K, divider of its 12 MHz", divider, "", None);
}

fn soc_on_the_ulx3s(bench: &mut Bench) {
    let Some(soc) = bench.lay_out_soc() else { return };
    let (cells, divider, mhz) = bench.build(soc, SOC_FORM, "TRELLIS_COMB");
    bench.row("SoC in two lanes on the ULX3S, logic cells", cells, "", None);
    let target = Some(("25 or more", divider == 1 && mhz >= 25.0));
    bench.row("SoC in two lanes on the ULX3S, MHz reached", format!("{mhz:.1}"), "", target);
}
