#include "demand/loss_table.hpp"

#include "core/expect.hpp"

namespace restock::demand {

LossTable::LossTable(const Window& law)
    : first_(law.first),
      last_(law.end() - 1),
      surplus_(law.mass.size(), 0.0),
      shortage_(law.mass.size(), 0.0) {
  RESTOCK_EXPECT(!law.mass.empty());
  double below = 0;
  double above = 0;
  for (std::size_t up = 1; up < law.mass.size(); ++up) {
    const std::size_t down = law.mass.size() - 1 - up;
    below += law.mass[up - 1];
    above += law.mass[down + 1];
    surplus_[up] = surplus_[up - 1] + below;
    shortage_[down] = shortage_[down + 1] + above;
  }
}

double LossTable::units_short(const DemandLaw& demand, int level) const {
  double added = 0;
  for (const int size : demand.size_chances().sizes())
    added += demand.sizes()[size] * (shortage(level - size) - shortage(level));
  return demand.customer_rate() * added;
}

}  // namespace restock::demand
