#include "io/log_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/remedies.hpp"
#include "io/layout_draft.hpp"
#include "io/periods.hpp"
#include "io/suspects.hpp"
#include "io/text.hpp"

namespace restock::io {
namespace {

bool anything(const ColumnProfile& /*profile*/) { return true; }
bool holds_dates(const ColumnProfile& profile) { return profile.mostly(profile.dates + profile.serials); }
bool names_place(const ColumnProfile& p) { return p.name.has(kMachineWords) || p.name.has(kLocationWords); }

/// It finds the table's shape, time and item itself.
class Guesser {
 public:
  explicit Guesser(LayoutDraft& draft)
      : draft_(draft), table_(draft.table), given_(draft.options.columns), layout_(draft.layout) {}

  void guess() {
    take_given();
    if (given_.time.empty() && !find_periods_across()) guess_time();
    Evidence evidence(table_, draft_.profiles, layout_.time);
    if (given_.item.empty()) guess_item(evidence);
    if (layout_.item.empty() && given_.quantity.empty() && draft_.has_header && !layout_.time.empty())
      find_items_across(evidence);
    require_time_and_item();
    std::vector<std::size_t> naming = layout_.item;
    if (layout_.site) naming.push_back(*layout_.site);
    evidence.follow_items(naming);
    if (layout_.shape == LogLayout::Shape::kLong && given_.quantity.empty())
      choose_quantity(draft_, evidence);
    if (layout_.shape != LogLayout::Shape::kItemsAcross) choose_price(draft_, evidence);
    if (layout_.unit_cost && !layout_.price)
      throw InputError(
          table_.name() + ": a unit cost is taken off the price, and no column can be taken for that",
          {remedy::give(Setting::kPriceColumn)});
    judge_unused_columns(draft_, evidence);
  }

 private:
  void take_given() {
    for (const std::string& name : given_.time)
      layout_.time.push_back(draft_.take(table_.require(name), "the time"));
    for (const std::string& name : given_.item)
      layout_.item.push_back(draft_.take(table_.require(name), "the item"));
    const auto optional_column = [&](const std::string& name, const char* role) {
      return name.empty() || (name == "none" && !table_.find(name)) ? Column()
                                                                    : draft_.take(table_.require(name), role);
    };
    if (const Column quantity = optional_column(given_.quantity, "the quantity"))
      layout_.quantities = {*quantity};
    layout_.price = optional_column(given_.price, "the price");
    layout_.site = optional_column(given_.site, "the site");
    layout_.unit_cost = optional_column(given_.unit_cost, "the unit cost");
    if (layout_.site && layout_.item.size() > 1) std::erase(layout_.item, *layout_.site);
  }

  bool find_periods_across() {
    const std::vector<std::size_t> periods = draft_.all_that([&](const ColumnProfile& profile) {
      const std::string& name = table_.header()[profile.column];
      return (is_calendar_text(name) || read_period(name)) && holds_numbers(profile) &&
             !profile.mostly(profile.dates);
    });
    if (periods.size() < 2) return false;
    layout_.shape = LogLayout::Shape::kItemsDown;
    for (const std::size_t column : periods)
      layout_.quantities.push_back(draft_.take(column, "a period's quantities"));
    return true;
  }

  void guess_time() {
    const auto named = [&](std::string_view words) {
      return draft_.first_that([&](const ColumnProfile& p) {
        return p.name.has(words) && p.name.size() <= 2 && !p.mostly(p.dates) && p.filled > 0;
      });
    };
    const auto is_calendar = [](const ColumnProfile& p) { return p.mostly(p.dates); };
    const Column year = named("year yr jahr año ano année annee");
    const Column part = named("month mon monat mes mois") ? named("month mon monat mes mois")
                                                          : named("week wk woche kw semana");
    const Column usual = draft_.first_named(Usual().time, holds_dates);
    const bool is_day_of_month =
        usual && year && part && draft_.profiles[*usual].mostly(draft_.profiles[*usual].small_numbers);
    Column date = is_day_of_month ? Column() : usual;
    if (!date)
      date = draft_.first_that(
          [&](const ColumnProfile& p) { return is_calendar(p) && !p.name.has(kOtherTimeWords); });
    if (!date) date = draft_.first_that(is_calendar);
    if (!date && year && holds_dates(draft_.profiles[*year])) {
      layout_.time = {draft_.take(*year, "the time")};
      if (part) layout_.time.push_back(draft_.take(*part, "the time"));
      if (is_day_of_month) layout_.time.push_back(draft_.take(*usual, "the time"));
      return;
    }
    if (!date)
      date =
          draft_.first_that([](const ColumnProfile& p) { return holds_dates(p) && p.name.has(kTimeWords); });
    // Its cells are then reported as they are reached.
    if (!date) date = draft_.first_named(Usual().time, anything);
    if (!date) return;
    layout_.time = {draft_.take(*date, "the time")};
    const auto joins_date = [&](const ColumnProfile& p) {
      return !p.values.empty() && !draft_.profiles[*date].values.empty() &&
             split_date(join_date_and_time(*draft_.profiles[*date].values.begin(), *p.values.begin()));
    };
    Column clock = draft_.first_named({"time", "transtime", "zeit", "uhrzeit"}, joins_date);
    if (!clock)
      clock = draft_.first_that([&](const ColumnProfile& p) {
        return p.mostly(p.clocks) && joins_date(p) && !p.name.has("duration elapsed");
      });
    if (clock) layout_.time.push_back(draft_.take(*clock, "the time"));
  }

  /// In the order of how much their names say.
  Column best_item(const std::function<bool(const ColumnProfile&)>& is_plain_text,
                   const std::function<bool(const ColumnProfile&)>& is_order) const {
    const auto named = [&](std::string_view words, bool needs_order_name) {
      return draft_.first_that([&](const ColumnProfile& p) {
        return can_name(p) && p.name.has(words) && !names_place(p) &&
               !((!needs_order_name || p.name.has(kOrderWords)) && is_order(p));
      });
    };
    Column item =
        draft_.first_named(Usual().item, [&](const ColumnProfile& p) { return draft_.is_filled(p); });
    if (!item) item = named(kItemWords, true);
    if (!item) item = named(kLabelWords, false);
    if (!item)
      item = draft_.only_that([&](const ColumnProfile& p) { return is_plain_text(p) && !is_order(p); });
    return item;
  }

  void guess_item(const Evidence& evidence) {
    const auto is_plain_text = [&](const ColumnProfile& p) {
      return p.is_text() && can_name(p) && !names_place(p) && !p.name.has(kCalendarWords) &&
             !holds_statuses(p) && !evidence.follows_date(p);
    };
    Column item = best_item(is_plain_text, [&](const ColumnProfile& p) { return evidence.names_orders(p); });
    // In a short log, each item may have sold only once.
    if (!item)
      item = best_item(is_plain_text, [&](const ColumnProfile& p) {
        return p.name.has(kOrderWords) && evidence.names_orders(p);
      });
    if (!item) item = draft_.first_named(Usual().item, anything);
    if (!item && layout_.shape == LogLayout::Shape::kItemsDown) item = draft_.first_that(can_name);
    if (!item && !draft_.has_header && draft_.all_that(is_plain_text).size() == 2) {
      for (const std::size_t column : draft_.all_that(is_plain_text))
        layout_.item.push_back(draft_.take(column, "the item"));
    }
    if (!item) return;
    draft_.take(*item, "the item");
    guess_machine();
    layout_.item.push_back(*item);
  }

  /// Under a less usual name, a column that never varies would only lengthen every item's.
  void guess_machine() {
    const auto varying = [&](std::string_view words) {
      return draft_.first_that(
          [&](const ColumnProfile& p) { return can_name(p) && p.name.has(words) && draft_.varies(p); });
    };
    if (layout_.site && draft_.profiles[*layout_.site].name.has(kMachineWords)) return;
    Column machine =
        draft_.first_named(Usual().machine, [&](const ColumnProfile& p) { return draft_.is_filled(p); });
    if (!machine) machine = varying(kMachineWords);
    if (!machine && !layout_.site) machine = varying(kLocationWords);
    if (!machine) return;
    layout_.item.push_back(draft_.take(*machine, "the machine, which is part of the item's name"));
    if (!draft_.profiles[*machine].name.has(kMachineWords))
      layout_.suspects.push_back({Suspect::Kind::kLocations, *machine});
  }

  void find_items_across(const Evidence& evidence) {
    const auto has_role = [](const ColumnProfile& p) {
      return p.name.size() <= 2 && (p.name.has(kUnitPriceWords) || p.name.has("qty quantity id"));
    };
    const auto is_item = [&](const ColumnProfile& p) {
      return holds_numbers(p) && !p.name.has(kCalendarWords) && !table_.header()[p.column].empty() &&
             !is_total_label(table_.header()[p.column]) && !p.name.has("unnamed");
    };
    const auto is_label = [&](const ColumnProfile& p) {
      return p.is_text() && !p.name.has(kCalendarWords) && !evidence.follows_date(p);
    };
    const std::vector<std::size_t> items = draft_.all_that(is_item);
    if (items.empty() || draft_.first_that(has_role) || draft_.first_that(is_label)) return;
    layout_.shape = LogLayout::Shape::kItemsAcross;
    for (const std::size_t column : items)
      layout_.quantities.push_back(draft_.take(column, "an item's quantities"));
    const ColumnProfile& times = draft_.profiles[layout_.time.front()];
    if (layout_.time.size() == 1 && !layout_.site && 2 * std::ssize(times.values) <= times.filled)
      add_warning(draft_.notes,
                  "no column names an item, so each column of numbers was read as one; but rows share their "
                  "dates, as if the items' column were missing or empty",
                  {remedy::give(Setting::kItemColumns)});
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
    for (const Remedy& other : table_.other_readings()) remedies.push_back(other);
    throw InputError(fmt::format("{}: no column can be taken for {}; the header has {}", table_.name(),
                                 fmt::join(missing, " or for "), table_.header_text()),
                     remedies);
  }

  LayoutDraft& draft_;
  const Table& table_;
  const LogColumns& given_;
  LogLayout& layout_;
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

bool can_name(const ColumnProfile& p) {
  return (p.is_text() || p.mostly(p.wholes)) && !p.name.has(kCountWords) && !p.name.has(kUnitPriceWords) &&
         !p.name.has(kMoneyWords) && !p.name.has(kAttributeWords) && !p.name.has(kStatusWords) &&
         !p.name.has(kPersonWords);
}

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
  LayoutDraft draft{table, options, has_header, notes};
  Guesser(draft).guess();
  return std::move(draft.layout);
}

}  // namespace restock::io
