#include "support/fixtures.hpp"

#include <fmt/core.h>
#include <hwy/targets.h>
#include <sys/wait.h>

#include <cmath>
#include <cstdlib>
#include <fstream>

#include "commands/remedies.hpp"
#include "restock/files.hpp"
#include "restock/read.hpp"
#include "support/catch.hpp"

namespace restock::test {

// Every refusal that a test provokes passes through here, so each is also checked for flags.
std::string explained(const InputError& error) {
  CHECK_THAT(error.what(), !has(" --"));
  return commands::spelled(commands::with_remedies(error.what(), error.remedies()),
                           commands::Spelling::kFlags);
}

std::string explained(const std::string& warning, const WarningRemedies& remedies) {
  CHECK_THAT(warning, !has(" --"));
  const Remedies own = remedies.contains(warning) ? remedies.at(warning) : Remedies();
  return commands::spelled(commands::with_remedies(warning, own), commands::Spelling::kFlags);
}

bool on_gpu() {
  const char* backend = std::getenv("RESTOCK_TEST_BACKEND");
  return backend != nullptr && std::string(backend) == "cuda";
}

bool on_emulator() { return std::getenv("RESTOCK_TEST_EMULATED") != nullptr; }

Context context() { return {.backend = on_gpu() ? Backend::kCuda : Backend::kCpu}; }
Context cpu_context(int threads) { return {.backend = Backend::kCpu, .threads = threads}; }
kernels::Executor executor() { return {2, on_gpu() ? std::optional(0) : std::nullopt}; }

void for_each_instruction_set(const std::function<void()>& body) {
  if (on_gpu()) return body();
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
}

Site paper_site() { return {{{"gloves", 3, 1, 6}, {"drill bits", 4, 2, 6}}, 10, 1}; }

std::string example(const std::string& name) { return RESTOCK_SOURCE_DIR "/examples/" + name; }

Site example_site(const std::string& name, double fixed_cost, double lead_time, std::optional<int> floor) {
  return {read_items(example(name + ".csv")), fixed_cost, lead_time, floor};
}

double Draws::scale(double low, double high) { return std::exp(real(std::log(low), std::log(high))); }

Site random_site(Draws& draws, int most_items, int most_slots) {
  Site site{.lead_time = draws.chance(0.15) ? 0 : draws.real(0.1, 1.5)};
  double stock_value = 0;
  for (int i = draws.whole(1, most_items); i > 0; --i) {
    Item item{"", draws.whole(1, most_slots), draws.real(0.5, 3), draws.real(1, 10)};
    if (!site.items.empty()) {
      if (draws.chance(0.15)) item = site.items.back();
      if (draws.chance(0.07)) item.rate = 0;
      if (draws.chance(0.07)) item.stockout_cost = 0;
    }
    item.name = fmt::format("item {}", site.items.size() + 1);
    stock_value += item.rate > 0 ? item.slots * item.stockout_cost : 0;
    site.items.push_back(item);
  }
  site.fixed_cost = stock_value * (draws.chance(0.1) ? draws.real(0.8, 1.3) : draws.real(0.02, 0.6));
  if (draws.chance(0.5)) site.floor = draws.whole(-3, 0);
  return site;
}

Site fleet_site(Draws& draws, int items) {
  Site site{.fixed_cost = 1.0 * items, .lead_time = 1};
  for (int i = 0; i < items; ++i)
    site.items.push_back(
        {"item-" + std::to_string(i), draws.whole(6, 15), draws.scale(0.1, 1.6), draws.real(1, 5)});
  return site;
}

TempFolder::TempFolder()
    : folder_(std::filesystem::temp_directory_path() / ("restock-test-" + unique_token())) {
  std::filesystem::create_directories(folder_);
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string TempFolder::write(const std::string& name, const std::string& content) const {
  std::filesystem::create_directories((folder_ / name).parent_path());
  std::ofstream(path(name), std::ios::binary) << content;
  return path(name);
}

std::string TempFolder::read(const std::string& name) const { return read_whole_file(path(name)); }

Outcome shell(const std::string& command) {
  const TempFolder folder;
  const std::string script = folder.write(
      "script",
      fmt::format("PATH='{}':$PATH\ncd '{}'\n{}\n", RESTOCK_BINARY_DIR, RESTOCK_SOURCE_DIR, command));
  const int status = std::system(
      fmt::format("bash '{}' </dev/null >'{}' 2>'{}'", script, folder.path("out"), folder.path("err"))
          .c_str());
  return {WEXITSTATUS(status), folder.read("out"), folder.read("err")};
}

}  // namespace restock::test
