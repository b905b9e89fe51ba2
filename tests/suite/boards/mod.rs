//! Boards: their files, their bitstreams and their vendors' scripts.

mod bitstreams;
mod clock_divider;
mod descriptions;
mod planning;
mod serial_line;
mod vendors;

use std::path::Path;

use crate::collector::Board;
use crate::support::{Sandbox, assert_same_lines};

/// Makes `verilog`, which has a module `sabot_board`, the virtual board of a copy of `harness`.
/// The real collector must then get the native engine's records from it.
fn assert_board_works(sandbox: &Sandbox, verilog: &str, more_pins: &str) {
    sandbox.tool("cp", &["-r", "harness", "wrapped"]);
    let adapter = format!(
        "module sabot_top (input clk_i, rst_i, uart_rx_i, output uart_tx_o, busy_o);
           assign busy_o = 1'b1;
           sabot_board board (.clock_i(clk_i), .uart_rx_i(uart_rx_i), .uart_tx_o(uart_tx_o){more_pins});
         endmodule\n"
    );
    sandbox.write("wrapped/sabot_top.v", adapter + verilog);
    let board = Board::start(sandbox, "wrapped");
    let collected = sandbox.exported("collect harness --port {}", &[&board.port]);
    assert_same_lines(&collected, &sandbox.exported("run harness", &[]));
    assert!(collected.contains(",failure,") && collected.contains(",masked,"));
}

/// Yosys's models of the iCE40's cells.
fn ice40_models() -> String {
    let yosys = which::which("yosys").unwrap().canonicalize().unwrap();
    let models = yosys.parent().unwrap().join(Path::new("../share/yosys/ice40/cells_sim.v"));
    format!("`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{}", std::fs::read_to_string(models).unwrap())
}
