#pragma once

#include "demand/demand_law.hpp"

namespace restock::demand {

/// Both loss functions of a law, at any whole level. Each is summed from its own tail, so neither cancels.
class LossTable {
 public:
  explicit LossTable(const Window& law);

  /// E(level − D)⁺
  double surplus(double level) const {
    if (level <= first_) return 0;
    if (level >= last_) return surplus_.back() + (level - last_);
    return surplus_[offset(level)];
  }
  /// E(D − level)⁺
  double shortage(double level) const {
    if (level >= last_) return 0;
    if (level <= first_) return shortage_.front() + (first_ - level);
    return shortage_[offset(level)];
  }

  /// The rate at which units find no stock, once demand with this law has been taken from `level`.
  double units_short(const DemandLaw& demand, int level) const;

 private:
  std::size_t offset(double level) const { return static_cast<std::size_t>(level - first_); }

  double first_;
  double last_;
  std::vector<double> surplus_;
  std::vector<double> shortage_;
};

}  // namespace restock::demand
