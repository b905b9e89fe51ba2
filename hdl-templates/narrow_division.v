// A `techmap` rule that gives a division only the bits that its operands have.
// Verilog makes `a / 3` a 32-bit division whatever the width of `a`, and `wreduce` leaves it so.
// This is long division: a stage for each bit of the dividend, each as wide as the divisor.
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

  genvar place;
  generate
    if (Y_WIDTH > 0) begin : g_divider
      localparam A_USED = used_width(_TECHMAP_CONNMAP_A_, A_WIDTH);
      localparam B_USED = used_width(_TECHMAP_CONNMAP_B_, B_WIDTH);

      wire a_is_negative = IS_SIGNED && A[A_USED-1];
      wire b_is_negative = IS_SIGNED && B[B_USED-1];
      wire [A_USED-1:0] dividend = a_is_negative ? -A[A_USED-1:0] : A[A_USED-1:0];
      wire [B_USED-1:0] divisor = b_is_negative ? -B[B_USED-1:0] : B[B_USED-1:0];
      wire [A_USED-1:0] quotient;
      // The remainder after each stage, and above those the 0 that comes before the first.
      wire [(A_USED+1)*B_USED-1:0] remainders;

      assign remainders[A_USED*B_USED+:B_USED] = 0;
      for (place = 0; place < A_USED; place = place + 1) begin : g_stage
        wire [B_USED:0] partial = {remainders[(place+1)*B_USED+:B_USED], dividend[place]};
        wire [B_USED+1:0] difference = partial - divisor;
        assign quotient[place] = !difference[B_USED+1];
        assign remainders[place*B_USED+:B_USED] = quotient[place] ? difference[B_USED-1:0] : partial[B_USED-1:0];
      end

      // One more bit holds the sign.
      localparam WIDTH = (_TECHMAP_CELLTYPE_ == "$div" ? A_USED : B_USED) + 1;
      wire [WIDTH-1:0] magnitude = _TECHMAP_CELLTYPE_ == "$div" ? quotient : remainders[B_USED-1:0];
      wire is_negative = a_is_negative ^ (_TECHMAP_CELLTYPE_ == "$div" && b_is_negative);
      assign Y = $signed(is_negative ? -magnitude : magnitude);
    end
  endgenerate
endmodule
