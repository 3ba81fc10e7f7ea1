#include "io/log_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/cell_words.hpp"

namespace restock::io {
namespace {

constexpr double kMostUnitsPerRow = 1e9;

/// An error that offers a choice, such as that of a date's order, concerns the whole column and not one cell.
bool offers_choice(const InputError& error) {
  return !error.remedies().empty() && error.remedies().front().action == Remedy::Action::kUse;
}

Omission blank(const char* reason, const Table& table, std::size_t column, bool is_dated = true) {
  return {reason, std::string(table.cell(column)), is_dated, false, column};
}

}  // namespace

LogRows::LogRows(const Table& table, const LogLayout& layout, const LogSurvey& survey, RowFilter filter)
    : layout_(layout), survey_(survey), filter_(std::move(filter)) {
  if (!layout.time.empty()) dates_.emplace(table, layout.time);
}

std::vector<std::size_t> LogRows::deciding_columns() const {
  std::vector<std::size_t> columns = filter_.columns();
  columns.insert(columns.end(), layout_.item.begin(), layout_.item.end());
  columns.insert(columns.end(), layout_.quantities.begin(), layout_.quantities.end());
  for (const std::optional<std::size_t>& column : {layout_.site, layout_.price, layout_.unit_cost}) {
    if (column) columns.push_back(*column);
  }
  return columns;
}

Omission LogRows::bad_cell(const char* reason, const InputError& error) {
  if (offers_choice(error)) throw error;
  if (!faults.first) faults.first = error;
  ++faults.bad_cells;
  const auto* of_cell = dynamic_cast<const CellError*>(&error);
  return {reason, of_cell != nullptr ? of_cell->within_row() : error.what()};
}

std::optional<Omission> LogRows::check_names(const Table& table, const Sale& sale) const {
  for (const std::size_t column : layout_.item) {
    if (table.is_blank(column))
      return table.is_total_row() ? Omission{"total row", std::string(table.cell(column))}
                                  : blank("blank item", table, column);
    // A product may be called Total, but a total has no time of day.
    if (!sale.has_time_of_day && is_total_label(table.cell(column)))
      return Omission{"total row", std::string(table.cell(column))};
  }
  return std::nullopt;
}

std::optional<Omission> LogRows::read_time(Table& table, std::size_t column, Sale& sale) {
  if (dates_ && dates_->is_blank(table)) return blank("blank date", table, layout_.time.front(), false);
  Moment moment;
  try {
    moment = dates_ ? dates_->read(table) : survey_.headings[column];
  } catch (const InputError& error) {
    Omission omission = table.is_total_row() ? Omission{"total row", ""} : bad_cell("bad date", error);
    omission.is_dated = false;
    return omission;
  }
  set_time(sale, survey_.totals ? as_total(moment, *survey_.totals) : moment);
  return std::nullopt;
}

std::optional<Omission> LogRows::read_amounts(Table& table, std::size_t column, Sale& sale) {
  double quantity = 1;
  if (column != kOneUnit) {
    if (table.is_blank(column)) return blank("blank quantity", table, column);
    try {
      quantity = table.number(column);
      if (std::abs(quantity) > kMostUnitsPerRow)
        table.fail(column, excerpt(table.cell(column)) + " is beyond the limit of 1e9 units");
    } catch (const InputError& error) {
      table.require_calculated(column);
      return bad_cell("bad quantity", error);
    }
    if (quantity == 0) return Omission{"zero quantity", ""};
    if ((quantity < 0) != survey_.issues_are_negative)
      return Omission{survey_.issues_are_negative ? "receipt" : "return",
                      fmt::format("quantity {}", quantity), true, survey_.issues_are_negative};
    quantity = std::abs(quantity);
  }
  sale.units = static_cast<int>(quantity);
  sale.fraction = quantity - sale.units;
  if (!layout_.price || table.is_blank(*layout_.price)) return std::nullopt;
  const double price =
      read_price(table, *layout_.price).value_or(0) / (layout_.price_is_total ? quantity : 1.0);
  if (price < 0 && !survey_.issues_are_negative) return Omission{"return", fmt::format("price {}", price)};
  if (price != 0) sale.price = std::abs(price);
  if (sale.price && layout_.unit_cost) take_off_unit_cost(table, sale);
  return std::nullopt;
}

std::optional<double> LogRows::read_price(Table& table, std::size_t column) {
  try {
    return table.number(column);
  } catch (const InputError& error) {
    if (offers_choice(error)) throw;
    table.require_calculated(column);
    ++faults.bad_prices;
    return std::nullopt;
  }
}

/// A row with no cost has no margin either.
void LogRows::take_off_unit_cost(Table& table, Sale& sale) {
  const std::optional<double> cost = read_price(table, *layout_.unit_cost);
  const double price = sale.price.value_or(0);
  sale.price = cost ? std::optional(std::max(0.0, price - std::abs(*cost))) : std::nullopt;
  faults.unprofitable += sale.price == 0.0 ? 1 : 0;
}

std::optional<Omission> LogRows::read(Table& table, std::size_t column, Sale& sale) {
  const auto saying = [&](std::size_t at) {
    return fmt::format("{} is {}", table.label(at), excerpt(filter_.cell(table, at)));
  };
  if (const auto failed = filter_.failed_condition(table))
    return Omission{"not chosen", saying(*failed), false};
  std::optional<Omission> undated = read_time(table, column, sale);
  std::optional<Omission> omission = check_names(table, sale);
  if (layout_.site && (table.is_blank(*layout_.site) || is_total_label(table.cell(*layout_.site))))
    return Omission{"blank site", "", false, false, layout_.site};
  if (undated && omission) {
    undated->reason = omission->reason;
    undated->blank_column = omission->blank_column;
  }
  if (undated) return undated;
  if (const std::optional<std::size_t> failed = filter_.failed_status(table)) {
    if (!omission) omission = Omission{"no sale", saying(*failed)};
    omission->is_refill = is_refill_status(filter_.cell(table, *failed));
  }
  return omission ? omission : read_amounts(table, column, sale);
}

}  // namespace restock::io
