#include "vending/model.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "core/host_device.hpp"
#include "numerics/special.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock {
namespace vending {
namespace {

std::string label(const Site& site, std::size_t index) {
  return runtime::item_label(site.items[index].name, index);
}

void check_item(const Item& item) {
  runtime::require_between("slots", item.slots, 0, kMostSlotsPerItem);
  runtime::require_amount("rate", item.rate);
  runtime::require_amount("stockout_cost", item.stockout_cost);
  if (describes_batches(item.batches)) demand::batch_probabilities(item.batches);
}

}  // namespace

bool is_single_units(const Batches& batches) {
  if (batches.sizes.empty()) return batches.mean == 1;
  return std::all_of(batches.sizes.begin(), batches.sizes.end(),
                     [](const BatchSize& size) { return size.units <= 1 || size.probability == 0; });
}

bool allows_a_cycle(double longest_cycle, double lead_time, double review) {
  const double wait = kernels::longest_wait_within(longest_cycle, lead_time, review);
  return runtime::is_amount(longest_cycle) && (wait > 0 || (wait == 0 && lead_time > 0));
}

void check_items(std::span<const Item> items) {
  if (items.empty()) throw InputError("the site has no items");
  if (items.size() > kMostItems)
    throw LimitError(fmt::format("the site has {} items; the limit is {}", items.size(), kMostItems));
  double slots = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    try {
      check_item(items[i]);
    } catch (const InputError& error) {
      error.rethrow_at(runtime::item_label(items[i].name, i));
    }
    slots += items[i].slots;
  }
  if (slots > kMostSlotsPerSite)
    throw LimitError(fmt::format("the site has {} slots; the limit is {}", slots, kMostSlotsPerSite));
}

}  // namespace vending

void check_site(const Site& site) {
  vending::check_items(site.items);
  runtime::require_amount("the fixed cost", site.fixed_cost);
  runtime::require_amount("the lead time", site.lead_time);
  if (site.review) runtime::require_positive("the review interval", *site.review);
  if (site.floor) runtime::require_between("the floor", *site.floor, -kMostSlotsPerItem, kMostSlotsPerItem);
  if (!site.longest_cycle) return;
  runtime::require_positive("the longest cycle", *site.longest_cycle);
  const double review = site.review.value_or(0);
  if (vending::allows_a_cycle(*site.longest_cycle, site.lead_time, review)) return;
  throw InputError(
      fmt::format("the longest cycle is {:g}, but with this lead time{} no cycle is shorter than {:g}",
                  *site.longest_cycle, site.review ? " and review" : "",
                  std::max(review, site.lead_time + kernels::first_look_after(site.lead_time, review))));
}

namespace vending {

void check_threshold(double threshold) {
  runtime::require_between("the threshold", threshold, 0, kHighestThreshold);
}

void check_levels(const Site& site, const std::vector<int>& levels) {
  if (levels.size() != site.items.size()) {
    throw InputError(fmt::format("there are {} levels for {} items", levels.size(), site.items.size()));
  }
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (levels[i] >= -1e9 && levels[i] <= site.items[i].slots) continue;
    runtime::require_between("the level of " + label(site, i), levels[i], -1e9, site.items[i].slots);
  }
}

int ModelItem::limit_within(double span) const {
  const int within = kernels::count_leading(slots + 1, [&](int demanded) { return rise(demanded) <= span; });
  return within > slots ? limit : std::min(within, limit);
}

Model::Model(const Site& site)
    : SiteTotals{},
      fixed_cost(site.fixed_cost),
      lead_time(site.lead_time),
      drive_time(site.lead_time),
      review(site.review.value_or(0)),
      longest_cycle(site.longest_cycle.value_or(HUGE_VAL)),
      longest_wait(kernels::longest_wait_within(longest_cycle, drive_time, review)) {
  check_site(site);
  lead_time += kernels::first_look_after(drive_time, review);
  items.reserve(site.items.size());
  for (std::size_t index = 0; index < site.items.size(); ++index) {
    const Item& item = site.items[index];
    if (item.rate == 0) continue;
    demand::DemandLaw demand(item.rate, item.batches);
    std::vector<double> fees = demand.loss_rates(drive_time, item.slots, review);
    std::reverse(fees.begin(), fees.end());
    for (double& fee : fees) fee *= item.stockout_cost;
    customer_rate += demand.customer_rate();
    full_shortage += item.stockout_cost * demand.shortage(lead_time, item.slots);
    full_risk += fees.front();
    empty_risk += fees.back();
    stock_value += item.stockout_cost * item.slots;
    has_batches = has_batches || demand.has_batches();
    items.push_back({index, item.slots, item.stockout_cost, std::move(demand), std::move(fees), kNoLimit});
  }
  has_floor = site.floor.has_value();
  if (site.floor) add_reorder_points(site, std::vector<int>(site.items.size(), *site.floor));
}

void Model::add_reorder_points(const Site& site, const std::vector<int>& points) {
  if (points.size() != site.items.size()) {
    throw InputError(
        fmt::format("the policy has {} reorder points for {} items; give one for each, in the table's order",
                    points.size(), site.items.size()));
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    runtime::require_between("a reorder point", points[i], -kMostSlotsPerItem, kMostSlotsPerItem);
    limit_at_full = limit_at_full || points[i] >= site.items[i].slots;
  }
  for (ModelItem& item : items) item.limit = std::clamp(item.slots - points[item.index], 1, item.limit);
  has_limit = !items.empty();
}

std::vector<double> item_fees(const Site& site, const Model& model, const std::vector<int>& levels) {
  check_levels(site, levels);
  std::vector<double> fees(levels.size(), 0.0);
  for (const ModelItem& item : model.items) fees[item.index] = item.fee(item.slots - levels[item.index]);
  return fees;
}

}  // namespace vending

double stopping_cost(const Site& site, const std::vector<int>& levels) {
  check_site(site);
  vending::check_levels(site, levels);
  double cost = site.fixed_cost;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const Item& item = site.items[i];
    cost +=
        item.stockout_cost * demand::DemandLaw(item.rate, item.batches).shortage(site.lead_time, levels[i]);
  }
  return cost;
}

double ghat(const Site& site, const std::vector<int>& levels) {
  const std::vector<double> fees = vending::item_fees(site, vending::Model(site), levels);
  return std::accumulate(fees.begin(), fees.end(), 0.0);
}

double visit_probability(const Site& site, const std::vector<int>& levels) {
  check_site(site);
  vending::check_levels(site, levels);
  const vending::Model model(site);
  if (model.has_batches) throw InputError("visit probabilities do not cover batch demand");
  double demands = 0;
  double logarithm = 0;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const double demanded = site.items[i].slots - levels[i];
    if (demanded == 0) continue;
    if (site.items[i].rate == 0) return 0;
    demands += demanded;
    logarithm +=
        demanded * std::log(site.items[i].rate / model.customer_rate) - numerics::log_factorial(demanded);
  }
  return std::exp(logarithm + numerics::log_factorial(demands));
}

}  // namespace restock
