// An RV32I processor with 4 KiB of RAM at address 0, which holds its program and its data.
//
// A store to 0x8000_0000 sets `result` and raises `done`. An unknown instruction, ECALL, EBREAK, or
// an access that is misaligned or outside the RAM stops the processor and raises `trap`.
module riscv #(
  parameter PROGRAM = "primes.hex"
) (
  input  wire        clk,
  input  wire        rst,
  output reg  [31:0] result,
  output reg         done,
  output wire        trap
);
  localparam ADDRESS_BITS = 12;
  localparam [31:0] RESULT_ADDRESS = 32'h8000_0000;

  reg  [31:0] ram [0:2**(ADDRESS_BITS-2)-1];
  reg  [31:0] read_data;
  wire [31:0] address, write_data;
  wire [3:0]  write_bytes;
  wire        is_ram = address[31:ADDRESS_BITS] == 0;
  wire        is_result = address == RESULT_ADDRESS;
  wire [ADDRESS_BITS-3:0] word = address[ADDRESS_BITS-1:2];

  riscv_core cpu (
    .clk(clk),
    .rst(rst),
    .address(address),
    .bus_error(!is_ram && !is_result),
    .read_data(read_data),
    .write_data(write_data),
    .write_bytes(write_bytes),
    .trap(trap)
  );

  initial $readmemh(PROGRAM, ram);

  integer lane;
  always @(posedge clk) begin
    read_data <= ram[word];
    for (lane = 0; lane < 4; lane = lane + 1)
      if (is_ram && write_bytes[lane]) ram[word][8*lane +: 8] <= write_data[8*lane +: 8];
  end

  always @(posedge clk) begin
    if (rst) begin
      result <= 32'd0;
      done <= 1'b0;
    end else if (is_result && write_bytes != 4'd0) begin
      result <= write_data;
      done <= 1'b1;
    end
  end
endmodule

// An instruction takes two cycles, and a load three. `read_data` comes a cycle after `address`.
module riscv_core (
  input  wire        clk,
  input  wire        rst,
  output wire [31:0] address,
  input  wire        bus_error,  // Nothing is at `address`.
  input  wire [31:0] read_data,
  output wire [31:0] write_data,
  output wire [3:0]  write_bytes,
  output wire        trap
);
  localparam [1:0] FETCH = 2'd0, EXECUTE = 2'd1, FINISH_LOAD = 2'd2, TRAPPED = 2'd3;
  localparam [6:0] LUI = 7'h37, AUIPC = 7'h17, JAL = 7'h6f, JALR = 7'h67, BRANCH = 7'h63,
                   LOAD = 7'h03, STORE = 7'h23, OP_IMM = 7'h13, OP = 7'h33, FENCE = 7'h0f;

  reg [31:0] registers [0:31];
  reg [31:2] pc;
  reg [1:0]  state;
  // What a load needs once its instruction has left `read_data`.
  reg [4:0]  load_rd;
  reg [2:0]  load_funct3;
  reg [1:0]  load_offset;

  wire [31:0] instruction = read_data, here = {pc, 2'b00};
  wire [6:0]  opcode = instruction[6:0], funct7 = instruction[31:25];
  wire [2:0]  funct3 = instruction[14:12];
  wire [4:0]  rd = instruction[11:7], rs1 = instruction[19:15], rs2 = instruction[24:20];
  wire [31:0] a = rs1 == 5'd0 ? 32'd0 : registers[rs1];
  wire [31:0] b = rs2 == 5'd0 ? 32'd0 : registers[rs2];

  wire [19:0] sign = {20{instruction[31]}};
  reg  [31:0] immediate;
  always @* begin
    case (opcode)
      LUI, AUIPC: immediate = {instruction[31:12], 12'd0};
      JAL:        immediate = {sign[11:0], instruction[19:12], instruction[20], instruction[30:21], 1'b0};
      BRANCH:     immediate = {sign, instruction[7], instruction[30:25], instruction[11:8], 1'b0};
      STORE:      immediate = {sign, funct7, rd};
      default:    immediate = {sign, instruction[31:20]};
    endcase
  end

  wire is_shift = funct3[1:0] == 2'b01;
  wire has_known_funct7 = funct7 == 7'h00 || funct7 == 7'h20 && (funct3 == 3'd0 || funct3 == 3'd5);
  reg  is_known;
  always @* begin
    case (opcode)
      LUI, AUIPC, JAL: is_known = 1'b1;
      JALR, FENCE:     is_known = funct3 == 3'd0;
      BRANCH:          is_known = funct3[2:1] != 2'b01;
      LOAD:            is_known = funct3 != 3'd3 && funct3 < 3'd6;
      STORE:           is_known = funct3 < 3'd3;
      OP_IMM:          is_known = !is_shift || has_known_funct7;
      OP:              is_known = has_known_funct7;
      default:         is_known = 1'b0;
    endcase
  end

  // A branch compares as SLT or SLTU does.
  wire [31:0] operand = opcode == OP_IMM ? immediate : b;
  wire [31:0] computed;
  riscv_alu alu (
    .operation(opcode == BRANCH ? {2'b01, funct3[1]} : funct3),
    .alternate(funct7[5] && (opcode == OP || is_shift)),
    .a(a),
    .b(operand),
    .y(computed)
  );

  // One adder gives the target of a jump, the address of a load or a store, and LUI's and AUIPC's results.
  wire        is_access = opcode == LOAD || opcode == STORE;
  wire [31:0] base = opcode == LUI ? 32'd0 : is_access || opcode == JALR ? a : here;
  wire [31:0] target = base + immediate;
  wire [31:2] next_pc = pc + 30'd1;
  wire        is_call = opcode == JAL || opcode == JALR;
  wire        jumps = is_call || opcode == BRANCH && (funct3[2] ? computed[0] : a == b) != funct3[0];

  wire is_misaligned = jumps && target[1] || is_access && (target[1:0] & {funct3[1], |funct3[1:0]}) != 2'd0;
  wire executes = !rst && state == EXECUTE && is_known && !is_misaligned;

  assign address = state == EXECUTE && is_access ? target : here;
  assign write_data = funct3[1] ? b : funct3[0] ? {2{b[15:0]}} : {4{b[7:0]}};
  assign write_bytes = executes && opcode == STORE ? {{2{funct3[1]}}, |funct3[1:0], 1'b1} << target[1:0] : 4'd0;
  assign trap = state == TRAPPED;

  wire [15:0] half = load_offset[1] ? read_data[31:16] : read_data[15:0];
  wire [7:0]  low_byte = load_offset[0] ? half[15:8] : half[7:0];
  wire        load_sign = !load_funct3[2] && (load_funct3[0] ? half[15] : low_byte[7]);
  wire [31:0] loaded = load_funct3[1] ? read_data
                     : load_funct3[0] ? {{16{load_sign}}, half} : {{24{load_sign}}, low_byte};

  wire        is_upper = opcode == LUI || opcode == AUIPC;
  wire        finishes_load = state == FINISH_LOAD;
  wire [31:0] written = finishes_load ? loaded : is_call ? {next_pc, 2'b00} : is_upper ? target : computed;
  always @(posedge clk) begin
    if (finishes_load || executes && (is_call || is_upper || opcode == OP || opcode == OP_IMM))
      registers[finishes_load ? load_rd : rd] <= written;
    {load_rd, load_funct3, load_offset} <= {rd, funct3, target[1:0]};
  end

  always @(posedge clk) begin
    if (rst) begin
      state <= FETCH;
      pc <= 30'd0;
    end else if (trap || bus_error || state == EXECUTE && !executes) begin
      state <= TRAPPED;
    end else if (state == EXECUTE) begin
      state <= opcode == LOAD ? FINISH_LOAD : FETCH;
      pc <= jumps ? target[31:2] : next_pc;
    end else begin
      state <= state == FETCH ? EXECUTE : FETCH;
    end
  end
endmodule

module riscv_alu (
  input  wire [2:0]  operation,  // As `funct3` of OP.
  input  wire        alternate,  // Subtracts, or shifts the sign in.
  input  wire [31:0] a,
  input  wire [31:0] b,
  output reg  [31:0] y
);
  wire [31:0] sign_fill = {32{alternate && a[31]}};

  always @* begin
    case (operation)
      3'd0: y = alternate ? a - b : a + b;
      3'd1: y = a << b[4:0];
      3'd2: y = {31'd0, $signed(a) < $signed(b)};
      3'd3: y = {31'd0, a < b};
      3'd4: y = a ^ b;
      3'd5: y = ((a ^ sign_fill) >> b[4:0]) ^ sign_fill;
      3'd6: y = a | b;
      3'd7: y = a & b;
    endcase
  end
endmodule
