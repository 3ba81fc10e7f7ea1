// A sweep's folder: manifest.json, study.toml, the part files and, once every scenario is done, its results.
// It takes no locks, and nothing in it is ever rewritten in place, so it is safe on a shared file system.
#pragma once

#include "commands/command.hpp"
#include "sweep/inventory.hpp"

namespace restock::sweep {

/// A folder of format 1 keeps its manifest and its part files, and gets new ones of this format beside them.
inline constexpr int kFolderFormat = 2;

/// The tasks of a job array, which stand for the shards from 0.
struct TaskNumbers {
  long long first = 0;
  long long step = 1;
  long long count = 1;
};

class Folder {
 public:
  /// Opens a folder that exists.
  explicit Folder(std::filesystem::path path);

  /// Makes the folder, or else checks that it belongs to the same study, inputs, seed and back end.
  Folder(std::filesystem::path path, const commands::Json& manifest, const std::string& study_text);

  const commands::Json& manifest() const { return manifest_; }
  std::filesystem::path parts() const { return path_ / "parts"; }
  std::filesystem::path results(const std::string& format) const { return path_ / ("results." + format); }
  /// Those of the study's schedule; 0 in format 1.
  std::uint64_t groups() const { return manifest_.value("groups", std::uint64_t{0}); }

  /// Those of the largest array that has run here.
  std::optional<TaskNumbers> task_numbers() const;
  void keep_task_numbers(const TaskNumbers& tasks) const;

  Inventory take_inventory(const Context& context) const {
    return sweep::take_inventory(parts(), manifest_.at("scenarios"), context);
  }

 private:
  void read_manifest();

  std::filesystem::path path_;
  commands::Json manifest_;
};

}  // namespace restock::sweep
