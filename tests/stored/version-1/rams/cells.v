// Each family's RAM cells, in `shell`. Each module is a top.
`define PATTERN 256'h9e3779b97f4a7c15f39cc0605cedc8341082276bf3a27251f86c6a11d0c18e95

// Bit enables, and a buffer in the clock that faults can strike.
module ice40_masked (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  SB_GB tree (.USER_SIGNAL_TO_GLOBAL_BUFFER(clk), .GLOBAL_BUFFER_OUTPUT(buffered));
  SB_RAM40_4K #(.INIT_0(`PATTERN)) ram (
    .WCLK(buffered), .WE(enable[0]), .WADDR({3'b0, a[7:0]}), .WDATA(d[15:0]), .MASK({{8{enable[1]}}, d[17:10]}),
    .RCLK(buffered), .RE(enable[2] | enable[3]), .RADDR({3'b0, b[7:0]}), .RDATA(q[15:0]));
  assign q[17:16] = 0;
endmodule

// Written 8 bits wide, and read 4 bits wide on the falling edge.
module ice40_mixed (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  wire [15:0] read;
  SB_RAM40_4KNR #(.WRITE_MODE(1), .READ_MODE(2), .INIT_0(`PATTERN)) ram (
    .WCLK(clk), .WE(enable[0]), .WADDR({2'b0, d[17], a[7:0]}), .WDATA(d[15:0]),
    .RCLKN(clk), .RE(1'b1), .RADDR({1'b0, enable[2:1], b[7:0]}), .RDATA(read));
  assign q = {14'b0, read[13], read[9], read[5], read[1]};
endmodule

// Nibble enables.
module ice40_single_port (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  SB_SPRAM256KA ram (
    .CLOCK(clk), .ADDRESS({10'b0, b[3:0]}), .DATAIN(d[15:0]), .MASKWREN(enable[5:2]), .WREN(enable[0]),
    .CHIPSELECT(enable[1] | d[17]), .STANDBY(1'b0), .SLEEP(1'b0), .POWEROFF(1'b1), .DATAOUT(q[15:0]));
  assign q[17:16] = 0;
endmodule

// Asynchronous reads. The first RAM's data is the second's address.
module ecp5 (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  TRELLIS_DPR16X4 #(.INITVAL(64'h9e3779b97f4a7c15)) ram (
    .WCK(clk), .WRE(enable[0]), .WAD(a[3:0]), .DI(d[3:0]), .RAD(b[3:0]), .DO(q[7:4]));
  TRELLIS_DPR16X4 #(.INITVAL(64'hf39cc0605cedc834), .WCKMUX("INV")) second (
    .WCK(clk), .WRE(enable[1]), .WAD(d[11:8]), .DI(d[7:4]), .RAD(q[7:4]), .DO(q[3:0]));
  assign q[17:8] = 0;
endmodule

// Asynchronous reads, several ports and a shift register.
module xilinx_distributed (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  RAM32M #(.INIT_A(64'h9e3779b97f4a7c15), .INIT_C(64'hf39cc0605cedc834)) ram (
    .WCLK(clk), .WE(enable[0]), .ADDRA(b[4:0]), .ADDRB(b[9:5]), .ADDRC(a[9:5]), .ADDRD(a[4:0]),
    .DIA(d[1:0]), .DIB(d[3:2]), .DIC(d[5:4]), .DID(d[7:6]), .DOA(q[1:0]), .DOB(q[3:2]), .DOC(q[5:4]), .DOD(q[7:6]));
  RAM64X1D #(.INIT(64'h1082276bf3a27251)) narrow (
    .WCLK(clk), .WE(enable[1]), .D(d[8]), .A0(a[0]), .A1(a[1]), .A2(a[2]), .A3(a[3]), .A4(a[4]), .A5(a[5]),
    .DPRA0(b[0]), .DPRA1(b[1]), .DPRA2(b[2]), .DPRA3(b[3]), .DPRA4(b[4]), .DPRA5(b[5]), .SPO(q[8]), .DPO(q[9]));
  SRLC32E #(.INIT(32'hd0c18e95)) shifter (.CLK(clk), .CE(enable[2]), .D(d[9]), .A(b[4:0]), .Q(q[10]), .Q31(q[11]));
  assign q[17:12] = 0;
endmodule

// Two ports of two widths that both write, with byte enables and an output register.
module xilinx_18 (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  wire [15:0] bytes_a, bytes_b;
  wire [1:0] parity_a, parity_b;
  RAMB18E1 #(
    .READ_WIDTH_A(18), .WRITE_WIDTH_A(18), .WRITE_MODE_A("WRITE_FIRST"), .DOA_REG(1), .SRVAL_A(18'h2abcd),
    .READ_WIDTH_B(9), .WRITE_WIDTH_B(9), .WRITE_MODE_B("READ_FIRST"), .INIT_00(`PATTERN), .INITP_00(`PATTERN)
  ) ram (
    .CLKARDCLK(clk), .ENARDEN(enable[0] | enable[5]), .REGCEAREGCE(1'b1), .RSTRAMARSTRAM(&d[17:14]),
    .WEA(enable[2:1] & {2{d[13]}}), .ADDRARDADDR({a[9:0], 4'b0}), .DIADI(d[15:0]), .DIPADIP(d[17:16]),
    .DOADO(bytes_a), .DOPADOP(parity_a),
    .CLKBWRCLK(clk), .ENBWREN(1'b1), .WEBWE({4{&enable[4:3]}}), .ADDRBWRADDR({b[10:0], 3'b0}), .DIBDI(d[17:2]),
    .DIPBDIP(d[1:0]), .DOBDO(bytes_b), .DOPBDOP(parity_b));
  assign q = {parity_a, bytes_a} ^ {parity_b, bytes_b};
endmodule

// One port that writes 72 bits with byte enables, and one that reads them.
module xilinx_36 (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  wire [71:0] read;
  RAMB36E1 #(.RAM_MODE("SDP"), .READ_WIDTH_A(72), .WRITE_WIDTH_B(72), .INIT_00(`PATTERN)) ram (
    .CLKARDCLK(clk), .ENARDEN(enable[0] | enable[1]), .ADDRARDADDR({1'b1, b[8:0], 6'b0}),
    .DOADO(read[31:0]), .DOBDO(read[63:32]), .DOPADOP(read[67:64]), .DOPBDOP(read[71:68]),
    .CLKBWRCLK(clk), .ENBWREN(enable[2]), .WEBWE({enable[5:3], d[4:0]}), .ADDRBWRADDR({1'b1, a[8:0], 6'b0}),
    .DIADI({d[13:0], d}), .DIBDI({d, d[17:4]}), .DIPADIP(d[3:0]), .DIPBDIP(d[7:4]));
  assign q = read[17:0] ^ read[35:18] ^ read[53:36] ^ read[71:54];
endmodule

// Ports of 9 and 4 bits that both write, one of them pipelined, and an asynchronous reset.
module proasic3_dual_port (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  RAM4K9 ram (
    .CLKA(clk), .CLKB(clk), .RESET(|d[17:13]), .WIDTHA0(1'b1), .WIDTHA1(1'b1), .WIDTHB0(1'b0), .WIDTHB1(1'b1),
    .BLKA(&enable[1:0]), .BLKB(1'b0), .WENA(enable[2]), .WENB(|enable[4:3]), .WMODEA(enable[5]), .WMODEB(1'b0),
    .PIPEA(1'b0), .PIPEB(1'b1), .ADDRA0(a[0]), .ADDRA1(a[1]), .ADDRA2(a[2]), .ADDRA3(a[3]), .ADDRA4(a[4]),
    .ADDRA5(a[5]), .ADDRA6(a[6]), .ADDRA7(a[7]), .ADDRA8(a[8]), .ADDRB0(b[0]), .ADDRB1(b[1]), .ADDRB2(b[2]),
    .ADDRB3(b[3]), .ADDRB4(b[4]), .ADDRB5(b[5]), .ADDRB6(b[6]), .ADDRB7(b[7]), .ADDRB8(b[8]), .ADDRB9(b[9]),
    .DINA0(d[0]), .DINA1(d[1]), .DINA2(d[2]), .DINA3(d[3]), .DINA4(d[4]), .DINA5(d[5]), .DINA6(d[6]), .DINA7(d[7]),
    .DINA8(d[8]), .DINB0(d[9]), .DINB1(d[10]), .DINB2(d[11]), .DINB3(d[12]), .DOUTA0(q[4]), .DOUTA1(q[5]),
    .DOUTA2(q[6]), .DOUTA3(q[7]), .DOUTA4(q[8]), .DOUTA5(q[9]), .DOUTA6(q[10]), .DOUTA7(q[11]), .DOUTA8(q[12]),
    .DOUTB0(q[0]), .DOUTB1(q[1]), .DOUTB2(q[2]), .DOUTB3(q[3]));
  assign q[17:13] = 0;
endmodule

// Written 9 bits wide, and read 18.
module proasic3_two_port (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  RAM512X18 ram (
    .WCLK(clk), .RCLK(clk), .RESET(1'b1), .WW0(1'b1), .WW1(1'b0), .RW0(1'b0), .RW1(1'b1), .WEN(enable[0]),
    .REN(&enable[2:1]), .PIPE(1'b0), .WADDR0(a[0]), .WADDR1(a[1]), .WADDR2(a[2]), .WADDR3(a[3]), .WADDR4(a[4]),
    .WADDR5(a[5]), .WADDR6(a[6]), .WADDR7(a[7]), .WADDR8(a[8]), .RADDR0(b[0]), .RADDR1(b[1]), .RADDR2(b[2]),
    .RADDR3(b[3]), .RADDR4(b[4]), .RADDR5(b[5]), .RADDR6(b[6]), .RADDR7(b[7]), .WD0(d[0]), .WD1(d[1]), .WD2(d[2]),
    .WD3(d[3]), .WD4(d[4]), .WD5(d[5]), .WD6(d[6]), .WD7(d[7]), .WD8(d[8]), .RD0(q[0]), .RD1(q[1]), .RD2(q[2]),
    .RD3(q[3]), .RD4(q[4]), .RD5(q[5]), .RD6(q[6]), .RD7(q[7]), .RD8(q[8]), .RD9(q[9]), .RD10(q[10]), .RD11(q[11]),
    .RD12(q[12]), .RD13(q[13]), .RD14(q[14]), .RD15(q[15]), .RD16(q[16]), .RD17(q[17]));
endmodule
