// A file, a pipe or a string, as UTF-8 that can be read more than once.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/file.hpp"
#include "restock/tables.hpp"

namespace restock::io {

/// Bytes in memory, or in a file once they are many.
class Bytes {
 public:
  Bytes() = default;
  explicit Bytes(File file) : file_(std::move(file)) {}
  explicit Bytes(std::string memory) : memory_(std::move(memory)) {}

  void append(std::string_view bytes);
  std::uint64_t size() const { return file_.is_open() ? file_.size() : memory_.size(); }
  std::size_t read_at(std::uint64_t offset, char* target, std::size_t count) const;

 private:
  std::string memory_;
  File file_;
};

class TextSource {
 public:
  /// With no `encoding`: UTF-8, UTF-16 or UTF-32 by their marks or look, and otherwise Windows-1252.
  /// A workbook's sheet becomes CSV.
  TextSource(const Source& source, const TableFormat& format);

  const std::string& name() const { return name_; }
  const Bytes& bytes() const { return bytes_; }

  const Notes& notes() const { return notes_; }
  bool has_guessed_encoding() const { return has_guessed_encoding_; }
  bool is_sheet() const { return is_sheet_; }
  bool has_other_sheets() const { return has_other_sheets_; }

 private:
  std::string detect_encoding();
  void transcode(const std::string& encoding);

  std::string name_;
  Bytes bytes_;
  Notes notes_;
  bool has_guessed_encoding_ = false;
  bool is_sheet_ = false;
  bool has_other_sheets_ = false;
};

}  // namespace restock::io
