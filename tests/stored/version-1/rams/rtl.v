// Memories of the RTL, in `shell`. Each module is a top.

// Byte enables, and a read that is registered.
module synchronous (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  reg [17:0] ram [0:63];
  reg [17:0] read;
  integer word;
  initial for (word = 0; word < 64; word = word + 1) ram[word] = word * 40503;
  always @(posedge clk) begin
    if (enable[0] && enable[1]) ram[a[5:0]][8:0] <= d[8:0];
    if (enable[0] && enable[2]) ram[a[5:0]][17:9] <= d[17:9];
    if (enable[3] || enable[4]) read <= ram[b[5:0]];
  end
  assign q = read;
endmodule

// Two writes that collide, reads that address each other, addresses out of range, a ROM and a falling edge.
module asynchronous (
  input clk, input [13:0] at_a, at_b, input [17:0] data, input [7:0] control, output [17:0] out, output alarm, done
);
  wire [13:0] a, b;
  wire [17:0] d, q;
  wire [5:0] enable;
  shell around (clk, at_a, at_b, data, control, q, a, b, d, enable, out, alarm, done);
  reg [5:0] ram [0:11];
  reg [3:0] rom [0:15];
  reg [7:0] offset [2:6];
  integer word;
  initial for (word = 0; word < 16; word = word + 1) rom[word] = word * word + 3;
  always @(posedge clk) begin
    if (enable[0]) ram[a[3:0]] <= d[5:0];
    if (enable[1] && enable[2]) ram[{2'b0, d[13:12]}][4:1] <= d[9:6];
  end
  always @(negedge clk) if (enable[3]) offset[d[16:14]] <= d[17:10];
  wire [5:0] first = ram[b[3:0]];
  assign q = {offset[first[5:3]], rom[first[3:0]], first ^ ram[first[3:0]]};
endmodule
