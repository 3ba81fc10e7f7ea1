#pragma once

#include "transform/workspace.hpp"

namespace restock::kernels {

/// Fills in the masses of the items with single units whose laws can be built up from P(0), a vector of nodes
/// at a time. `fill_other(item)` is called for each of the others.
void fill_masses(const SiteView& site, const std::function<void(int)>& fill_other);

/// Adds the workspace's nodes to the series, for the `kTile` frequencies from `first`. Calls for different
/// frequencies can run side by side.
void multiply_tile(const SiteView& site, const Tile& tile, int first);

/// `Series::sum_terms`, a vector of frequencies at a time.
void sum_series(const double* terms, const Frequencies& frequencies, double rise, double* sums);

}  // namespace restock::kernels
