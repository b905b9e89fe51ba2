//! The harness's own `set` pulses, under `verilator --timing` and through place and route.

use serde_json::Value;

use crate::collector::Board;
use crate::support::{COUNTER, Sandbox, design};

const PULSES: &str = "--model set --cycles 32";
const STARTER_KIT: &str =
    "--board proasic3e-starter --pin uart_rx=4 --pin uart_tx=5 --pin reset=6 --pin pulse_clock=30";

fn covers(figures: &Value, expected: f64) -> bool {
    let [low, high] =
        ["low", "high"].map(|end| figures["failure_probability"][end].as_f64().unwrap());
    (low..=high).contains(&expected)
}

/// The failure probability of a pulse as wide as the period.
fn flip_probability(sandbox: &Sandbox) -> f64 {
    let flip = sandbox.json("run {} --cycles 32 --exhaustive", &[COUNTER]);
    flip["failure_probability"]["estimate"].as_f64().unwrap()
}

#[test]
fn pulses_fail_as_the_native_engines_do_and_the_host_selects_their_width() {
    let sandbox = Sandbox::new();
    let flags = "--width 1.5ns,8ns,20ns --faults 4500 --confidence 0.999";
    sandbox.sabot(&format!("generate {{}} {PULSES} {flags} --out harness"), &[COUNTER]);
    sandbox.lint("harness");
    let (flip, board) = (flip_probability(&sandbox), Board::start(&sandbox, "harness"));
    let swept = sandbox.json("collect harness --port {} --out swept", &[&board.port]);
    let native = sandbox.json("run harness --faults 2000000", &[]);
    for (row, width) in [1.5, 8.0, 20.0].into_iter().enumerate() {
        let estimate = native["by_value"][row]["failure_probability"]["estimate"].as_f64().unwrap();
        assert!(covers(&swept["by_value"][row], estimate), "{swept}");
        assert!(covers(&swept["by_value"][row], flip * width / 25.0), "{swept}");
    }
    assert!(swept["assumptions"][0].as_str().unwrap().contains("FPGA's delays"));

    let chosen = sandbox
        .json("collect harness --port {} --width 20ns --faults 600 --out one", &[&board.port]);
    assert!(covers(&chosen, flip * 0.8), "{chosen}");
    assert!(sandbox.sabot("export one", &[]).lines().skip(1).all(|row| row.ends_with(",20,")));
    for (flags, cause) in
        [("--width 2ns", "has no width of 2ns"), ("--check", "only in distribution")]
    {
        let error =
            sandbox.ends(1, &format!("collect harness --port {{}} {flags}"), &[&board.port]).1;
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_proasic3_harness_keeps_the_designs_macros_and_verify_sees_a_wrong_delay() {
    let sandbox = Sandbox::new();
    let flags = format!("{PULSES} --width 3.9ns --faults 2500 {STARTER_KIT} --out harness");
    sandbox.sabot(&format!("generate {{}} {flags}"), &[COUNTER]);
    sandbox.lint("harness");
    for copy in ["golden", "faulty"] {
        let text = sandbox.read(&format!("harness/sabot_{copy}.v"));
        let counts = ["AND3", "AOI1B", "DFN1C1", "XOR2"]
            .map(|class| text.matches(&format!("  {class} m_")).count());
        assert_eq!(counts, [6, 6, 8, 7]);
    }
    // The paper's setting for 3.9 ns is 10000.
    let setting = ".DLYGL0(1'b0), .DLYGL1(1'b0), .DLYGL2(1'b0), .DLYGL3(1'b0), .DLYGL4(1'b1)";
    let delay = sandbox.read("harness/sabot_delay.v");
    assert!(setting.split(' ').all(|pin| delay.contains(pin)), "{delay}");
    assert_eq!(sandbox.json("verify harness", &[])["identical"], false);

    sandbox.edit("harness/sabot_delay.v", "#3.935", "#7.0");
    assert!(sandbox.ends(1, "verify harness", &[]).1.contains("by more than chance"));
}

#[test]
fn phases_are_uniform_at_the_rates_that_the_boards_make() {
    let sandbox = Sandbox::new();
    // A ring's real rate may be far from the nominal one.
    for (board, ring_is_off_by) in
        [(STARTER_KIT, 1.0), ("--board hx8k-breakout", 1.0), ("--board icebreaker", 1.71)]
    {
        sandbox.sabot(
            &format!("generate {{}} {PULSES} --width 9ns {board} --out harness --force"),
            &[COUNTER],
        );
        let manifest = sandbox.read_json("harness/manifest.json");
        let pulse_hz = manifest["pulses"]["clock_hz"].as_f64().unwrap() * ring_is_off_by;
        let rates = format!("-GCLOCK_HZ={}.0 -GPULSE_HZ={pulse_hz:.1}", manifest["clock_hz"]);
        let line =
            format!("--binary --timing -Wno-fatal --top-module phases {rates} -y harness bench.v");
        // Make cannot work in a folder whose path has a space in it.
        let objects = tempfile::tempdir().unwrap();
        let mut arguments: Vec<_> = line.split(' ').collect();
        arguments.extend([
            "-MAKEFLAGS",
            "OPT_GLOBAL=-O0",
            "-Mdir",
            objects.path().to_str().unwrap(),
        ]);
        arguments.extend((board == STARTER_KIT).then_some("harness/sabot_macros.v"));
        std::fs::copy(design("phases.v"), sandbox.path("bench.v")).unwrap();
        sandbox.tool("verilator", &arguments);
        let printed = sandbox.tool::<&str>(objects.path().join("Vphases").to_str().unwrap(), &[]);

        let phases = printed.lines().filter_map(|line| line.strip_prefix("phase ")?.parse().ok());
        let mut phases: Vec<f64> = phases.collect();
        phases.sort_by(f64::total_cmp);
        assert_eq!(phases.len(), 4000);
        let distance =
            phases.iter().zip(0..).map(|(phase, rank)| (phase - f64::from(rank) / 4000.0).abs());
        // Kolmogorov's limit, for one in a thousand.
        assert!(distance.fold(0.0, f64::max) < 1.95 / 4000f64.sqrt(), "{board}");
        let widest_gap = phases.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        assert!(widest_gap < 0.01, "{board} has a gap of {widest_gap} periods");
    }
}

#[test]
fn the_delay_chain_and_the_ring_survive_place_and_route() {
    let sandbox = Sandbox::new();
    let flags = "--width 0.7ns,12.3ns --board hx8k-breakout --out harness";
    let (_, said) = sandbox.ends(0, &format!("generate {{}} {PULSES} {flags}"), &[COUNTER]);
    assert!(said.contains("ns for 0.7ns"), "{said}");
    let report = sandbox.json("build harness", &[]);
    assert!(report["clocks"].as_array().unwrap().iter().any(|clock| clock["name"] == "pulse"));
    let routed = sandbox.read("harness/build/sabot.asc");
    let nets = |name: &str| {
        let names = routed.lines().filter_map(|line| line.strip_prefix(".sym ")?.split(' ').nth(1));
        names.filter(|net| net.contains(name)).collect::<std::collections::HashSet<_>>().len()
    };
    let stages = sandbox.read("harness/sabot_delay.v").matches("SB_LUT4").count();
    assert!(
        stages >= 9 && nets("chain[") >= stages - 2,
        "{stages} stages, {} nets",
        nets("chain[")
    );
    assert!(nets("ring[") >= 14, "{}", nets("ring["));
    assert!(sandbox.ends(1, "build harness --divide 2", &[]).1.contains("period"));
}

#[test]
fn what_a_harness_cannot_do_with_pulses_is_refused() {
    let buffered = "module m(input clk, rst, d, output q);
        CLKBUF u_clock (.PAD(clk), .Y(c)); INBUF u_reset (.PAD(rst), .Y(r));
        DFN1C1 u_bit (.CLK(c), .CLR(r), .D(d), .Q(q)); endmodule";
    let sandbox =
        Sandbox::with(&[("m.v", buffered), ("falling.v", &buffered.replace("DFN1", "DFN0"))]);
    let line = |flags: &str| {
        format!("generate {flags} --reset rst --model set --width 1ns --out h --force")
    };
    let without = "--exclude u_clock --exclude u_reset";
    for (flags, cause) in [
        ("m.v".to_owned(), "`u_clock`, `u_reset`"),
        (format!("falling.v {without}"), "rising edge"),
        (format!("m.v {without} --board arty-a7"), "no way to make pulses"),
        (
            format!("m.v {without} {}", STARTER_KIT.replace(" --pin pulse_clock=30", "")),
            "pulse_clock",
        ),
    ] {
        let error = sandbox.ends(1, &line(&flags), &[]).1;
        assert!(error.contains(cause), "{error}");
    }
    sandbox.sabot(&line(&format!("m.v {without} --board ulx3s --period 40ns")), &[]);
    assert_eq!(sandbox.read_json("h/manifest.json")["clock_hz"], 25_000_000);
    let error = sandbox.ends(1, "collect h --port missing --width 1ns --save-raw raw", &[]).1;
    assert!(error.contains("which width the host chose"), "{error}");
}
