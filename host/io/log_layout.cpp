#include "io/log_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/remedies.hpp"
#include "io/column_profile.hpp"
#include "io/periods.hpp"
#include "io/row_filter.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

using Names = std::vector<std::string>;
using Column = std::optional<std::size_t>;

/// Whole names, the likeliest first. They go before any other guess.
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

// Patterns for `Words::has`.
constexpr std::string_view kTimeWords =
    "*date* *time* *datum* *zeit* day days week period month year when ts dt at fecha data jour tag woche "
    "monat jahr";
constexpr std::string_view kOtherTimeWords =
    "prcd process* settle* ship* deliver* expir* birth* updat* modif* due import* export* load*";
constexpr std::string_view kCalendarWords = "year yr month week weekday day dow hour quarter minute";
constexpr std::string_view kMachineWords =
    "*machine* *device* kiosk* asset* *automat* terminal* dispenser* cabinet* locker* vm vmc cooler* fridge* "
    "equipment maquina* máquina* crib";
constexpr std::string_view kLocationWords =
    "*location* site sites store* branch* plant facility warehouse* outlet* shop* building campus venue city "
    "standort filiale tienda magasin depot";
constexpr std::string_view kItemWords =
    "item* *product* sku* artic* *artikel* part parts material* *stockcode* *coil* selection* slot* spiral* "
    "upc ean gtin barcode plu produ* goods drug*";
constexpr std::string_view kLabelWords = "descr* name title bezeichnung code";
constexpr std::string_view kAttributeWords =
    "categor* type group class family brand* size color colour weight line kind";
constexpr std::string_view kPersonWords =
    "customer* client* user* employee* operator* cashier* card* payment* supplier* vendor* driver* country "
    "currency";
constexpr std::string_view kIdentifierWords =
    "id no nr num number key code invoice* order* transaction* receipt ref* index row unnamed seq*";
constexpr std::string_view kCountWords =
    "*qty* quant* qte qté *cantidad* *menge* *anzahl* units count cnt vends vended sold dispensed issued "
    "issues pcs pieces stück stk demand usage used consum* volume unidades withdrawn";
constexpr std::string_view kStockWords =
    "stock hand remain* left capacity par level balance inventory before after min max reorder pack refill* "
    "received returned";
constexpr std::string_view kUnitPriceWords = "*price* *preis* prix precio prezzo preço cost";
constexpr std::string_view kMoneyWords =
    "money amount amt total revenue value paid sales betrag umsatz importe montant turnover";
constexpr std::string_view kOtherMoneyWords = "tax vat discount fee tip change margin profit";
constexpr std::string_view kStatusWords =
    "*status* state result outcome type typ action event movement operation activity reason direction "
    "vorgang estado";

class Guesser {
 public:
  Guesser(const Table& table, const LogOptions& options)
      : table_(table),
        options_(options),
        given_(options.columns),
        profiles_(profile_columns(table)),
        is_taken_(profiles_.size(), false) {}

  LogLayout guess(bool has_header) {
    take_given();
    if (given_.time.empty() && !find_periods_across()) guess_time();
    if (given_.item.empty()) guess_item(has_header);
    if (layout_.item.empty() && given_.quantity.empty() && has_header && !layout_.time.empty())
      find_items_across();
    require_time_and_item();
    if (layout_.shape == LogLayout::Shape::kLong && given_.quantity.empty()) guess_quantity(has_header);
    if (layout_.shape != LogLayout::Shape::kItemsAcross && given_.price.empty()) guess_price(has_header);
    if (layout_.unit_cost && !layout_.price)
      throw InputError(
          table_.name() + ": a unit cost is taken off the price, and no column can be taken for that",
          {remedy::give(Setting::kPriceColumn)});
    for (const ColumnProfile& profile : profiles_) {
      if (!is_taken_[profile.column]) judge_unused(profile);
    }
    return layout_;
  }

 private:
  std::size_t take(std::size_t column) {
    is_taken_[column] = true;
    return column;
  }

  template <class Fits>
  std::vector<std::size_t> all_that(Fits fits) const {
    std::vector<std::size_t> columns;
    for (const ColumnProfile& profile : profiles_) {
      if (!is_taken_[profile.column] && fits(profile)) columns.push_back(profile.column);
    }
    return columns;
  }

  template <class Fits>
  Column first_that(Fits fits) const {
    const std::vector<std::size_t> columns = all_that(fits);
    return columns.empty() ? Column() : columns.front();
  }

  template <class Fits>
  Column only_that(Fits fits) const {
    const std::vector<std::size_t> columns = all_that(fits);
    return columns.size() == 1 ? columns.front() : Column();
  }

  template <class Fits>
  Column first_named(const Names& names, Fits fits) const {
    for (const std::string& name : names) {
      const Column column = table_.find(name);
      if (column && !is_taken_[*column] && fits(profiles_[*column])) return column;
    }
    return std::nullopt;
  }

  static bool anything(const ColumnProfile& /*profile*/) { return true; }
  static bool holds_numbers(const ColumnProfile& profile) {
    return profile.filled == 0 || profile.numbers > 0;
  }
  static bool holds_dates(const ColumnProfile& profile) {
    return profile.mostly(profile.dates + profile.serials);
  }

  void take_given() {
    for (const std::string& name : given_.time) layout_.time.push_back(take(table_.require(name)));
    for (const std::string& name : given_.item) layout_.item.push_back(take(table_.require(name)));
    const auto optional_column = [&](const std::string& name) {
      return name.empty() || (name == "none" && !table_.find(name)) ? Column() : take(table_.require(name));
    };
    if (const Column quantity = optional_column(given_.quantity)) layout_.quantities = {*quantity};
    layout_.price = optional_column(given_.price);
    layout_.site = optional_column(given_.site);
    layout_.unit_cost = optional_column(given_.unit_cost);
    if (layout_.site && layout_.item.size() > 1) std::erase(layout_.item, *layout_.site);
  }

  bool find_periods_across() {
    const std::vector<std::size_t> periods = all_that([&](const ColumnProfile& profile) {
      const std::string& name = table_.header()[profile.column];
      return (is_calendar_text(name) || read_period(name)) && holds_numbers(profile) &&
             !profile.mostly(profile.dates);
    });
    if (periods.size() < 2) return false;
    layout_.shape = LogLayout::Shape::kItemsDown;
    for (const std::size_t column : periods) layout_.quantities.push_back(take(column));
    return true;
  }

  void guess_time() {
    const auto named = [&](std::string_view words) {
      return first_that([&](const ColumnProfile& p) {
        return p.name.has(words) && p.name.size() <= 2 && !p.mostly(p.dates) && p.filled > 0;
      });
    };
    const auto is_calendar = [](const ColumnProfile& p) { return p.mostly(p.dates); };
    const Column year = named("year yr jahr año ano année annee");
    const Column part = named("month mon monat mes mois") ? named("month mon monat mes mois")
                                                          : named("week wk woche kw semana");
    const Column usual = first_named(Usual().time, holds_dates);
    const bool is_day_of_month =
        usual && year && part && profiles_[*usual].mostly(profiles_[*usual].small_numbers);
    Column date = is_day_of_month ? Column() : usual;
    if (!date)
      date =
          first_that([&](const ColumnProfile& p) { return is_calendar(p) && !p.name.has(kOtherTimeWords); });
    if (!date) date = first_that(is_calendar);
    if (!date && year && holds_dates(profiles_[*year])) {
      layout_.time = {take(*year)};
      if (part) layout_.time.push_back(take(*part));
      if (is_day_of_month) layout_.time.push_back(take(*usual));
      return;
    }
    if (!date)
      date = first_that([](const ColumnProfile& p) { return holds_dates(p) && p.name.has(kTimeWords); });
    // Its cells are then reported as they are reached.
    if (!date) date = first_named(Usual().time, anything);
    if (!date) return;
    layout_.time = {take(*date)};
    const auto joins_date = [&](const ColumnProfile& p) {
      return !p.values.empty() && !profiles_[*date].values.empty() &&
             split_date(join_date_and_time(*profiles_[*date].values.begin(), *p.values.begin()));
    };
    Column clock = first_named({"time", "transtime", "zeit", "uhrzeit"}, joins_date);
    if (!clock)
      clock = first_that([&](const ColumnProfile& p) {
        return p.mostly(p.clocks) && joins_date(p) && !p.name.has("duration elapsed");
      });
    if (clock) layout_.time.push_back(take(*clock));
  }

  /// A column that never varies would only lengthen every name.
  bool varies(const ColumnProfile& profile) const {
    if (profile.values.size() != 1) return profile.values.size() > 1;
    for (Table scan = table_.restarted(); scan.next_unchecked();) {
      if (!scan.is_blank(profile.column) && scan.cell(profile.column) != *profile.values.begin() &&
          !scan.is_total_row())
        return true;
    }
    return false;
  }

  static bool can_name(const ColumnProfile& p) {
    return (p.is_text() || p.mostly(p.wholes)) && !p.name.has(kCountWords) && !p.name.has(kUnitPriceWords) &&
           !p.name.has(kMoneyWords) && !p.name.has(kAttributeWords) && !p.name.has(kStatusWords) &&
           !p.name.has(kPersonWords);
  }

  void guess_item(bool has_header) {
    const auto names_place = [](const ColumnProfile& p) {
      return p.name.has(kMachineWords) || p.name.has(kLocationWords);
    };
    const auto is_plain_text = [&](const ColumnProfile& p) {
      return p.is_text() && can_name(p) && !names_place(p) && !p.name.has(kCalendarWords) &&
             !holds_statuses(p);
    };
    Column item = first_named(Usual().item, anything);
    if (!item)
      item = first_that(
          [&](const ColumnProfile& p) { return can_name(p) && p.name.has(kItemWords) && !names_place(p); });
    if (!item)
      item = first_that(
          [&](const ColumnProfile& p) { return can_name(p) && p.name.has(kLabelWords) && !names_place(p); });
    if (!item) item = only_that(is_plain_text);
    if (!item && layout_.shape == LogLayout::Shape::kItemsDown) item = first_that(can_name);
    if (!item && !has_header && all_that(is_plain_text).size() == 2) {
      for (const std::size_t column : all_that(is_plain_text)) layout_.item.push_back(take(column));
    }
    if (!item) return;
    take(*item);
    Column machine = first_named(Usual().machine, anything);
    const bool site_is_machine = layout_.site && profiles_[*layout_.site].name.has(kMachineWords);
    if (site_is_machine) machine.reset();
    if (!machine && !site_is_machine)
      machine = first_that(
          [&](const ColumnProfile& p) { return can_name(p) && p.name.has(kMachineWords) && varies(p); });
    if (!machine && !layout_.site)
      machine = first_that(
          [&](const ColumnProfile& p) { return can_name(p) && p.name.has(kLocationWords) && varies(p); });
    if (machine) layout_.item.push_back(take(*machine));
    layout_.item.push_back(*item);
    if (machine && !profiles_[*machine].name.has(kMachineWords))
      layout_.suspects.push_back({Suspect::Kind::kLocations, *machine});
  }

  void find_items_across() {
    const auto has_role = [](const ColumnProfile& p) {
      return p.name.size() <= 2 && (p.name.has(kUnitPriceWords) || p.name.has("qty quantity id"));
    };
    const auto is_item = [&](const ColumnProfile& p) {
      return holds_numbers(p) && !p.name.has(kCalendarWords) && !table_.header()[p.column].empty() &&
             !is_total_label(table_.header()[p.column]);
    };
    const auto is_label = [](const ColumnProfile& p) { return p.is_text() && !p.name.has(kCalendarWords); };
    const std::vector<std::size_t> items = all_that(is_item);
    if (items.empty() || first_that(has_role) || first_that(is_label)) return;
    layout_.shape = LogLayout::Shape::kItemsAcross;
    for (const std::size_t column : items) layout_.quantities.push_back(take(column));
  }

  void require_time_and_item() const {
    Names missing;
    Remedies remedies;
    if (layout_.time.empty() && layout_.shape != LogLayout::Shape::kItemsDown) {
      missing.emplace_back("the time");
      remedies.push_back(remedy::give(Setting::kTimeColumns));
    }
    if (layout_.item.empty() && layout_.shape != LogLayout::Shape::kItemsAcross) {
      missing.emplace_back("the item");
      remedies.push_back(remedy::give(Setting::kItemColumns));
    }
    if (missing.empty()) return;
    if (table_.may_be_misdecoded()) remedies.push_back(remedy::give(Setting::kEncoding));
    throw InputError(fmt::format("{}: no column can be taken for {}; the header has {}", table_.name(),
                                 fmt::join(missing, " or for "), table_.header_text()),
                     remedies);
  }

  static bool is_named_as_count(const ColumnProfile& p) {
    return p.mostly(p.numbers) && p.name.has(kCountWords) && !p.name.has(kUnitPriceWords) &&
           !p.name.has(kStockWords) && !p.name.has("id date value revenue");
  }

  static bool could_be_count(const ColumnProfile& p) {
    const bool is_known = p.name.has(kIdentifierWords) || p.name.has(kCalendarWords) ||
                          p.name.has(kItemWords) || p.name.has(kStockWords) || p.name.has(kUnitPriceWords) ||
                          p.name.has(kMachineWords) || p.name.has(kLocationWords) ||
                          p.name.has(kPersonWords) || p.name.has(kOtherMoneyWords) ||
                          p.name.has(kAttributeWords);
    constexpr int kRowsToTellRowNumbers = 20;
    const bool numbers_rows =
        p.filled >= kRowsToTellRowNumbers && static_cast<int>(p.values.size()) == p.filled;
    return p.filled > 0 && p.wholes == p.filled && p.mostly(p.small_numbers) && !is_known && !numbers_rows;
  }

  void guess_quantity(bool has_header) {
    Column quantity = first_named(Usual().quantity, holds_numbers);
    if (!quantity) quantity = first_that(is_named_as_count);
    // These words may mean money, but not where all are whole and something else is the price.
    const bool has_price =
        first_that([](const ColumnProfile& p) { return p.name.has(kUnitPriceWords); }).has_value() ||
        layout_.price;
    if (!quantity)
      quantity = first_that([&](const ColumnProfile& p) {
        return could_be_count(p) && (p.name.has("sales") || (has_price && p.name.has("amount")));
      });
    if (!quantity && !has_header) quantity = only_that(could_be_count);
    if (quantity) layout_.quantities = {take(*quantity)};
  }

  void guess_price(bool has_header) {
    const auto is_money = [](const ColumnProfile& p) {
      return p.mostly(p.numbers) && !p.name.has(kOtherMoneyWords) && !p.name.has(kCountWords) &&
             !p.name.has("id");
    };
    Column price = first_named(Usual().price, holds_numbers);
    if (!price && options_.guesses_other_prices) {
      price = first_that([&](const ColumnProfile& p) {
        return is_money(p) && p.name.has(kUnitPriceWords) && !p.name.has("total* extended gesamt*");
      });
      if (!price && !has_header)
        price = only_that([](const ColumnProfile& p) { return p.mostly(p.numbers) && p.wholes < p.numbers; });
      if (!price && layout_.shape == LogLayout::Shape::kLong) {
        // With no quantity, whole numbers under such a name may as well be that.
        const auto is_total = [&](const ColumnProfile& p) {
          return is_money(p) && (p.name.has(kMoneyWords) || p.name.has(kUnitPriceWords)) &&
                 (!layout_.quantities.empty() || !could_be_count(p));
        };
        price = first_that(is_total);
        layout_.price_is_total = price.has_value();
      }
    }
    if (price) layout_.price = take(*price);
  }

  static bool holds_statuses(const ColumnProfile& p) {
    constexpr std::size_t kMostValues = 12;
    const auto is_known = [](const std::string& value) {
      return Words(value).size() <= 2 && verdict_on(value) != Verdict::kUnknown;
    };
    return p.is_text() && p.values.size() <= kMostValues &&
           std::all_of(p.values.begin(), p.values.end(), is_known);
  }

  void judge_unused(const ColumnProfile& p) {
    const bool describes_something = p.name.has(kItemWords) || p.name.has(kMachineWords) ||
                                     p.name.has(kLocationWords) || p.name.has("categor* customer* user*");
    const bool is_flag = p.name.size() <= 2 && p.values.size() <= 2 &&
                         p.name.has("refunded cancel* voided returned failed declined success* approved");
    const bool is_payment =
        p.name.has("payment* pay card* cash* tender*") && !p.name.has("*status* state result");
    if (!describes_something && !is_payment && !p.mostly(p.dates) &&
        (p.name.has(kStatusWords) || is_flag || holds_statuses(p))) {
      layout_.statuses.push_back(p.column);
      return;
    }
    const auto is_machine = [&](std::size_t column) { return profiles_[column].name.has(kMachineWords); };
    const bool has_machine = std::any_of(layout_.item.begin(), layout_.item.end(), is_machine) ||
                             (layout_.site && is_machine(*layout_.site));
    if (can_name(p) && p.name.has(kLocationWords)) {
      if (!layout_.site) layout_.suspects.push_back({Suspect::Kind::kLocations, p.column});
    } else if (can_name(p) && p.name.has(kMachineWords)) {
      if (!has_machine) layout_.suspects.push_back({Suspect::Kind::kMachines, p.column});
    } else if (layout_.shape == LogLayout::Shape::kLong && given_.quantity.empty() &&
               (is_named_as_count(p) || (layout_.quantities.empty() && could_be_count(p)))) {
      layout_.suspects.push_back({Suspect::Kind::kCounts, p.column});
    }
  }

  const Table& table_;
  const LogOptions& options_;
  const LogColumns& given_;
  std::vector<ColumnProfile> profiles_;
  std::vector<bool> is_taken_;
  LogLayout layout_;
};

/// A header may hold dates only over columns of numbers, as a wide table's does.
bool header_is_a_row(const Table& table) {
  const std::vector<std::string>& header = table.header();
  if (std::none_of(header.begin(), header.end(),
                   [](const std::string& name) { return is_calendar_text(name); }))
    return false;
  const std::vector<ColumnProfile> profiles = profile_columns(table);
  return std::any_of(profiles.begin(), profiles.end(), [&](const ColumnProfile& p) {
    return is_calendar_text(header[p.column]) && p.mostly(p.dates);
  });
}

}  // namespace

Names expected_log_names(const LogColumns& given) {
  const Usual usual;
  Names names{given.quantity, given.price, given.site, given.unit_cost};
  for (const Names* more :
       {&given.time, &given.item, &usual.time, &usual.machine, &usual.item, &usual.quantity, &usual.price}) {
    names.insert(names.end(), more->begin(), more->end());
  }
  std::erase(names, "");
  return names;
}

LogLayout find_log_layout(Table& table, const LogOptions& options, Notes& notes) {
  if (options.columns.time.size() > 3) {
    throw InputError("the time is one column, a date and a time, or a year, a month and perhaps a day",
                     {remedy::check(Setting::kTimeColumns)});
  }
  const bool has_header = !header_is_a_row(table);
  if (!has_header) {
    table.number_columns();
    notes.warnings.push_back(table.name() +
                             " has no header, so its columns are called 'column 1' and so on, and were told "
                             "apart by their content alone");
  }
  return Guesser(table, options).guess(has_header);
}

}  // namespace restock::io
