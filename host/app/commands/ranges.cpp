#include "commands/ranges.hpp"

#include <fmt/core.h>

#include <cmath>

#include "commands/arguments.hpp"
#include "restock/error.hpp"
#include "restock/text.hpp"

namespace restock::commands {
namespace {

constexpr double kMostValues = 1e7;

template <class ValueAt>
std::vector<double> range_of(double steps, ValueAt value_at, std::string_view what) {
  if (!(steps > -1e-9) || std::isinf(steps))
    throw InputError(fmt::format("{}: the steps do not lead from the start to the end", what));
  if (steps >= kMostValues)
    throw LimitError(fmt::format("{} has over {:g} values, the limit", what, kMostValues));
  std::vector<double> values;
  for (int i = 0; i <= steps + 1e-9; ++i)
    values.push_back(parse_number(fmt::format("{:.15g}", value_at(i)), what));
  return values;
}

}  // namespace

std::vector<double> stepped_range(double from, double to, double step, std::string_view what) {
  const auto value_at = [&](int i) {
    return std::abs(from + i * step) < 1e-12 * std::abs(step) ? 0.0 : from + i * step;
  };
  return range_of((to - from) / step, value_at, what);
}

std::vector<double> geometric_range(double from, double to, double factor, std::string_view what) {
  return range_of(
      std::log(to / from) / std::log(factor), [&](int i) { return from * std::pow(factor, i); }, what);
}

std::vector<double> counted_range(double from, double to, double count, bool geometric,
                                  std::string_view what) {
  if (geometric && !(to / from > 0))
    throw InputError(fmt::format("{}: on a log scale both ends must have the same sign, and not be 0", what));
  const auto value_at = [&](int i) {
    return geometric ? from * std::pow(to / from, i / (count - 1)) : std::lerp(from, to, i / (count - 1));
  };
  return range_of(count - 1, value_at, what);
}

std::vector<double> parse_values(std::string_view text, std::string_view what) {
  std::vector<double> values;
  for (const std::string_view part : text::split(text, ',')) {
    std::vector<double> numbers;
    for (const std::string_view number : text::split(part, ':'))
      numbers.push_back(parse_number(number, what));
    if (numbers.size() > 3) throw InputError(fmt::format("{} must be {}", what, kValuesHelp));
    if (numbers.size() > 1)
      numbers = stepped_range(numbers[0], numbers[1], numbers.size() == 3 ? numbers[2] : 1, what);
    values.insert(values.end(), numbers.begin(), numbers.end());
  }
  return values;
}

}  // namespace restock::commands
