#include "vending/logs/bins.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/remedies.hpp"
#include "restock/text.hpp"

namespace restock::vending {

void Bins::make_room(int item, std::int64_t bin) {
  if (rows_.size() <= static_cast<std::size_t>(item)) rows_.resize(item + 1);
  Row& row = rows_[item];
  if (bin < row.first || bin > row.last) extend(row, bin);
  std::unique_ptr<Page>& page = row.pages[(bin >> kPageBits) - row.first_page];
  if (!page) {
    take(sizeof(Page));
    page = std::make_unique<Page>();
  }
}

void Bins::extend(Row& row, std::int64_t bin) {
  constexpr std::int64_t kMostItemBins = 200'000'000;
  if (row.pages.empty()) row = {bin, bin - 1, bin >> kPageBits};
  cells_ += std::max(row.first - bin, bin - row.last);
  if (cells_ > kMostItemBins) {
    throw LimitError(
        fmt::format("the log's items times its days or windows exceed {}, the limit", kMostItemBins));
  }
  row.first = std::min(row.first, bin);
  row.last = std::max(row.last, bin);
  const std::int64_t before = row.first_page - (row.first >> kPageBits);
  const std::size_t pages = (row.last >> kPageBits) - (row.first >> kPageBits) + 1;
  take((pages - row.pages.size()) * sizeof(void*));
  row.pages.resize(pages);
  std::rotate(row.pages.rbegin(), row.pages.rbegin() + before, row.pages.rend());
  row.first_page -= before;
}

void Bins::take(std::size_t bytes) {
  bytes_ += static_cast<double>(bytes);
  if (bytes_ <= memory_budget_) return;
  throw BudgetError(fmt::format("the log's items and days need more memory than the budget of {}",
                                text::format_bytes(memory_budget_)),
                    {remedy::raise(Setting::kMemoryBudget)});
}

std::vector<double> Bins::windows(std::size_t item, std::int64_t origin, std::int64_t width,
                                  std::int64_t count) const {
  std::vector<double> totals(count, 0.0);
  for_each(item, [&](std::int64_t bin, std::int64_t units) {
    if (bin >= origin && (bin - origin) / width < count)
      totals[(bin - origin) / width] += static_cast<double>(units);
  });
  return totals;
}

}  // namespace restock::vending
