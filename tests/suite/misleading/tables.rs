//! No column and no unit is dropped in silence.

use super::{assert_near, assert_says, warnings, with_ring};
use crate::support::Sandbox;

const RING: &str = "run ring.v --reset rst --cycles 16";

#[test]
fn a_multiplier_on_a_count_or_a_share_is_applied() {
    let sandbox = Sandbox::new();
    // 1e-14 cm² × 2e6 bits × 0.1 × 13/cm²/h is 26 FIT.
    for table in [
        "cross_section [cm2/bit],cells [Mbit],tau\n1e-14,2,0.1",
        "cross_section [cm2/Mbit],cells (k),tau (%)\n1e-8,2000,10",
        "cross_section [cm2/bit],cells_million,tau %\n1e-14,2.0,10",
        "cross_section [cm2/bit],Cells (x10^5),tau (ppm)\n1e-14,20,100000",
        "cross_section [cm2/bit],cells (KiB),tau (fraction)\n1e-14,244.140625,0.1",
        "upsets,fluence,bits (Mbit),cells,errors,injected (k)\n200,2e10,1,2000000,50,0.5",
    ] {
        sandbox.write("t.csv", table);
        let found = sandbox.json("predict t.csv --flux sea-level --strict", &[]);
        assert_near(&found["fit"]["estimate"], 26.0);
    }
}

#[test]
fn a_unit_that_cannot_be_applied_is_refused() {
    let sandbox = with_ring();
    let (beam, set) = ("predict t.csv --flux sea-level", "--model set --width 1ns");
    for (line, table, heading) in [
        (beam.to_owned(), "cross_section [cm2/bit],cells [MB]\n1e-14,2", "cells [MB]"),
        (beam.to_owned(), "sigma,errors,injected (lakh)\n1e-9,4,50", "injected (lakh)"),
        (beam.to_owned(), "sigma,tau (per mille)\n1e-9,0.5", "tau (per mille)"),
        (beam.to_owned(), "let,angle (rad),upsets,fluence\n1,-0.5,9,1e7", "angle (rad)"),
        ("mttf t.csv".to_owned(), "time_to_failure (h),censored (%)\n5,0", "censored (%)"),
        (format!("{RING} --weights t.csv"), "class,FIT (per Mbit)\n*,1", "FIT (per Mbit)"),
        (format!("{RING} --weights t.csv"), "class,weight,fit_k\n*,1,", "fit_k"),
        (format!("{RING} {set} --delays t.csv"), "class,delay (tau)\n*,1", "delay (tau)"),
        (
            format!("{RING} {set} --fault-list t.csv"),
            "site,cycle,width,phase_ns\ng0,1,2,0",
            "width",
        ),
        (
            format!("{RING} --model stuck0 --fault-list t.csv"),
            "site,cycle,duration (k)\ng0,1,2",
            "duration (k)",
        ),
    ] {
        sandbox.write("t.csv", table);
        assert_says(&sandbox.ends(1, &line, &[]).1, &format!("`{heading}`"));
    }
}

#[test]
fn other_spellings_of_a_heading_give_the_same_figures() {
    let sandbox = with_ring();
    let (weights, delays) =
        ("--exhaustive --weights", "--model set --width 1ns --period 10ns --delays");
    for (flags, headers, rows) in [
        (weights, ["class,fit,model", "Class,FIT,Fault model"], "*,1,\nDFN1C1,100,seu"),
        (weights, ["class,site,fit", "Class,Site name,FIT (FIT)"], "*,,1\nDFN1C1,q0,100"),
        (delays, ["class,delay,setup", "class,Delay time,set-up"], "*,0.1ns,\nDFN1C1,0.3ns,2ns"),
    ] {
        let [plain, other] = headers.map(|header| {
            sandbox.write("t.csv", format!("{header}\n{rows}"));
            sandbox.json(&format!("{RING} {flags} t.csv"), &[])
        });
        assert!(plain == other && !warnings(&other).contains("not used"), "{headers:?}");
    }
}

#[test]
fn an_unused_column_of_any_table_is_named_with_the_nearest_heading() {
    let sandbox = with_ring();
    let run = |flags: &str| format!("{RING} {flags} t.csv");
    for (line, header, row, nearest) in [
        (run("--weights"), "class,weight,For model", "*,1,seu", "model"),
        (run("--weights"), "class,weight,Source model", "*,1,seu", "model"),
        (run("--model stuck0 --fault-list"), "site,cycle,duraton", "g0,1,2", "duration"),
        (run("--model mbu --groups"), "group,site,subgroup", "a,q0,1", "group"),
        (run("--model set --width 1ns --delays"), "class,delay,min hold", "*,1ns,2ns", "hold"),
        ("predict t.csv".to_owned(), "sigma,number of cells", "1e-9,4", "cells"),
        ("mttf t.csv".to_owned(), "time_to_failure (h),is censored", "5,1", "censored"),
        ("report t.csv".to_owned(), "site,cycle,outcome,site weight", "a,0,failure,2", "weight"),
        (
            "transients t.csv".to_owned(),
            "duration_ms,last_error_ms,reconfigure_ms",
            "1,2,3",
            "reconfigured",
        ),
    ] {
        let heading = header.rsplit(',').next().unwrap();
        sandbox.write("t.csv", format!("{header},Notes,source,site_number\n{row},a,b,3"));
        let said = warnings(&sandbox.json(&line, &[]));
        assert_says(
            &said,
            &format!("`{heading}` of t.csv is not used; the nearest known heading is `{nearest}`"),
        );
        assert_eq!(said.matches("is not used").count(), 1, "{said}");
    }
}

#[test]
fn a_known_column_that_another_displaces_is_named_too() {
    let sandbox = with_ring();
    for (line, table, column) in [
        ("predict t.csv", "upsets,fluence,cross_section\n10,1e7,5", "`cross_section`"),
        ("predict t.csv", "sigma,errors,injected,tau\n1e-9,1,10,0.9", "`tau`"),
        ("mttf t.csv", "time_to_failure (h),failed,censored\n5,1,1", "`censored`"),
        ("report t.csv", "site,cycle,outcome,fit,weight\na,0,failure,1,2", "`weight`"),
        ("run ring.v --fault-list t.csv", "site,cycle,model,duration\ng0,1,flip,5", "`duration`"),
        (
            "run ring.v --model stuck0 --fault-list t.csv",
            "site,cycle,duration,duration_ns\ng0,1,2,50",
            "`duration_ns`",
        ),
        ("run ring.v --weights t.csv", "class,,weight\n*,seu,1", "column 2"),
    ] {
        sandbox.write("t.csv", table);
        assert_says(&warnings(&sandbox.json(line, &[])), &format!("{column} of t.csv"));
    }
}
