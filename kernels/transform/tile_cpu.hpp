#pragma once

#include "transform/workspace.hpp"

namespace restock::kernels {

/// Fills in the masses of the items with single units whose laws can be built up from P(0), a vector of nodes
/// at a time. `fill_other(item)` is called for each of the others.
void fill_masses(const SiteView& site, const std::function<void(int)>& fill_other);

/// Adds the workspace's nodes to the series, for the `kTile` frequencies from `first`; the tile's gaps are
/// those of these alone. Calls for different frequencies can run side by side.
void multiply_tile(const SiteView& site, const Tile& tile, int first);

/// `discount_rows`, a vector of rows at a time.
void fill_discounts(const SiteView& site, double tilt);

/// `HorizonSearch::tilted_means`, with the tilts side by side in a vector.
void multiply_tilted_means(const SiteView& site, double time, double* product);

/// `ramp_transform` at the `kTile` frequencies from `first`: the estimate's real and imaginary parts, and
/// then the gap's.
void fill_ramps(const Frequencies& frequencies, double blur, int first, double (*parts)[kTile]);

/// `Series::sum_terms`, a vector of frequencies at a time.
void sum_series(const double* terms, const Frequencies& frequencies, double rise, double* sums);

}  // namespace restock::kernels
