//! Inputs that would give a plausible and wrong figure are refused, or draw a warning.

use super::{assert_near, assert_says, netlist};
use crate::support::{COUNTER, Sandbox};

#[test]
fn doubtful_tables_are_named() {
    let curve = "particle,saturation,threshold [MeV],width [MeV],shape\nprotons,1e-8,5,20,1.5";
    let spectrum = "energy [MeV],differential_flux [1/cm2/s/MeV]\n1,100\n20,0.25";
    let sea = "predict t.csv --flux sea-level";
    for (table, line, status, cause) in [
        ("cross_section,bits\n1e-8,1000", sea, 1, "for one bit or for all"),
        ("cross_section,cells\n1e-8,1000", sea, 0, "taken to be that of one cell"),
        ("particle,cross_section\nthermal neutrons,1e-8", sea, 0, "are slower"),
        ("particle,energy,cross_section\nneutrons,2.5,1e-8", sea, 0, "are slower"),
        ("particle,energy,cross_section\nneutrons,25 meV,1e-8", sea, 1, "meV"),
        ("ion,let,cross_section\nprotons,0.005,1e-10\nC,1,1e-5", "predict t.csv", 0, "as ions do"),
        (curve, "predict t.csv --spectrum spectrum.csv", 0, "ends at 20"),
        ("cycles,fmf\n1,0.5\n2,0", "mttf t.csv --rate 1e-6/cycle", 1, "or how long it is"),
        (
            "a,errors,fluence\n0,10,1e6\n0.5,15,1e6\n1,20,1e6\n0.25,13,1e6",
            "units t.csv",
            0,
            "by luck",
        ),
        ("a,errors,fluence\n0,99,1e8\n0.5,150,1e8\n1,0,1e4", "units t.csv", 0, "times as long"),
    ] {
        let sandbox = Sandbox::with(&[("t.csv", table), ("spectrum.csv", spectrum)]);
        assert_says(sandbox.ends(status, line, &[]).1, cause);
    }
}

#[test]
fn a_tilt_to_either_side_doubles_the_let_and_the_cross_section_at_60_degrees() {
    let table = "let,angle,upsets,fluence\n10,60,100,1e6\n10,-60,100,1e6\n20,0,200,1e6";
    let found = Sandbox::with(&[("t.csv", table)]).json("predict t.csv --flux 1/cm2/day", &[]);
    assert_near(&found["errors_per_day"], 2e-4, 1e-9);
    assert!(found["fit_with_latent"].is_null());
}

#[test]
fn sites_without_weight_count_as_no_cells() {
    let sandbox = Sandbox::with(&[("w.csv", "class,weight\n*,0\nXOR2,1")]);
    sandbox.sabot("run {} --exhaustive --weights w.csv --out weighed", &[COUNTER]);
    sandbox.sabot("run {} --exhaustive --include class:XOR2 --out scoped", &[COUNTER]);
    let flags = "--cross-section 1e-14cm2/bit --flux sea-level";
    let scoped = sandbox.json(&format!("predict scoped {flags}"), &[]);
    for line in ["predict weighed", "mttf weighed --period 25ns"] {
        let found = sandbox.json(&format!("{line} {flags}"), &[]);
        assert_near(&found["fit"], super::number(&scoped["fit"]), 1e-9);
        assert_says(&found["assumptions"], "no timing masking");
    }
}

#[test]
fn what_pulses_rest_on_reaches_the_analyses() {
    let sandbox = Sandbox::new();
    sandbox.sabot("run {} --model set --width 1ns,9ns --faults 500 --out r", &[COUNTER]);
    let report = sandbox.json("report r", &[]);
    assert_says(&report["warnings"], "have no delays");
    assert_says(&report["assumptions"], "Each width counts equally");
    assert_says(&report["assumptions"], "1ns to 9ns and a clock period of 25ns");
    assert_says(sandbox.ends(1, "mttf r --rate 2/day --period 2.5ns", &[]).1, "another period");
    sandbox.sabot("mttf r --rate 2/day --period 40MHz", &[]);
}

#[test]
fn unlike_stuck_campaigns_are_not_pooled() {
    let sandbox = Sandbox::new();
    let stuck = "--model stuck1 --duration 1,4 --watch --observe 9 --faults 200";
    for (design, period, out) in [("tmr", "10ns", "a"), ("tmr", "100ns", "b"), ("fir", "10ns", "c")]
    {
        sandbox
            .sabot(&format!("run {{}} {stuck} --period {period} --out {out}"), &[&netlist(design)]);
    }
    assert_says(sandbox.ends(1, "transients a b", &[]).1, "another clock period");
    assert_says(sandbox.ends(1, "transients a c", &[]).1, "record reconfigurations");
}
