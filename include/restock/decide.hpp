// Today's decision, from the current levels (Theorem 2).
#pragma once

#include <cmath>

#include "restock/solve.hpp"

namespace restock {

struct ItemStatus {
  double fee = 0;                    ///< Its term in ĝ.
  int refill = 0;                    ///< Units that would fill it now.
  double refill_on_arrival = 0;      ///< The same, expected one lead time from now.
  std::optional<int> sales_to_call;  ///< Further demand for this item alone that would call the van.
  bool at_floor = false;
};

struct Decision {
  bool restock = false;
  double ghat = 0;
  double threshold = 0;
  std::vector<ItemStatus> items;
  Provenance provenance;
  /// The time until the van is likely to come: once the expected risk has passed the threshold. None if the
  /// rule never calls.
  std::optional<double> next_visit;
};

/// Whether to call a visit now: if the risk ĝ exceeds the threshold, or a level is at the floor. With no
/// `threshold`, the site is solved for α*. `levels` has one entry for each item, at most its slots; anything
/// else throws `InputError`.
RESTOCK_API Decision decide(const Site& site, const std::vector<int>& levels,
                            std::optional<double> threshold = {}, const SolveOptions& options = {},
                            const Context& context = {});

/// Changes a decision for a van that is already on its way, and comes after `due`: no other is called, and
/// the refills on arrival are for that time.
RESTOCK_API void expect_van(const Site& site, const std::vector<int>& levels, double due, Decision& decision);

/// The least whole packs that hold the units that are expected to be missing, to the nearest unit.
inline int units_to_load(double missing, int pack) {
  return (static_cast<int>(std::lround(missing)) + pack - 1) / pack * pack;
}

/// `decide(site, levels, threshold).restock` for each of many sets of levels, at the cost of one sum each.
RESTOCK_API std::vector<bool> calls_visit(const Site& site, const std::vector<std::vector<int>>& states,
                                          double threshold);

}  // namespace restock
