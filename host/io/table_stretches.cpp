// A table in stretches, which threads read side by side.
#include <algorithm>

#include "io/table.hpp"

namespace restock::io {
namespace {

constexpr std::uint64_t kBytesPerStretch = 1 << 20;
constexpr std::size_t kRowsPerStretch = 1 << 15;

/// Where the first line after `offset` starts; the end of the text if none is near.
std::uint64_t next_line_start(const Bytes& bytes, std::uint64_t offset) {
  constexpr std::size_t kSearched = 1 << 13;
  std::string text(kSearched, '\0');
  text.resize(bytes.read_at(offset, text.data(), text.size()));
  const std::size_t end = text.find('\n');
  return end == std::string::npos ? bytes.size() : offset + end + 1;
}

/// As `RecordReader` counts them: a line feed, a carriage return, or the two together.
std::uint64_t count_line_ends(const Bytes& bytes, std::uint64_t from, std::uint64_t to) {
  constexpr std::uint64_t kAtOnce = 1 << 16;
  std::string text;
  std::uint64_t ends = 0;
  for (; from < to; from += kAtOnce) {
    const std::size_t size = std::min(kAtOnce, to - from);
    text.assign(size + 1, '\0');
    bytes.read_at(from, text.data(), text.size());
    std::uint32_t own = 0;
    // Without branches, so that the compiler uses vectors.
    for (std::size_t i = 0; i < size; ++i)
      own += static_cast<int>(text[i] == '\n') |
             (static_cast<int>(text[i] == '\r') & static_cast<int>(text[i + 1] != '\n'));
    ends += own;
  }
  return ends;
}

}  // namespace

std::vector<Place> Table::stretches(const kernels::Executor& executor) const {
  std::vector<Place> starts{place()};
  if (columns_) {
    for (std::size_t row = rows_read_ + kRowsPerStretch; row < row_count_; row += kRowsPerStretch)
      starts.push_back(place_of_row(row));
    return starts;
  }
  const Bytes& bytes = source_->bytes();
  for (std::uint64_t at = place().offset + kBytesPerStretch; at < bytes.size(); at += kBytesPerStretch) {
    if (const std::uint64_t start = next_line_start(bytes, at); start < bytes.size())
      starts.push_back({start, 0});
  }
  executor.for_each(starts.size() - 1, [&](std::size_t i) {
    starts[i + 1].line = count_line_ends(bytes, starts[i].offset, starts[i + 1].offset);
  });
  for (std::size_t i = 1; i < starts.size(); ++i) starts[i].line += starts[i - 1].line;
  return starts;
}

}  // namespace restock::io
