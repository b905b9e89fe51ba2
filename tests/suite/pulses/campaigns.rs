//! Whole campaigns: the paper's counter, real delay files, and results that repeat.

use serde_json::Value;

use crate::support::{COUNTER, Sandbox, assert_same_lines, shared};

const COUNTER_DELAYS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/netlists/counter8/delays.csv");

#[test]
fn on_the_counter_failures_rise_with_the_width_and_weighted_exceeds_uniform() {
    let sandbox = Sandbox::with(&[("equal.csv", "class,weight\n*,1\n")]);
    let intervals = |weights: &str| {
        ["0.7", "0.9", "1.1", "1.5", "2.3", "3.9"].map(|width| {
            let line = format!(
                "run {{}} --delays {{}} --model set --width {width}ns --faults 1000000 {weights}"
            );
            let found = sandbox.json(&line, &[COUNTER, COUNTER_DELAYS]);
            ["low", "high"].map(|end| found["failure_probability"][end].as_f64().unwrap())
        })
    };
    let [uniform, weighted] = ["--weights equal.csv", ""].map(intervals);
    for all in [uniform, weighted] {
        assert!(all.windows(2).all(|pair| pair[0][1] < pair[1][0]), "{all:?}");
    }
    assert!(uniform.iter().zip(&weighted).all(|(u, w)| u[1] < w[0]), "{uniform:?} {weighted:?}");
}

#[test]
fn records_are_the_same_with_any_threads_from_their_folder_and_from_a_list() {
    let sdf = "(DELAYFILE (CELL (CELLTYPE \"XOR2\") (INSTANCE *) (DELAY (ABSOLUTE (DEVICE (0.2:0.9:1.7))))))";
    let table = std::fs::read_to_string(COUNTER_DELAYS).unwrap();
    let sandbox = Sandbox::with(&[("my.sdf", sdf), ("my.csv", &table)]);
    let flags = "--model set --period 8ns --sdf my.sdf --corner max --delays my.csv";
    let line = format!("run {{}} {flags} --width 0.5ns..12ns/4 --faults 20000 --cycles 100");
    let first = sandbox.exported(&format!("{line} --threads 1"), &[COUNTER]);
    assert!(["failure", "latent", "masked"].iter().all(|outcome| first.contains(outcome)));
    assert_same_lines(&sandbox.exported(&format!("{line} --threads 5"), &[COUNTER]), &first);
    sandbox.write("list.csv", &first);
    let listed = format!("run {{}} {flags} --cycles 100 --fault-list list.csv");
    assert_same_lines(&sandbox.exported(&listed, &[COUNTER]), &first);

    sandbox.sabot(&format!("{line} --out kept"), &[COUNTER]);
    sandbox.sabot(&format!("{} --out zero", line.replace("my.csv", "zero")), &[COUNTER]);
    ["my.sdf", "my.csv"].iter().for_each(|file| std::fs::remove_file(sandbox.path(file)).unwrap());
    assert_same_lines(&sandbox.exported("run kept", &[]), &first);
    assert_same_lines(&sandbox.exported("run zero", &[]), &sandbox.sabot("export zero", &[]));
    assert_eq!(sandbox.json("run kept --delays zero", &[])["delays"]["zero"], 35);
}

/// Where many pulses share a cycle, those that its golden waveforms mask are not followed.
#[test]
#[ignore = "needs SABOT_SHARED"]
fn a_pulse_ends_alike_among_many_and_among_few() {
    let delays = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/pulses/delays.csv");
    for (netlist, period) in [("itc99/b14", "4.2ns"), ("iscas89/s5378", "2.1ns")] {
        let netlist = shared(&format!("corpus/{netlist}.bench"));
        let sandbox = Sandbox::new();
        let line = format!("run {{}} --delays {{}} --model set --period {period} --cycles 100");
        let many = format!("{line} --width 0.07ns,0.15ns,0.5ns --faults 40000");
        let many = sandbox.exported(&many, &[&netlist, delays]);
        let few: String = many.lines().take(1000).map(|row| format!("{row}\n")).collect();
        assert!(few.contains("failure"));
        sandbox.write("few.csv", &few);
        let listed = sandbox.exported(&format!("{line} --fault-list few.csv"), &[&netlist, delays]);
        assert_same_lines(&listed, &few);
    }
}

fn run_real(netlist: &str, sdf: &str, library: &str, flags: &str) -> (Value, String) {
    let (mut line, mut files) = (format!("run {{}} --model set --json {flags}"), vec![netlist]);
    for (flag, file) in
        [("--sdf", sdf), ("--lib", library)].into_iter().filter(|(_, f)| !f.is_empty())
    {
        line += &format!(" {flag} {{}}");
        files.push(file);
    }
    let files = files.iter().map(|file| shared(&format!("corpus/{file}"))).collect::<Vec<_>>();
    let (summary, warnings) =
        Sandbox::new().ends(0, &line, &files.iter().map(String::as_str).collect::<Vec<_>>());
    let summary: Value = serde_json::from_str(&summary).unwrap();
    assert!(summary["failure"].as_u64() > Some(0), "{netlist}");
    assert!(summary["delays"]["zero"] == 0 && !warnings.contains("no match"), "{warnings}");
    (summary, warnings)
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn sdf_files_of_libero_vivado_and_opensta_time_every_cell() {
    for (netlist, sdf, library, flags, cells) in [
        ("proasic3/ball_avionics/clock_div_26MHZ_1MHZ_ba", "sdf", "", "--reset RESET", 77),
        ("xilinx/uart_transmitter_tb_time_synth", "sdf", "", "--reset reset", 107),
        ("sky130/caravel_clocking", "tt.sdf", "liberty/sky130hd_tt.lib.gz", "", 325),
    ] {
        let (files, flags) = (
            ["v", sdf].map(|end| format!("{netlist}.{end}")),
            format!("{flags} --width 2ns --cycles 200"),
        );
        let (summary, warnings) = run_real(&files[0], &files[1], library, &flags);
        assert_eq!(summary["delays"]["sdf"], cells);
        // It samples one of its clocks with another.
        assert_eq!(
            warnings.contains("data races a clock"),
            netlist.contains("caravel"),
            "{warnings}"
        );
    }
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn real_liberty_files_time_every_cell() {
    for (netlist, library) in [
        ("osu/map9v3.v", "osu018_stdcells.lib"),
        ("sky130/caravel_clocking.v", "sky130hd_tt.lib.gz"),
        ("ihp-sg13g2/tt_um_frequency_counter.v", "sg13g2_stdcell_typ_1p20V_25C.lib"),
        ("ihp-sg13g2/tt_um_htfab_latch_test.v", "sg13g2_stdcell_typ_1p20V_25C.lib"),
    ] {
        let flags = "--width 2ns --cycles 100 --faults 3000";
        let (summary, _) = run_real(netlist, "", &format!("liberty/{library}"), flags);
        assert!(summary["delays"]["liberty"].as_u64() > Some(30), "{netlist}");
    }
}

#[test]
fn a_design_that_is_too_slow_is_told_a_period_that_would_do() {
    let (sandbox, files) = (Sandbox::new(), [COUNTER, COUNTER_DELAYS]);
    let at =
        |period: &str| format!("run {{}} --delays {{}} --model set --width 1ns --period {period}");
    let (_, message) = sandbox.ends(1, &at("3ns"), &files);
    assert!(message.contains("too slow for a period of 3ns: without a fault, `lb"), "{message}");
    // Clock to Q, three gates to the last carry, an XOR2, an AOI1B and the setup time.
    assert!(message.contains("`--period 5.35ns` would do"), "{message}");
    sandbox.sabot(&at("5.35ns"), &files);
    sandbox.ends(1, &at("5.34ns"), &files);
}

#[test]
fn an_open_latch_without_delays_keeps_what_a_pulse_puts_into_its_loop() {
    let netlist = "module top (input open, load, d, output q);
                     BUFF select (.A(load), .Y(s)); MX2 kept (.A(q), .B(d), .S(s), .Y(n));
                     DLN1 bit (.G(open), .D(n), .Q(q));
                   endmodule";
    let sandbox = Sandbox::with(&[("top.v", netlist)]);
    // A pulse on the select loads a 1, which the golden latch never holds.
    let line = "run top.v --model set --width 2ns --hold open=1 --hold load=0 --hold d=1 \
                --include select --faults 300";
    assert_eq!(sandbox.json(line, &[])["failure"], 300);
}

#[test]
fn a_latch_loop_without_delays_ends_on_the_safe_side() {
    let netlist = "module top (input clk, output q);
                     INV turn (.A(q), .Y(d)); BUFF phase (.A(clk), .Y(late));
                     DLN0 master (.G(clk), .D(d), .Q(m)); DLN1 slave (.G(late), .D(m), .Q(q));
                   endmodule";
    let line = "run top.v --clock clk --model set --width 2ns --include phase --faults 2000";
    let found = Sandbox::with(&[("top.v", netlist)]).json(line, &[]);
    // In the low half of the cycle, a pulse opens both latches.
    assert!((900..1300).contains(&found["failure"].as_u64().unwrap()), "{found}");
}
