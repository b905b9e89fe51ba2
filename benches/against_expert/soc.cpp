// The expert's baseline for the SoC. Each upset starts from the last checkpoint of the golden run.
// It stops when `done` rises, when its state is a checkpoint's again, when the processor has
// trapped, or when the watchdog ends it.
//
// Its argument is the seconds that the faults may take. A site is named as sabot names it.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include "Vsoc.h"
#include "Vsoc___024root.h"
#include "sample.h"
#include "verilated.h"
#include "verilated_syms.h"

// Verilator's own way to bring all logic up to date. To make the registers writable in the usual
// way would instead have that logic evaluated at each edge of the clock.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
void Vsoc___024root___eval_settle(Vsoc___024root* root);

namespace {

constexpr size_t kResetCycles = 4;
constexpr size_t kCheckpointCycles = 256;
constexpr size_t kWatchdogRuns = 3;
// An upset can raise `trap` for one cycle, and a store that is under way takes two more.
constexpr size_t kTrappedCycles = 4;

using Checkpoint = std::array<char, sizeof(Vsoc___024root)>;

class Soc {
 public:
  Soc() : model_(&context_) {
    for (const auto& [scope, prefix] : {std::pair{"TOP.soc", ""}, {"TOP.soc.cpu", "cpu/"}}) {
      for (const auto& [name, variable] : *context_.scopeFind(scope)->varsp()) {
        if (!variable.isParam()) {
          registers_.emplace(std::string(prefix) + name, &variable);
        }
      }
    }
    model_.resetn = 0;
    for (size_t cycle = 0; cycle < kResetCycles; ++cycle) {
      Clock();
    }
    model_.resetn = 1;
  }

  const Vsoc& Ports() const { return model_; }

  void Clock() {
    model_.clk = 0;
    model_.eval();
    model_.clk = 1;
    model_.eval();
  }

  void Save(Checkpoint& checkpoint) const {
    std::memcpy(checkpoint.data(), Bytes(), checkpoint.size());
  }

  void Restore(const Checkpoint& checkpoint) {
    std::memcpy(Bytes(), checkpoint.data(), checkpoint.size());
  }

  bool HasStateOf(const Checkpoint& checkpoint) const {
    return std::all_of(registers_.begin(), registers_.end(), [&](const auto& named) {
      const char* own = static_cast<const char*>(named.second->datap());
      return std::memcmp(own, &checkpoint[own - Bytes()], named.second->totalSize()) == 0;
    });
  }

  // Inverts `name`, `name[bit]` or `name[word][bit]`.
  void Upset(const std::string& site) {
    const size_t first = site.find('[');
    const size_t last = site.rfind('[');
    const VerilatedVar& variable = *registers_.at(site.substr(0, first));
    const size_t word = first == last ? 0 : std::stoul(site.substr(first + 1));
    const size_t bit = last == std::string::npos ? 0 : std::stoul(site.substr(last + 1));
    const auto outer = outer_nets_.find(site.substr(0, first));
    void* stored = outer == outer_nets_.end() ? variable.datap() : outer->second;
    static_cast<uint8_t*>(stored)[word * variable.entSize() + bit / 8] ^= 1U << (bit % 8);
    Vsoc___024root___eval_settle(model_.rootp);
  }

 private:
  char* Bytes() const { return reinterpret_cast<char*>(model_.rootp); }

  VerilatedContext context_;
  Vsoc model_;
  std::map<std::string, const VerilatedVar*> registers_;
  // Verilator keeps a register that is an output in the net outside, and shows only a copy.
  std::map<std::string, void*> outer_nets_ = {
      {"cpu/mem_addr", &model_.rootp->soc__DOT__addr},
      {"cpu/mem_wdata", &model_.rootp->soc__DOT__wdata},
      {"cpu/mem_wstrb", &model_.rootp->soc__DOT__wstrb},
      {"cpu/mem_valid", &model_.rootp->soc__DOT__valid},
      {"cpu/trap", &model_.rootp->trap},
      {"done", &model_.rootp->done},
      {"result", &model_.rootp->result},
  };
};

struct Golden {
  std::vector<Checkpoint> checkpoints;
  size_t done_cycle = 0;
  uint32_t result = 0;
};

Golden RunGolden(Soc& soc) {
  Golden golden;
  for (size_t& cycle = golden.done_cycle;; ++cycle) {
    if (cycle % kCheckpointCycles == 0) {
      soc.Save(golden.checkpoints.emplace_back());
    }
    if (soc.Ports().done != 0) {
      golden.result = soc.Ports().result;
      return golden;
    }
    soc.Clock();
  }
}

Run RunUpset(Soc& soc, const Golden& golden, const std::string& site, size_t upset_cycle) {
  const size_t start = upset_cycle - upset_cycle % kCheckpointCycles;
  soc.Restore(golden.checkpoints.at(start / kCheckpointCycles));
  size_t cycle = start;
  for (; cycle < upset_cycle; ++cycle) {
    soc.Clock();
  }
  soc.Upset(site);
  const size_t watchdog = kWatchdogRuns * (golden.done_cycle + 1);
  for (size_t trapped = 0; cycle < watchdog && trapped < kTrappedCycles; ++cycle) {
    if (soc.Ports().done != 0) {
      const char* ending = soc.Ports().result == golden.result ? "right " : "wrong_result ";
      return {ending + std::to_string(cycle), cycle - start};
    }
    if (cycle % kCheckpointCycles == 0 && cycle <= golden.done_cycle &&
        soc.HasStateOf(golden.checkpoints[cycle / kCheckpointCycles])) {
      return {"right " + std::to_string(golden.done_cycle), cycle - start};
    }
    trapped = soc.Ports().trap != 0 ? trapped + 1 : 0;
    soc.Clock();
  }
  return {"hang", cycle - start};
}

}  // namespace

int main(int /*count*/, char** arguments) {
  try {
    Soc soc;
    const Golden golden = RunGolden(soc);
    RunSample(std::stod(arguments[1]), [&](const std::string& site, size_t cycle) {
      return RunUpset(soc, golden, site, cycle);
    });
  } catch (const std::exception& error) {
    std::cerr << "the baseline failed: " << error.what() << '\n';
    return 1;
  }
  return 0;
}
