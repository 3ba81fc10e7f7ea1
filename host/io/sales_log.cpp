#include "io/sales_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/remedies.hpp"
#include "io/cell_words.hpp"
#include "io/number_text.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock::io {
namespace {

constexpr double kMostUnitsPerRow = 1e9;
constexpr double kMostBadShare = 0.02;
/// Stands for the quantity column of a log that has none.
constexpr std::size_t kOneUnit = SIZE_MAX;

/// An error that offers a choice, such as that of a date's order, concerns the whole column and not one cell.
bool offers_choice(const InputError& error) {
  return !error.remedies().empty() && error.remedies().front().action == Remedy::Action::kUse;
}

}  // namespace

SalesLogReader::SalesLogReader(const Source& source, LogOptions options)
    : options_(std::move(options)),
      table_(source, options_.format, expected_log_names(options_.columns)),
      layout_(find_log_layout(table_, options_, account_.notes)),
      filter_(table_, options_.conditions, layout_.statuses),
      items_(options_, layout_, name_columns(), account_.notes),
      survey_(survey_log(table_, layout_, filter_, options_.totals)) {
  table_.add_notes_to(&account_.notes);
  table_.declare_numbers({layout_.price, layout_.unit_cost});
  for (const std::size_t column : layout_.quantities) table_.declare_numbers({column});
  if (!layout_.time.empty()) dates_.emplace(table_, layout_.time);
  for (const Suspect& suspect : layout_.suspects) unproven_.emplace_back(suspect, "");
}

const LogColumns& SalesLogReader::name_columns() {
  const std::vector<std::string>& header = table_.header();
  LogColumns& taken = account_.columns;
  for (const std::size_t column : layout_.time) taken.time.push_back(header[column]);
  for (const std::size_t column : layout_.item) taken.item.push_back(header[column]);
  if (layout_.shape == LogLayout::Shape::kLong && !layout_.quantities.empty())
    taken.quantity = header[layout_.quantities.front()];
  if (layout_.price) taken.price = header[*layout_.price];
  if (layout_.unit_cost) taken.unit_cost = header[*layout_.unit_cost];
  if (layout_.site) taken.site = header[*layout_.site];
  account_.price_is_total = layout_.price_is_total;
  account_.wide_columns = layout_.shape == LogLayout::Shape::kLong ? 0 : layout_.quantities.size();
  return taken;
}

SalesLogReader::Omission SalesLogReader::bad_cell(const char* reason, const InputError& error) {
  constexpr std::uint64_t kBadCellsToStopEarly = 1000;
  if (offers_choice(error)) throw error;
  if (!tally_.first_fault) tally_.first_fault = error;
  if (++tally_.bad_cells % kBadCellsToStopEarly == 0) require_few_bad_cells(0.5);
  const auto* of_cell = dynamic_cast<const CellError*>(&error);
  return {reason, of_cell != nullptr ? of_cell->within_row() : error.what()};
}

void SalesLogReader::require_few_bad_cells(double most_share) const {
  if (static_cast<double>(tally_.bad_cells) <= most_share * static_cast<double>(tally_.entries)) return;
  const std::string more =
      tally_.bad_cells > 1 ? fmt::format(" ({} of {} rows have such faults, which is too many to leave out)",
                                         tally_.bad_cells, tally_.entries)
                           : "";
  throw InputError(tally_.first_fault->what() + more, tally_.first_fault->remedies());
}

std::optional<SalesLogReader::Omission> SalesLogReader::check_names(const Table& table,
                                                                    const Sale& sale) const {
  for (const std::size_t column : layout_.item) {
    if (table.is_blank(column))
      return Omission{table.is_total_row() ? "total row" : "blank item", std::string(table.cell(column))};
    // A product may be called Total, but a total has no time of day.
    if (!sale.has_time_of_day && is_total_label(table.cell(column)))
      return Omission{"total row", std::string(table.cell(column))};
  }
  return std::nullopt;
}

std::optional<SalesLogReader::Omission> SalesLogReader::read_time(Table& table, std::size_t column,
                                                                  Sale& sale) {
  if (dates_ && dates_->is_blank(table)) return Omission{"blank date", "", false};
  Moment moment;
  try {
    moment = dates_ ? dates_->read(table) : survey_.headings[column];
  } catch (const InputError& error) {
    Omission omission = table.is_total_row() ? Omission{"total row", ""} : bad_cell("bad date", error);
    omission.is_dated = false;
    return omission;
  }
  if (survey_.totals) moment = as_total(moment, *survey_.totals);
  sale.time = moment.time;
  sale.utc_offset = moment.utc_offset;
  sale.has_time_of_day = moment.has_time_of_day;
  sale.days = moment.days;
  sale.has_zone = moment.has_zone;
  return std::nullopt;
}

std::optional<SalesLogReader::Omission> SalesLogReader::read_amounts(Table& table, std::size_t column,
                                                                     Sale& sale) {
  double quantity = 1;
  if (column != kOneUnit) {
    if (table.is_blank(column)) return Omission{"blank quantity", std::string(table.cell(column))};
    try {
      quantity = table.number(column);
      if (std::abs(quantity) > kMostUnitsPerRow)
        table.fail(column, excerpt(table.cell(column)) + " is beyond the limit of 1e9 units");
    } catch (const InputError& error) {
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

std::optional<double> SalesLogReader::read_price(Table& table, std::size_t column) {
  try {
    return table.number(column);
  } catch (const InputError& error) {
    if (offers_choice(error)) throw;
    ++tally_.bad_prices;
    return std::nullopt;
  }
}

/// A row with no cost has no margin either.
void SalesLogReader::take_off_unit_cost(Table& table, Sale& sale) {
  const std::optional<double> cost = read_price(table, *layout_.unit_cost);
  const double price = sale.price.value_or(0);
  sale.price = cost ? std::optional(std::max(0.0, price - std::abs(*cost))) : std::nullopt;
  tally_.unprofitable += sale.price == 0.0 ? 1 : 0;
}

void SalesLogReader::keep_refill(const Table& table, const Sale& sale) {
  const bool names_item =
      std::ranges::none_of(layout_.item, [&](std::size_t column) { return table.is_blank(column); });
  account_.refills.push_back({sale.time, sale.has_zone ? std::optional(sale.utc_offset) : std::nullopt,
                              names_item ? table.joined(layout_.item) : "",
                              std::string(layout_.site ? table.text(*layout_.site) : "")});
}

std::optional<SalesLogReader::Omission> SalesLogReader::read_entry(Table& table, std::size_t column,
                                                                   Sale& sale) {
  const auto saying = [&](std::size_t at) {
    return fmt::format("{} is {}", table.header()[at], excerpt(table.cell(at)));
  };
  if (const auto failed = filter_.failed_condition(table))
    return Omission{"not chosen", saying(*failed), false};
  std::optional<Omission> undated = read_time(table, column, sale);
  std::optional<Omission> omission = check_names(table, sale);
  if (layout_.site && (table.is_blank(*layout_.site) || is_total_label(table.cell(*layout_.site))))
    return Omission{"blank site", "", false};
  if (undated) {
    if (omission) undated->reason = omission->reason;
    return undated;
  }
  sale.site = items_.site_of(table);
  const std::optional<std::size_t> failed = filter_.failed_status(table);
  if (failed && !omission) omission = Omission{"no sale", saying(*failed)};
  if (failed) omission->is_refill = is_refill_status(table.cell(*failed));
  if (omission) return omission;
  if ((omission = read_amounts(table, column, sale))) return omission;

  const int item = items_.item_of(table, sale.site, column);
  const Item& known = items_.at(sale.site, item);
  const bool may_exceed_slots =
      options_.keep_oversize || sale.days > 0 || layout_.shape != LogLayout::Shape::kLong;
  if (sale.units > known.slots && !may_exceed_slots) {
    return Omission{"quantity above capacity",
                    fmt::format("{} units of {}, which has {} slots", sale.units, known.name, known.slots)};
  }
  sale.item = item;
  tally_.fractions += sale.fraction > 0 ? 1 : 0;
  return std::nullopt;
}

void SalesLogReader::watch_suspects(const Table& table) {
  std::erase_if(unproven_, [&](std::pair<Suspect, std::string>& entry) {
    const auto& [kind, column] = entry.first;
    if (table.is_blank(column)) return false;
    const std::string_view cell = table.cell(column);
    if (entry.second.empty()) entry.second = cell;
    const std::string_view usual = kind != Suspect::Kind::kCounts ? entry.second
                                   : layout_.quantities.empty()   ? "1"
                                                                  : table.cell(layout_.quantities.front());
    if (cell == usual ||
        (kind == Suspect::Kind::kCounts && read_number(cell).with_point == read_number(usual).with_point))
      return false;
    const std::string name = excerpt(table.header()[column]);
    Notes& notes = account_.notes;
    const auto warn = [&](const std::string& warning, Setting setting, const std::string& value) {
      notes.warnings.push_back(warning);
      notes.remedies[warning] = {remedy::use(
          setting, value.find_first_of(" \t()") == std::string::npos ? value : '\'' + value + '\'')};
    };
    if (kind == Suspect::Kind::kCounts) {
      warn(fmt::format("the column {} was not used, but may hold the units sold", name),
           Setting::kQuantityColumn, table.header()[column]);
    } else if (kind == Suspect::Kind::kMachines) {
      warn(
          fmt::format("the column {} was not used, so the same item in several machines counts as one", name),
          Setting::kItemColumns,
          table.header()[column] + ',' + (account_.columns.item.empty() ? "" : account_.columns.item.back()));
    } else {
      warn(fmt::format(
               "the column {} names several locations, and machines that share no visit are not one site",
               name),
           Setting::kSiteColumn, table.header()[column]);
    }
    return true;
  });
}

void SalesLogReader::leave_out(const Table& table, std::size_t column, const Omission& omission) {
  // A wide table has an empty cell wherever nothing was sold.
  const std::string_view reason = omission.reason;
  if (layout_.shape != LogLayout::Shape::kLong && (reason == "zero quantity" || reason == "blank quantity") &&
      omission.detail.empty())
    return;
  const NumberReadings quantity =
      column == kOneUnit ? NumberReadings{1.0, 1.0} : read_number(table.cell(column));
  ++account_.rows_left_out[omission.reason];
  account_.units_left_out[omission.reason] +=
      std::abs(quantity.with_point.value_or(quantity.with_comma.value_or(0)));
  if (options_.on_left_out) options_.on_left_out({table.line(), omission.reason, omission.detail});
}

void SalesLogReader::scan(const std::function<void(const Sale&)>& take, const Context& context) {
  constexpr std::uint64_t kRowsPerReport = 1 << 16;
  const bool is_first_scan = account_.rows == 0;
  const std::vector<std::size_t> columns =
      layout_.quantities.empty() ? std::vector{kOneUnit} : layout_.quantities;
  tally_ = {};
  for (Table table = table_.restarted(); table.next(); ++tally_.rows) {
    if (tally_.rows % kRowsPerReport == 0) report_progress(context, table.share_read());
    for (const std::size_t column : columns) {
      Sale sale{.has_time_of_day = false, .item = -1};
      ++tally_.entries;
      if (const std::optional<Omission> omission = read_entry(table, column, sale)) {
        if (is_first_scan) leave_out(table, column, *omission);
        if (is_first_scan && omission->is_refill && options_.keeps_refills &&
            layout_.shape == LogLayout::Shape::kLong)
          keep_refill(table, sale);
        if (!omission->is_dated) continue;
      } else {
        ++tally_.sales;
        if (!unproven_.empty()) watch_suspects(table);
      }
      try {
        take(sale);
      } catch (const LimitError& error) {
        error.rethrow_at(fmt::format("{}, line {}", table.name(), table.line()));
      }
    }
  }
  if (is_first_scan) close_account();
}

void SalesLogReader::close_account() {
  if (tally_.rows == 0) throw InputError(table_.name() + " is empty: it has a header but no rows");
  require_few_bad_cells(kMostBadShare);
  if (tally_.sales == 0) {
    std::string reasons;
    for (const auto& [reason, count] : account_.rows_left_out)
      reasons += fmt::format("{}{}: {}", reasons.empty() ? "" : ", ", reason, count);
    throw InputError(fmt::format("{} has no usable row ({})", table_.name(),
                                 reasons.empty() ? "nothing was sold" : reasons));
  }
  account_.rows = tally_.rows;
  if (dates_) account_.date_note = dates_->note();
  if (survey_.totals) account_.totals = survey_.totals->name();
  std::vector<std::string>& warnings = account_.notes.warnings;
  if (survey_.issues_are_negative)
    warnings.emplace_back(
        "most quantities are negative, so those were read as issues, and the positive ones as receipts");
  if (tally_.bad_prices > 0)
    warnings.push_back(
        fmt::format("{} prices{} are not numbers; their sales count, at the item's other prices",
                    tally_.bad_prices, layout_.unit_cost ? " or unit costs" : ""));
  if (tally_.unprofitable > 0)
    warnings.push_back(
        fmt::format("in {} rows the unit cost is not below the price, so a lost sale there costs nothing",
                    tally_.unprofitable));
  if (tally_.fractions > 0) {
    warnings.push_back(
        fmt::format("{} quantities are not whole: rates count them exactly, and a replay carries each "
                    "fraction on to the item's next sale",
                    tally_.fractions));
  }
  filter_.add_notes_to(table_, account_.notes);
  items_.add_notes_to(account_.notes);
}

}  // namespace restock::io

restock::LogFile restock::read_log(const Source& source, const LogOptions& options, const Context& context) {
  if (options.slots.has_value() == options.slots_table.has_value()) {
    throw InputError("a log needs its items' slots: either one number for all, or a table");
  }
  if (options.slots) runtime::require_between("the slots", *options.slots, 1, kMostSlotsPerItem);
  runtime::require_amount("the stockout cost", options.stockout_cost);
  const auto reader = std::make_shared<io::SalesLogReader>(source, options);
  LogFile log;
  log.scan = [reader, context](const std::function<void(const Sale&)>& take) { reader->scan(take, context); };
  log.items = [reader] { return reader->sites().at(0).items; };
  log.sites = [reader] {
    std::vector<LogSite> sites;
    for (SiteItems& site : reader->sites()) sites.push_back({std::move(site.name), std::move(site.items)});
    return sites;
  };
  log.account = [reader] { return reader->account(); };
  return log;
}
