// A table whose columns are already in memory. Numbers stay numbers, so they have no decimal mark to settle.
#include <fmt/format.h>

#include <cmath>

#include "io/table.hpp"
#include "io/text.hpp"

namespace restock::io {

void Table::take_header_from_columns() {
  if (columns_->empty()) throw InputError(name() + ", line 1: the table is empty; it has no columns");
  header_line_ = 1;
  for (const TableColumn& column : *columns_) {
    const std::size_t length = std::visit([](const auto& cells) { return cells.size(); }, column.cells);
    if (!header_.empty() && length != row_count_) {
      throw InputError(fmt::format("the columns of {} differ in length: '{}' has {} cells, and '{}' has {}",
                                   name(), header_.front(), row_count_, column.name, length));
    }
    row_count_ = length;
    header_.emplace_back(trim(column.name));
  }
  spelled_numbers_.resize(header_.size());
}

bool Table::next_in_columns() {
  while (rows_read_ < row_count_) {
    ++rows_read_;
    for (std::size_t column = 0; column < header_.size(); ++column) {
      const std::optional<double> value = number_in_columns(column);
      if (value ? !std::isnan(*value) : !cell_in_columns(column).empty()) return true;
    }
  }
  return false;
}

std::optional<double> Table::number_in_columns(std::size_t column) const {
  if (!columns_) return std::nullopt;
  const auto& cells = (*columns_)[column].cells;
  if (const auto* reals = std::get_if<std::vector<double>>(&cells)) return (*reals)[rows_read_ - 1];
  if (const auto* wholes = std::get_if<std::vector<std::int64_t>>(&cells)) {
    return static_cast<double>((*wholes)[rows_read_ - 1]);
  }
  return std::nullopt;
}

std::string_view Table::cell_in_columns(std::size_t column) const {
  const std::size_t row = rows_read_ - 1;
  const auto& cells = (*columns_)[column].cells;
  if (const auto* texts = std::get_if<std::vector<std::string>>(&cells)) return trim((*texts)[row]);
  std::string& spelled = spelled_numbers_[column];
  if (const auto* wholes = std::get_if<std::vector<std::int64_t>>(&cells)) {
    spelled = std::to_string((*wholes)[row]);
  } else {
    const double value = std::get<std::vector<double>>(cells)[row];
    spelled = std::isnan(value) ? "" : fmt::format("{}", value);
  }
  return spelled;
}

}  // namespace restock::io
