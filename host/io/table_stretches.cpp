// A table in stretches, which threads read side by side.
#include <algorithm>

#include "io/table.hpp"

namespace restock::io {
namespace {

/// What a row of columns in memory counts as.
constexpr std::size_t kBytesPerRow = 32;

/// Where the first line after `offset` starts; the end of the text if none is near.
std::uint64_t next_line_start(const Bytes& bytes, std::uint64_t offset) {
  constexpr std::size_t kSearched = 1 << 13;
  std::array<char, 256> text{};
  for (std::uint64_t at = offset; at < offset + kSearched; at += text.size()) {
    const std::size_t end =
        std::string_view(text.data(), bytes.read_at(at, text.data(), text.size())).find('\n');
    if (end != std::string_view::npos) return at + end + 1;
  }
  return bytes.size();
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

std::vector<std::uint64_t> Table::stretch_offsets(std::uint64_t apart) const {
  std::vector<std::uint64_t> offsets{place().offset};
  const std::uint64_t size = columns_ ? row_count_ : source_->bytes().size();
  const std::uint64_t step = columns_ ? apart / kBytesPerRow : apart;
  for (std::uint64_t at = place().offset + step; at < size; at += step) {
    const std::uint64_t start = columns_ ? at : next_line_start(source_->bytes(), at);
    if (start < size) offsets.push_back(start);
  }
  return offsets;
}

std::vector<Place> Table::stretches(std::uint64_t apart, const kernels::Executor& executor) const {
  std::vector<Place> starts;
  for (const std::uint64_t offset : stretch_offsets(apart)) starts.push_back(place_of_row(offset));
  if (columns_) return starts;
  const Bytes& bytes = source_->bytes();
  starts.front() = place();
  executor.for_each(starts.size() - 1, [&](std::size_t i) {
    starts[i + 1].line = count_line_ends(bytes, starts[i].offset, starts[i + 1].offset);
  });
  for (std::size_t i = 1; i < starts.size(); ++i) starts[i].line += starts[i - 1].line;
  return starts;
}

}  // namespace restock::io
