// A table's dates. Day-first or month-first is decided from the whole column.
#pragma once

#include "io/periods.hpp"
#include "io/table.hpp"

namespace restock::io {

struct Moment {
  double time = 0;  ///< Days since 1970, on the local clock.
  double utc_offset = 0;
  bool has_time_of_day = false;
  int days = 0;  ///< If above 0, it starts a period of so many days.
  bool has_zone = false;

  std::optional<double> known_offset() const { return has_zone ? std::optional(utc_offset) : std::nullopt; }
};

/// The period of a total with this date, unless the moment already is a period.
Moment as_total(const Moment& moment, const Spacing& spacing);

class DateColumn {
 public:
  /// One column; a date and a time; or a year, a month or week, and perhaps a day. The first rows show which.
  DateColumn(const Table& table, std::vector<std::size_t> columns);

  bool is_blank(const Table& table) const { return table.is_blank(columns_.front()); }
  Moment read(const Table& table);
  /// Nothing for a cell that `read` would refuse.
  std::optional<Moment> read_if_sound(const Table& table);
  /// Nothing, too, for a cell that would settle something about the column. So a copy reads as this one
  /// would.
  std::optional<Moment> read_if_settled(const Table& table);

  /// How the column was read, if that was not plain to see.
  std::optional<std::string> note() const;

 private:
  enum class Kind { kMoments, kPeriods, kWeekNumbers };

  void settle_kind(const Table& table);
  std::string_view text_of(const Table& table);
  Moment read_moment(const Table& table);
  Moment read_period_of(const Table& table) const;
  DateOrder settle_order(const Table& table);

  std::vector<std::size_t> columns_;
  DateOrder order_;
  Kind kind_ = Kind::kMoments;
  bool starts_with_year_ = false;
  bool counts_weeks_ = false;
  bool is_order_unclear_ = false;
  std::uint64_t settled_by_line_ = 0;
  std::optional<DateParts::Form> form_;
  std::optional<bool> has_zones_;
  std::string joined_;
  std::string last_text_;
  std::optional<Moment> last_;
  DateParts last_date_;  ///< That `read_if_settled` met, and its day.
  std::optional<int> last_day_;
  std::string example_;  ///< The first cell.
};

}  // namespace restock::io
