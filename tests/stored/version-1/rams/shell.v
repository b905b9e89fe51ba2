// The logic around each RAM of this folder. What the RAM gives, `q`, comes back as data and as an
// address, and shows at `out` only now and then, so that an upset can spread before it is seen.
// A workload makes `at_a` and `at_b` mostly 0, so that reads find what was written.
module shell (
  input clk,
  input [13:0] at_a, at_b,
  input [17:0] data,
  input [7:0] control,
  input [17:0] q,
  output [13:0] a, b,
  output [17:0] d,
  output [5:0] enable,
  output [17:0] out,
  output alarm, done
);
  wire [17:0] kept;
  wire [5:0] count, carry;
  wire choice, shows;
  register address [13:0] (.clk(clk), .D(at_a), .Q(a));
  register feedback [17:0] (.clk(clk), .D(q), .Q(kept));
  register counter [5:0] (.clk(clk), .D(count ^ carry), .Q(count));
  SB_LUT4 #(.LUT_INIT(16'h8e28)) choose (.I0(kept[0]), .I1(kept[3]), .I2(data[0]), .I3(data[1]), .O(choice));
  SB_LUT4 #(.LUT_INIT(16'h8000)) show (.I0(control[6]), .I1(control[7]), .I2(data[2]), .I3(data[3]), .O(shows));
  assign b = {at_b[13:2], at_b[1] ^ choice, at_b[0]};
  assign d = data ^ ({kept[16:0], kept[17]} & {18{control[6]}});
  assign enable = control[5:0];
  assign out = kept & {18{shows | done}};
  assign carry = {&count[4:0], &count[3:0], &count[2:0], &count[1:0], count[0], 1'b1};
  assign alarm = ^kept[3:0] & control[7] & data[4];
  assign done = count[5] & count[4] & (kept[0] & kept[1] | count[3]);
endmodule

module register (input clk, D, output reg Q);
  always @(posedge clk) Q <= D;
endmodule
