#include <algorithm>

#include "restock/cases.hpp"
#include "runtime/checks.hpp"
#include "vending/model.hpp"

namespace restock {
namespace {

std::exception_ptr fault_of(std::span<const Item> items) {
  try {
    vending::check_items(items);
  } catch (const InputError&) {
    return std::current_exception();
  }
  return nullptr;
}

std::vector<Item> items_of(std::span<const int> slots, std::span<const double> rates,
                           std::span<const double> stockout_costs) {
  std::vector<Item> items;
  items.reserve(slots.size());
  for (std::size_t i = 0; i < slots.size(); ++i) items.push_back({"", slots[i], rates[i], stockout_costs[i]});
  return items;
}

}  // namespace

std::size_t Sites::add(std::span<const Item> items) {
  std::vector<Batches>& batches = batches_.emplace_back();
  const bool has_batches =
      std::ranges::any_of(items, [](const Item& item) { return vending::describes_batches(item.batches); });
  for (const Item& item : items) {
    slots_.push_back(item.slots);
    rates_.push_back(item.rate);
    stockout_costs_.push_back(item.stockout_cost);
    if (has_batches) batches.push_back(item.batches);
  }
  starts_.push_back(slots_.size());
  faults_.push_back(fault_of(items));
  return size() - 1;
}

std::size_t Sites::add(std::span<const int> slots, std::span<const double> rates,
                       std::span<const double> stockout_costs) {
  if (rates.size() != slots.size() || stockout_costs.size() != slots.size())
    throw InputError("a site needs as many rates and stockout costs as it has numbers of slots");
  slots_.insert(slots_.end(), slots.begin(), slots.end());
  rates_.insert(rates_.end(), rates.begin(), rates.end());
  stockout_costs_.insert(stockout_costs_.end(), stockout_costs.begin(), stockout_costs.end());
  starts_.push_back(slots_.size());
  batches_.emplace_back();
  // A site that is plainly within every limit needs no items made of it.
  const auto is_few = [&](int count) {
    return count >= 0 && count <= kMostSlotsPerItem && count * slots.size() <= kMostSlotsPerSite;
  };
  const bool is_sound = !slots.empty() && slots.size() <= kMostItems && std::ranges::all_of(slots, is_few) &&
                        std::ranges::all_of(rates, runtime::is_amount) &&
                        std::ranges::all_of(stockout_costs, runtime::is_amount);
  faults_.push_back(is_sound ? nullptr : fault_of(items_of(slots, rates, stockout_costs)));
  return size() - 1;
}

Site site_of_case(const Sites& sites, const Case& row) {
  if (sites.fault(row.site)) std::rethrow_exception(sites.fault(row.site));
  runtime::require_amount("the demand scale", row.demand_scale);
  runtime::require_amount("the stockout scale", row.stockout_scale);
  Site site{items_of(sites.slots(row.site), sites.rates(row.site), sites.stockout_costs(row.site)),
            row.fixed_cost,
            row.lead_time,
            row.floor,
            row.review,
            false,
            row.longest_cycle};
  const std::span<const Batches> batches = sites.batches(row.site);
  for (std::size_t i = 0; i < site.items.size(); ++i) {
    site.items[i].rate *= row.demand_scale;
    site.items[i].stockout_cost *= row.stockout_scale;
    if (!batches.empty()) site.items[i].batches = batches[i];
  }
  return site;
}

}  // namespace restock
