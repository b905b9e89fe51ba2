//! Three other tools accept the harness, in each of its forms.

use std::collections::BTreeSet;

use crate::support::{COUNTER, Sandbox, assert_same_lines, design};

/// Generates a harness, and holds it to Verilator's lint, to Verilog-2005 and to synthesis.
fn check(sandbox: &Sandbox, flags: &str, values: &[&str]) {
    sandbox.sabot(&format!("generate {flags} --out harness --force"), values);
    let names = sandbox.path("harness").read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    let files =
        names.map(|name| format!("harness/{}", name.display())).filter(|f| f.ends_with(".v"));
    let files: Vec<_> = files.collect();
    for (tool, options) in [
        ("verilator", &["--lint-only", "-Wall"][..]),
        ("iverilog", &["-g2005", "-Wall", "-o", "harness.vvp"]),
        (
            "yosys",
            &[
                "-q",
                "-p",
                "synth -flatten -top sabot_top -noabc; check -assert; select -assert-none t:*LATCH*",
            ],
        ),
    ] {
        let arguments: Vec<_> =
            options.iter().copied().chain(files.iter().map(String::as_str)).collect();
        assert_eq!(sandbox.tool(tool, &arguments), "", "{tool} on {flags}");
    }
}

#[test]
fn the_counter_is_clean_in_each_mode() {
    for flags in [
        "",
        "--model seu --exhaustive",
        "--cycles 1 --reset-cycles 1",
        "--cycles 65 --observe 1 --decoder class --self-start",
        "--decoder table --self-start=tally",
    ] {
        check(&Sandbox::new(), &format!("{{}} {flags}"), &[COUNTER]);
    }
}

#[test]
fn the_templates_have_short_lines_and_a_signal_on_each_line_of_a_port_map() {
    let patterns = ["hdl-templates/**/*.j2", "constraints/*.j2"];
    let found = patterns.map(|own| glob::glob(&format!("{}/{own}", env!("CARGO_MANIFEST_DIR"))));
    let paths: Vec<_> = found.into_iter().flat_map(Result::unwrap).map(Result::unwrap).collect();
    assert!(paths.len() > 40);
    for path in paths {
        for line in std::fs::read_to_string(&path).unwrap().lines() {
            assert!(line.len() <= 120 && !line.contains("), ."), "{}: {line}", path.display());
        }
    }
}

#[test]
fn the_header_of_each_module_with_a_clock_says_who_waits() {
    let (sandbox, rams) = (Sandbox::new(), design("block_rams.v"));
    let mut seen = BTreeSet::new();
    for (design, flags) in [
        (COUNTER, "--model set --width 1ns"),
        (COUNTER, "--exhaustive"),
        (&rams, "--model mbu --rate 0.1 --expand-memories 0 --start checkpoint --lanes 2"),
    ] {
        sandbox
            .sabot(&format!("generate {{}} {flags} --cycles 9 --out harness --force"), &[design]);
        for file in sandbox.read_json("harness/manifest.json")["files"].as_array().unwrap() {
            let file = file.as_str().unwrap();
            let text = sandbox.read(&format!("harness/{file}"));
            let (header, body) = text.split_once("\nmodule ").unwrap();
            assert!(header.contains(" wait") || !body.contains("clk_i"), "{file}: {header}");
            seen.insert(file.to_owned());
        }
    }
    assert!(seen.len() > 35, "{seen:?}");
}

#[test]
fn derived_clocks_and_latches_are_clean() {
    check(&Sandbox::new(), "{}", &[&design("clocking.v")]);
    check(&Sandbox::new(), "{} --model seu", &[&design("clocking.v")]);
}

#[test]
fn the_smallest_designs_are_clean() {
    let sandbox = Sandbox::with(&[
        ("gate.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(a)"),
        ("toggle.bench", "OUTPUT(q)\nq = DFF(d)\nd = NOT(q)"),
        ("one.csv", "a\n1"),
        ("three.csv", "a\n1\n0\n1"),
    ]);
    for flags in ["gate.bench --vectors one.csv", "gate.bench --vectors three.csv", "toggle.bench"]
    {
        check(&sandbox, flags, &[]);
    }
    for decoder in ["flat", "class", "table"] {
        check(&sandbox, &format!("gate.bench --cycles 1 --decoder {decoder}"), &[]);
    }
}

#[test]
fn odd_names_stay_mere_names() {
    let sandbox = Sandbox::new();
    check(&sandbox, "{}", &[&design("odd_names.v")]);
    let records = sandbox.exported("run {} --cycles 1 --exhaustive", &[&design("odd_names.v")]);
    let mut rows = csv::Reader::from_reader(records.as_bytes());
    let names: Vec<_> = rows.records().map(|row| row.unwrap()[0].to_owned()).collect();
    assert_eq!(names, ["*/endmodule/*", "a\"b,c\\", "'=1+1", "`undefined", "${top}$", "wire", "µ"]);

    sandbox.sabot("init {}", &[&design("odd_names.v")]);
    assert_same_lines(
        &sandbox.exported("run campaign.toml --cycles 1 --exhaustive", &[]),
        &records,
    );
}

#[test]
fn the_manifest_names_the_site_of_each_saboteur() {
    let sandbox = Sandbox::new();
    sandbox.sabot("generate {} --out harness", &[COUNTER]);
    let (manifest, faulty) =
        (sandbox.read_json("harness/manifest.json"), sandbox.read("harness/sabot_faulty.v"));
    let sites = manifest["plan"]["sites"].as_array().unwrap();
    assert_eq!((sites.len(), faulty.matches("sabot_saboteur ").count()), (35, 35));
    for (number, site) in sites.iter().enumerate() {
        let name = format!("lb{:02}", number + 1);
        assert_eq!((&site["number"], &site["name"]), (&number.into(), &name.as_str().into()));
        // The narrowest range comes first.
        let place = |site: &serde_json::Value| (site["range"].as_u64(), site["number"].as_u64());
        let index = sites.iter().filter(|other| place(other) < place(site)).count();
        assert!(faulty.contains(&format!(
            "Site {number}, index {index}: {} \"{name}\"\n  sabot_saboteur u_{name} (",
            site["class"]
        )));
    }
    assert!(faulty.contains("n_top_ones") && faulty.contains("n_carry_7"));
}
