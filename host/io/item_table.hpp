// The columns that the item tables of all models share.
#pragma once

#include <functional>
#include <map>

#include "io/table.hpp"
#include "restock/read.hpp"

namespace restock::io {

/// The `item` column: names must be there, and differ.
class ItemNames {
 public:
  explicit ItemNames(const Table& table) : column_(table.require("item")) {}

  /// The present row's name, which is added.
  std::string read(const Table& table);

  /// The same in two steps.
  std::string_view require(const Table& table) const;
  void add(const Table& table, std::uint64_t line, std::string_view name);

  /// Whether the row is named as a total; the notes then say that it was left out.
  bool skip_total(const Table& table);
  bool names_total(const Table& table) const;
  void note_total(const Table& table, std::uint64_t line);

  /// Throws if no row was read.
  void require_some(const Table& table) const;

  const Notes& notes() const { return notes_; }

 private:
  struct Known {
    std::size_t hash;  ///< Of its name in lower case.
    std::uint64_t line;
    std::string name;
  };

  void make_room();

  std::size_t column_;
  std::vector<Known> known_;
  /// A hash table of their numbers from 1, with no allocation for each: a fleet has millions of names.
  std::vector<std::uint32_t> places_;
  Notes notes_;
};

/// A warning for each site whose name differs only in letter case from an earlier one's, under its number.
std::map<std::size_t, std::string> warn_of_twin_sites(
    const Table& table, std::size_t sites, const std::function<std::string_view(std::size_t)>& name);

/// Values and their probabilities, such as "1:0.5 2:0.5".
std::vector<std::pair<double, double>> parse_law(std::string_view text);

/// As `parse_law` reads them.
std::string format_batch_sizes(const std::vector<BatchSize>& sizes);

/// The optional columns `batch_sizes`, `batch_mean` and `batch_cv2`.
class BatchColumns {
 public:
  explicit BatchColumns(Table& table);
  bool are_present() const { return sizes_ || mean_; }
  Batches read(Table& table) const;

 private:
  std::optional<std::size_t> sizes_;
  std::optional<std::size_t> mean_;
  std::optional<std::size_t> cv2_;
};

}  // namespace restock::io
