//! The RV32I example, against Icarus on its RTL and against this machine's own processor.

use serde_json::json;

use crate::support::{Sandbox, assert_same_lines, design};

/// `+word`, `+bit` and `+cycle` upset a bit of the RAM.
const TESTBENCH: &str = r#"module testbench;
      reg clk = 0, rst = 1;
      wire [31:0] result;
      wire done, trap;
      integer cycle, word, position, upset_cycle;
      riscv #(`PROGRAM) dut (clk, rst, result, done, trap);
      initial begin
        for (word = 0; word < 32; word = word + 1) dut.cpu.registers[word] = 0;
        if (!($value$plusargs("word=%d", word) && $value$plusargs("bit=%d", position)
              && $value$plusargs("cycle=%d", upset_cycle))) upset_cycle = -9;
        for (cycle = -4; cycle < 200000 && (cycle < 0 || !done && !trap); cycle = cycle + 1) begin
          rst = cycle < 0;
          if (cycle == upset_cycle) dut.ram[word][position] = !dut.ram[word][position];
          #1 clk = 0;
          #1 clk = 1;
          #1;
        end
        $display("%0d %0d %0d", done, cycle, result);
      end
    endmodule"#;

fn example() -> Sandbox {
    let sandbox = Sandbox::with(&[("testbench.v", TESTBENCH)]);
    sandbox.sabot("init --example riscv", &[]);
    sandbox
}

/// The cycle in which `done` rose and the result, unless the processor trapped or hung.
fn in_icarus(sandbox: &Sandbox, program: &str, upset: &[String]) -> Option<(u64, u64)> {
    let program = format!("-DPROGRAM=\"{program}.hex\"");
    sandbox.tool("iverilog", &[&program, "-o", "testbench.vvp", "testbench.v", "riscv.v"]);
    let printed = sandbox.tool("vvp", &[&["-n".into(), "testbench.vvp".into()], upset].concat());
    let numbers: Vec<u64> =
        printed.split_whitespace().map(|n| n.parse().expect(&printed)).collect();
    (numbers[0] == 1).then(|| (numbers[1], numbers[2]))
}

#[test]
fn its_instructions_compute_what_this_machines_do() {
    let sandbox = example();
    let source = std::fs::read_to_string(design("instructions.c")).unwrap();
    sandbox.write("instructions.c", &source);
    sandbox.tool("bash", &["compile", "instructions.c"]);
    let printing = "#undef main\n#include <stdio.h>\nint main(void) { printf(\"%u\", hashed()); }";
    sandbox.write("native.c", format!("#define main hashed\n#line 1\n{source}\n{printing}"));
    sandbox.tool("cc", &["native.c", "-o", "native"]);
    let expected = sandbox.tool::<&str>(sandbox.path("native").to_str().unwrap(), &[]);
    assert_eq!(in_icarus(&sandbox, "instructions", &[]).unwrap().1.to_string(), expected);
}

#[test]
fn its_program_adds_up_the_primes_and_is_what_its_source_compiles_to() {
    let sandbox = example();
    let is_prime = |number: &u64| (2..*number).all(|divisor| !number.is_multiple_of(divisor));
    let sum: u64 = (2..2000).filter(is_prime).sum();
    assert_eq!(in_icarus(&sandbox, "primes", &[]).unwrap().1, sum);
    // Another compiler may choose other instructions.
    sandbox.tool("bash", &["compile", "primes.c"]);
    assert_eq!(in_icarus(&sandbox, "primes", &[]).unwrap().1, sum);
}

#[test]
fn upsets_in_its_netlist_end_as_in_icarus_and_need_no_tool() {
    let sandbox = example();
    let (golden_cycle, golden_result) = in_icarus(&sandbox, "primes", &[]).unwrap();
    let mut run = sandbox
        .command("run . --faults 12 --include ram[1?][*] --include ram[40][*] --out r --json", &[]);
    let summary: serde_json::Value =
        serde_json::from_slice(&run.env("PATH", "").output().unwrap().stdout).unwrap();
    assert_eq!(summary["cycles"], json!(golden_cycle + 1));
    assert!((1..12).contains(&summary["failure"].as_u64().unwrap()), "{summary}");
    for row in sandbox.rows("export r") {
        let place: Vec<_> = row["site"].split(['[', ']']).collect();
        let upset = [("word", place[1]), ("bit", place[3]), ("cycle", &row["cycle"])];
        let ended = in_icarus(&sandbox, "primes", &upset.map(|(name, n)| format!("+{name}={n}")));
        assert_eq!(row["done"].parse::<u64>().ok(), ended.map(|(cycle, _)| cycle), "{row:?}");
        let is_right = ended.is_some_and(|(_, result)| result == golden_result);
        assert_eq!(row["outcome"] != "failure", is_right, "{row:?}");
    }
}

#[test]
fn its_netlist_gives_the_records_of_its_rtl() {
    let sandbox = example();
    let listed =
        sandbox.exported("run . --faults 300 --exclude ram[???][*] --exclude ram[????][*]", &[]);
    sandbox.write("faults.csv", &listed);
    sandbox.edit("campaign.toml", "riscv.blif", "riscv.v");
    let from_rtl = sandbox.exported("run . --fault-list faults.csv", &[]);
    // The two have other classes, and number their sites in other orders.
    let endings = |records: &str| -> String {
        let without = |row: &str| {
            let columns = row.split(',').enumerate().filter(|(index, _)| ![1, 7].contains(index));
            columns.map(|(_, text)| text).collect::<Vec<_>>().join(",") + "\n"
        };
        records.lines().map(without).collect()
    };
    assert!(["wrong_result", "hang", "late"].iter().all(|ending| listed.contains(ending)));
    assert_same_lines(&endings(&from_rtl), &endings(&listed));
}
