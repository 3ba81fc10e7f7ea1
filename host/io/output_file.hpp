#pragma once

#include <string>
#include <string_view>

#include "io/file.hpp"

namespace restock::io {

/// A file that is written whole or not at all: it takes its name only in `commit`.
/// Devices and pipes are written directly.
class OutputFile {
 public:
  explicit OutputFile(const std::string& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);
  void commit();

 private:
  std::string target_;
  std::string draft_;
  File file_;
  std::string pending_;
};

void write_whole_file(const std::string& path, std::string_view text);

/// A name that no other process, on any machine, will make.
std::string unique_token();

}  // namespace restock::io
