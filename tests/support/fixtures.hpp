#pragma once

#include <filesystem>
#include <functional>
#include <random>
#include <string>

#include "core/executor.hpp"
#include "restock/context.hpp"
#include "restock/site.hpp"

namespace restock::test {

/// Tests tagged [backends] run once on the CPU, and once with RESTOCK_TEST_BACKEND=cuda.
bool on_gpu();
/// Tests that need it are tagged [emulator], and are skipped on a real GPU.
bool on_emulator();
Context context();
Context cpu_context(int threads = 0);
kernels::Executor executor();

/// Calls `body` with each instruction set that this CPU has, or once on the GPU.
void for_each_instruction_set(const std::function<void()>& body);

/// The two items of the paper's Table 1.
Site paper_site();
std::string example(const std::string& name);
Site example_site(const std::string& name, double fixed_cost, double lead_time,
                  std::optional<int> floor = {});

/// Draws that are the same with every standard library.
class Draws {
 public:
  explicit Draws(std::uint64_t seed) : bits_(seed) {}
  double real(double low, double high) {
    return low + (high - low) * static_cast<double>(bits_() >> 11) * 0x1p-53;
  }
  double scale(double low, double high);  ///< Even in the logarithm.
  int whole(int low, int high) {
    return low + static_cast<int>(bits_() % static_cast<unsigned>(high - low + 1));
  }
  bool chance(double probability) { return real(0, 1) < probability; }

 private:
  std::mt19937_64 bits_;
};

/// Small enough for brute force; with a floor, no lead time, idle, free or identical items now and then.
Site random_site(Draws& draws, int most_items = 4, int most_slots = 7);

/// As in the benchmarks: 6 to 15 slots and rates around 0.4, with a visit cost of 1 for each item.
Site fleet_site(Draws& draws, int items = 40);

class TempFolder {
 public:
  TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder();

  std::string path(const std::string& name = "") const { return folder_ / name; }
  std::string write(const std::string& name, const std::string& content) const;
  std::string read(const std::string& name) const;

 private:
  std::filesystem::path folder_;
};

struct Outcome {
  int status;
  std::string out;
  std::string err;
};

/// Runs a shell command in which `restock` is the program under test, from the project's folder.
Outcome shell(const std::string& command);

}  // namespace restock::test
