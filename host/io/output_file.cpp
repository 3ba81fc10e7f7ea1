#include "io/output_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <random>

#include "restock/error.hpp"

namespace restock::io {

namespace fs = std::filesystem;

std::string unique_token() {
  std::random_device entropy;
  return fmt::format("{:08x}{:08x}", entropy(), entropy());
}

OutputFile::OutputFile(const std::string& path) : target_(path) {
  if (path.empty()) throw InputError("an output file's name is empty");
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::exists(status) &&
      (!fs::is_regular_file(status) || path == "/dev/stdout" || path.starts_with("/dev/fd/"))) {
    file_ = File(path, O_WRONLY | O_APPEND);
    return;
  }
  if (fs::exists(status)) target_ = fs::canonical(path);
  const fs::path folder = fs::path(target_).parent_path();
  const std::string draft = folder / fmt::format(".restock-{}.part", unique_token());
  try {
    file_ = File(draft, O_WRONLY | O_CREAT | O_EXCL);
  } catch (const InputError&) {
    const bool missing = !folder.empty() && !fs::is_directory(folder, ignored);
    throw InputError(
        fmt::format("cannot write {}: its folder {}", path, missing ? "does not exist" : "is not writable"));
  }
  draft_ = draft;
  file_.rename_in_messages(path);
  if (fs::exists(status)) fs::permissions(draft_, status.permissions(), ignored);
}

OutputFile::~OutputFile() {
  if (!draft_.empty()) unlink(draft_.c_str());
}

void OutputFile::write(std::string_view text) {
  pending_ += text;
  if (pending_.size() < (1 << 20)) return;
  file_.write(pending_);
  pending_.clear();
}

void OutputFile::commit() {
  file_.write(pending_);
  file_.sync();
  file_.close();
  if (draft_.empty()) return;
  fs::rename(draft_, target_);
  draft_.clear();
}

void write_whole_file(const std::string& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

}  // namespace restock::io
