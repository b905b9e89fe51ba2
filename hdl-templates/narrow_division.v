// A `techmap` rule that gives a division only the bits that its operands have.
// Verilog makes `a / 3` a 32-bit division whatever the width of `a`, and `wreduce` leaves it so.
(* techmap_celltype = "$div $mod" *)
module narrow_division (A, B, Y);
  parameter A_SIGNED = 0;
  parameter B_SIGNED = 0;
  parameter A_WIDTH = 0;
  parameter B_WIDTH = 0;
  parameter Y_WIDTH = 0;
  parameter _TECHMAP_CELLTYPE_ = "";
  // A number for the signal on each bit. The constant 0 is number 0.
  parameter _TECHMAP_BITS_CONNMAP_ = 0;
  parameter _TECHMAP_CONNMAP_A_ = 0;
  parameter _TECHMAP_CONNMAP_B_ = 0;

  (* force_downto *) input [A_WIDTH-1:0] A;
  (* force_downto *) input [B_WIDTH-1:0] B;
  (* force_downto *) output [Y_WIDTH-1:0] Y;

  localparam ID = _TECHMAP_BITS_CONNMAP_;
  localparam IS_SIGNED = A_SIGNED && B_SIGNED;

  // The width without leading zeros, or without copies of the sign.
  function automatic integer used_width(input [(A_WIDTH+B_WIDTH)*ID:0] ids, input integer width);
    begin
      used_width = width;
      while (used_width > 1
             && ids[(used_width-1)*ID+:ID] == (IS_SIGNED ? ids[(used_width-2)*ID+:ID] : 0))
        used_width = used_width - 1;
    end
  endfunction

  wire _TECHMAP_FAIL_;
  generate
    if (Y_WIDTH > 0) begin : g_divider
      localparam A_USED = used_width(_TECHMAP_CONNMAP_A_, A_WIDTH);
      localparam B_USED = used_width(_TECHMAP_CONNMAP_B_, B_WIDTH);
      // The most negative number over -1 needs one more bit.
      localparam WIDTH = (A_USED > B_USED ? A_USED : B_USED) + (IS_SIGNED ? 1 : 0);

      assign _TECHMAP_FAIL_ = WIDTH >= A_WIDTH && WIDTH >= B_WIDTH && WIDTH >= Y_WIDTH;
      if (IS_SIGNED) begin : g_signed
        wire signed [WIDTH-1:0] a = $signed(A[A_USED-1:0]);
        wire signed [WIDTH-1:0] b = $signed(B[B_USED-1:0]);
        wire signed [WIDTH-1:0] y = _TECHMAP_CELLTYPE_ == "$div" ? a / b : a % b;
        assign Y = y;
      end else begin : g_unsigned
        wire [WIDTH-1:0] a = A[A_USED-1:0];
        wire [WIDTH-1:0] b = B[B_USED-1:0];
        wire [WIDTH-1:0] y = _TECHMAP_CELLTYPE_ == "$div" ? a / b : a % b;
        assign Y = y;
      end
    end
  endgenerate
endmodule
