// Stretches of the calendar, which a total spans.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "restock/read.hpp"

namespace restock::io {

struct Period {
  int first_day;  ///< Since 1970.
  int days;
};

/// A year, a quarter, a month or an ISO week: 2024, 2024-Q1, 2024-01, 01/2024, Jan 2024, 202401 or 2024-W05.
std::optional<Period> read_period(std::string_view text);

/// How far apart the dates of a table of totals lie.
class Spacing {
 public:
  /// The dates are distinct and rising. Unless `wanted` names a period, their gaps show it.
  Spacing(const std::vector<int>& dates, Totals wanted);

  /// A month's date may be any of its days. Any other period starts on its date.
  Period period_of(int date) const;
  std::string name() const;

 private:
  int days_ = 1;
  int months_ = 0;
  bool at_end_ = false;
};

}  // namespace restock::io
