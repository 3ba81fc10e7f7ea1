#include <fmt/core.h>

#include <deque>
#include <mutex>
#include <unordered_map>
#include <utility>

#include "core/host_device.hpp"
#include "io/item_rows.hpp"
#include "io/model_columns.hpp"
#include "restock/fleet_file.hpp"
#include "runtime/placement.hpp"

namespace restock {
namespace {

/// The rows that are held take up to this much memory. Later ones are parsed again when they are asked for.
constexpr std::size_t kMostHeldBytes = 200'000'000;
constexpr std::uint64_t kNoLine = UINT64_MAX;

/// Consecutive rows of one site. A site's runs form a chain.
struct Run {
  io::Place start;
  std::uint32_t stretch;
  std::uint32_t first_row;  ///< In its stretch.
  std::uint32_t rows = 0;
  std::uint32_t next = 0;  ///< 0 for the last: no chain leads to the table's first run.
};

/// What one thread makes of the rows that start between two lines.
struct Stretch {
  io::ItemRows parsed;
  std::vector<Run> runs;
  std::vector<std::string> sites;  ///< By run.
  Notes totals;                    ///< Of rows that belong to no site.
  bool doubts_decimal_mark = false;
  /// The lines of its first row, and of the row after its last, which is read from `end`.
  std::uint64_t first_line = kNoLine;
  std::uint64_t next_line = kNoLine;
  io::Place end{};
  std::exception_ptr fault;  ///< The text cannot be split into rows.
};

Stretch parse_stretch(io::Table table, const io::ItemColumns& columns, io::Place start,
                      std::uint64_t end_line) {
  Stretch stretch;
  try {
    table.go_to(start);
    bool is_broken = true;  // The last row was not this run's.
    for (stretch.end = start; table.next_unchecked(); stretch.end = table.place()) {
      stretch.first_line = std::min(stretch.first_line, table.line());
      if (table.line() >= end_line) {
        stretch.next_line = table.line();
        break;
      }
      if (columns.is_fleet_total(table)) {
        table.skip_total_row(stretch.totals);
        is_broken = true;
        continue;
      }
      const std::string_view site = columns.site(table);
      if (std::exchange(is_broken, false) || site != stretch.sites.back()) {
        stretch.sites.emplace_back(site);
        stretch.runs.push_back({stretch.end, 0, static_cast<std::uint32_t>(stretch.parsed.rows.size())});
      }
      ++stretch.runs.back().rows;
      columns.parse(table, stretch.parsed);
    }
  } catch (const InputError&) {
    stretch.fault = std::current_exception();
  }
  stretch.parsed.rows.shrink_to_fit();
  stretch.doubts_decimal_mark = table.doubts_assumed_mark();
  return stretch;
}

}  // namespace

struct FleetFile::Index {
  struct Entry {
    std::string name;
    std::uint32_t first_run;
    std::uint32_t last_run;
  };

  explicit Index(io::Table opened) : table(std::move(opened)), columns(table) {}

  /// False if the decimal mark that was assumed is in doubt.
  ///
  /// A stretch may start inside a quoted cell. Its first row is then not the one that the stretch before it
  /// came to, and it is parsed again from there.
  bool parse(const kernels::Executor& executor) {
    constexpr std::size_t kStretchesPerThread = 8;
    constexpr std::uint64_t kBytesPerStretch = 1 << 20;
    const std::vector<io::Place> starts = table.stretches(kBytesPerStretch, executor);
    const auto parse_from = [&](io::Place start, std::size_t i) {
      return parse_stretch(table, columns, start, i + 1 < starts.size() ? starts[i + 1].line : kNoLine);
    };
    const std::size_t at_once = kStretchesPerThread * executor.threads;
    io::Place end{};
    std::uint64_t next_line = 0;
    for (std::size_t first = 0; first < starts.size(); first += at_once) {
      std::vector<Stretch> stretches(std::min(at_once, starts.size() - first));
      executor.for_each(stretches.size(),
                        [&](std::size_t i) { stretches[i] = parse_from(starts[first + i], first + i); });
      for (Stretch& stretch : stretches) {
        if (!held.empty() && stretch.first_line != next_line) stretch = parse_from(end, held.size());
        if (stretch.fault) std::rethrow_exception(stretch.fault);
        if (stretch.doubts_decimal_mark) return false;
        end = stretch.end;
        next_line = stretch.next_line;
        add(std::move(stretch));
      }
    }
    return true;
  }

  void add(Stretch stretch) {
    if (runs.size() + stretch.runs.size() > UINT32_MAX)
      throw LimitError(table.name() + " has too many rows; sort it by site");
    for (std::size_t i = 0; i < stretch.runs.size(); ++i) {
      const auto run = static_cast<std::uint32_t>(runs.size());
      runs.emplace_back(stretch.runs[i]).stretch = static_cast<std::uint32_t>(held.size());
      if (const auto known = numbers.find(stretch.sites[i]); known != numbers.end()) {
        runs[std::exchange(entries[known->second].last_run, run)].next = run;
        continue;
      }
      entries.push_back({std::move(stretch.sites[i]), run, run});
      numbers.emplace(entries.back().name, entries.size() - 1);
    }
    totals.add(stretch.totals);
    const io::ItemRows& parsed = stretch.parsed;
    parsed_bytes += sizeof(io::ItemRow) * parsed.rows.size() + parsed.names.capacity() +
                    sizeof(io::RowExtras) * parsed.extras.capacity();
    held.push_back(parsed_bytes <= kMostHeldBytes ? std::move(stretch.parsed) : io::ItemRows());
  }

  io::ItemRows parse_again(const Run& run, const std::string& site) {
    std::unique_lock lock(mutex);
    if (idle_readers.empty()) idle_readers.push_back(std::make_unique<io::Table>(table));
    std::unique_ptr<io::Table> reader = std::move(idle_readers.back());
    idle_readers.pop_back();
    lock.unlock();
    io::ItemRows parsed;
    reader->go_to(run.start);
    while (parsed.rows.size() < run.rows) {
      if (!reader->next_unchecked() || columns.site(*reader) != site)
        throw InputError(reader->name() + " has changed since it was opened");
      columns.parse(*reader, parsed);
    }
    lock.lock();
    idle_readers.push_back(std::move(reader));
    return parsed;
  }

  /// With the notes that concern this site alone.
  SiteItems read(std::size_t site, Notes& notes) {
    SiteItems result{entries[site].name};
    const Run* run = &runs[entries[site].first_run];
    io::ItemNames names = columns.fresh_names();
    result.items.reserve(std::min<std::size_t>(run->rows, kMostItems));
    for (; run != nullptr; run = run->next == 0 ? nullptr : &runs[run->next]) {
      if (const io::ItemRows& parsed = held[run->stretch]; !parsed.rows.empty()) {
        columns.add_to_site(table, parsed, std::span(parsed.rows).subspan(run->first_row, run->rows), names,
                            result);
      } else {
        const io::ItemRows again = parse_again(*run, result.name);
        columns.add_to_site(table, again, again.rows, names, result);
      }
    }
    if (entries.size() == 1) names.require_some(table);
    notes.add(names.notes());
    if (site == 0) notes.add(totals);
    if (const auto twin = twin_warnings.find(site); twin != twin_warnings.end())
      notes.warnings.push_back(twin->second);
    return result;
  }

  io::Table table;
  io::ItemColumns columns;
  Notes unused =
      io::unused_model_columns(table, table.find("site") ? io::TableKind::kFleet : io::TableKind::kSite);
  std::vector<io::ItemRows> held;  ///< By stretch.
  std::size_t parsed_bytes = 0;
  std::deque<Run> runs;
  std::deque<Entry> entries;  ///< They never move, so the keys below can point into them.
  std::unordered_map<std::string_view, std::size_t> numbers;
  Notes totals;  ///< The first site reports them.
  std::map<std::size_t, std::string> twin_warnings;
  std::mutex mutex;
  std::vector<std::unique_ptr<io::Table>> idle_readers;
};

FleetFile::FleetFile(const Source& source, const TableFormat& format) : FleetFile(source, format, {}) {}

FleetFile::FleetFile(const Source& source, const TableFormat& format, const Context& context) {
  const io::Table table = io::open_item_table(source, format);
  const kernels::Executor executor = runtime::place_on_cpu(context);
  index_ = std::make_unique<Index>(table);
  index_->table.assume_decimal_mark();
  if (!index_->parse(executor)) {
    index_ = std::make_unique<Index>(table);
    index_->parse(executor);
  }
  if (index_->entries.empty()) index_->columns.fresh_names().require_some(table);
  index_->twin_warnings =
      io::warn_of_twin_sites(table, size(), [&](std::size_t i) -> std::string_view { return name(i); });
}

FleetFile::~FleetFile() = default;

std::size_t FleetFile::size() const { return index_->entries.size(); }

bool FleetFile::has_fixed_costs() const { return index_->columns.has_fixed_costs(); }
bool FleetFile::has_lead_times() const { return index_->columns.has_lead_times(); }
bool FleetFile::names_sites() const { return index_->columns.names_sites(); }

const std::string& FleetFile::name(std::size_t site) const {
  if (site >= size())
    throw InputError(
        fmt::format("there is no site number {}; {} has {}", site, index_->table.name(), size()));
  return index_->entries[site].name;
}

std::optional<std::size_t> FleetFile::find(std::string_view name) const {
  const auto found = index_->numbers.find(name);
  return found == index_->numbers.end() ? std::nullopt : std::optional(found->second);
}

SiteItems FleetFile::read(std::size_t site, Notes* notes) const {
  name(site);
  Notes own;
  index_->table.add_notes_to(&own);
  own.add(index_->unused);
  SiteItems result = index_->read(site, own);
  if (notes != nullptr) notes->add(own);
  return result;
}

ItemTable FleetFile::read_all(const Context& context) const {
  constexpr std::size_t kSitesPerTask = 256;
  ItemTable result{std::vector<SiteItems>(size())};
  std::vector<Notes> notes(kernels::divide_up(size(), kSitesPerTask));
  runtime::for_each_scenario(context, notes.size(), [&](std::size_t task, const Context&) {
    for (std::size_t site = task * kSitesPerTask; site < std::min(size(), (task + 1) * kSitesPerTask); ++site)
      result.sites[site] = index_->read(site, notes[task]);
  });
  index_->table.add_notes_to(&result.notes);
  result.notes.add(index_->unused);
  for (const Notes& own : notes) result.notes.add(own);
  for (std::size_t site = 0; site < size(); ++site) result.site_index.emplace(name(site), site);
  return result;
}

ItemTable read_item_table(const Source& source, const TableFormat& format) {
  return FleetFile(source, format).read_all();
}

}  // namespace restock
