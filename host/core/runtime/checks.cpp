#include "runtime/checks.hpp"

#include <fmt/core.h>

#include <cmath>

#include "restock/error.hpp"

namespace restock::runtime {

std::string item_label(const std::string& name, std::size_t index) {
  return name.empty() ? fmt::format("item {}", index + 1) : fmt::format("item '{}'", name);
}

void require_amount(std::string_view name, double value) {
  if (is_amount(value)) return;
  if (!std::isfinite(value)) throw InputError(fmt::format("{} must be a finite number", name));
  if (value < 0) throw InputError(fmt::format("{} must not be negative, but is {}", name, value));
  throw LimitError(fmt::format("{} is {}, outside the range from {} to {}; change its unit", name, value,
                               1 / kLargestAmount, kLargestAmount));
}

void require_positive(std::string_view name, double value) {
  if (value <= 0) throw InputError(fmt::format("{} must be above 0, but is {}", name, value));
  require_amount(name, value);
}

void require_between(std::string_view name, double value, double least, double most) {
  if (!(value >= least && value <= most)) {
    throw InputError(fmt::format("{} must be from {} to {}, but is {}", name, least, most, value));
  }
}

void require_service_target(std::string_view name, double target) {
  if (target >= 1)
    throw InputError(fmt::format(
        "a {} of {} cannot be met with any finite stock; give one below 1, such as 0.99", name, target));
  require_between(fmt::format("the {}", name), target, 1e-6, 1 - 1e-9);
}

void require_span(double positions) {
  if (positions <= kMostPositions) return;
  throw LimitError(
      fmt::format("a rule or its demand would span over {:g} units, the limit; count demand in larger units",
                  kMostPositions));
}

}  // namespace restock::runtime
