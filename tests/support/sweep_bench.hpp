#pragma once

#include "restock/files.hpp"
#include "restock/text.hpp"
#include "support/program.hpp"

namespace restock::test {

/// A study in a folder of its own, with shell functions `sweep FOLDER ...`, `rows FOLDER` and `started
/// FOLDER`.
class Bench : public TempFolder {
 public:
  explicit Bench(const std::string& study) {
    write("study.toml", study);
    write("paper.csv", read_whole_file(example("paper.csv")));
  }

  Outcome run(const std::string& commands) const {
    return shell("cd '" + path() + "'" + R"sh(
      sweep() { restock sweep study.toml --out "$@"; }
      rows() { echo $(( $(grep -ah '^#block ' "$1"/parts/*.blocks 2>/dev/null | sed 's/.* /0x/; s/$/ +/') 0 )); }
      started() { for _ in $(seq 3000); do [ "$(rows "$1")" -gt "$2" ] && return; sleep 0.005; done; }
      mpi='mpirun --allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo --mca btl_tcp_if_include lo --mca btl self,tcp'
      )sh" + commands);
  }

  std::string unbroken() const {
    REQUIRE(run("sweep unbroken --threads 1").status == 0);
    return read("unbroken/results.csv");
  }

  std::vector<std::string> column(const std::string& folder, const std::string& name) const {
    const std::string text = read(folder + "/results.csv");
    const auto lines = text::split(text::trim(text), '\n');
    const auto header = text::split(lines[0], ',');
    std::vector<std::string> cells;
    for (std::size_t i = 1; i < lines.size(); ++i) {
      cells.emplace_back(
          text::split(lines[i], ',').at(std::find(header.begin(), header.end(), name) - header.begin()));
    }
    return cells;
  }
};

// Random numbers make any mix-up of scenarios visible.
inline constexpr const char* kSlowStudy = R"(command = "simulate"
items = "paper.csv"
replications = 15000
backend = "cpu"
[grid]
fixed-cost = { from = 5, to = 14.9, step = 0.1 }
lead-time = [0.5, 0.75, 1]
)";

inline constexpr const char* kSolveStudy =
    "command = 'solve'\nitems = 'paper.csv'\nlead-time = 1\n[grid]\nfixed-cost = { from = 0.5, to = 48, step "
    "= 0.5 }\n";

}  // namespace restock::test
