#include "io/sales_log.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/number_text.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"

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

void SalesLogReader::keep_refill(const Table& table, const Sale& sale) {
  const bool names_item =
      std::ranges::none_of(layout_.item, [&](std::size_t column) { return table.is_blank(column); });
  account_.refills.push_back({sale.time, sale.has_zone ? std::optional(sale.utc_offset) : std::nullopt,
                              names_item ? composed(table.joined(layout_.item)) : "",
                              composed(layout_.site ? table.text(*layout_.site) : "")});
}

bool SalesLogReader::is_oversize(const Sale& sale, int item) const {
  return sale.units > items_.at(sale.site, item).slots && !options_.keep_oversize && sale.days == 0 &&
         layout_.shape == LogLayout::Shape::kLong;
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
  if (is_oversize(sale, item)) {
    const Item& known = items_.at(sale.site, item);
    return Omission{"quantity above capacity",
                    fmt::format("{} units of {}, which has {} slots", sale.units, known.name, known.slots)};
  }
  sale.item = item;
  return std::nullopt;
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
  if (omission.blank_column) blank_columns_.emplace(omission.reason, *omission.blank_column);
  if (!options_.on_left_out) return;
  const bool needs_column = omission.blank_column && omission.detail.empty();
  options_.on_left_out({table.line(), omission.reason,
                        needs_column ? "in " + table.label(*omission.blank_column) : omission.detail});
}

void SalesLogReader::hand_over(const Sale& sale, std::uint64_t line, const Take& take) {
  if (sale.item >= 0) {
    ++tally_.sales;
    tally_.fractions += sale.fraction > 0 ? 1 : 0;
  }
  try {
    take(sale);
  } catch (const LimitError& error) {
    error.rethrow_at(fmt::format("{}, line {}", table_.name(), line));
  }
}

void SalesLogReader::take_row(Table& table, const Take& take) {
  ++tally_.rows;
  for (const std::size_t column : quantity_columns_) {
    Sale sale{.has_time_of_day = false, .item = -1};
    ++tally_.entries;
    const std::optional<Omission> omission = read_entry(table, column, sale);
    if (watch_ && !omission) watch_->add(table, sale);
    if (watch_ && omission) {
      leave_out(table, column, *omission);
      if (omission->is_refill && options_.keeps_refills && layout_.shape == LogLayout::Shape::kLong)
        keep_refill(table, sale);
    }
    if (!omission || omission->is_dated) hand_over(sale, table.line(), take);
  }
}

void SalesLogReader::scan_until(std::uint64_t end, Table& table, const Take& take, const Context& context) {
  constexpr std::uint64_t kRowsPerReport = 1 << 16;
  while (table.place().offset < end && table.next()) {
    if (tally_.rows % kRowsPerReport == 0) report_progress(context, table.share_read());
    take_row(table, take);
  }
}

void SalesLogReader::read_ahead(Place start, std::uint64_t end, Stretch& stretch) const {
  Table table = table_;
  LogRows rows = rows_;
  std::string key;
  stretch.rows.clear();
  stretch.watch.emplace(layout_.suspects);
  table.go_to(start);
  try {
    for (stretch.end = start; stretch.end.offset < end && table.next(); stretch.end = table.place()) {
      const std::uint64_t findings = rows.findings();
      Sale sale{.has_time_of_day = false, .item = -1};
      const bool is_plain = !rows.read(table, quantity_columns_.front(), sale) &&
                            rows.findings() == findings && items_.recognize(table, key, sale) &&
                            !is_oversize(sale, sale.item);
      if (is_plain && watch_) stretch.watch->add(table, sale);
      if (!is_plain) sale.item = -1;
      stretch.rows.emplace_back(stretch.end, sale);
    }
  } catch (const InputError&) {
    return;  // It comes again when that row has its turn, unless the stretch began inside quotes.
  }
}

void SalesLogReader::take_stretch(const Stretch& stretch, Table& table, const Take& take) {
  for (const auto& [place, sale] : stretch.rows) {
    if (sale.item < 0) {
      table.go_to(place);
      table.next();
      take_row(table, take);
      continue;
    }
    ++tally_.rows;
    ++tally_.entries;
    hand_over(sale, place.line, take);
  }
  table.go_to(stretch.end);
  if (watch_ && stretch.watch) watch_->add(*stretch.watch);
}

// The first stretch settles how dates are written, and meets most of the items.
void SalesLogReader::scan_on_threads(const kernels::Executor& executor, Table& table, const Take& take,
                                     const Context& context) {
  constexpr int kMostThreads = 8;  // The sales are taken by one.
  const std::vector<Place> starts = table.stretches(executor);
  const auto end_of = [&](std::size_t i) {
    return i + 1 < starts.size() ? starts[i + 1].offset : UINT64_MAX;
  };
  scan_until(end_of(0), table, take, context);
  std::vector<Stretch> stretches(std::min(executor.threads, kMostThreads));
  for (std::size_t first = 1; first < starts.size(); first += stretches.size()) {
    const std::size_t count = std::min(stretches.size(), starts.size() - first);
    executor.for_each(count,
                      [&](std::size_t i) { read_ahead(starts[first + i], end_of(first + i), stretches[i]); });
    for (std::size_t i = 0; i < count; ++i) {
      if (table.place().offset == starts[first + i].offset) take_stretch(stretches[i], table, take);
      scan_until(end_of(first + i), table, take, context);
    }
    report_progress(context, table.share_read());
  }
}

void SalesLogReader::scan(const Take& take, const Context& context) {
  tally_ = {};
  rows_.faults = {};
  watch_.reset();
  if (account_.rows == 0) watch_.emplace(layout_.suspects);
  Table table = table_.restarted();
  const kernels::Executor executor = runtime::place_on_cpu({.threads = context.threads});
  if (executor.threads > 1 && layout_.shape == LogLayout::Shape::kLong && !layout_.order) {
    scan_on_threads(executor, table, take, context);
  } else {
    scan_until(UINT64_MAX, table, take, context);
  }
  if (watch_) close_account();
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
