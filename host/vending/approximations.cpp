#include "vending/approximations.hpp"

#include <algorithm>

#include "transform/fluid.hpp"

namespace restock::vending {
namespace {

/// What an item with batches or a review needs beyond its model.
struct FluidTables {
  std::vector<double> rise;
  std::vector<double> shortage;
};

FluidTables fluid_tables(const ModelItem& item, const Model& model) {
  const double lead_time = model.lead_time;
  FluidTables tables;
  if (!item.demand.has_batches() && model.review == 0) return tables;
  demand::Window law;
  item.demand.capped(lead_time, item.slots, 1e-30, law);
  double at_least = 1;
  tables.shortage.push_back(item.demand.rate() * lead_time);
  for (int level = 0; level < item.slots; ++level) {
    if (level >= law.first && level < law.end()) at_least -= law.mass[level - law.first];
    tables.shortage.push_back(std::max(0.0, tables.shortage.back() - at_least));
  }
  for (int demanded = 0; demanded <= item.slots; ++demanded) tables.rise.push_back(item.rise(demanded));
  return tables;
}

}  // namespace

Approximations approximate(const Model& model) {
  std::vector<FluidTables> tables;
  for (const ModelItem& item : model.items) tables.push_back(fluid_tables(item, model));
  const auto item_at = [&](int index) {
    const ModelItem& item = model.items[index];
    const double rate = item.demand.rate();
    return kernels::FluidItem{item.slots,
                              rate,
                              item.stockout_cost,
                              rate * model.lead_time,
                              item.fees.front(),
                              tables[index].rise.empty() ? nullptr : tables[index].rise.data(),
                              tables[index].shortage.data()};
  };
  const kernels::Approximations found =
      kernels::FluidSite(item_at, static_cast<int>(model.items.size()), model, model.lead_time)
          .approximate(model.fixed_cost, true);
  return {found.alpha_g, found.alpha_ghat};
}

}  // namespace restock::vending
