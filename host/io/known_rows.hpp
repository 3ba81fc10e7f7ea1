// Apart from its time, what a log's row says rests on a few cells, and rows repeat those. So each set of them
// is read once, and then looked up by its key.
#pragma once

#include <span>

#include "io/log_rows.hpp"

namespace restock::io {

/// Writes rows' keys one after another, in whole words, which are quick to hash and to compare.
class RowKeys {
 public:
  struct Key {
    std::uint64_t hash = 0;
    std::uint32_t start = 0;
    std::uint32_t size = 0;
  };

  /// Of the table's present row. The kind of time can change what the cells mean. It seeds the hash, and
  /// equal words with another seed have another hash.
  Key add(const Table& table, const std::vector<std::size_t>& columns, const Moment& moment);
  void clear() { used_ = 0; }
  std::span<const std::uint64_t> words_of(Key key) const { return {words_.data() + key.start, key.size}; }

 private:
  std::vector<std::uint64_t> words_;
  std::size_t used_ = 0;
};

struct KnownRow {
  Sale sale;  ///< Less its time.
  std::optional<Omission> omission;
  std::vector<std::string> suspect_cells;
  std::uint64_t repeats = 0;
};

class KnownRows {
 public:
  KnownRow* find(const RowKeys& keys, RowKeys::Key key);
  /// For a key that was not found.
  void add(const RowKeys& keys, RowKeys::Key key, KnownRow row);
  const std::vector<KnownRow>& all() const { return rows_; }

 private:
  /// Open addressing, at most half full. An empty slot's key has no words.
  struct Slot {
    RowKeys::Key key;
    std::uint32_t row = 0;
  };

  void place(const Slot& slot);

  std::vector<Slot> slots_ = std::vector<Slot>(2);
  std::vector<std::uint64_t> words_;
  std::vector<KnownRow> rows_;
};

}  // namespace restock::io
