//! Verilog as vendors' tools write it, against Icarus.

use crate::icarus::{Testbench, difference, yosys_model};
use crate::support::{Sandbox, shared};

#[test]
fn defparams_port_aliases_and_modules_in_several_files() {
    let top = "module top (clk, in, out);
          input clk; input [3:0] in; output [3:0] out;
          part #() first (.pair(in[1:0]), .other(in[2]), .y(out[0]));
          part second (.pair({in[0], in[3]}), .other(in[2]), .y(out[1]));
          defparam second.table_cell.INIT = 8'h1e;
          FDSE stored (.C(clk), .CE(in[3]), .S(1'b0), .D(out[1]), .Q(out[2]));
          defparam stored.IS_D_INVERTED = 1'b1;
          assign out[3] = ~out[2];
        endmodule";
    let part = "module part (.pair({a, b}), .other(\\c.d ), y);
          input a, b, \\c.d ; output y;
          LUT3 #(.INIT(8'hca)) table_cell (.I0(a), .I1(b), .I2(\\c.d ), .O(y));
        endmodule
        module glbl (); tri1 pulled; reg level; initial begin level = 1; #100 level = 0; end endmodule";
    let sandbox = Sandbox::with(&[("top.v", top), ("part.v", part)]);
    // Icarus 11 does not read an empty list of parameters.
    sandbox.write("plain.v", top.replace("#() ", ""));
    let files = ["plain.v", "part.v", &yosys_model("xilinx/cells_sim.v")];
    Testbench::new("top", 4, 4).record(&sandbox, &files, "vcd");
    assert_eq!(difference(&sandbox, "top.v part.v", &[]), None);
    let classes = serde_json::json!({ "FDSE": 1, "LUT3": 2, "assign": 1 });
    assert_eq!(sandbox.json("inspect part.v top.v", &[])["classes"], classes);
}

#[test]
#[ignore = "needs SABOT_SHARED"]
fn a_vivado_netlist() {
    let netlist = shared("corpus/xilinx/uart_transmitter_tb_time_synth.v");
    let wrapper = "module top (input clk, input [15:0] in, output [1:0] out);
          uart_transmitter dut (.clk(clk), .reset(&in[15:2]), .Tx_DATA(in[7:0]), .baud_select(3'd7),
            .Tx_WR(in[8]), .Tx_EN(1'b1), .TxD(out[0]), .Tx_BUSY(out[1]));
        endmodule";
    let sandbox = Sandbox::with(&[("top.v", wrapper)]);
    let files = ["top.v", &netlist, &yosys_model("xilinx/cells_sim.v")];
    Testbench { cycles: 20_000, ..Testbench::new("top", 16, 2) }.record(&sandbox, &files, "vcd");
    assert_eq!(difference(&sandbox, "top.v {}", &[&netlist]), None);
}
