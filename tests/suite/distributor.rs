//! Every form of the range decoder gives the host's fault stream.

use crate::support::Sandbox;

/// A row of inverters, each with an output of its own, and with these weights.
fn inverters(weights: impl Iterator<Item = f64>) -> Sandbox {
    let (mut netlist, mut table) = (String::from("INPUT(a)\n"), String::from("site,weight\n"));
    for (n, weight) in weights.enumerate() {
        netlist += &format!("OUTPUT(y{n})\ny{n} = NOT(a)\n");
        table += &format!("y{n},{weight}\n");
    }
    Sandbox::with(&[("row.bench", &netlist), ("w.csv", &table)])
}

/// Generates a harness, and returns the sentence in which its decoder names its form.
fn form(sandbox: &Sandbox, flags: &str) -> String {
    let design = "row.bench --weights w.csv --cycles 3 --faults 6000";
    sandbox.sabot(&format!("generate {design} {flags} --out harness --force"), &[]);
    let verilog = sandbox.read("harness/sabot_range_decoder.v");
    let names_form = |line: &&str| line.starts_with("// This is ") || line.starts_with("// Here ");
    verilog.lines().find(names_form).unwrap().to_owned()
}

#[test]
fn all_three_forms_pick_the_same_sites() {
    // Scattered classes, sites without weight, a class of one, and ranges of 19 bits.
    let weights = [1.0, 0.0, std::f64::consts::E, 7.5, 0.0, 1.0, 2.0];
    let sandbox = inverters((0..70).map(|n| if n == 33 { 4.25 } else { weights[n % 7] }));
    for (decoder, words) in [("flat", "flat form"), ("class", "by class"), ("table", "a table")] {
        assert!(form(&sandbox, &format!("--decoder {decoder}")).contains(words));
        // The collector holds each record's site against the host's own stream.
        assert_eq!(sandbox.json("verify harness", &[])["faults"], 6000);
    }
}

#[test]
fn the_form_suits_the_design() {
    let chosen =
        |sites, classes| form(&inverters((0..sites).map(|n| f64::from(1 + n % classes))), "");
    assert!(chosen(300, 1).contains("all weights are equal"));
    assert!(chosen(30, 10).contains("flat form"));
    assert!(chosen(300, 10).contains("by class"));
    assert!(chosen(300, 300).contains("a table"));
}
