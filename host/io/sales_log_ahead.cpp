// Other threads read the times and keys of a log's next rows, while the caller's takes those before them.
#include <algorithm>
#include <set>
#include <thread>
#include <utility>

#include "io/sales_log.hpp"
#include "runtime/placement.hpp"

namespace restock::io {

struct SalesLogReader::Stretch {
  /// One whose time could not be read ahead has no key.
  struct Row {
    Place place{};
    Moment moment;
    RowKeys::Key key;
  };

  explicit Stretch(Table own) : table(std::move(own)) {}

  void read(std::uint64_t offset, DateColumn dates, const LogSurvey& survey,
            const std::vector<std::size_t>& columns) {
    rows.clear();
    keys.clear();
    table.go_to({offset, 0});
    start = table.place();
    try {
      for (end = start; end.offset < limit && table.next(); end = table.place()) {
        const std::optional<Moment> moment = dates.read_if_settled(table);
        Row& row = rows.emplace_back();
        row.place = end;
        if (!moment) continue;
        row.moment = survey.totals ? as_total(*moment, *survey.totals) : *moment;
        row.key = keys.add(table, columns, row.moment);
      }
    } catch (const InputError&) {
      return;  // It comes again when that row has its turn, unless the stretch began inside quotes.
    }
  }

  Table table;
  Place start{};            ///< Lines count from its own.
  Place end{};              ///< After the last row that was read.
  std::uint64_t limit = 0;  ///< Where the next stretch starts.
  std::vector<Row> rows;
  RowKeys keys;
};

void SalesLogReader::take_stretch(const Stretch& stretch, Table& table, const Take& take) {
  // So memory grows with the items, even if every row has a price of its own.
  constexpr std::size_t kSpareKnownRows = 4096;
  constexpr std::size_t kKnownRowsPerItem = 32;
  const auto in_table = [shift = table.place().line - stretch.start.line](Place own) {
    return Place{own.offset, own.line + shift};
  };
  for (const auto& [place, moment, key] : stretch.rows) {
    ++tally_.rows;
    if (KnownRow* known = key.size > 0 ? known_rows_.find(stretch.keys, key) : nullptr) {
      ++tally_.entries;
      ++known->repeats;
      set_time(known->sale, moment);
      take_known(*known, known->sale, in_table(place).line, take);
      continue;
    }
    table.go_to(in_table(place));
    table.next();
    const std::uint64_t faults = rows_.faults.count();
    KnownRow row = take_entry(table, quantity_columns_.front(), take);
    // Whether a row with no item is a total rests on all its cells.
    const bool names_item =
        std::ranges::none_of(layout_.item, [&](std::size_t column) { return table.is_blank(column); });
    if (key.size > 0 && names_item && rows_.faults.count() == faults && !keeps(row.omission) &&
        known_rows_.all().size() < kSpareKnownRows + kKnownRowsPerItem * items_.count())
      known_rows_.add(stretch.keys, key, std::move(row));
  }
  table.go_to(in_table(stretch.end));
}

void SalesLogReader::scan_ahead(Table& table, const Take& take, const Context& context) {
  constexpr std::uint64_t kBytesPerStretch = kFirstRoom - 1024;
  constexpr int kMostThreads = 4;  // The sales are taken by one.
  constexpr int kStretchesPerThread = 2;
  const kernels::Executor executor = runtime::place_on_cpu({.threads = context.threads});
  const std::vector<std::uint64_t> starts = table.stretch_offsets(kBytesPerStretch);
  if (starts.size() < 2 || !rows_.dates()) return;
  scan_until(starts[1], table, take, context);  // That settles how dates are written.

  std::set<std::size_t> deciding;
  for (const std::size_t column : rows_.deciding_columns()) deciding.insert(column);
  for (const Suspect& suspect : layout_.suspects) deciding.insert(suspect.column);
  const std::vector<std::size_t> columns(deciding.begin(), deciding.end());

  const std::size_t at_once = std::size_t{kStretchesPerThread} * std::min(executor.threads, kMostThreads);
  std::vector<Stretch> coming(at_once, Stretch(table_));
  std::vector<Stretch> ready = coming;
  std::size_t ready_count = 0;
  const auto take_ready = [&] {
    for (const Stretch& stretch : std::span(ready).first(std::exchange(ready_count, 0))) {
      if (table.place().offset == stretch.start.offset) take_stretch(stretch, table, take);
      scan_until(stretch.limit, table, take, context);
    }
  };
  const std::thread::id caller = std::this_thread::get_id();
  for (std::size_t first = 1; first < starts.size(); first += at_once) {
    const std::size_t count = std::min(at_once, starts.size() - first);
    const DateColumn dates = rows_.dates().value();
    executor.for_each(count, [&](std::size_t i) {
      if (std::this_thread::get_id() == caller) take_ready();
      coming[i].limit = first + i + 1 < starts.size() ? starts[first + i + 1] : UINT64_MAX;
      coming[i].read(starts[first + i], dates, survey_, columns);
    });
    take_ready();
    std::swap(coming, ready);
    ready_count = count;
    report_progress(context, table.share_read());
  }
  take_ready();
}

}  // namespace restock::io
