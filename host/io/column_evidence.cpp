#include "io/column_evidence.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "io/date_column.hpp"
#include "io/log_words.hpp"

namespace restock::io {
namespace {

/// The cases that a finding needs, and those for one that chance makes easily.
constexpr std::size_t kFewCases = 5;
constexpr std::size_t kManyCases = 16;
constexpr double kNearlyAll = 0.95;
/// This leaves room for refills and for changes of price.
constexpr double kMost = 0.6;

/// Counts the cases for and against something.
class Votes {
 public:
  void add(bool is_for) {
    ++cases_;
    in_favour_ += is_for ? 1 : 0;
  }
  bool carry(double share, std::size_t least) const {
    return cases_ >= least && static_cast<double>(in_favour_) >= share * static_cast<double>(cases_);
  }

 private:
  std::size_t cases_ = 0;
  std::size_t in_favour_ = 0;
};

template <class Steps>
Votes stays(const ColumnProfile& column, const Steps& steps) {
  Votes same;
  for (const auto& [from, to] : steps) {
    if (!column.cells[from].empty() && !column.cells[to].empty())
      same.add(column.cells[from] == column.cells[to]);
  }
  return same;
}

}  // namespace

Evidence::Evidence(const Table& table, const std::vector<ColumnProfile>& profiles,
                   const std::vector<std::size_t>& time)
    : profiles_(profiles), is_stock_(profiles.size()), balances_stock_(profiles.size()) {
  if (time.empty()) return;
  DateColumn dates(table, time);
  for_profiled_rows(table, [&](const Table& row) {
    const std::optional<Moment> moment = dates.read_if_sound(row);
    if (moment) dated_.push_back(times_.size());
    times_.push_back(moment ? moment->time : NAN);
  });
  // In a log that has the newest row first, so have the rows of one day.
  if (!dated_.empty() && times_[dated_.front()] > times_[dated_.back()]) std::ranges::reverse(dated_);
  std::ranges::stable_sort(dated_, {}, [&](std::size_t row) { return times_[row]; });
}

template <class Key>
Evidence::Steps Evidence::steps_within(Key key) const {
  std::map<decltype(key(0)), std::size_t> last;
  Steps steps;
  for (const std::size_t row : dated_) {
    const auto [entry, is_new] = last.try_emplace(key(row), row);
    if (!is_new) steps.push_back({std::exchange(entry->second, row), row});
  }
  return steps;
}

bool Evidence::follows_date(Profile column) const {
  const auto day = [&](std::size_t row) { return std::llround(std::floor(times_[row])); };
  Steps weekly = steps_within([&](std::size_t row) { return day(row) % 7; });
  const bool has_one_a_day = stays(column, steps_within(day)).carry(1, kManyCases);
  std::erase_if(weekly, [&](Step step) { return day(step.from) == day(step.to); });
  const bool repeats_weekly =
      stays(column, weekly).carry(1, kFewCases) && stays(column, steps_within(day)).carry(1, 0);
  return column.values.size() > 1 && (has_one_a_day || repeats_weekly);
}

bool Evidence::names_orders(Profile column) const {
  if (column.values.size() < kFewCases || dated_.size() < kManyCases) return false;
  Votes same_moment;
  for (const auto [from, to] :
       steps_within([&](std::size_t row) { return std::string_view(column.cells[row]); })) {
    if (!column.cells[from].empty()) same_moment.add(times_[from] == times_[to]);
  }
  return times_[dated_.front()] < times_[dated_.back()] && same_moment.carry(kNearlyAll, 0);
}

bool Evidence::heads_orders(Profile column, Profile order) {
  Votes first_is_filled;
  Votes later_is_blank;
  for (std::size_t row = 0; row < column.cells.size(); ++row) {
    const bool is_later = row > 0 && !order.cells[row].empty() && order.cells[row] == order.cells[row - 1];
    (is_later ? later_is_blank : first_is_filled).add(column.cells[row].empty() == is_later);
  }
  return first_is_filled.carry(kMost, 1) && later_is_blank.carry(kNearlyAll, 1);
}

void Evidence::follow_items(const std::vector<std::size_t>& item_columns) {
  items_.assign(times_.size(), "");
  for (std::size_t row = 0; row < items_.size(); ++row) {
    for (const std::size_t column : item_columns) items_[row].append(profiles_[column].cells[row]) += '\0';
  }
  item_steps_ = steps_within([&](std::size_t row) { return std::string_view(items_[row]); });
  if (!item_columns.empty()) find_stock();
}

bool Evidence::follows_item(Profile column, double share) const {
  return stays(column, item_steps_).carry(share, kFewCases);
}

bool Evidence::is_running(Profile column) const {
  const auto rises = [&](const Steps& steps) {
    Votes never_falls;
    Votes grows;
    for (const auto [from, to] : steps) {
      if (times_[from] == times_[to]) continue;
      never_falls.add(column.amounts[to] >= column.amounts[from]);
      grows.add(column.amounts[to] > column.amounts[from]);
    }
    return never_falls.carry(kNearlyAll, kManyCases) && grows.carry(0.5, kManyCases);
  };
  return rises(item_steps_) || rises(steps_within([](std::size_t) { return 0; }));
}

bool Evidence::is_code(Profile column) {
  constexpr std::size_t kLeastDigits = 5;
  if (column.filled == 0 || column.wholes < column.filled || 3 * std::ssize(column.values) > column.filled)
    return false;
  const std::size_t length = column.values.begin()->size();
  return length >= kLeastDigits && std::ranges::all_of(column.values, [&](const std::string& value) {
           return value.size() == length && std::ranges::all_of(value, is_digit);
         });
}

// Stock shows in one of two ways. A closing level is the next row's opening one, and their difference is the
// quantity, less any receipts. Or a single level falls by the quantity from row to row.
void Evidence::find_stock() {
  constexpr std::size_t kMostCounts = 16;
  constexpr std::size_t kLeastLevels = 4;
  std::vector<const ColumnProfile*> counts;
  for (Profile column : profiles_) {
    if (column.mostly(column.wholes) && counts.size() < kMostCounts) counts.push_back(&column);
  }
  const std::vector<double> ones(times_.size(), 1);
  for (const ColumnProfile* level : counts) {
    if (level->values.size() < kLeastLevels) continue;
    if (falls_by(*level, ones)) is_stock_[level->column] = true;
    for (const ColumnProfile* other : counts) {
      if (other == level) continue;
      if (falls_by(*level, other->amounts)) is_stock_[level->column] = balances_stock_[other->column] = true;
      if (!carries_over(*level, *other)) continue;
      for (const ColumnProfile* quantity : counts) {
        if (is_difference(*quantity, *other, *level, counts))
          is_stock_[level->column] = is_stock_[other->column] = balances_stock_[quantity->column] = true;
      }
    }
  }
}

bool Evidence::carries_over(Profile closing, Profile opening) const {
  Votes carried;
  for (const auto [from, to] : item_steps_) {
    if (closing.amounts[from] != opening.amounts[from])
      carried.add(opening.amounts[to] == closing.amounts[from]);
  }
  return carried.carry(kMost, kFewCases);
}

bool Evidence::is_difference(Profile quantity, Profile opening, Profile closing,
                             const std::vector<const ColumnProfile*>& counts) const {
  const auto balances = [&](const ColumnProfile* receipts) {
    Votes balanced;
    for (const std::size_t row : dated_) {
      const double received =
          receipts == nullptr || receipts->cells[row].empty() ? 0 : receipts->amounts[row];
      const double units = std::abs(quantity.amounts[row]);
      if (units > 0) balanced.add(opening.amounts[row] + received - closing.amounts[row] == units);
    }
    return balanced.carry(kMost, kFewCases);
  };
  return &quantity != &opening && &quantity != &closing &&
         (balances(nullptr) || std::ranges::any_of(counts, [&](const ColumnProfile* receipts) {
            return receipts != &quantity && receipts != &closing && balances(receipts);
          }));
}

bool Evidence::falls_by(Profile level, const std::vector<double>& quantities) const {
  Votes as_closing;
  Votes as_opening;
  for (const auto [from, to] : item_steps_) {
    const double fall = level.amounts[from] - level.amounts[to];
    if (std::abs(quantities[to]) > 0) as_closing.add(fall == std::abs(quantities[to]));
    if (std::abs(quantities[from]) > 0) as_opening.add(fall == std::abs(quantities[from]));
  }
  return as_closing.carry(kMost, kManyCases) || as_opening.carry(kMost, kManyCases);
}

bool Evidence::is_mean_of(Profile mean, Profile column) const {
  if (!mean.has_fractions() || column.has_fractions() || item_steps_.size() < kManyCases ||
      follows_item(mean, kMost))
    return false;
  double sum = 0;
  double own_sum = 0;
  double moves = 0;
  double own_moves = 0;
  for (const auto [from, to] : item_steps_) {
    const double move = std::abs(column.amounts[to] - column.amounts[from]);
    const double own_move = std::abs(mean.amounts[to] - mean.amounts[from]);
    if (std::isnan(move + own_move)) continue;
    sum += column.amounts[to];
    own_sum += mean.amounts[to];
    moves += move;
    own_moves += own_move;
  }
  return std::abs(own_sum - sum) < sum / 4 && own_moves < moves / 2;
}

Evidence::Steps Evidence::steps_where_it_changes(Profile quantity) const {
  Steps steps = item_steps_;
  std::erase_if(steps, [&](Step step) {
    const double from = quantity.amounts[step.from];
    const double to = quantity.amounts[step.to];
    return !(from * to > 0) || from == to;
  });
  return steps;
}

bool Evidence::grows_with(Profile total, Profile quantity) const {
  constexpr double kRounding = 0.01;
  Votes same_price;
  for (const auto [from, to] : steps_where_it_changes(quantity)) {
    const double before = total.amounts[from] / quantity.amounts[from];
    const double after = total.amounts[to] / quantity.amounts[to];
    same_price.add(std::abs(after - before) < kRounding * std::abs(before) &&
                   total.amounts[from] != total.amounts[to]);
  }
  return &total != &quantity && same_price.carry(kMost, kFewCases);
}

bool Evidence::ignores(Profile price, Profile quantity) const {
  return stays(price, steps_where_it_changes(quantity)).carry(kMost, kFewCases);
}

bool Evidence::repeats_on_receipts(Profile column, bool is_named_as_total) const {
  const bool may_be_price = follows_item(column, kMost);
  const auto repeats_within = [&](auto receipt, bool is_numbered) {
    Steps lines = steps_within(receipt);
    std::erase_if(lines, [&](Step step) { return items_[step.from] == items_[step.to]; });
    const bool are_many = 3 * lines.size() >= dated_.size();
    return stays(column, lines).carry(kNearlyAll, kFewCases) &&
           (!may_be_price || (is_named_as_total && is_numbered && are_many));
  };
  return repeats_within([&](std::size_t row) { return times_[row]; }, false) ||
         std::ranges::any_of(profiles_, [&](Profile order) {
           const bool is_time =
               order.mostly(order.dates) || order.mostly(order.clocks) || order.name.has(kTimeWords);
           return &order != &column && !is_time && names_orders(order) &&
                  repeats_within([&](std::size_t row) { return std::string_view(order.cells[row]); }, true);
         });
}

}  // namespace restock::io
