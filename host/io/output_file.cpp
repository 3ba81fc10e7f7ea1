#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>
#include <random>

#include "io/file.hpp"
#include "restock/error.hpp"
#include "restock/files.hpp"

namespace restock {

struct OutputFile::State {
  std::string target;
  std::string draft;  ///< Empty once it is committed, and for a device or a pipe.
  io::File file;
  std::string pending;
};

OutputFile::OutputFile(const std::string& path) : state_(std::make_unique<State>()) {
  namespace fs = std::filesystem;
  if (path.empty()) throw InputError("an output file's name is empty");
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  const bool exists = fs::exists(status);
  if (exists && (!fs::is_regular_file(status) || path == "/dev/stdout" || path.starts_with("/dev/fd/"))) {
    state_->file = io::File(path, O_WRONLY | O_APPEND);
    return;
  }

  state_->target = exists ? fs::canonical(path).string() : path;
  const fs::path folder = fs::path(state_->target).parent_path();
  const std::string draft = folder / fmt::format(".restock-{}.part", unique_token());
  try {
    state_->file = io::File(draft, O_WRONLY | O_CREAT | O_EXCL);
  } catch (const InputError&) {
    const bool missing = !folder.empty() && !fs::is_directory(folder, ignored);
    throw InputError(
        fmt::format("cannot write {}: its folder {}", path, missing ? "does not exist" : "is not writable"));
  }
  state_->draft = draft;
  state_->file.rename_in_messages(path);
  if (exists) fs::permissions(draft, status.permissions(), ignored);
}

OutputFile::~OutputFile() {
  if (!state_->draft.empty()) unlink(state_->draft.c_str());
}

void OutputFile::write(std::string_view text) {
  constexpr std::size_t kBytesPerWrite = 1 << 18;
  if (state_->pending.size() + text.size() < kBytesPerWrite) {
    state_->pending += text;
    return;
  }
  state_->file.write(state_->pending);
  state_->file.write(text);
  state_->file.start_sync();
  state_->pending.clear();
}

void OutputFile::commit() {
  state_->file.write(state_->pending);
  state_->file.sync();
  state_->file.close();
  if (state_->draft.empty()) return;
  std::filesystem::rename(state_->draft, state_->target);
  state_->draft.clear();
}

void write_whole_file(const std::string& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

std::string read_whole_file(const std::string& path) {
  const io::File file(path, O_RDONLY);
  std::string text;
  std::string block(1 << 16, '\0');
  while (const std::size_t got = file.read(block.data(), block.size())) text.append(block, 0, got);
  return text;
}

std::string unique_token() {
  std::random_device entropy;
  return fmt::format("{:08x}{:08x}", entropy(), entropy());
}

}  // namespace restock
