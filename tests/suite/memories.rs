//! Memories in RTL, and the families' RAMs, against Icarus.

use crate::icarus::{Testbench, difference, yosys_model};
use crate::support::{Sandbox, design};

#[test]
fn rtl_memories_and_their_mapping_to_each_family_match_the_rtl_in_icarus() {
    let (sandbox, rtl) = (Sandbox::new(), design("memories.sv"));
    Testbench::new("memories", 32, 48).record(&sandbox, &[&rtl], "vcd");
    assert_eq!(difference(&sandbox, "{}", &[&rtl]), None);
    assert_eq!(
        sandbox.json("inspect {}", &[&rtl])["memory_bits"],
        512 * 18 + 2048 * 4 + 32 * 6 + 6 * 8 + 16 * 5
    );
    for (synthesis, classes) in [
        ("synth_xilinx", &["RAMB18E1", "RAM32M", "SRLC32E"][..]),
        ("synth_ice40", &["SB_RAM40_4K"]),
    ] {
        sandbox.tool("yosys", &["-q", "-p", synthesis, "-o", "mapped.json", &rtl]);
        let found = sandbox.json("inspect mapped.json --model seu", &[]);
        assert!(classes.iter().all(|class| found["classes"][class].is_u64()), "{found}");
        assert_eq!(difference(&sandbox, "mapped.json --model seu", &[]), None, "{synthesis}");
    }
}

#[test]
fn xilinx_block_rams_of_every_width_match_the_rtl_that_yosys_maps_to_them() {
    // Yosys 0.23 miswires the parity pins that carry bits 44 and up of a 72-bit port.
    let shapes = [(14, 1), (13, 2), (11, 9), (9, 36), (10, 36), (9, 44), (11, 18)];
    let (mut body, mut outputs) = (String::new(), 0);
    for (number, (address_bits, width)) in shapes.into_iter().enumerate() {
        // As `Testbench::addresses` has them, for a width of each RAM's own.
        let address = |first: usize| {
            format!(
                "({address_bits}'d1 << in[{first} +: 4]) ^ {{{address_bits}{{in[{first} + 4]}}}}"
            )
        };
        let (written, read) = (address(0), address(72));
        body += &format!(
            "(* ram_style = \"block\" *) reg [{width}-1:0] ram{number} [0:2**{address_bits}-1];
             initial for (i = 0; i <= {address_bits}; i = i + 1)
               {{ram{number}[2**i % 2**{address_bits}], ram{number}[2**{address_bits}-1 - 2**i % 2**{address_bits}]}} = {{5{{(i + 32'd1) * 32'h9e3779b9}}}};
             always @(posedge clk) if (in[6]) ram{number}[{written}] <= in[71:8];
             always @(posedge clk) if (in[7]) out[{outputs} +: {width}] <= ram{number}[{read}];\n"
        );
        outputs += width;
    }
    let rtl = format!(
        "module rams (input clk, input [76:0] in, output reg [{outputs}-1:0] out); integer i; {body} endmodule"
    );
    let sandbox = Sandbox::with(&[("rams.v", &rtl)]);
    Testbench::new("rams", 77, outputs).record(&sandbox, &["rams.v"], "vcd");
    sandbox.tool("yosys", &["-q", "-p", "synth_xilinx", "-o", "mapped.json", "rams.v"]);
    assert!(sandbox.read("mapped.json").contains("\"type\": \"RAMB36E1\""));
    assert_eq!(difference(&sandbox, "mapped.json --model seu", &[]), None);
}

#[test]
fn xilinx_write_modes_resets_and_registers_match_the_data_sheet() {
    let mut body = String::new();
    let modes =
        [("WRITE_FIRST", 0, "RSTREG"), ("READ_FIRST", 1, "RSTREG"), ("NO_CHANGE", 1, "REGCE")];
    for (number, (mode, registered, priority)) in modes.into_iter().enumerate() {
        body += &format!(
            "RAMB18E1 #(.READ_WIDTH_A(18), .WRITE_WIDTH_A(18), .WRITE_MODE_A(\"{mode}\"), .DOA_REG({registered}),
               .RSTREG_PRIORITY_A(\"{priority}\"), .INIT_A(18'h12345), .SRVAL_A(18'h2abcd)) ram{number} (
               .CLKARDCLK(clk), .ENARDEN(in[0]), .REGCEAREGCE(in[1]), .RSTRAMARSTRAM(&in[3:2]), .RSTREGARSTREG(&in[5:4]),
               .WEA(in[7:6]), .ADDRARDADDR({{in[41:32], in[11:8]}}), .DIPADIP(in[15:14]), .DIADI(in[31:16]),
               .DOADO(out[18 * {number} +: 16]), .DOPADOP(out[18 * {number} + 16 +: 2]));\n"
        );
    }
    let netlist =
        format!("module rams (input clk, input [41:0] in, output [53:0] out); {body} endmodule");
    let sandbox = Sandbox::with(&[("rams.v", &netlist)]);
    Testbench { addresses: &[(32, 10)], ..Testbench::new("rams", 42, 54) }.record(
        &sandbox,
        &["rams.v", &design("ram_models.v")],
        "vcd",
    );
    assert_eq!(difference(&sandbox, "rams.v --model seu", &[]), None);
}

/// `.{name}0({bus}[first]), .{name}1(…), …`, since this family's RAMs have no bus ports.
fn pins(name: &str, width: usize, bus: &str, first: usize) -> String {
    (0..width).map(|bit| format!(".{name}{bit}({bus}[{}]), ", first + bit)).collect()
}

#[test]
fn proasic3_rams_match_the_data_sheet() {
    let header = "module rams (input clk, input [77:0] in, output [35:0] out);
        wire [11:0] a = in[65:54], b = in[77:66];
        wire [17:0] da = in[25:8], db = in[43:26];
        wire reset_n = |in[48:44];";
    let model = |widths: (usize, usize), controls: &str| {
        format!(
            "{header} proasic3_ram #({}, {}) ram (clk, reset_n, a, b, da, db, {controls}, out[17:0], out[35:18]); endmodule",
            widths.0, widths.1
        )
    };
    let mut cases = Vec::new();
    for (code_a, code_b) in [(3, 3), (0, 2), (1, 3)] {
        let netlist = format!(
            "{header} wire [3:0] w = 4'd{}; assign {{out[35:27], out[17:9]}} = 0;
             RAM4K9 ram ({}{}{}{}{}{}{}{} .BLKA(in[49]), .BLKB(in[50]), .WENA(in[51]), .WENB(in[52]), .WMODEA(in[53]),
               .WMODEB(1'b0), .PIPEA(1'b0), .PIPEB(1'b1), .CLKA(clk), .CLKB(clk), .RESET(reset_n)); endmodule",
            code_a + 4 * code_b,
            pins("WIDTHA", 2, "w", 0), pins("WIDTHB", 2, "w", 2), pins("ADDRA", 12, "a", 0), pins("ADDRB", 12, "b", 0),
            pins("DINA", 9, "da", 0), pins("DINB", 9, "db", 0), pins("DOUTA", 9, "out", 0), pins("DOUTB", 9, "out", 18),
        );
        let controls = "!in[49] && !in[51], !in[50] && !in[52], !in[49] && in[51], !in[50] && in[52], in[53], 1'b0, 1'b0, 1'b1";
        cases.push((netlist, model(([1, 2, 4, 9][code_a], [1, 2, 4, 9][code_b]), controls)));
    }
    for (written, read) in [(2, 2), (1, 2), (2, 1)] {
        let netlist = format!(
            "{header} wire [3:0] w = 4'd{}; assign out[17:0] = 0;
             RAM512X18 ram ({}{}{}{}{}{} .WEN(in[49]), .REN(in[50]), .PIPE(1'b0), .WCLK(clk), .RCLK(clk), .RESET(reset_n)); endmodule",
            written + 4 * read,
            pins("WW", 2, "w", 0), pins("RW", 2, "w", 2), pins("WADDR", 9, "a", 0), pins("RADDR", 9, "b", 0),
            pins("WD", 18, "da", 0), pins("RD", 18, "out", 18),
        );
        cases.push((
            netlist,
            model((9 * written, 9 * read), "!in[49], 1'b0, 1'b0, !in[50], 1'b0, 1'b0, 1'b0, 1'b0"),
        ));
    }
    for (netlist, model) in cases {
        let sandbox = Sandbox::with(&[("rams.v", &netlist), ("model.v", &model)]);
        Testbench {
            addresses: &[(54, 12), (66, 12)],
            cycles: 1000,
            ..Testbench::new("rams", 78, 36)
        }
        .record(&sandbox, &["model.v", &design("ram_models.v")], "vcd");
        assert_eq!(difference(&sandbox, "rams.v", &[]), None, "{model}");
        assert_eq!(sandbox.json("inspect rams.v", &[])["memory_bits"], 4608);
    }
}

#[test]
fn the_ice40_single_port_ram_matches_yosyss_model() {
    let netlist = "module ram (input clk, input [45:0] in, output [15:0] out);
          SB_SPRAM256KA ram (.ADDRESS(in[45:32]), .DATAIN(in[31:16]), .MASKWREN(in[5:2] | in[13:10]), .WREN(&in[8:6]),
            .CHIPSELECT(in[9] | in[0]), .CLOCK(clk), .STANDBY(1'b0), .SLEEP(1'b0), .POWEROFF(1'b1), .DATAOUT(out));
        endmodule";
    let sandbox = Sandbox::with(&[("ram.v", netlist)]);
    let arguments = ["-DNO_ICE40_DEFAULT_ASSIGNMENTS", "ram.v", &yosys_model("ice40/cells_sim.v")];
    Testbench { addresses: &[(32, 14)], cycles: 5000, ..Testbench::new("ram", 46, 16) }
        .record(&sandbox, &arguments, "vcd");
    assert_eq!(difference(&sandbox, "ram.v", &[]), None);
}

/// Waveforms cannot tell if all ports have one wrong order of address pins. Sites' names can.
#[test]
fn each_address_pin_reads_the_word_that_the_sites_name() {
    let proasic3 = |ports: &[(&str, usize, &str)]| -> String {
        ports.iter().map(|&(name, width, bus)| pins(name, width, bus, 0)).collect()
    };
    let dual_port = format!(
        "RAM4K9 ram ({} .DOUTA0(q[0]), .WIDTHA0(1'b1), .WIDTHA1(1'b1), .BLKA(1'b0), .WENA(1'b1), .BLKB(1'b1), .CLKA(clk), .RESET(1'b1))",
        proasic3(&[("ADDRA", 9, "at")])
    );
    let two_port = format!(
        "RAM512X18 ram ({} .RD0(q[0]), .RW0(1'b1), .RW1(1'b0), .WW0(1'b1), .WW1(1'b0), .REN(1'b0), .WEN(1'b1), .RCLK(clk), .RESET(1'b1))",
        proasic3(&[("RADDR", 9, "at")])
    );
    let xilinx = |class: &str, first: &str| {
        format!(
            "{class} #(.READ_WIDTH_A(9), .WRITE_WIDTH_A(9)) ram (.CLKARDCLK(clk), .ENARDEN(1'b1), .ADDRARDADDR({{{first}at, 3'b0}}), .DOADO(q))"
        )
    };
    for (cell, address_bits, latency) in [
        (&*dual_port, 9, 1),
        (&two_port, 9, 1),
        (&xilinx("RAMB18E1", ""), 11, 1),
        (&xilinx("RAMB36E1", "1'b1, "), 12, 1),
        ("RAM64M ram (.WCLK(clk), .WE(1'b0), .ADDRA(at), .DOA(q[0]))", 6, 0),
        ("RAM128X1D ram (.WCLK(clk), .WE(1'b0), .DPRA(at), .DPO(q[0]))", 7, 0),
        ("TRELLIS_DPR16X4 ram (.WCK(clk), .WRE(1'b0), .RAD(at), .DO(q[3:0]))", 4, 0),
        ("SB_RAM40_4K ram (.RCLK(clk), .RE(1'b1), .RADDR({3'b0, at}), .RDATA(q))", 8, 1),
        (
            "SB_SPRAM256KA ram (.CLOCK(clk), .CHIPSELECT(1'b1), .POWEROFF(1'b1), .ADDRESS(at), .DATAOUT(q))",
            14,
            1,
        ),
    ] {
        let width = if cell.starts_with("RAMB36") { 32 } else { 16 };
        let netlist = format!(
            "module top (input clk, input [{address_bits}-1:0] at, output y);
               wire [{width}-1:0] q; {cell}; assign y = q[0];
             endmodule"
        );
        // Cycle k reads word 2^k, whose first bit was upset in cycle 0.
        let words = || (0..address_bits).map(|pin| 1 << pin);
        let vectors: String = words().map(|word| format!("{word}\n")).collect();
        let faults: String = words().map(|word| format!("ram[{word}][0],0\n")).collect();
        let sandbox = Sandbox::with(&[
            ("top.v", &netlist),
            ("v.csv", &format!("at\n{vectors}0")),
            ("f.csv", &format!("site,cycle\n{faults}")),
        ]);
        let records =
            sandbox.exported("run top.v --model seu --vectors v.csv --fault-list f.csv", &[]);
        let seen = records.lines().skip(1).map(|row| row.split(',').nth(4).unwrap().parse().ok());
        let expected = (0..address_bits).map(|pin| Some(pin + latency));
        assert_eq!(seen.collect::<Vec<_>>(), expected.collect::<Vec<_>>(), "{cell}");
    }
}

#[test]
fn a_memorys_bits_are_seu_sites_on_both_engines() {
    let rtl = "module file (input clk, write, input [1:0] at, input [2:0] data, output [2:0] q);
          reg [2:0] ram [0:3];
          always @(posedge clk) if (write) ram[at] <= data;
          assign q = ram[1];
        endmodule";
    // Word 1 is always read, word 2 is overwritten in the last cycle, and the rest are never touched.
    let sandbox =
        Sandbox::with(&[("file.v", rtl), ("v.csv", "write,at,data\n0,0,0\n1,1,5\n1,2,7")]);
    let flags = "file.v --vectors v.csv --exhaustive --model seu";
    let records = sandbox.exported(&format!("run {flags}"), &[]);
    for (word, outcome) in ["latent", "failure", "masked", "latent"].into_iter().enumerate() {
        let own = records.lines().filter(|row| row.starts_with(&format!("ram[{word}][")));
        assert_eq!(own.filter(|row| row.contains(outcome)).count(), 9, "{records}");
    }
    assert_eq!(sandbox.json(&format!("verify {flags}"), &[])["faults"], 36);
}

#[test]
fn a_block_ram_verifies_with_faults_on_its_bits_and_on_its_clock() {
    let netlist = "module ram (input clk, input [23:0] in, output [15:0] out);
          SB_GB tree (.USER_SIGNAL_TO_GLOBAL_BUFFER(clk), .GLOBAL_BUFFER_OUTPUT(c));
          SB_RAM40_4K ram (.RCLK(c), .WCLK(c), .RE(in[0]), .WE(in[1]), .RADDR({8'b0, in[4:2]}),
            .WADDR({8'b0, in[7:5]}), .WDATA(in[23:8]), .RDATA(out));
        endmodule";
    let sandbox = Sandbox::with(&[("ram.v", netlist)]);
    for flags in ["--model seu --include ram[?][*] --include ram:*", "--model flip"] {
        assert_eq!(
            sandbox.json(&format!("verify ram.v --cycles 20 --faults 200 {flags}"), &[])["faults"],
            200
        );
    }
}
