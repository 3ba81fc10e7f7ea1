// Split K into shares, and let each group of items pay only its own share for an order. No policy costs less
// than the groups' best policies together, since an order never pays more shares than K. With groups of one
// this is Rao's eq. 15.
#pragma once

#include "core/executor.hpp"
#include "joint/model.hpp"

namespace restock::joint {

struct LowerBounds {
  double split = 0;    ///< With each item by itself.
  double grouped = 0;  ///< With threes or pairs, as far as they are quick to solve.
  /// Items that cost less if they are never stocked than they do even with no share of K.
  std::vector<std::size_t> needless;
};

LowerBounds lower_bounds(const Model& model, const kernels::Executor& executor);

}  // namespace restock::joint
