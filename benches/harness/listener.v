// Clocks a self-starting harness at 40 MHz, and writes what it sends at 3 Mbaud to the file
// `stream`. It prints the number of clocks from the reset to the last stop bit.
module listener;
  localparam real BIT_NS = 1000.0 / 3.0;

  reg clk = 1'b0;
  reg [31:0] clocks = 0;
  reg [7:0] received;
  wire line, busy;
  integer stream;

  sabot_top u_harness (
    .clk_i(clk),
    .run_clk_i(1'b0),
    .rst_i(clocks == 0),
    .uart_rx_i(1'b1),
    .uart_tx_o(line),
    .busy_o(busy)
  );

  initial forever #12.5 clk = !clk;

  always @(posedge clk) begin
    clocks <= clocks + 1;
    if (clocks > 1 && !busy) begin
      $display("%0d clocks", clocks);
      $fclose(stream);
      $finish;
    end
  end

  initial begin
    stream = $fopen("stream", "wb");
    forever begin
      @(negedge line) #(BIT_NS / 2);
      repeat (8) #(BIT_NS) received = {line, received[7:1]};
      #(BIT_NS) $fwrite(stream, "%c", received);
    end
  end
endmodule
