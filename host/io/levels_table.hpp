#pragma once

#include "io/table.hpp"
#include "restock/site.hpp"

namespace restock::io {

/// The columns `item` and `level`, in the order of `items`. Every item needs a level, and every level an
/// item. A table in memory may leave the names out.
std::vector<int> read_levels(const Source& source, const TableFormat& format, const std::vector<Item>& items,
                             std::vector<std::string>& notes);

}  // namespace restock::io
