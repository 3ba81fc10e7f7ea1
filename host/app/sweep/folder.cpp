#include "sweep/folder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "restock/error.hpp"
#include "restock/files.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"

namespace restock::sweep {
namespace {

namespace fs = std::filesystem;
using commands::Json;

/// Of processes that start at once, the first one's manifest stands: a link, unlike a rename, never replaces.
void publish_once(const fs::path& path, const std::string& text) {
  const fs::path draft = path.parent_path() / (".restock-" + unique_token());
  write_whole_file(draft, text);
  std::error_code error;
  fs::create_hard_link(draft, path, error);
  if (error && error != std::errc::file_exists && !fs::exists(path))
    fs::rename(draft, path);  // A file system with no links.
  fs::remove(draft, error);
}

/// NFS remembers that a name was missing until it sees the folder change, as a file of our own makes it do.
bool exists_by_now(const fs::path& path) {
  if (fs::exists(path)) return true;
  const fs::path scratch = path.parent_path() / (".restock-" + unique_token());
  std::error_code ignored;
  fs::create_directory(scratch, ignored);
  fs::remove(scratch, ignored);
  return fs::exists(path);
}

std::optional<std::string> difference(const Json& stored, const Json& wanted) {
  for (const char* key : {"seed", "backend"}) {
    if (stored.at(key) != wanted.at(key))
      return fmt::format("the {} has changed from {} to {}", key, stored.at(key).dump(),
                         wanted.at(key).dump());
  }
  const Json& old_inputs = stored.at("inputs");
  const Json& new_inputs = wanted.at("inputs");
  for (std::size_t i = 0; i < std::min(old_inputs.size(), new_inputs.size()); ++i) {
    if (old_inputs[i].at("file") == new_inputs[i].at("file") && old_inputs[i] != new_inputs[i]) {
      return "the input " + new_inputs[i].at("file").get<std::string>() + " has changed";
    }
  }
  if (stored.at("fingerprint") != wanted.at("fingerprint") || old_inputs != new_inputs)
    return "the study has changed";
  return std::nullopt;
}

}  // namespace

Folder::Folder(fs::path path) : path_(std::move(path)) { read_manifest(); }

Folder::Folder(fs::path path, const Json& manifest, const std::string& study_text) : path_(std::move(path)) {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error) throw InputError(fmt::format("cannot make the folder {}: {}", path_.string(), error.message()));
  // Whatever another process has made, it made its manifest first; so that is looked for last.
  const bool has_results =
      fs::exists(results("csv")) || fs::exists(results("parquet")) || fs::exists(parts());
  if (!exists_by_now(path_ / "manifest.json")) {
    if (has_results)
      throw InputError(path_.string() +
                       " holds results but no manifest.json; choose another " RESTOCK_FLAG("out"));
    publish_once(path_ / "manifest.json", commands::dump(manifest) + '\n');
  }
  read_manifest();
  if (const auto change = difference(manifest_, Json::parse(commands::dump(manifest)))) {
    throw InputError(fmt::format(
        "{} holds another sweep's results: {}. Undo that to resume, or choose another " RESTOCK_FLAG("out"),
        path_.string(), *change));
  }
  if (!fs::exists(path_ / "study.toml")) publish_once(path_ / "study.toml", study_text);
  fs::create_directories(parts());
}

void Folder::read_manifest() {
  const std::string file = path_ / "manifest.json";
  if (!exists_by_now(file))
    throw InputError(path_.string() + " is not a sweep's folder: it has no manifest.json");
  manifest_ = Json::parse(read_whole_file(file), nullptr, false);
  if (manifest_.is_object() && manifest_["format"].is_number() && manifest_["format"] > kFolderFormat) {
    throw InputError(fmt::format("{} has format {}, from a later restock; this one reads up to format {}",
                                 file, manifest_["format"].dump(), kFolderFormat));
  }
  const bool sound =
      manifest_.is_object() && manifest_["format"].is_number_unsigned() && manifest_["format"] > 0 &&
      (manifest_["format"] == 1 || manifest_["groups"].is_number_unsigned()) &&
      manifest_["scenarios"].is_number_unsigned() && manifest_["scenarios"] <= kMostStreams &&
      manifest_["inputs"].is_array() && manifest_["varying"].is_array() &&
      manifest_.contains("fingerprint") && manifest_.contains("seed") && manifest_.contains("backend");
  if (!sound) throw InputError(file + " is damaged, or is not a sweep's manifest");
}

// The numbers are the name of an empty file, parts/FIRST_STEP_COUNT.tasks, which any number of tasks can make
// at once.
void Folder::keep_task_numbers(const TaskNumbers& tasks) const {
  const fs::path path = parts() / fmt::format("{}_{}_{}.tasks", tasks.first, tasks.step, tasks.count);
  if (!fs::exists(path)) write_whole_file(path, "");
}

std::optional<TaskNumbers> Folder::task_numbers() const {
  std::optional<TaskNumbers> largest;
  std::error_code no_parts;
  for (const fs::directory_entry& entry : fs::directory_iterator(parts(), no_parts)) {
    if (entry.path().extension() != ".tasks") continue;
    const std::string name = entry.path().stem();
    std::vector<long long> numbers;
    for (const std::string_view part : text::split(name, '_'))
      numbers.push_back(std::strtoll(std::string(part).c_str(), nullptr, 10));
    if (numbers.size() != 3 || numbers[1] < 1 || numbers[2] < 1) continue;
    const TaskNumbers tasks{numbers[0], numbers[1], numbers[2]};
    if (!largest || std::tie(tasks.count, tasks.first, tasks.step) >
                        std::tie(largest->count, largest->first, largest->step))
      largest = tasks;
  }
  return largest;
}

}  // namespace restock::sweep
