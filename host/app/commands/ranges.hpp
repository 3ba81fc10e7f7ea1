#pragma once

#include <string_view>
#include <vector>

namespace restock::commands {

/// From `from` towards `to`, which is included if a step lands on it. Values are kept to 15 digits, so that
/// 0.1 + 2 × 0.1 is 0.3. `what` names the range in errors.
std::vector<double> stepped_range(double from, double to, double step, std::string_view what);
std::vector<double> geometric_range(double from, double to, double factor, std::string_view what);

std::vector<double> counted_range(double from, double to, double count, bool geometric,
                                  std::string_view what);

/// "3", "1:20", "0.5:2:0.25", or several of these with commas between.
std::vector<double> parse_values(std::string_view text, std::string_view what);

inline constexpr const char* kValuesHelp = "one value, a list 1,2,5 or a range FROM:TO[:STEP]";

}  // namespace restock::commands
