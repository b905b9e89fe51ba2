//! Icarus runs a design under random inputs, and sabot's golden run must match its waveform.

use crate::support::Sandbox;

/// Outputs are not compared while Icarus's registers may still be unknown.
const WARM_UP: usize = 24;

/// A module with the ports `clk`, `in` and `out`.
pub struct Testbench<'a> {
    pub top: &'a str,
    pub inputs: usize,
    pub outputs: usize,
    pub cycles: usize,
    /// The period of a port `slow`, in cycles of `clk` as a fraction, and the half cycles that it is ahead.
    pub slow: Option<(usize, usize, usize)>,
    /// The first bit and the width of each field of `in` that is an address. Its bits are alike but
    /// for at most one, so that each pin moves on its own and yet reads find what was written.
    pub addresses: &'a [(usize, usize)],
}

impl<'a> Testbench<'a> {
    pub fn new(top: &'a str, inputs: usize, outputs: usize) -> Self {
        Self { top, inputs, outputs, cycles: 400, slow: None, addresses: &[] }
    }

    /// Writes `wave.vcd`, or `wave.fst` if that is `format`. `arguments` are Icarus's.
    pub fn record(&self, sandbox: &Sandbox, arguments: &[&str], format: &str) {
        let Self { top, inputs, outputs, cycles, .. } = *self;
        let (slow_port, (period, per, ahead)) =
            self.slow.map_or(("", (1, 1, 0)), |slow| (", .slow(slow)", slow));
        let random = vec!["$random"; inputs.div_ceil(32)].join(", ");
        let address = |&(first, width): &(usize, usize)| {
            format!(
                "drawn[{first} +: {width}] = (1 << {{$random}} % ({width} + 1)) ^ -($random & 1);"
            )
        };
        let addresses: String = self.addresses.iter().map(address).collect();
        let text = format!(
            "module testbench;
               reg clk = 0, slow = 1;
               reg [{inputs}-1:0] in = 0, drawn;
               wire [{outputs}-1:0] raw;
               integer cycle = 0, known = 0, i;
               wire [{outputs}-1:0] out = cycle < {WARM_UP} ? {{{outputs}{{1'bx}}}} : raw;
               {top} dut (.clk(clk), .in(in), .out(raw){slow_port});
               initial begin
                 $dumpfile(\"wave.{format}\"); $dumpvars(1, testbench);
                 for (cycle = 0; cycle < {cycles}; cycle = cycle + 1) begin
                   #1 if (cycle > 0) begin drawn = {{{random}}}; {addresses} in = drawn; end
                   #4 {{clk, slow}} = {{1'b0, (2 * cycle + 1 + {ahead}) * {per} / {period} % 2 == 0}};
                   #4 for (i = 0; i < {outputs}; i = i + 1) known = known + (^out[i] !== 1'bx);
                   #1 {{clk, slow}} = {{1'b1, (2 * cycle + 2 + {ahead}) * {per} / {period} % 2 == 0}};
                 end
                 #1 $display(\"known %0d\", known);
               end
             endmodule"
        );
        sandbox.write("testbench.v", text);
        let options = ["-g2012", "-s", "testbench", "-o", "testbench.vvp", "testbench.v"];
        sandbox.tool("iverilog", &[&options, arguments].concat());
        let printed = sandbox.tool("vvp", &["-n", "testbench.vvp", &format!("-{format}")]);
        let known: usize = printed.rsplit("known ").next().unwrap().trim().parse().unwrap();
        assert!(
            known > (cycles - WARM_UP) * outputs * 3 / 4,
            "too few outputs are known to compare"
        );
    }
}

/// What sabot says is different from `wave.vcd`, if anything is.
pub fn difference(sandbox: &Sandbox, design: &str, values: &[&str]) -> Option<String> {
    let (_, warnings) =
        sandbox.ends(0, &format!("run {design} --vectors wave.vcd --faults 1"), values);
    assert!(!warnings.contains("outputs are constant"), "{warnings}");
    warnings.lines().find(|line| line.contains("differs from the waveform")).map(str::to_owned)
}

/// A file in Yosys's folder of cell models.
pub fn yosys_model(file: &str) -> String {
    let paths = std::env::var_os("PATH").unwrap();
    let program = std::env::split_paths(&paths)
        .map(|folder| folder.join("yosys"))
        .find(|path| path.is_file());
    let program = program.expect("tests/run installs yosys").canonicalize().unwrap();
    format!("{}/../share/yosys/{file}", program.parent().unwrap().display())
}
