#include <fmt/core.h>

#include <deque>
#include <mutex>
#include <unordered_map>
#include <utility>

#include "io/item_table.hpp"
#include "restock/fleet.hpp"

namespace restock {

struct FleetFile::Index {
  /// Consecutive rows of one site. A site's runs form a chain.
  struct Run {
    io::Place start;
    std::uint32_t rows;
    std::uint32_t next;  ///< 0 for the last: no chain leads to the table's first run.
  };
  struct Entry {
    std::string name;
    std::uint32_t first_run;
    std::uint32_t last_run;
  };

  Index(const Source& source, const TableFormat& format)
      : table(io::open_item_table(source, format)), columns(table) {}

  void start_run(std::string_view name, io::Place start) {
    if (runs.size() == UINT32_MAX) throw LimitError(table.name() + " has too many rows; sort it by site");
    const auto run = static_cast<std::uint32_t>(runs.size());
    runs.push_back({start, 0, 0});
    if (const auto known = numbers.find(name); known != numbers.end()) {
      Entry& entry = entries[known->second];
      runs[entry.last_run].next = run;
      entry.last_run = run;
      return;
    }
    entries.push_back({std::string(name), run, run});
    numbers.emplace(entries.back().name, entries.size() - 1);
  }

  std::unique_ptr<io::Table> borrow_reader() {
    const std::lock_guard lock(mutex);
    if (idle_readers.empty()) return std::make_unique<io::Table>(table.restarted());
    std::unique_ptr<io::Table> reader = std::move(idle_readers.back());
    idle_readers.pop_back();
    return reader;
  }

  void give_back(std::unique_ptr<io::Table> reader) {
    const std::lock_guard lock(mutex);
    idle_readers.push_back(std::move(reader));
  }

  io::Table table;
  io::ItemColumns columns;
  std::deque<Run> runs;
  std::deque<Entry> entries;  ///< They never move, so the keys below can point into them.
  std::unordered_map<std::string_view, std::size_t> numbers;
  Notes totals;  ///< Of rows that belong to no site. The first site reports them.
  std::map<std::size_t, std::string> twin_warnings;
  std::mutex mutex;
  std::vector<std::unique_ptr<io::Table>> idle_readers;
};

FleetFile::FleetFile(const Source& source, const TableFormat& format)
    : index_(std::make_unique<Index>(source, format)) {
  io::Table& table = index_->table;
  std::string current;
  bool is_broken = true;  // The last row was not this run's.
  for (io::Place start = table.place(); table.next_unchecked(); start = table.place()) {
    if (index_->columns.is_fleet_total(table)) {
      table.skip_total_row(index_->totals);
      is_broken = true;
      continue;
    }
    const std::string_view name = index_->columns.site(table);
    if (std::exchange(is_broken, false) || name != current || index_->runs.back().rows == UINT32_MAX) {
      current = name;
      index_->start_run(name, start);
    }
    ++index_->runs.back().rows;
  }
  if (index_->entries.empty()) io::ItemNames(table).require_some(table);
  index_->twin_warnings =
      io::warn_of_twin_sites(table, size(), [&](std::size_t i) -> std::string_view { return name(i); });
}

FleetFile::~FleetFile() = default;

std::size_t FleetFile::size() const { return index_->entries.size(); }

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
  SiteItems result{name(site)};
  std::unique_ptr<io::Table> reader = index_->borrow_reader();
  io::ItemNames names(*reader);
  const Index::Run* run = &index_->runs[index_->entries[site].first_run];
  result.items.reserve(std::min<std::size_t>(run->rows, kMostItems));
  for (; run != nullptr; run = run->next == 0 ? nullptr : &index_->runs[run->next]) {
    reader->go_to(run->start);
    for (std::uint32_t row = 0; row < run->rows; ++row) {
      if (!reader->next() || index_->columns.site(*reader) != result.name)
        throw InputError(reader->name() + " has changed since it was opened");
      if (index_->columns.is_total(*reader, names, result) && names.skip_total(*reader)) continue;
      index_->columns.add_item(*reader, names.read(*reader), result);
    }
  }
  reader->add_notes_to(notes);
  if (notes != nullptr) notes->add(names.notes());
  if (notes != nullptr && site == 0) notes->add(index_->totals);
  const auto twin = index_->twin_warnings.find(site);
  if (notes != nullptr && twin != index_->twin_warnings.end()) notes->warnings.push_back(twin->second);
  index_->give_back(std::move(reader));
  return result;
}

}  // namespace restock
