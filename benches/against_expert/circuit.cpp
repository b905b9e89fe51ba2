// The expert's baseline for a netlist. Each upset starts from the golden state of its own cycle,
// and stops at its first mismatch or when its state is the golden one again.
//
// Its arguments are the seconds that the faults may take, and the number of cycles. The file
// `vectors` has a 64-bit word for each cycle, and a site is a flip-flop's number.

#include <array>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <string>
#include <vector>

#include "Vcircuit.h"
#include "sample.h"
#include "verilated.h"

namespace {

constexpr size_t kWordBits = 32;
using State = std::array<uint32_t, sizeof(decltype(Vcircuit::state)) / sizeof(uint32_t)>;
using Outputs = std::array<uint32_t, sizeof(decltype(Vcircuit::out)) / sizeof(uint32_t)>;

// Runs one cycle, and leaves the next state in `state`.
Outputs Step(Vcircuit& model, uint64_t vector, State& state) {
  model.in = vector;
  std::memcpy(&model.state[0], state.data(), sizeof(State));
  model.eval();
  std::memcpy(state.data(), &model.next[0], sizeof(State));
  Outputs outputs;
  std::memcpy(outputs.data(), &model.out[0], sizeof(Outputs));
  return outputs;
}

}  // namespace

int main(int /*count*/, char** arguments) {
  const size_t cycles = std::stoul(arguments[2]);
  std::vector<uint64_t> vectors(cycles);
  std::ifstream("vectors", std::ios::binary)
      .read(reinterpret_cast<char*>(vectors.data()),
            static_cast<std::streamsize>(cycles * sizeof(uint64_t)));

  VerilatedContext context;
  Vcircuit model(&context);
  std::vector<State> checkpoints(cycles + 1);
  std::vector<Outputs> golden(cycles);
  for (size_t cycle = 0; cycle < cycles; ++cycle) {
    checkpoints[cycle + 1] = checkpoints[cycle];
    golden[cycle] = Step(model, vectors[cycle], checkpoints[cycle + 1]);
  }

  RunSample(std::stod(arguments[1]), [&](const std::string& site, size_t start) -> Run {
    const size_t bit = std::stoul(site);
    State state = checkpoints[start];
    state[bit / kWordBits] ^= 1U << (bit % kWordBits);
    for (size_t cycle = start; cycle < cycles; ++cycle) {
      if (Step(model, vectors[cycle], state) != golden[cycle]) {
        return {"failure " + std::to_string(cycle), cycle + 1 - start};
      }
      if (state == checkpoints[cycle + 1]) {
        return {"masked", cycle + 1 - start};
      }
    }
    return {"latent", cycles - start};
  });
  return 0;
}
