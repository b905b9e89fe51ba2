//! Each doubt travels with its results.

use super::{assert_near, assert_says, counts, warnings, with_ring};
use crate::support::Sandbox;

const DOUBTS: [&str; 3] =
    ["differs from the waveform in 4 cycles", "undriven net", "are boundaries"];
const CAMPAIGN: &str =
    "t.v --vectors w.vcd --hold pll:LOCK=1 --model seu --weights w.csv --exhaustive";

/// The waveform's `q` is the inverse of the design's.
fn doubtful() -> Sandbox {
    let design = "module t (input clk, d, output q, y);
        DFN1 r (.CLK(clk), .D(d), .Q(q)); SB_PLL40_CORE pll (.LOCK(lock)); and (y, lock, floating);
      endmodule";
    let header =
        "$scope module t $end $var wire 1 ! clk $end $var wire 1 # d $end $var wire 1 % q $end";
    let cycle =
        |n: u32| format!("#{}\n0!\n{}#\n{}%\n#{}\n1!\n", 2 * n, 1 - n % 2, 1 - n % 2, 2 * n + 1);
    let waveform = format!(
        "{header} $upscope $end $enddefinitions $end\n{}",
        (0..4).map(cycle).collect::<String>()
    );
    Sandbox::with(&[("t.v", design), ("w.vcd", &waveform), ("w.csv", "class,fit\n*,1")])
}

#[track_caller]
fn assert_has_each_once(text: &str) {
    for doubt in DOUBTS {
        assert_eq!(text.matches(doubt).count(), 1, "{doubt} in:\n{text}");
    }
}

#[test]
fn doubts_reach_the_json_the_folder_a_rerun_a_merge_and_each_analysis() {
    let sandbox = doubtful();
    let (json, printed) = sandbox.ends(0, &format!("run {CAMPAIGN} --out r --json"), &[]);
    assert_has_each_once(&json);
    assert_has_each_once(&printed);
    for shard in 0..2 {
        sandbox.sabot(&format!("run {CAMPAIGN} --shard {shard}/2 --out s{shard}"), &[]);
    }
    for line in [
        "run r --out again",
        "run again",
        "run r --resume --out r",
        "merge s0 s1 --out m",
        "run m",
        "report m",
        "report r --weights equal",
        "predict r",
        "mttf r",
        "inspect r",
        "trace r --site r --cycle 1",
    ] {
        assert_has_each_once(&warnings(&sandbox.json(line, &[])));
    }
    assert_has_each_once(&sandbox.ends(0, "export m", &[]).1);
    assert_says(&warnings(&sandbox.json("report r m", &[])), "in m, the golden run differs");
    sandbox.sabot("report r", &[]);
    assert_has_each_once(sandbox.read("report.html").split("<section").next().unwrap());

    sandbox.write("programs.csv", "results,alu\nr,1\nm,0.5\nagain,0.2");
    assert_says(
        &warnings(&sandbox.json("units programs.csv", &[])),
        "in m, the golden run differs",
    );
    sandbox.write("other.csv", "d\n0\n1");
    assert!(!warnings(&sandbox.json("run r --vectors other.csv", &[])).contains("waveform"));
}

#[test]
fn doubts_reach_a_harness_and_what_is_collected_from_it() {
    let sandbox = doubtful();
    sandbox.sabot(&format!("generate {CAMPAIGN} --out harness"), &[]);
    let board = crate::collector::Board::start(&sandbox, "harness");
    assert_has_each_once(&warnings(
        &sandbox.json("collect harness --check --port {} --out r", &[&board.port]),
    ));
    for line in ["report r", "run r"] {
        assert_has_each_once(&warnings(&sandbox.json(line, &[])));
    }
    sandbox.ends(1, "collect harness --strict --port {}", &[&board.port]);
}

#[test]
fn stored_doubts_open() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/version-2/results/warnings");
    for line in ["report {}", "run {}"] {
        assert_has_each_once(&warnings(&Sandbox::new().json(line, &[stored])));
    }
}

#[test]
fn strict_makes_errors_of_doubts_and_of_nothing_else() {
    let sandbox = doubtful();
    sandbox.sabot(&format!("run {CAMPAIGN} --out r"), &[]);
    for line in [
        "inspect r",
        "run r --out new",
        "generate r --out new",
        "merge r",
        "report r",
        "predict r",
        "mttf r",
    ] {
        let (printed, error) = sandbox.ends(1, &format!("{line} --strict"), &[]);
        assert!(printed.is_empty() && error.contains("`--strict` refuses"), "{line}: {error}");
    }
    assert!(!sandbox.path("new").exists() && !sandbox.path("report.html").exists());

    let sandbox = with_ring();
    sandbox.write("list.csv", "site,cycle,model\nq0,1,seu");
    sandbox.write("c.toml", "strict = true\n[design]\nfiles = 'ring.v'\nreset = 'rst'");
    assert_eq!(warnings(&sandbox.json("run c.toml --fault-list list.csv", &[])), "");
    // This one is found only by the golden run.
    assert_says(&sandbox.ends(1, "run c.toml --hold a=0", &[]).1, "- the outputs are constant");
}

#[test]
fn latent_faults_alone_are_named_and_give_no_mtbf() {
    let design = "module t (input clk, a, output y); DFN1 kept (.CLK(clk), .D(n), .Q(n)); buf (y, a); endmodule";
    let sandbox = Sandbox::with(&[("t.v", design), ("w.csv", "class,fit\n*,1000")]);
    for sampling in ["--exhaustive", "--faults 500"] {
        let run =
            format!("run t.v --model seu --weights w.csv --cycles 8 {sampling} --out r --force");
        let found = sandbox.json(&run, &[]);
        assert!(matches!(counts(&found), [0, (1..), 0]));
        let predicted = sandbox.json("predict r", &[]);
        for found in [&found, &predicted] {
            assert_says(&warnings(found), "they are in `kept`");
        }
        // Each fault may fail, and 1,000 FIT is one in a million hours.
        assert_near(&predicted["mtbf_hours"]["low"], 1e6);
        assert_near(&predicted["mtbf_with_latent_hours"]["estimate"], 1e6);
        for line in ["predict r", "report r", "mttf r --period 10ns"] {
            let printed = sandbox.sabot(line, &[]);
            assert!(printed.contains("unknown") && !printed.contains("never fail"), "{printed}");
        }
        // The records are kept, since they may have taken long.
        sandbox.ends(1, &format!("{run} --strict"), &[]);
        assert!(sandbox.sabot("export r", &[]).contains("latent"));
    }
}
