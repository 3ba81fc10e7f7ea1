// A sweep's folder: manifest.json, study.toml, parts/*.rows and, once every scenario is done, results.csv.
// It takes no locks, and nothing in it is ever rewritten in place, so it is safe on a shared file system.
#pragma once

#include <map>

#include "commands/command.hpp"
#include "sweep/records.hpp"

namespace restock::sweep {

inline constexpr int kFolderFormat = 1;

/// What the part files hold.
struct Inventory {
  /// A stretch of one part file, so that merging can find a range of scenarios without an index of them all.
  struct Block {
    std::size_t part;
    std::uint64_t from;
    std::uint64_t to;
    std::uint64_t least;
    std::uint64_t most;
  };
  struct Layout {
    std::vector<std::string> columns;
    std::uint64_t first_scenario = ~std::uint64_t{0};
  };

  std::vector<bool> done;
  std::vector<bool> settled;  ///< Done, and not just failed for lack of memory, which another run may have.
  std::uint64_t done_count = 0;
  std::vector<std::filesystem::path> parts;
  std::vector<Block> blocks;
  std::map<std::uint64_t, Layout> layouts;
  std::set<std::string> versions;

  bool complete() const { return done_count == done.size(); }
  /// Such as "3, 7-9, 12".
  std::string missing_text() const;
};

/// The tasks of a job array, which stand for the shards from 0.
struct TaskNumbers {
  long long first = 0;
  long long step = 1;
  long long count = 1;
};

struct MergeSummary {
  std::uint64_t errors = 0;
  std::uint64_t warnings = 0;
  std::string first_error;
};

class Folder {
 public:
  /// Opens a folder that exists.
  explicit Folder(std::filesystem::path path);

  /// Makes the folder, or else checks that it belongs to the same study, inputs, seed and back end.
  Folder(std::filesystem::path path, const commands::Json& manifest, const std::string& study_text);

  const commands::Json& manifest() const { return manifest_; }
  std::filesystem::path parts() const { return path_ / "parts"; }
  std::filesystem::path results() const { return path_ / "results.csv"; }

  /// Those of the largest array that has run here.
  std::optional<TaskNumbers> task_numbers() const;
  void keep_task_numbers(const TaskNumbers& tasks) const;

  Inventory take_inventory(const Context& context) const;

  /// Writes results.csv from a complete inventory, in bounded memory.
  MergeSummary merge(const Inventory& inventory, const Context& context) const;

 private:
  void read_manifest();

  std::filesystem::path path_;
  commands::Json manifest_;
};

}  // namespace restock::sweep
