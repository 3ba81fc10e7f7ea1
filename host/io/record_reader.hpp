// Splits delimited text into records and fields (RFC 4180, with any line end), in constant memory.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "io/text_source.hpp"

namespace restock::io {

inline constexpr std::size_t kLongestRow = 1 << 20;
/// A reader takes so many bytes at a time, unless a row needs more.
inline constexpr std::size_t kFirstRoom = 1 << 16;

/// Where a record starts.
struct Place {
  std::uint64_t offset;
  std::uint64_t line;
};

class RecordReader {
 public:
  RecordReader(const TextSource& source, char delimiter);

  /// False at the end of the text. The fields stay valid until the next call.
  bool next();

  const std::vector<std::string_view>& fields() const { return fields_; }
  std::uint64_t line() const { return line_; }  ///< Where the record starts, from 1.
  std::uint64_t offset() const { return offset_ - (end_ - begin_); }

  /// Of the next record.
  Place place() const { return {offset(), line_ + lines_in_record_}; }
  void go_to(Place place);

 private:
  /// False if the buffer ends before the record does, and more text is to come.
  bool parse();
  const char* parse_quoted(const char* at, const char* end);
  void refill();
  [[noreturn]] void fail(std::string_view problem) const;

  const TextSource* source_;
  char delimiter_;
  std::array<bool, 256> ends_field_{};
  std::vector<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  std::uint64_t offset_ = 0;
  bool exhausted_ = false;
  std::vector<std::string_view> fields_;
  std::vector<std::size_t> escaped_;  ///< The fields that hold doubled quotes.
  std::uint64_t line_ = 0;
  std::uint64_t lines_in_record_ = 1;
};

}  // namespace restock::io
