// Each item's units in consecutive days or windows.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

namespace restock::vending {

/// Bins are kept in pages, and only those with a sale exist. So a wrong date costs no memory before it is
/// refused.
class Bins {
 public:
  explicit Bins(double memory_budget) : memory_budget_(memory_budget) {}

  /// Throws `LimitError` beyond the budget, or the limit on items times bins.
  void add(int item, std::int64_t bin, int units) {
    const auto page = [&]() -> auto& {
      return rows_[item].pages[(bin >> kPageBits) - rows_[item].first_page];
    };
    if (item >= std::ssize(rows_) || bin < rows_[item].first || bin > rows_[item].last || !page())
      make_room(item, bin);
    (*page())[bin & ((1 << kPageBits) - 1)] += units;
  }

  /// The item's totals over `count` windows of `width` bins, from bin `origin`.
  std::vector<double> windows(std::size_t item, std::int64_t origin, std::int64_t width,
                              std::int64_t count) const;

  /// Calls `visit(bin, units)` for each of the item's bins that has any, in order.
  template <class Visit>
  void for_each(std::size_t item, Visit visit) const {
    if (item >= rows_.size()) return;
    const Row& row = rows_[item];
    for (std::size_t page = 0; page < row.pages.size(); ++page) {
      if (!row.pages[page]) continue;
      std::int64_t bin = (row.first_page + static_cast<std::int64_t>(page)) * (1 << kPageBits);
      for (const std::int64_t units : *row.pages[page]) {
        if (units > 0) visit(bin, units);
        ++bin;
      }
    }
  }

  double bytes() const { return bytes_; }

 private:
  static constexpr int kPageBits = 6;
  using Page = std::array<std::int64_t, 1 << kPageBits>;

  struct Row {
    std::int64_t first = 0;  ///< The bins of its first and last sale.
    std::int64_t last = -1;
    std::int64_t first_page = 0;
    std::vector<std::unique_ptr<Page>> pages;
  };

  void make_room(int item, std::int64_t bin);
  void extend(Row& row, std::int64_t bin);
  void take(std::size_t bytes);

  std::vector<Row> rows_;
  std::int64_t cells_ = 0;
  double bytes_ = 0;
  double memory_budget_;
};

}  // namespace restock::vending
