#include "io/sales_log.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/remedies.hpp"
#include "io/text.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock::io {
namespace {

using Names = std::vector<std::string>;

constexpr char kKeySeparator = '\0';  // No cell can hold it.
constexpr std::size_t kLongestName = 1000;
constexpr int kMostUnitsPerRow = 1'000'000'000;

/// The usual names of each column, the likeliest first.
struct Usual {
  Names time{"timestamp", "datetime", "transdate", "transactiondate", "transactiontime",
             "saledate",  "soldat",   "date",      "datum",           "time",
             "day",       "zeit",     "fecha",     "createdat"};
  Names machine{"machine", "machineid", "device", "deviceid", "automat"};
  Names item{"item",    "itemid",    "coil",        "rcoil",    "selection", "slot",    "sku",
             "product", "productid", "productname", "itemname", "article",   "artikel", "partnumber"};
  Names quantity{"quantity", "qty", "rqty", "units", "quantitysold", "unitssold", "count", "menge", "anzahl"};
  Names price{"unitprice", "price", "rprice", "saleprice", "preis", "einzelpreis", "stockoutcost"};
};

Names expected_names(const LogColumns& given) {
  const Usual usual;
  Names names{given.quantity, given.price};
  for (const Names* more :
       {&given.time, &given.item, &usual.time, &usual.machine, &usual.item, &usual.quantity, &usual.price}) {
    names.insert(names.end(), more->begin(), more->end());
  }
  std::erase(names, "");
  return names;
}

std::optional<std::size_t> first_of(const Table& table, const Names& names) {
  for (const std::string& name : names) {
    if (const auto column = table.find(name)) return column;
  }
  return std::nullopt;
}

std::vector<std::size_t> required(const Table& table, const Names& names) {
  std::vector<std::size_t> columns;
  for (const std::string& name : names) columns.push_back(table.require(name));
  return columns;
}

std::size_t guessed(const Table& table, const Names& usual, const char* role, Setting setting) {
  if (const auto column = first_of(table, usual)) return *column;
  throw InputError(fmt::format("{}: no column has a usual name for the {}; the header has {}", table.name(),
                               role, table.header_text()),
                   {remedy::give(setting)});
}

std::vector<std::size_t> guess_time(const Table& table) {
  const std::size_t column = guessed(table, Usual().time, "time", Setting::kTimeColumns);
  const auto clock = first_of(table, {"time", "transtime", "zeit", "uhrzeit"});
  Table first = table.restarted();
  if (clock && *clock != column && first.next() &&
      DateColumn({column, *clock}, DateOrder::kAuto).is_date(first))
    return {column, *clock};
  return {column};
}

std::optional<std::size_t> optional_column(const Table& table, const std::string& given, const Names& usual) {
  if (given.empty()) return first_of(table, usual);
  return given == "none" && !table.find(given) ? std::nullopt : std::optional(table.require(given));
}

std::string name_of(const Table& table, const std::vector<std::size_t>& columns) {
  std::string name;
  for (const std::size_t column : columns) {
    if (!name.empty()) name += '/';
    name += table.text(column);
  }
  return name;
}

}  // namespace

SalesLogReader::SalesLogReader(const Source& source, LogOptions options)
    : options_(std::move(options)), table_(source, options_.format, expected_names(options_.columns)) {
  table_.add_notes_to(&account_.notes);
  choose_columns();
  if (options_.slots_table) read_slots_table();
}

void SalesLogReader::choose_columns() {
  const LogColumns& given = options_.columns;
  const Usual usual;
  if (given.time.size() > 2)
    throw InputError("the time is one column, or a date column and a time column",
                     {remedy::check(Setting::kTimeColumns)});
  const std::vector<std::size_t> time =
      given.time.empty() ? guess_time(table_) : required(table_, given.time);
  item_columns_ = required(table_, given.item);
  if (item_columns_.empty()) {
    if (const auto machine = first_of(table_, usual.machine)) item_columns_.push_back(*machine);
    item_columns_.push_back(guessed(table_, usual.item, "item", Setting::kItemColumns));
  }
  quantity_column_ = optional_column(table_, given.quantity, usual.quantity);
  price_column_ = optional_column(table_, given.price, usual.price);
  table_.declare_numbers({quantity_column_, price_column_});
  dates_.emplace(time, options_.format.date_order);
  for (const std::size_t column : time) account_.columns.time.push_back(table_.header()[column]);
  for (const std::size_t column : item_columns_) account_.columns.item.push_back(table_.header()[column]);
  if (quantity_column_) account_.columns.quantity = table_.header()[*quantity_column_];
  if (price_column_) account_.columns.price = table_.header()[*price_column_];
}

/// It names items as the log does, or in one `item` column.
void SalesLogReader::read_slots_table() {
  Names expected = account_.columns.item;
  expected.insert(expected.end(), {"item", "slots", "capacity"});
  Table table(*options_.slots_table, options_.format, expected);
  const bool like_log = std::all_of(account_.columns.item.begin(), account_.columns.item.end(),
                                    [&](const std::string& name) { return table.find(name).has_value(); });
  const std::vector<std::size_t> names = required(table, like_log ? account_.columns.item : Names{"item"});
  const std::size_t slots =
      table.find("slots") || !table.find("capacity") ? table.require("slots") : table.require("capacity");
  while (table.next()) {
    const std::string name = name_of(table, names);
    if (table.cell(names.back()).empty()) table.fail(names.back(), "the item's name is missing");
    if (listed_slots_.size() == kMostItems)
      table.fail(names.back(), fmt::format("there are more than {} items, the limit", kMostItems));
    if (!listed_slots_.emplace(name, table.whole(slots, 0, kMostSlotsPerItem)).second)
      table.fail(names.back(), "duplicate item " + excerpt(name));
  }
  table.add_notes_to(&account_.notes);
}

int SalesLogReader::item_index(const Table& table) {
  if (const auto known = index_of_key_.find(key_); known != index_of_key_.end()) return known->second;
  const std::size_t column = item_columns_.back();
  const std::string name = name_of(table, item_columns_);
  if (items_.size() == kMostItems)
    table.fail(column, fmt::format("there are more than {} items, the limit", kMostItems),
               {remedy::check(Setting::kItemColumns)});
  if (name.size() > kLongestName)
    table.fail(column, fmt::format("the item's name is longer than {} bytes, the limit", kLongestName));
  const auto listed = listed_slots_.find(name);
  if (!options_.slots && listed == listed_slots_.end()) {
    table.fail(column, fmt::format("{} has no slots for item {}; add a row for it",
                                   options_.slots_table->name, excerpt(name)));
  }
  const auto index = static_cast<int>(items_.size());
  if (!index_of_name_.emplace(name, index).second)
    table.fail(column, "two different items would both be named " + excerpt(name));
  items_.push_back({name, options_.slots ? *options_.slots : listed->second, 0, options_.stockout_cost});
  return index_of_key_[key_] = index;
}

/// Returns why the row is left out, if it is.
std::optional<std::string> SalesLogReader::read_sale(Table& table, Sale& sale, std::string& detail) {
  key_.clear();
  for (const std::size_t column : item_columns_) {
    if (table.cell(column).empty()) return "blank item";
    key_.append(table.text(column)) += kKeySeparator;
  }
  if (dates_->is_blank(table)) return "blank date";
  if (quantity_column_) {
    if (table.cell(*quantity_column_).empty()) return "blank quantity";
    sale.units = table.whole(*quantity_column_, -kMostUnitsPerRow, kMostUnitsPerRow);
    if (sale.units == 0) return "zero quantity";
  }
  if (price_column_ && !table.cell(*price_column_).empty()) sale.price = table.number(*price_column_);
  if (sale.units < 0 || sale.price.value_or(0) < 0) {
    detail = sale.units < 0 ? fmt::format("quantity {}", sale.units) : fmt::format("price {}", *sale.price);
    return "return";
  }
  const int item = item_index(table);
  if (sale.units > items_[item].slots && !options_.keep_oversize) {
    detail =
        fmt::format("{} units of {}, which has {} slots", sale.units, items_[item].name, items_[item].slots);
    return "quantity above capacity";
  }
  sale.item = item;
  return std::nullopt;
}

std::vector<Item> SalesLogReader::items() {
  std::vector<Item> all = items_;
  for (const auto& [name, slots] : listed_slots_) {
    if (!index_of_name_.contains(name)) all.push_back({name, slots, 0, options_.stockout_cost});
  }
  if (all.size() > items_.size() && !std::exchange(noted_unsold_, true)) {
    account_.notes.warnings.push_back(fmt::format(
        "{} items of {} are not in the log, so their rate is 0; the first is {}", all.size() - items_.size(),
        options_.slots_table->name, excerpt(all[items_.size()].name)));
  }
  return all;
}

void SalesLogReader::scan(const std::function<void(const Sale&)>& take, const Context& context) {
  constexpr std::uint64_t kRowsPerReport = 1 << 16;
  const bool is_first_scan = account_.rows == 0;
  std::uint64_t rows = 0;
  std::uint64_t sales = 0;
  for (Table table = table_.restarted(); table.next(); ++rows) {
    if (rows % kRowsPerReport == 0) report_progress(context, table.share_read());
    Sale sale{.item = -1};
    std::string detail;
    const std::optional<std::string> reason = read_sale(table, sale, detail);
    if (!reason) {
      ++sales;
    } else {
      if (is_first_scan) leave_out({table.line(), *reason, detail});
      if (!dates_->is_date(table)) continue;  // With a date, the row still counts for the log's length.
    }
    const Moment moment = dates_->read(table);
    sale.time = moment.time;
    sale.utc_offset = moment.utc_offset;
    sale.has_time_of_day = moment.has_time_of_day;
    try {
      take(sale);
    } catch (const LimitError& error) {
      error.rethrow_at(fmt::format("{}, line {}", table.name(), table.line()));
    }
  }
  if (rows == 0) throw InputError(table_.name() + " is empty: it has a header but no rows");
  if (sales == 0) {
    throw InputError(table_.name() +
                     " has no usable row: each is a return, or blank, or above its item's capacity");
  }
  account_.rows = rows;
  account_.date_note = dates_->note();
}

void SalesLogReader::leave_out(const LeftOutRow& row) {
  ++account_.rows_left_out[row.reason];
  if (options_.on_left_out) options_.on_left_out(row);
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
  log.items = [reader] { return reader->items(); };
  log.account = [reader] { return reader->account(); };
  return log;
}
