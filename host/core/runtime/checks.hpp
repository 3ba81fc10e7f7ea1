// Checks of a caller's numbers, with messages that name them.
#pragma once

#include <string>
#include <string_view>

namespace restock::runtime {

/// Amounts other than zero lie within this factor of one, so that no product of a few of them overflows.
inline constexpr double kLargestAmount = 1e30;

inline bool is_amount(double value) {
  return value == 0 || (value >= 1 / kLargestAmount && value <= kLargestAmount);
}

/// "item 'gloves'" for a message, or with no name "item 3".
std::string item_label(const std::string& name, std::size_t index);

void require_amount(std::string_view name, double value);    ///< Zero or positive.
void require_positive(std::string_view name, double value);  ///< Positive.
void require_between(std::string_view name, double value, double least, double most);

/// A share of demand or of time that stock is to cover.
void require_service_target(std::string_view name, double target);

/// The most inventory positions that a rule, or one cycle's demand, may span.
inline constexpr double kMostPositions = 2e6;
void require_span(double positions);  ///< Throws `LimitError` beyond that.

}  // namespace restock::runtime
