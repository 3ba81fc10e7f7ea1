#include "io/log_survey.hpp"

#include <cmath>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "io/number_text.hpp"

namespace restock::io {
namespace {

constexpr int kSurveyedRows = 100'000;

std::vector<Moment> read_headings(const Table& table, const LogLayout& layout, Totals wanted) {
  std::vector<std::string> texts;
  for (const std::size_t column : layout.quantities) texts.push_back(table.header()[column]);
  Source source(table.name() + ", its header turned on its side");
  source.columns = std::make_shared<const std::vector<TableColumn>>(1, TableColumn{"period", texts});
  Table side(source, table.format(), {});
  DateColumn dates(side, {0});
  std::vector<Moment> headings(table.header().size());
  std::set<int> days;
  for (const std::size_t column : layout.quantities) {
    side.next();
    headings[column] = dates.read(side);
    days.insert(static_cast<int>(std::floor(headings[column].time)));
  }
  const Spacing spacing({days.begin(), days.end()}, wanted);
  for (Moment& moment : headings) moment = as_total(moment, spacing);
  return headings;
}

/// A log of sales repeats an item on a day as often as chance has it, and its quantities are mostly 1.
class TotalsEvidence {
 public:
  void add(const std::string& item, int day, double quantity) {
    ++rows_;
    not_one_ += std::abs(quantity) != 1 ? 1 : 0;
    days_.insert(day);
    ++rows_by_item_[item];
    repeats_ += pairs_.insert(item + '\0' + std::to_string(day)).second ? 0 : 1;
  }

  /// Further rows are unlikely to change that.
  bool is_refuted() const { return repeats_ > 200 && repeats_ > 10 * kMostRepeatedShare * rows_; }

  std::optional<Spacing> spacing(Totals wanted, bool is_wide) const {
    constexpr double kLeastShareNotOne = 0.3;
    constexpr double kLeastExpectedRepeats = 10;
    const Spacing found({days_.begin(), days_.end()}, wanted);
    if (wanted != Totals::kAuto || is_wide) return found;
    if (days_.empty() || repeats_ > kMostRepeatedShare * rows_) return std::nullopt;
    double expected_repeats = 0;
    for (const auto& [item, rows] : rows_by_item_)
      expected_repeats += rows * (rows - 1) / (2.0 * static_cast<double>(days_.size()));
    const bool are_totals = not_one_ >= kLeastShareNotOne * rows_ ||
                            (not_one_ > 0 && expected_repeats > kLeastExpectedRepeats * (1 + repeats_));
    return are_totals ? std::optional(found) : std::nullopt;
  }

 private:
  static constexpr double kMostRepeatedShare = 0.02;

  double rows_ = 0;
  double repeats_ = 0;
  double not_one_ = 0;
  std::set<int> days_;
  std::unordered_map<std::string, double> rows_by_item_;
  std::unordered_set<std::string> pairs_;
};

}  // namespace

LogSurvey survey_log(const Table& table, const LogLayout& layout, RowFilter filter, Totals wanted) {
  LogSurvey survey;
  const bool is_down = layout.shape == LogLayout::Shape::kItemsDown;
  if (is_down) survey.headings = read_headings(table, layout, wanted);
  if (layout.quantities.empty()) return survey;

  std::optional<DateColumn> dates;
  if (!is_down && wanted != Totals::kNone) dates.emplace(table, layout.time);
  std::vector<std::size_t> naming = layout.item;
  if (layout.site) naming.push_back(*layout.site);
  TotalsEvidence evidence;
  std::int64_t negative_lead = 0;
  Table scan = table.restarted();
  for (int row = 0; row < kSurveyedRows && scan.next_unchecked(); ++row) {
    if (filter.failed_condition(scan) || filter.failed_status(scan)) continue;
    double quantity = 0;
    for (const std::size_t column : layout.quantities) {
      const NumberReadings readings = read_number(scan.cell(column));
      quantity = readings.with_point.value_or(readings.with_comma.value_or(0));
      negative_lead += (quantity < 0 ? 1 : 0) - (quantity > 0 ? 1 : 0);
    }
    const std::optional<Moment> moment = dates ? dates->read_if_sound(scan) : std::nullopt;
    if (!moment) continue;
    const bool has_time = moment->time != std::floor(moment->time) && wanted == Totals::kAuto;
    evidence.add(scan.joined(naming), static_cast<int>(std::floor(moment->time)), quantity);
    if (has_time || moment->days > 0 ||
        (layout.shape == LogLayout::Shape::kLong && wanted == Totals::kAuto && evidence.is_refuted()))
      dates.reset();
  }
  survey.issues_are_negative = negative_lead > 0;
  if (dates) survey.totals = evidence.spacing(wanted, layout.shape != LogLayout::Shape::kLong);
  return survey;
}

}  // namespace restock::io
