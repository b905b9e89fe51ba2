//! With no fault enabled, Yosys proves the instrumented circuit equal to the original, which it
//! reads by itself.

use serde_json::Value;

use crate::support::{COUNTER, Sandbox, design, shared};

/// Generates the harness, and a module that asserts that its faulty circuit is the design.
fn prepare(sandbox: &Sandbox, netlists: &[&str], flags: &str) {
    sandbox.sabot(&format!("generate {{}} {flags} --out harness"), &netlists[..1]);
    let texts = netlists.iter().map(|netlist| std::fs::read_to_string(netlist).unwrap());
    sandbox.write("original.v", texts.collect::<Vec<_>>().join("\n"));

    let manifest = sandbox.read_json("harness/manifest.json");
    let names = |list: &Value| -> Vec<String> { serde_json::from_value(list.clone()).unwrap() };
    let [inputs, outputs, states] =
        ["inputs", "outputs", "states"].map(|key| names(&manifest[key]));
    let clocks = names(&sandbox.json("inspect harness", &[])["clocks"]);
    let mut connections: Vec<_> = clocks.iter().map(|clock| format!(".{clock}(clock)")).collect();
    for (vector, bits) in [("in", &inputs), ("out", &outputs), ("state", &states)] {
        for (index, bit) in bits.iter().enumerate() {
            // The script splits each port into bits, and makes each flip-flop's output a port.
            let suffix = if vector == "state" { ".Q" } else { "" };
            connections.push(format!(".\\{bit}{suffix} ({vector}[{index}])"));
        }
    }
    let (top, connections) = (manifest["plan"]["top"].as_str().unwrap(), connections.join(", "));
    let [inputs, outputs, states] = [inputs, outputs, states].map(|bits| bits.len().max(1) - 1);
    // Equal states make the induction go through. They differ only while a clear overrides one.
    let overridden = if top == "counter8" { "in[0]" } else { "0" };
    sandbox.write(
        "miter.v",
        format!(
            "module miter(input clock, input [{inputs}:0] in, input [255:0] columns);
               wire [{outputs}:0] out, our_out;
               wire [{states}:0] state, our_state;
               {top} original({connections});
               sabot_faulty ours(.clk_i(clock), .init_i(1'b0), .design_clock_i(3'b010), .in_i(in),
                 .rows_i(0), .columns_i(columns), .out_o(our_out), .state_o(our_state));
               always @* assert(out == our_out && ({overridden} || state == our_state));
             endmodule"
        ),
    );
    sandbox.write(
        "prove.ys",
        format!(
            "read_verilog original.v; hierarchy -top {top}; proc; flatten; splitnets -ports
             expose w:*.Q
             read_verilog harness/sabot_faulty.v harness/sabot_saboteur.v; read_verilog -formal miter.v
             hierarchy -top miter; proc; flatten; async2sync; setundef -undriven -zero
             sat -tempinduct -prove-asserts -set-init-zero -maxsteps 4 -verify miter"
        ),
    );
}

/// Whether the proof goes through.
fn prove(sandbox: &Sandbox) -> bool {
    let (proven, log) = sandbox.try_tool("yosys", &["prove.ys"]);
    assert!(
        log.contains(if proven { "Induction step proven: SUCCESS!" } else { "proof did fail" }),
        "{log}"
    );
    assert!(log.contains("Import proof for assert"), "nothing was asserted");
    proven
}

fn assert_equivalent(netlists: &[&str], flags: &str) {
    let sandbox = Sandbox::new();
    prepare(&sandbox, netlists, flags);
    assert!(prove(&sandbox), "{netlists:?} {flags}");
    sandbox.edit("harness/sabot_saboteur.v", "enable_i & fault_i", "enable_i | fault_i");
    assert!(!prove(&sandbox), "a saboteur that is always on went unnoticed");
}

#[test]
fn the_counter() {
    let counter = COUNTER.replace("campaign.toml", "counter8.v");
    for flags in ["--model flip", "--model seu"] {
        assert_equivalent(&[&counter, &design("macro_models.v")], flags);
    }
}

#[test]
fn buses_hierarchy_and_expressions() {
    assert_equivalent(&[&design("structure.v")], "");
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn iscas_circuits() {
    for (file, model) in [
        ("iscas85-v/c880.v", "flip"),
        ("iscas89-v/s27.v", "flip"),
        ("iscas89-v/s1423.v", "flip"),
        ("iscas89-v/s1423.v", "seu"),
    ] {
        let netlist = shared(&format!("corpus/{file}"));
        assert_equivalent(&[&netlist], &format!("--model {model}"));
    }
}
