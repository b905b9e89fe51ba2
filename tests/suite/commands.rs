//! The commands' outputs, and the folders that they keep.

use approx::assert_relative_eq;
use serde_json::json;

use crate::support::{COUNTER, Sandbox, assert_same_lines, design};

#[test]
fn run_prints_the_estimate_and_what_contributes_most() {
    insta::assert_snapshot!(Sandbox::new().sabot("run {}", &[COUNTER]));
}

#[test]
fn inspect_says_what_was_read() {
    let found = Sandbox::new().json("inspect {}", &[COUNTER]);
    let classes = json!({
        "AND2": 1, "AND3": 6, "AOI1B": 6, "DFN1C1": 8, "INV": 1,
        "NOR2A": 1, "NOR2B": 3, "NOR3B": 1, "NOR3C": 1, "XOR2": 7,
    });
    let keys = ["top", "sites", "flip_flops", "classes", "inputs", "outputs", "clocks"];
    assert_eq!(
        json!(keys.map(|key| &found[key])),
        json!(["counter8", 35, 8, classes, ["rst"], ["q"], ["clk"]])
    );
}

#[test]
fn sites_are_named_by_path_pin_or_net() {
    let found = Sandbox::new().json("inspect {} --sites", &[&design("structure.v")]);
    let sites = found["site_list"].as_array().unwrap();
    for (name, class) in [
        ("adder/stage[2]/half", "xor"),
        ("fan:Y2", "buf"),
        ("adder/stage[0]/both", "and"),
        ("picked[1]", "assign"),
    ] {
        assert!(sites.iter().any(|site| site["name"] == name && site["class"] == class), "{name}");
    }
}

#[test]
fn export_gives_a_row_for_each_record_in_campaign_order() {
    // A flip of `d` is stored and shows a cycle later; one of `q` shows at once.
    let sandbox =
        Sandbox::with(&[("a.bench", "INPUT(a)\nOUTPUT(a)\nOUTPUT(q)\nd = NOT(a)\nq = DFF(d)")]);
    assert_eq!(
        sandbox.exported("run a.bench --cycles 2 --exhaustive", &[]),
        "site,class,cycle,outcome,first_mismatch,mismatch_code,model,site_number\n\
         d,NOT,0,failure,1,0x2,flip,0\n\
         d,NOT,1,latent,,,flip,0\n\
         q,DFF,0,failure,0,0x2,flip,1\n\
         q,DFF,1,failure,1,0x2,flip,1\n"
    );
    let observed = sandbox.json("run a.bench --cycles 2 --exhaustive --observe 1", &[]);
    assert_eq!((&observed["faults"], &observed["latent"]), (&2.into(), &0.into()));
}

#[test]
fn fit_is_the_probability_times_the_raw_rates_of_the_models_own_sites() {
    let sandbox = Sandbox::with(&[("fit.csv", "class,fit,model\n*,2,\nDFN1C1,5,seu\nXOR2,99,set")]);
    let flip = sandbox.json("run {} --weights fit.csv --exhaustive", &[COUNTER]);
    assert_relative_eq!(
        flip["fit"]["estimate"].as_f64().unwrap(),
        2.0 * 30_350.0 / 1023.0,
        max_relative = 1e-12
    );
    let seu = sandbox.json("run {} --weights fit.csv --model seu", &[COUNTER]);
    assert_eq!(
        seu["fit"]["low"].as_f64(),
        seu["failure_probability"]["low"].as_f64().map(|p| p * 40.0)
    );
    assert!(sandbox.sabot("run {} --weights fit.csv", &[COUNTER]).contains("no timing masking"));
    assert!(sandbox.json("run {}", &[COUNTER])["fit"].is_null());
}

#[test]
fn threads_change_no_record_and_each_seed_only_its_own_stream() {
    let sandbox = Sandbox::new();
    let records = |flags: &str| {
        sandbox.exported(&format!("run {{}} --cycles 20 {flags}"), &[&design("structure.v")])
    };
    let one_thread = records("--faults 30000 --threads 1");
    assert_same_lines(&records("--faults 30000 --threads 3"), &one_thread);
    assert!(one_thread.starts_with(&records("--faults 777")));
    assert!(!one_thread.starts_with(&records("--faults 777 --seed 2")));
    assert!(records("--exhaustive --seed 2") == records("--exhaustive"));
    assert!(records("--exhaustive --workload-seed 2") != records("--exhaustive"));
}

#[test]
fn results_reproduce_without_the_original_files() {
    let sandbox = Sandbox::with(&[
        (
            "src/rtl/top.v",
            "`include \"../lib/gate.v\"\nmodule top(input a, b, output y); gate g(y, a, b); endmodule",
        ),
        (
            "src/lib/gate.v",
            "module gate(output y, input a, b); not (n, a); and (y, n, b); endmodule",
        ),
        ("src/v.csv", "a,b\n0,1\n1,0\n1,1"),
        ("src/w.csv", "class,weight\nnot,3\nand,1"),
    ]);
    sandbox.sabot(
        "run src/rtl/top.v --vectors src/v.csv --weights src/w.csv --seed 9 --out first",
        &[],
    );
    std::fs::remove_dir_all(sandbox.path("src")).unwrap();
    std::fs::rename(sandbox.path("first"), sandbox.path("moved")).unwrap();
    let original = sandbox.sabot("export moved", &[]);
    assert_same_lines(&sandbox.exported("run moved/campaign.toml", &[]), &original);
    assert_same_lines(&sandbox.exported("run exported", &[]), &original);
}

#[test]
fn nothing_is_overwritten_unasked() {
    let sandbox = Sandbox::with(&[("mine/campaign.toml", "# mine"), ("broken.v", "module")]);
    for (line, kept) in [
        ("run {} --faults 10 --out a", "a/results.json"),
        ("generate {} --out b", "b/manifest.json"),
        ("init {} --out c.toml", "c.toml"),
    ] {
        sandbox.sabot(line, &[COUNTER]);
        let before = sandbox.read(kept);
        assert!(sandbox.ends(1, &format!("{line} --seed 2"), &[COUNTER]).1.contains("--force"));
        sandbox.ends(1, &format!("{line} --force"), &["broken.v"]);
        assert_eq!(sandbox.read(kept), before);
        sandbox.sabot(&format!("{line} --seed 2 --force"), &[COUNTER]);
        assert_ne!(sandbox.read(kept), before);
    }
    sandbox.write("a/inputs/design/mine.v", "mine");
    sandbox.tool("gzip", &["--keep", "a/inputs/design/mine.v"]);
    sandbox.sabot("run {} --out a --force", &[COUNTER]);
    assert!(sandbox.path("a/inputs/design/mine.v.gz").exists());
    assert_eq!(sandbox.read("a/inputs/design/mine.v"), "mine");
    sandbox.write("mine/results.json", "{}");
    sandbox.ends(1, "run {} --out mine --force", &[COUNTER]);
    assert_eq!(sandbox.read("mine/campaign.toml"), "# mine");
}

#[test]
fn init_writes_the_campaign_that_it_was_given() {
    let sandbox = Sandbox::with(&[("d/v.csv", "rst\n0\n1\n0\n0"), ("c.toml", "")]);
    sandbox.write(
        "d/counter.v",
        std::fs::read(COUNTER.replace("campaign.toml", "counter8.v")).unwrap(),
    );
    sandbox.write("c.toml", "design.files = ['d/counter.v']\nweights = { unit = 'fit', class = { '*' = 2 }, site = { lb01 = 0.5 } }");
    for flags in [
        "d/counter.v",
        "d/counter.v --reset rst --vectors d/v.csv --exhaustive",
        "c.toml --hold rst=0 --margin 9%rel --seed 18446744073709551615",
    ] {
        sandbox.sabot(&format!("init {flags} --out new/c.toml --force"), &[]);
        assert!(sandbox.read("new/c.toml").contains("files = [\"../d/counter.v\"]"));
        assert_eq!(sandbox.json("run new/c.toml", &[]), sandbox.json(&format!("run {flags}"), &[]));
    }
}

#[test]
fn damaged_results_are_refused_and_unfinished_ones_are_read() {
    let sandbox = Sandbox::new();
    let whole = sandbox.exported("run {} --faults 100", &[COUNTER]);
    let records = std::fs::read(sandbox.path("exported/records.bin")).unwrap();
    sandbox.write("exported/records.bin", &records[..records.len() - 1]);
    assert!(sandbox.ends(1, "export exported", &[]).1.contains("records.bin is damaged"));

    let mut description = sandbox.read_json("exported/results.json");
    description["records"] = json!(null);
    let mut undrawable = description.clone();
    undrawable["plan"]["sites"][1]["range"] = json!(0);
    sandbox.write("exported/results.json", undrawable.to_string());
    assert!(sandbox.ends(1, "report exported", &[]).1.contains("`plan.sites"));

    sandbox.write("exported/results.json", description.to_string());
    let (first, warning) = sandbox.ends(0, "export exported", &[]);
    assert!(whole.starts_with(&first) && first.lines().count() == 100);
    assert!(warning.contains("did not finish"));
}

#[test]
fn wrong_usage_ends_with_status_2() {
    for line in [
        "",
        "run",
        "run x --faults 5 --exhaustive",
        "run x --faults 0",
        "run x --model seuu",
        "run x --margin 5",
    ] {
        assert!(Sandbox::new().ends(2, line, &[]).0.is_empty());
    }
}
