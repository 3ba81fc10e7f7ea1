// Numbers as spreadsheets show them: 1,234.5  1.234,5  1 234,5  $6.00  6,00 €  (2)  95%  1e-3.
#pragma once

#include <optional>
#include <string_view>

namespace restock::io {

/// A text's finite value under each convention that it fits.
struct NumberReadings {
  std::optional<double> with_point;
  std::optional<double> with_comma;

  bool ambiguous() const { return with_point && with_comma && *with_point != *with_comma; }
};

NumberReadings read_number(std::string_view text);

}  // namespace restock::io
