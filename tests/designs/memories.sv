// Memories of each shape that synthesis maps to a RAM or a shift register.
module memories (input logic clk, input logic [31:0] in, output logic [47:0] out);
  // An address's bits are alike but for at most one. So each pin moves on its own, and yet reads
  // find what was written.
  wire [10:0] written = (11'd1 << in[3:0]) ^ {11{in[30]}}, read = (11'd1 << in[7:4]) ^ {11{in[31]}};

  logic [17:0] block [0:511];
  initial for (int word = 0; word < 512; word++) block[word] = word * 517;
  always_ff @(posedge clk) begin
    if (in[8]) block[written[8:0]][8:0] <= in[20:12];
    if (in[9]) block[written[8:0]][17:9] <= in[29:21];
    if (in[10]) out[17:0] <= block[read[8:0]];
  end

  logic [3:0] narrow [0:2047];
  initial for (int word = 0; word < 2048; word++) narrow[word] = word % 13;
  always_ff @(posedge clk) begin
    if (in[11]) narrow[written] <= in[15:12];
    else out[21:18] <= narrow[read];
  end

  logic [5:0] file [0:31];
  initial for (int word = 0; word < 32; word++) file[word] = ~word;
  always_ff @(posedge clk) if (in[9]) file[written[4:0]] <= in[21:16];
  assign out[27:22] = file[read[4:0]];
  assign out[33:28] = file[in[28:24]];

  logic [7:0] offset [3:8];
  initial for (int word = 3; word <= 8; word++) offset[word] = word;
  always_ff @(negedge clk) if (in[8]) offset[3 + in[1:0]] <= in[23:16];
  assign out[41:34] = offset[5 + in[5:4]];

  // It has no enable, since Yosys 0.23 drops one when it makes a shift register.
  logic [19:0] delay = 20'h5a5a5;
  always_ff @(posedge clk) delay <= {delay, in[12]};
  assign out[42] = delay[19];

  logic [4:0] rom [0:15];
  initial for (int word = 0; word < 16; word++) rom[word] = word * word;
  assign out[47:43] = rom[in[3:0]];
endmodule
