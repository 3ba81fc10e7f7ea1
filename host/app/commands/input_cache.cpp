#include "commands/input_cache.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace restock::commands {
namespace {

constexpr std::size_t kTablesKept = 256;

std::shared_ptr<const OpenTable> open_table(const Source& source, const TableFormat& format) {
  auto table = std::make_shared<OpenTable>();
  if (has_site_column(source, format)) {
    table->fleet = std::make_unique<const FleetFile>(source, format);
  } else {
    table->whole = read_item_table(source, format);
  }
  return table;
}

}  // namespace

std::shared_ptr<const OpenTable> InputCache::open(const Source& source, const TableFormat& format) {
  const std::string key = fmt::format("{}\n{}\n{}\n{}", source.name, format.encoding, format.sheet,
                                      static_cast<int>(format.decimal));
  std::unique_lock lock(mutex_);
  auto found =
      std::find_if(tables_.rbegin(), tables_.rend(), [&](const auto& entry) { return entry.first == key; });
  if (found == tables_.rend()) {
    if (tables_.size() == kTablesKept) tables_.erase(tables_.begin());
    tables_.emplace_back(key, std::async(std::launch::deferred, open_table, source, format));
    found = tables_.rbegin();
  }
  const auto table = found->second;
  lock.unlock();
  return table.get();
}

}  // namespace restock::commands
