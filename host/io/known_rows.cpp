#include "io/known_rows.hpp"

#include <bit>
#include <cstring>
#include <utility>

namespace restock::io {
namespace {

template <class Word>
std::uint64_t word_at(const char* bytes) {
  Word word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

/// Up to seven bytes, by reads that may overlap.
std::uint64_t pack_short(std::string_view text) {
  const char* const first = text.data();
  const std::size_t size = text.size();
  if (size >= 4)
    return word_at<std::uint32_t>(first) | word_at<std::uint32_t>(first + size - 4) << 8 * (size - 4);
  if (size == 0) return 0;
  return word_at<std::uint8_t>(first) | word_at<std::uint8_t>(first + size / 2) << 8 |
         word_at<std::uint8_t>(first + size - 1) << 16;
}

}  // namespace

RowKeys::Key RowKeys::add(const Table& table, const std::vector<std::size_t>& columns, const Moment& moment) {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  constexpr std::size_t kWord = sizeof(std::uint64_t);
  const std::size_t start = used_;
  std::size_t end = start;
  std::uint64_t hash = (moment.has_time_of_day ? 1 : 0) + (moment.days > 0 ? 2 : 0);
  for (const std::size_t column : columns) {
    const std::string_view cell = table.cell(column);
    if (words_.size() < end + cell.size() / kWord + 2) words_.resize(2 * (end + cell.size() / kWord + 2));
    std::uint64_t* const words = words_.data();
    const auto append = [&](std::uint64_t word) {
      words[end++] = word;
      hash = std::rotl((hash ^ word) * kGoldenRatio, 32);
    };
    // The lowest byte of a cell's first word is its size, or a mark that the rest of that word is.
    if (cell.size() < kWord) {
      append(pack_short(cell) << 8 | cell.size());
      continue;
    }
    append(cell.size() << 8 | kWord);
    for (std::size_t at = 0; at + kWord < cell.size(); at += kWord) append(word_at<std::uint64_t>(&cell[at]));
    append(word_at<std::uint64_t>(&cell[cell.size() - kWord]));
  }
  used_ = end;
  return {hash, static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(end - start)};
}

KnownRow* KnownRows::find(const RowKeys& keys, RowKeys::Key key) {
  const std::span<const std::uint64_t> words = keys.words_of(key);
  for (std::size_t at = key.hash;; ++at) {
    const Slot& slot = slots_[at & (slots_.size() - 1)];
    if (slot.key.size == 0) return nullptr;
    if (slot.key.hash == key.hash && slot.key.size == key.size &&
        std::equal(words.begin(), words.end(), words_.begin() + slot.key.start, std::equal_to()))
      return &rows_[slot.row];
  }
}

void KnownRows::add(const RowKeys& keys, RowKeys::Key key, KnownRow row) {
  if (2 * rows_.size() >= slots_.size()) {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.key.size > 0) place(slot);
    }
  }
  place({{key.hash, static_cast<std::uint32_t>(words_.size()), key.size},
         static_cast<std::uint32_t>(rows_.size())});
  const std::span<const std::uint64_t> words = keys.words_of(key);
  words_.insert(words_.end(), words.begin(), words.end());
  rows_.push_back(std::move(row));
}

void KnownRows::place(const Slot& slot) {
  std::size_t at = slot.key.hash;
  while (slots_[at & (slots_.size() - 1)].key.size > 0) ++at;
  slots_[at & (slots_.size() - 1)] = slot;
}

}  // namespace restock::io
