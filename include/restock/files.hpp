// Files that are written whole or not at all. A wrong path throws `InputError`; a full or failing disk throws
// `std::runtime_error`. Both name the file.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "restock/export.hpp"

namespace restock {

/// Gathers text in a draft beside `path`, which takes that name only in `commit`. Until then, and if that
/// never comes, an older file stays as it was. Devices and pipes are written directly.
class RESTOCK_API OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);
  /// Puts the text on the disk and gives it its name. Call it once, and write nothing after it.
  void commit();

 private:
  struct __attribute__((visibility("hidden"))) State;
  std::unique_ptr<State> state_;
};

/// An `OutputFile` with this text.
RESTOCK_API void write_whole_file(const std::string& path, std::string_view text);

/// The file's bytes, unchanged.
RESTOCK_API std::string read_whole_file(const std::string& path);

/// Sixteen characters for a file's name that no other process, on any machine, will make.
RESTOCK_API std::string unique_token();

}  // namespace restock
