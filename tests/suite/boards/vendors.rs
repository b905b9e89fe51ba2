//! The files for Vivado and Libero. Neither tool has read them: they are held to golden files, run
//! under a stand-in, and simulated.

use super::assert_board_works;
use crate::support::{COUNTER, Sandbox, design};

const STARTER_KIT: &str =
    "--board proasic3e-starter --pin uart_rx=5 --pin uart_tx=6:LVCMOS25 --pin reset_n=7";

fn generated(flags: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.sabot(&format!("generate {{}} {flags} --out harness"), &[COUNTER]);
    for program in ["vivado", "libero"] {
        sandbox
            .stand_in(program, &format!("exec tclsh '{}' \"$@\"", design("vendor_stand_in.tcl")));
    }
    sandbox
}

/// These files of `board/`, without the list of the harness's modules.
fn files(sandbox: &Sandbox, names: &[&str]) -> String {
    let is_module =
        |line: &&str| line.starts_with("read_verilog sabot_") || line.contains("$folder/sabot_");
    let text = |name: &&str| {
        let text = sandbox.read(&format!("harness/board/{name}"));
        format!(
            "==> {name}\n{}\n\n",
            text.lines().filter(|line| !is_module(line)).collect::<Vec<_>>().join("\n")
        )
    };
    names.iter().map(text).collect()
}

#[test]
fn arty_a7() {
    let sandbox = generated("--board arty-a7");
    insta::assert_snapshot!(files(
        &sandbox,
        &["pins.xdc", "vivado.tcl", "sabot_board.v", "build.sh"]
    ));

    // The stand-in's design takes 45 ns, and the harness's clock has 20.
    let (_, error) = sandbox.ends(1, "build harness --divide 2", &[]);
    assert!(
        error.contains("reaches 22.22 MHz, and needs 25.00") && error.contains("--divide 3"),
        "{error}"
    );
    assert!(!sandbox.path("harness/build/sabot.bit").exists());
    let report = sandbox.json("build harness", &[]);
    assert_eq!(
        (&report["divider"], &report["clocks"][1]["reached_hz"]),
        (&3.into(), &125e6.into())
    );
    let log = sandbox.read("harness/build/vivado.log");
    assert!(log.contains("-part xc7a35ticsg324-1L -verilog_define SABOT_RUN_DIVIDER=3"), "{log}");
    assert_reads_every_module(&sandbox, &log);
}

#[test]
fn the_larger_arty_has_its_own_part_and_loader() {
    let sandbox = generated("--board arty-a7 --device xc7a100t");
    sandbox.sabot("build harness --divide 3", &[]);
    assert!(sandbox.read("harness/build/vivado.log").contains("-part xc7a100tcsg324-1 "));
    sandbox.stand_in("openFPGALoader", "echo \"$@\" >../arguments");
    sandbox.sabot("program harness", &[]);
    assert_eq!(sandbox.read("arguments"), "--board arty_a7_100t build/sabot.bit\n");
}

#[test]
fn a_clkdly_has_the_widths_of_its_makers_model() {
    let sandbox = Sandbox::new();
    let line = format!(
        "generate {{}} {STARTER_KIT} --pin pulse_clock=30 --model set --width 0.2ns,0.7ns,6.9ns"
    );
    let (_, said) = sandbox.ends(0, &format!("{line} --out harness"), &[COUNTER]);
    assert!(said.contains("0.935ns for 0.7ns"), "{said}");
    let variants = sandbox.read_json("harness/manifest.json")["plan"]["effects"]["variants"].take();
    let femtoseconds = [0, 1, 2].map(|width| variants[width]["value"].as_u64().unwrap());
    assert_eq!(femtoseconds, [200_000, 935_000, 6_935_000]);
}

#[test]
fn proasic3e_starter() {
    let sandbox = generated(STARTER_KIT);
    insta::assert_snapshot!(files(
        &sandbox,
        &["pins.pdc", "clocks.sdc", "libero.tcl", "sabot_board.v", "build.sh"]
    ));

    let (printed, warning) = sandbox.ends(0, "build harness --divide 2", &[]);
    assert!(
        warning.contains("has not checked area or timing") && !printed.contains("timing is met")
    );
    assert!(sandbox.read("harness/build/all_clocks.sdc").contains("run_clk -period 50.0 "));
    assert!(
        sandbox.read("harness/build/sabot_board.v").starts_with("`define SABOT_RUN_DIVIDER 2\n")
    );
    assert_reads_every_module(&sandbox, &sandbox.read("harness/build/libero.log"));
    assert!(sandbox.ends(1, "program harness", &[]).1.contains("FlashPro"));
}

fn assert_reads_every_module(sandbox: &Sandbox, log: &str) {
    let manifest = sandbox.read_json("harness/manifest.json");
    assert!(
        manifest["files"]
            .as_array()
            .unwrap()
            .iter()
            .all(|file| log.contains(file.as_str().unwrap()))
    );
}

#[test]
fn the_proasic3_harness_needs_no_initial_values_and_simulates_with_our_models_of_its_macros() {
    let rows: String = (0..40).map(|cycle| format!("{}\n", u8::from(cycle % 17 == 9))).collect();
    let sandbox = Sandbox::with(&[("vectors.csv", &format!("rst\n{rows}"))]);
    let flags = "--vectors vectors.csv --decoder table --faults 1500";
    sandbox.sabot(&format!("generate {{}} {STARTER_KIT} {flags} --out harness"), &[COUNTER]);
    for rom in ["sabot_driver.v", "sabot_range_decoder.v"] {
        assert!(!sandbox.read(&format!("harness/{rom}")).contains("initial"));
    }
    let files = ["sabot_top.v", "board/sabot_board.v", "board/sabot_clock_divider.v"];
    let ours = files.map(|name| sandbox.read(&format!("harness/{name}"))).concat();
    let models = std::fs::read_to_string(design("proasic3_pads.v")).unwrap();
    let verilog =
        format!("`define SABOT_RUN_DIVIDER 3\n{}{models}", ours.replace("sabot_top", "inner"));
    assert_board_works(&sandbox, &verilog, ", .reset_n_i(!rst_i)");
}
