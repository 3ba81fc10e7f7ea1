// What kind of numbers a log's rows hold: sales or totals, and with which sign.
#pragma once

#include "io/date_column.hpp"
#include "io/log_layout.hpp"
#include "io/periods.hpp"
#include "io/row_filter.hpp"

namespace restock::io {

struct LogSurvey {
  bool issues_are_negative = false;
  std::optional<Spacing> totals;  ///< If each dated row is a total.
  std::vector<Moment> headings;   ///< By column, for a table with a column for each period.
};

/// It looks at the first 100,000 rows at most.
LogSurvey survey_log(const Table& table, const LogLayout& layout, RowFilter filter, Totals wanted);

}  // namespace restock::io
