// A complete folder's results, in the order of their scenarios and in bounded memory.
#pragma once

#include "sweep/inventory.hpp"
#include "table/arrow.hpp"

namespace restock::sweep {

struct MergeSummary {
  std::uint64_t errors = 0;
  std::uint64_t warnings = 0;
  std::string first_error;
};

MergeSummary merge_to_csv(const Inventory& inventory, const std::string& path, const Context& context);
MergeSummary merge_to_parquet(const Inventory& inventory, const std::string& path, const Context& context);

/// They are read as they are asked for.
table::Pieces merged_pieces(Inventory inventory);

}  // namespace restock::sweep
