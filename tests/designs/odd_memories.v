// Memories at the edges of what block RAM must stand for.
module odd_memories (
  input clk,
  input [47:0] in,
  input [3:0] writes,
  output from_bits,
  output [69:0] from_wide,
  output [3:0] from_single,
  output reg [3:0] from_slow
);
  reg bits [0:7];
  always @(posedge clk) if (writes[0]) bits[in[18:16]] <= in[20];
  assign from_bits = &in[32:31] && bits[in[23:21]];

  // Its words are wider than a machine's.
  reg [69:0] wide [0:1];
  always @(posedge clk) if (&writes[3:2]) wide[in[24]] <= {in[21:0], in};
  assign from_wide = &in[27:25] ? wide[in[33]] : 0;

  // It has one row, and most addresses miss it.
  reg [3:0] single [5:5];
  always @(posedge clk) if (writes[1]) single[in[2:0]] <= in[7:4];
  assign from_single = single[in[36:34]];

  // It is written on a divided clock and read on the falling edge, and its last page is short.
  reg divided = 0;
  reg [3:0] slow [0:36];
  always @(posedge clk) divided <= !divided;
  always @(posedge divided) if (writes[2]) slow[{in[5], 2'b0, in[2:0]}] <= in[11:8];
  always @(negedge clk) if (&in[14:13]) from_slow <= slow[{in[25], 2'b0, in[22:20]}];
endmodule
