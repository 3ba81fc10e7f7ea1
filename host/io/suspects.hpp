// Follows the unused columns that could change the answer through a log's sales, and names those that would.
#pragma once

#include "io/log_layout.hpp"

namespace restock::io {

inline constexpr std::size_t kMostWatchedValues = 40;

void add_warning(Notes& notes, const std::string& warning, Remedies remedies);
/// With the name in quotes where a shell would need them.
Remedy use_column(Setting setting, const std::string& name);

class SuspectWatch {
 public:
  explicit SuspectWatch(const std::vector<Suspect>& suspects);

  /// The row's cells in the suspect columns; empty for a blank.
  std::vector<std::string> cells_of(const Table& row) const;
  /// So many rows had these cells and this sale.
  void add(const std::vector<std::string>& cells, const Sale& sale, std::uint64_t rows);
  void add_notes_to(const Table& table, const LogColumns& taken, Notes& notes) const;

 private:
  struct Watched {
    Suspect suspect;
    double units = 0;      ///< If it were the quantity.
    bool differs = false;  ///< From the quantity; or, for values, between two rows of one item.
    std::vector<std::pair<std::string, std::uint64_t>> values;  ///< With their rows; at most one too many.
    std::vector<std::vector<std::size_t>> first_hashes;  ///< Of its value, by site and item; 0 for none.

    void count(std::string_view value, std::uint64_t rows);
    void compare(std::size_t site, std::size_t item, std::size_t hash);
    std::string listed_values() const;
  };

  std::vector<Watched> watched_;
  double units_ = 0;
  std::uint64_t rows_ = 0;
};

}  // namespace restock::io
