#include "commands/input_cache.hpp"

#include <algorithm>

#include "table/parquet.hpp"

namespace restock::commands {

std::shared_ptr<const FleetFile> InputCache::open(const Source& source, const TableFormat& format) {
  constexpr std::size_t kTablesKept = 256;
  std::unique_lock lock(mutex_);
  auto found = std::find_if(tables_.rbegin(), tables_.rend(), [&](const Opened& table) {
    return table.name == source.name && table.format.encoding == format.encoding &&
           table.format.sheet == format.sheet && table.format.decimal == format.decimal;
  });
  if (found == tables_.rend()) {
    if (tables_.size() == kTablesKept) tables_.erase(tables_.begin());
    const auto parse = [source, format, threads = threads_] {
      return std::make_shared<const FleetFile>(table::with_parquet_read(source), format,
                                               Context{.threads = threads});
    };
    tables_.push_back({source.name, format, std::async(std::launch::deferred, parse)});
    found = tables_.rbegin();
  }
  const auto file = found->file;
  lock.unlock();
  return file.get();
}

}  // namespace restock::commands
