//! Small files that ask for too much are refused soon, within 2 GiB of address space.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::support::{Sandbox, sample};

/// What `line` prints, with its exit status.
fn under_caps(sandbox: &Sandbox, line: &str) -> String {
    let script = format!("ulimit -v 2097152; ulimit -t 30; \"$0\" {line}; echo \"status $?\"");
    sandbox.tool("sh", &["-c", &script, env!("CARGO_BIN_EXE_sabot")])
}

/// Runs `line` with `input` as the file `input`. It must fail, and say `cause`.
#[track_caller]
fn refused(sandbox: &Sandbox, line: &str, input: impl AsRef<[u8]>, cause: &str) {
    sandbox.write("input", input);
    let said = under_caps(sandbox, line);
    assert!(said.starts_with("status 1\n") && said.contains(cause), "no {cause:?} in {said:.2000}");
}

#[track_caller]
fn design_refused(input: impl AsRef<[u8]>, cause: &str) {
    refused(&Sandbox::new(), "inspect input", input, cause);
}

fn module(body: &str) -> String {
    format!("module m (input a, output y);\n{body}\nendmodule\n")
}

/// `text` for each number from 1 to `count`, with it for `{n}` and the one before for `{m}`.
fn numbered(count: usize, text: &str) -> String {
    let one = |n: usize| text.replace("{n}", &n.to_string()).replace("{m}", &(n - 1).to_string());
    (1..=count).map(one).collect()
}

#[test]
fn hierarchies() {
    let tree = |levels, leaf| {
        let level = "module t{n} (input a, output y); t{m} l (a, n), r (n, y); endmodule\n";
        format!("module t0 (input a, output y); {leaf} endmodule\n{}", numbered(levels, level))
    };
    design_refused(tree(60, "not (y, a);"), "20000000 instances");
    design_refused(tree(12, "wire [1048575:0] p, q; assign p = q;"), "100000000 nets");
    for (last, cause) in [("999", "20000000 instances"), ("N", "100000000 nets")] {
        let level = "module t{n} #(parameter N = 999) (input a); t{m} u[LAST:0] (a); endmodule\n";
        let levels = numbered(4, &level.replace("LAST", last));
        design_refused(format!("module t0 (input a); not (y, a); endmodule {levels}"), cause);
    }
    // Each instance adds only 100 levels to one that has been met before.
    let chain = numbered(20_000, "module t{n} (input a); t{m} u (a); endmodule\n");
    let top = module(&numbered(200, "t{n}00 u{n} (a);\n"));
    design_refused(format!("module t0 (input a); not (y, a); endmodule {chain}{top}"), "deep");
}

#[test]
fn a_long_array_on_a_bus_is_read_in_linear_time() {
    let wide = "module m (input [99999:0] a, output [99999:0] y); not g[99999:0] (y, a); endmodule";
    refused(&Sandbox::new(), "inspect input --reset none", wide, "no input `none`");
}

#[test]
fn macros_and_includes() {
    let doubling = numbered(50, "`define D{n} `D{m} `D{m}\n");
    for (first, body) in [
        ("a, a, a, a, a, a, a, a,", "assign y = {`D50 a};"),
        ("", "`D50"),
        ("", "reg y; always @* y = a; `D50"),
    ] {
        design_refused(format!("`define D0 {first}\n{doubling}{}", module(body)), "without end");
    }
    let sandbox = Sandbox::with(&[("0.vh", "")]);
    for number in 1..=40 {
        sandbox
            .write(&format!("{number}.vh"), format!("`include \"{}.vh\"\n", number - 1).repeat(2));
    }
    refused(&sandbox, "inspect input", "`include \"40.vh\"", "without end");
}

#[test]
fn buses_constants_and_expressions() {
    design_refused(module("assign y = {2147483647{a}};"), "2147483647 bits");
    design_refused(module(&numbered(5000, "wire [1048575:0] w{n};\n")), "100000000 nets");
    design_refused(module(&"assign y = 1048576'b0;\n".repeat(20_000)), "constants have more");
    design_refused(module(&numbered(20_000, "parameter [1048575:0] P{n} = 0;\n")), "100000000");
    design_refused(module(&format!("{} u (.A(a), .Y(y));", "x".repeat(2_000_000))), "unknown cell");
}

#[test]
fn memories() {
    design_refused(module("SB_RAM40_4K ram[99999:0] (.WCLK(a), .WE(a));"), "RAMs would take");
    let json = std::fs::read_to_string(sample("ring.json")).unwrap();
    let with =
        |key: &str, value: &str| json.replace(&format!("{key}\": 1"), &format!("{key}\": {value}"));
    design_refused(with("WR_PORTS", "2147483648"), "without a clock");
    design_refused(with("WIDTH", "2147483648"), "over 268435456 bits");
    let many_ports = with("RD_PORTS", "9999").replace("SIZE\": 2", "SIZE\": 65536");
    refused(&Sandbox::new(), "inspect input --expand-memories 65536", many_ports, "bits and ports");
}

#[test]
fn a_gzip_bomb_is_refused_but_text_that_packs_well_is_read() {
    let packed = |text: String| {
        let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(text.as_bytes()).and_then(|()| encoder.finish()).unwrap()
    };
    let blanks = packed(" ".repeat(1 << 20));
    design_refused(blanks.repeat(10_000), "more than 1 GiB");
    let sandbox = Sandbox::new();
    sandbox.write("m.v.gz", [blanks, packed(module("not (y, a);"))].concat());
    assert_eq!(sandbox.json("inspect m.v.gz", &[])["sites"], 1);
}

#[test]
fn a_crash_of_yosys_is_named() {
    let sandbox = Sandbox::with(&[("m.v", &module("reg y; always @* y = a;"))]);
    sandbox.stand_in("yosys", "kill -KILL $$");
    assert!(
        sandbox.ends(1, "inspect m.v", &[]).1.contains("Yosys crashed on the design (signal: 9")
    );
}

#[test]
fn edif_and_json() {
    design_refused("(edif ".repeat(100_000), "more than 200 deep");
    let cell = |name: &str, ports: &str, contents: &str| {
        format!("(cell {name} (view v (interface {ports}) (contents {contents})))")
    };
    let ports = |count| numbered(count, "(port (array p{n} 1048576) (direction input))");
    let instance = "(instance u{n} (viewRef v (cellRef c)))
        (net n{n} (joined (portRef (member p1 0) (instanceRef u{n}))))";
    for cells in [
        cell("top", &ports(500), ""),
        cell("c", &ports(1), "") + &cell("top", "", &numbered(500, instance)),
    ] {
        design_refused(format!("(edif e (library work {cells}))"), "100000000 nets");
    }
    let deep = format!("{}{}", "[".repeat(100_000), "]".repeat(100_000));
    let json = r#"{"modules": {"m": {"attributes": {"top": DEEP}}}}"#.replace("DEEP", &deep);
    design_refused(json, "recursion limit");
}

#[test]
fn liberty() {
    let sandbox = Sandbox::with(&[("m.v", &module("c u (.A(a), .Y(y));"))]);
    let internal = |function: &str| {
        let pin = format!("pin (n{{n}}) {{ direction : internal; function : \"{function}\"; }}\n");
        format!("pin (A, n0) {{ direction : input; }} {}", numbered(9999, &pin))
    };
    for (pins, cause) in [
        ("group () {".repeat(100_000), "at most 64 deep"),
        (internal("n{m} ^ n{m}"), "over 16384 operands"),
        (internal("n{m} ^ A"), "over 32 internal pins"),
        ("pin (A[2147483647]) { direction : input; }".into(), "2147483648 bits"),
    ] {
        let library = format!("library (l) {{ cell (c) {{ {pins} }} }}");
        refused(&sandbox, "inspect m.v --lib input", library, cause);
    }
}

#[test]
fn workloads() {
    let sandbox = Sandbox::new();
    std::fs::copy(sample("ring.v"), sandbox.path("ring.v")).unwrap();
    let line = "inspect ring.v --vectors input";
    refused(&sandbox, line, format!("rst,a\n0,{}", "9".repeat(20_000_000)), "wider than any bus");

    let vcd = std::fs::read_to_string(sample("ring.vcd")).unwrap();
    refused(&sandbox, line, vcd.replace("wire 2 #", "wire 2147483647 #"), "2147483647 bits");
    let scopes = ["$scope module a $end\n", "$upscope $end\n"].map(|line| line.repeat(2000));
    refused(&sandbox, line, scopes.concat() + &vcd, "more than 1000 deep");

    // The length of the block after the header, and the count of signals in the one after that.
    let fst = std::fs::read(sample("ring.fst")).unwrap();
    for (place, size) in [(331, u64::MAX), (331, 0), (467, 1 << 40)] {
        let changed = [&fst[..place], &size.to_be_bytes(), &fst[place + 8..]].concat();
        refused(&sandbox, line, changed, "damaged waveform");
    }
}

#[test]
fn a_large_ram_runs_within_the_cap_and_what_cannot_is_refused_with_advice() {
    let ram = r"module m (input clk, input [17:0] at, input [31:0] d, input we, output [31:0] q);
          \$mem_v2 #(.SIZE(262144), .WIDTH(32), .ABITS(18), .RD_PORTS(1), .WR_PORTS(1),
              .WR_CLK_ENABLE(1'b1), .WR_CLK_POLARITY(1'b1), .INIT(0)) ram (.RD_ADDR(at), .RD_DATA(q),
              .WR_CLK(clk), .WR_ADDR(at), .WR_EN({32{we}}), .WR_DATA(d));
        endmodule";
    let sandbox = Sandbox::new();
    let run = "run input --model seu --faults 1000 --threads 1";
    refused(&sandbox, &format!("{run} --cycles 200000000"), ram, "shorten the run with `--cycles`");
    refused(&sandbox, &format!("{run} --expand-memories 9000000"), ram, "`--boundary ram`");
    let said = under_caps(&sandbox, &format!("{run} --cycles 20000 --json"));
    assert!(said.contains("status 0\n") && said.contains("\"faults\": 1000"), "{said:.2000}");
}

#[test]
fn sure_models() {
    for (model, cause) in [
        (format!("1,2 = {}", "(".repeat(100_000)), "nested too deeply"),
        ("IF 1 THEN ".repeat(100_000), "nested too deeply"),
        ("A = 1 TO 1E9 BY 1; 1,2 = A;".into(), "1,000 points"),
        (numbered(200_000, "{m},{n} = 1;\n"), "the solver takes 1500"),
        ("1,1 = 1;\n".repeat(200_000), "no death state"),
    ] {
        refused(&Sandbox::new(), "markov input", model, cause);
    }
}

#[test]
fn counts_in_results() {
    let sandbox = Sandbox::new();
    sandbox.sabot("run {} --faults 10 --out results", &[&sample("ring.v")]);
    let sound = sandbox.read_json("results/results.json");
    for (key, count, cause) in [
        ("/records/count", u64::MAX, "it has 10 records"),
        ("/plan/max_faults", u64::MAX, "`plan.max_faults`"),
        ("/plan/cycles", u32::MAX.into(), "`plan.cycles`"),
    ] {
        let mut description = sound.clone();
        *description.pointer_mut(key).unwrap() = count.into();
        sandbox.write("results/results.json", description.to_string());
        refused(&sandbox, "report results", "", cause);
    }
}
