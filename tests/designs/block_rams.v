// Small memories of the shapes that a harness must keep apart from run to run. Each write is
// rare enough for some upsets to be read, some overwritten and some left.
module block_rams (
  input clk, rst,
  input [23:0] in,
  output reg [15:0] word,
  output [4:0] chained,
  output reg [2:0] squared,
  output odd, done
);
  reg [5:0] count;
  always @(posedge clk) count <= rst ? 0 : count + (count < 63);
  assign done = count == 45;

  // Bytes are written apart, also during the reset, and the read has a register.
  reg [15:0] bytes [0:39];
  integer row;
  initial for (row = 0; row < 40; row = row + 1) bytes[row] = row < 20 ? row * 2501 : 0;
  always @(posedge clk) begin
    if (in[0] || rst) bytes[{in[4], 1'b0, in[5], count[1:0]}][7:0] <= in[15:8] ^ count;
    if (in[0] && in[1]) bytes[{in[4], 1'b0, in[5], count[1:0]}][15:8] <= word[7:0];
    if (in[2] && in[3]) word <= bytes[in[21:16]];
  end

  // It starts at 3, its width is no power of two, and two ports may write one row.
  reg [4:0] pointers [3:12];
  initial for (row = 3; row <= 12; row = row + 1) pointers[row] = 15 - row;
  always @(posedge clk) begin
    if (in[6]) pointers[4 + in[9:8]] <= {in[10], 2'b01, in[12:11]};
    if (in[7]) pointers[5 + in[14:13]] <= {count[0], 3'b010, in[15]};
  end
  wire [4:0] first = pointers[3 + in[18:16]];
  assign chained = in[22] && in[23] && in[3] ? pointers[4 + first[1:0]] : 0;
  assign odd = in[23] && first[3:2] == 0 && first[4];

  reg [2:0] squares [0:7];
  initial for (row = 0; row < 8; row = row + 1) squares[row] = row * row + row / 2;
  always @(posedge clk) if (count[2:0] == 2) squared <= squares[in[2:0]];
endmodule
