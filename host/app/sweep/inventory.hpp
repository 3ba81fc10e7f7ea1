// What a folder's part files hold.
#pragma once

#include <map>
#include <set>

#include "restock/context.hpp"
#include "sweep/records.hpp"

namespace restock::sweep {

struct Inventory {
  /// A stretch of one part file, so that a merge can find a range of scenarios with no index of them all.
  struct Block {
    std::size_t part;
    std::uint64_t from;
    std::uint64_t to;
    std::uint64_t least;
    std::uint64_t most;
    std::optional<std::uint64_t> layout;  ///< None for lines of format 1, which each name their own.
  };
  struct Layout {
    table::Table columns;  ///< As in a `BlockHead`.
    std::uint64_t first_scenario = UINT64_MAX;
  };

  std::vector<bool> done;
  std::vector<bool> settled;  ///< Done, and not just failed for what may be a lack of memory.
  std::set<std::uint64_t> failed_in_format_1;
  std::uint64_t done_count = 0;
  std::uint64_t settled_count = 0;
  std::uint64_t rows = 0;
  std::vector<std::filesystem::path> parts;
  std::vector<Block> blocks;
  std::map<std::uint64_t, Layout> layouts;
  std::set<std::string> versions;

  bool complete() const { return done_count == done.size(); }
  /// Such as "3, 7-9, 12".
  std::string missing_text() const;
};

Inventory take_inventory(const std::filesystem::path& parts, std::uint64_t scenarios, const Context& context);

}  // namespace restock::sweep
