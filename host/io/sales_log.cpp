#include "io/sales_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/number_text.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock::io {
namespace {

constexpr double kMostBadShare = 0.02;

}  // namespace

SalesLogReader::SalesLogReader(const Source& source, LogOptions options)
    : options_(std::move(options)),
      table_(source, options_.format, expected_log_names(options_.columns)),
      layout_(find_log_layout(table_, options_, account_.notes)),
      items_(options_, layout_, name_columns(), account_.notes),
      survey_(survey_log(table_, layout_, {table_, options_.conditions, layout_}, options_.totals)),
      rows_(table_, layout_, survey_, {table_, options_.conditions, layout_}),
      quantity_columns_(layout_.quantities.empty() ? std::vector{kOneUnit} : layout_.quantities) {
  table_.add_notes_to(&account_.notes);
  table_.declare_numbers({layout_.price, layout_.unit_cost});
  for (const std::size_t column : layout_.quantities) table_.declare_numbers({column});
}

const LogColumns& SalesLogReader::name_columns() {
  LogColumns& taken = account_.columns;
  for (const std::size_t column : layout_.time) taken.time.push_back(table_.label(column));
  for (const std::size_t column : layout_.item) taken.item.push_back(table_.label(column));
  if (layout_.shape == LogLayout::Shape::kLong && !layout_.quantities.empty())
    taken.quantity = table_.label(layout_.quantities.front());
  if (layout_.price) taken.price = table_.label(*layout_.price);
  if (layout_.unit_cost) taken.unit_cost = table_.label(*layout_.unit_cost);
  if (layout_.site) taken.site = table_.label(*layout_.site);
  account_.price_is_total = layout_.price_is_total;
  account_.wide_columns = layout_.shape == LogLayout::Shape::kLong ? 0 : layout_.quantities.size();
  for (std::size_t column = 0; column < layout_.uses.size(); ++column)
    account_.uses.push_back({table_.label(column), layout_.uses[column]});
  return taken;
}

void SalesLogReader::require_few_bad_cells(double most_share) const {
  const RowFaults& faults = rows_.faults;
  if (!faults.first ||
      static_cast<double>(faults.bad_cells) <= most_share * static_cast<double>(tally_.entries))
    return;
  const std::string more =
      faults.bad_cells > 1 ? fmt::format(" ({} of {} rows have such faults, which is too many to leave out)",
                                         faults.bad_cells, tally_.entries)
                           : "";
  throw InputError(faults.first->what() + more, faults.first->remedies());
}

bool SalesLogReader::keeps(const std::optional<Omission>& omission) const {
  return omission && omission->is_refill && options_.keeps_refills &&
         layout_.shape == LogLayout::Shape::kLong;
}

void SalesLogReader::keep_refill(const Table& table, const Sale& sale) {
  const bool names_item =
      std::ranges::none_of(layout_.item, [&](std::size_t column) { return table.is_blank(column); });
  account_.refills.push_back({sale.time, sale.has_zone ? std::optional(sale.utc_offset) : std::nullopt,
                              names_item ? composed(table.joined(layout_.item)) : "",
                              composed(layout_.site ? table.text(*layout_.site) : "")});
}

std::optional<Omission> SalesLogReader::read_entry(Table& table, std::size_t column, Sale& sale) {
  constexpr std::uint64_t kBadCellsToStopEarly = 1000;
  const std::uint64_t bad_cells = rows_.faults.bad_cells;
  std::optional<Omission> omission = rows_.read(table, column, sale);
  if (rows_.faults.bad_cells > bad_cells && rows_.faults.bad_cells % kBadCellsToStopEarly == 0)
    require_few_bad_cells(0.5);
  if (!omission || omission->is_dated) sale.site = items_.site_of(table);
  if (omission) return omission;
  const int item = items_.item_of(table, sale.site, column);
  const Item& known = items_.at(sale.site, item);
  if (sale.units > known.slots && !options_.keep_oversize && sale.days == 0 &&
      layout_.shape == LogLayout::Shape::kLong) {
    return Omission{"quantity above capacity",
                    fmt::format("{} units of {}, which has {} slots", sale.units, known.name, known.slots)};
  }
  sale.item = item;
  return std::nullopt;
}

void SalesLogReader::leave_out(std::uint64_t line, const Omission& omission) {
  // A wide table has an empty cell wherever nothing was sold.
  const std::string_view reason = omission.reason;
  if (layout_.shape != LogLayout::Shape::kLong && (reason == "zero quantity" || reason == "blank quantity") &&
      omission.detail.empty())
    return;
  ++account_.rows_left_out[omission.reason];
  account_.units_left_out[omission.reason] += omission.units;
  if (omission.blank_column) blank_columns_.emplace(omission.reason, *omission.blank_column);
  if (!options_.on_left_out) return;
  const bool needs_column = omission.blank_column && omission.detail.empty();
  options_.on_left_out(
      {line, omission.reason, needs_column ? "in " + table_.label(*omission.blank_column) : omission.detail});
}

void SalesLogReader::take_known(const KnownRow& row, const Sale& sale, std::uint64_t line, const Take& take) {
  if (row.omission) {
    if (watch_) leave_out(line, *row.omission);
    if (!row.omission->is_dated) return;
  } else {
    ++tally_.sales;
    tally_.fractions += sale.fraction > 0 ? 1 : 0;
  }
  try {
    take(sale);
  } catch (const LimitError& error) {
    error.rethrow_at(fmt::format("{}, line {}", table_.name(), line));
  }
}

KnownRow SalesLogReader::take_entry(Table& table, std::size_t column, const Take& take) {
  KnownRow row{.sale = {.has_time_of_day = false, .item = -1}};
  ++tally_.entries;
  row.omission = read_entry(table, column, row.sale);
  if (row.omission) {
    const NumberReadings quantity =
        column == kOneUnit ? NumberReadings{1.0, 1.0} : read_number(table.cell(column));
    row.omission->units = std::abs(quantity.with_point.value_or(quantity.with_comma.value_or(0)));
  } else if (watch_) {
    row.suspect_cells = watch_->cells_of(table);
    watch_->add(row.suspect_cells, row.sale, 1);
  }
  if (watch_ && keeps(row.omission)) keep_refill(table, row.sale);
  take_known(row, row.sale, table.line(), take);
  return row;
}

void SalesLogReader::scan_until(std::uint64_t end, Table& table, const Take& take, const Context& context) {
  constexpr std::uint64_t kRowsPerReport = 1 << 16;
  while (table.place().offset < end && table.next()) {
    if (tally_.rows++ % kRowsPerReport == 0) report_progress(context, table.share_read());
    for (const std::size_t column : quantity_columns_) take_entry(table, column, take);
  }
}

void SalesLogReader::scan(const Take& take, const Context& context) {
  tally_ = {};
  rows_.faults = {};
  known_rows_ = {};
  watch_.reset();
  if (account_.rows == 0) watch_.emplace(layout_.suspects);
  Table table = table_.restarted();
  // An order's later lines rest on its first.
  if (layout_.shape == LogLayout::Shape::kLong && !layout_.order) scan_ahead(table, take, context);
  scan_until(UINT64_MAX, table, take, context);
  if (!watch_) return;
  for (const KnownRow& row : known_rows_.all()) {
    if (!row.omission) watch_->add(row.suspect_cells, row.sale, row.repeats);
  }
  close_account();
}

void SalesLogReader::close_account() {
  if (tally_.rows == 0) throw InputError(table_.name() + " is empty: it has a header but no rows");
  require_few_bad_cells(kMostBadShare);
  if (tally_.sales == 0) {
    std::string reasons;
    for (const auto& [reason, count] : account_.rows_left_out) {
      reasons += fmt::format("{}{}: {}", reasons.empty() ? "" : ", ", reason, count);
      if (const auto blank = blank_columns_.find(reason); blank != blank_columns_.end())
        reasons += " in the column " + excerpt(table_.label(blank->second));
    }
    throw InputError(fmt::format("{} has no usable row ({})", table_.name(),
                                 reasons.empty() ? "nothing was sold" : reasons));
  }
  account_.rows = tally_.rows;
  account_.date_note = rows_.date_note();
  if (survey_.totals) account_.totals = survey_.totals->name();
  if (watch_) watch_->add_notes_to(table_, account_.columns, account_.notes);
  std::vector<std::string>& warnings = account_.notes.warnings;
  if (survey_.issues_are_negative)
    warnings.emplace_back(
        "most quantities are negative, so those were read as issues, and the positive ones as receipts");
  if (rows_.faults.bad_prices > 0)
    warnings.push_back(
        fmt::format("{} prices{} are not numbers; their sales count, at the item's other prices",
                    rows_.faults.bad_prices, layout_.unit_cost ? " or unit costs" : ""));
  if (rows_.faults.unprofitable > 0)
    warnings.push_back(
        fmt::format("in {} rows the unit cost is not below the price, so a lost sale there costs nothing",
                    rows_.faults.unprofitable));
  if (tally_.fractions > 0) {
    warnings.push_back(
        fmt::format("{} quantities are not whole: rates count them exactly, and a replay carries each "
                    "fraction on to the item's next sale",
                    tally_.fractions));
  }
  rows_.filter().add_notes_to(table_, account_.notes);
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
