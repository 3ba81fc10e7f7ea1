// The part files of format 1, which are only read. A line is "CHECKSUM KIND SCENARIO LAYOUT" and then fields,
// with a tab before each. The checksum covers all that follows it, and a line that fails it counts as never
// written. A result's fields are its cells as CSV has them, row by row.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>

#include "table/table.hpp"

namespace restock::sweep {

inline constexpr const char* kFormat1Extension = ".rows";

struct Line {
  enum class Kind : char { kVersion = 'V', kLayout = 'L', kResult = 'R', kError = 'E' };

  Kind kind;
  std::uint64_t scenario;
  std::uint64_t layout;             ///< Names the list of columns.
  std::vector<std::string> fields;  ///< The version, the columns or the cells.
  std::uint64_t offset;             ///< Where it starts and ends.
  std::uint64_t end;

  bool is_outcome() const { return kind == Kind::kResult || kind == Kind::kError; }
};

/// The sound lines that lie between two offsets.
void read_lines(const std::filesystem::path& part, std::uint64_t from, std::uint64_t to,
                const std::function<void(Line&)>& take);

/// The cell that CSV writes as this field. The field loses its quotes, and a text points into it.
table::Cell cell_of_field(std::string& field);

}  // namespace restock::sweep
