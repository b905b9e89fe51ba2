// What both baselines do with their faults.

#pragma once

#include <cstdint>
#include <ctime>
#include <fstream>
#include <iostream>
#include <string>

// How a run ended, in the words that the benchmark compares, and the cycles that it simulated.
struct Run {
  std::string ending;
  uint64_t cycles;
};

// Calls `run` with the site and the cycle on each line of the file `faults`, until the file ends or
// `budget` seconds have passed. Prints each run's cycles and ending, then the seconds that all
// took.
template <typename Runner>
void RunSample(double budget, Runner run) {
  const std::clock_t start = std::clock();
  const auto seconds = [start] {
    return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  };
  // Reading the clock is a system call, which costs more than a short run.
  constexpr uint64_t kCyclesPerReading = 10000;
  uint64_t unread = 0;
  std::ifstream faults("faults");
  std::string site;
  for (size_t cycle = 0; faults >> site >> cycle;) {
    const Run ended = run(site, cycle);
    std::cout << ended.cycles << ' ' << ended.ending << '\n';
    unread += ended.cycles;
    if (unread >= kCyclesPerReading) {
      unread = 0;
      if (seconds() > budget) {
        break;
      }
    }
  }
  std::cout << seconds() << '\n';
}
