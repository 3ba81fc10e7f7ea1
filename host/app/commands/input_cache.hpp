// The last few item tables that were opened, for a sweep's scenarios to share.
#pragma once

#include <future>
#include <mutex>

#include "restock/fleet_file.hpp"

namespace restock::commands {

class InputCache {
 public:
  /// Tables are parsed on so many threads, as in a `Context`.
  explicit InputCache(int threads) : threads_(threads) {}

  /// It reads a Parquet file too.
  std::shared_ptr<const FleetFile> open(const Source& source, const TableFormat& format);

 private:
  struct Opened {
    std::string name;
    TableFormat format;
    std::shared_future<std::shared_ptr<const FleetFile>> file;
  };

  int threads_;
  std::mutex mutex_;
  std::vector<Opened> tables_;
};

}  // namespace restock::commands
