// The last few item tables that were opened, for a sweep's scenarios to share.
#pragma once

#include <future>
#include <mutex>

#include "restock/fleet.hpp"

namespace restock::commands {

/// A table of one site is held whole, and a fleet's as an index.
struct OpenTable {
  std::unique_ptr<const FleetFile> fleet;
  ItemTable whole;  ///< If there is no `site` column.
};

class InputCache {
 public:
  std::shared_ptr<const OpenTable> open(const Source& source, const TableFormat& format);

 private:
  std::mutex mutex_;
  std::vector<std::pair<std::string, std::shared_future<std::shared_ptr<const OpenTable>>>> tables_;
};

}  // namespace restock::commands
