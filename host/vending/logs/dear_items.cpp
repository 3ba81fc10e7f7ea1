// Once a policy has committed to its next visit, an item's loss until then is a matter of demand alone, and
// the model gives its mean. Let those means come to M, in m losses. M is only known to a share √c of itself,
// chiefly because the rate is. With a gamma law for that, and Poisson losses, the log's own total K makes the
// best estimate
//
//     w·K + (1 − w)·M,   w = c·m/(1 + c·m),
//
// with the variance (1 − w)·c times its square. So a log that holds many such losses speaks for itself.
#include "vending/logs/dear_items.hpp"

#include <algorithm>

namespace restock::vending {
namespace {

/// An item is dear at so many times the cost of the site's median unit.
constexpr double kDearRatio = 3;

double median_unit_cost(const Model& model) {
  std::vector<std::pair<double, double>> costs;
  double rate = 0;
  for (const ModelItem& item : model.items) {
    costs.emplace_back(item.stockout_cost, item.demand.rate());
    rate += item.demand.rate();
  }
  std::ranges::sort(costs);
  double below = 0;
  for (const auto& [cost, own] : costs) {
    if ((below += own) >= rate / 2) return cost;
  }
  return 0;
}

/// One item in one cycle, from when the policy commits to the visit that ends it.
struct Exposure {
  double from;
  double to;
  int level;
  double lost = 0;
};

std::vector<Exposure> exposures_of(const ReplayedSite& replayed, const PolicyRun& run, bool watches,
                                   std::span<const SaleEvent> sales, int slots) {
  std::vector<Exposure> exposures;
  const std::vector<double>& visits = run.visit_times;
  auto sale = std::ranges::partition_point(
      sales, [&](const SaleEvent& own) { return own.time + kMoment < run.start; });
  for (std::size_t k = 0; k + (watches ? 1 : 0) < visits.size(); ++k) {
    const double to = k + 1 < visits.size() ? visits[k + 1] : replayed.days();
    Exposure& exposure = exposures.emplace_back(
        Exposure{watches ? std::max(visits[k], to - replayed.site.lead_time) : visits[k], to, slots});
    for (int level = slots; sale != sales.end() && sale->time + kMoment < to; ++sale) {
      const bool is_before = watches && sale->time <= exposure.from + kMoment;
      if (!is_before) exposure.lost += std::max(0, sale->units - level);
      level = std::max(0, level - sale->units);
      if (is_before) exposure.level = level;
    }
  }
  return exposures;
}

/// Returns the standard error, in units.
double blend_item(const ModelItem& item, const std::vector<Exposure>& exposures, double fitted_days,
                  std::vector<double>& daily_costs) {
  // The law's shape is in doubt too.
  constexpr double kLeastDoubt = 0.25;
  const double rate_error = 1 / std::sqrt(item.demand.customer_rate() * fitted_days);
  std::vector<double> means;
  double mean = 0;
  double mean_at_higher_rate = 0;
  double losses = 0;
  double lost = 0;
  for (const Exposure& own : exposures) {
    const double time = std::max(0.0, own.to - own.from);
    mean += means.emplace_back(item.demand.shortage(time, own.level));
    mean_at_higher_rate += item.demand.shortage(time * (1 + rate_error), own.level);
    losses += means.back() - item.demand.shortage(time, own.level + 1);
    lost += own.lost;
  }
  if (!(mean > 0)) return 0;
  const double doubt = std::max(kLeastDoubt, std::pow(mean_at_higher_rate / mean - 1, 2));
  const double model_share = 1 / (1 + doubt * losses);
  for (std::size_t k = 0; k < exposures.size(); ++k) {
    const auto day =
        std::min(static_cast<std::size_t>(std::max(0.0, exposures[k].to - kMoment)), daily_costs.size() - 1);
    daily_costs[day] += model_share * item.stockout_cost * (means[k] - exposures[k].lost);
  }
  return std::sqrt(model_share * doubt) * (lost + model_share * (mean - lost));
}

}  // namespace

std::vector<double> blend_dear_losses(const ReplayedSite& replayed, const PolicyRun& run, bool watches,
                                      double fitted_days, std::vector<double>& daily_costs) {
  const double least_cost = kDearRatio * median_unit_cost(replayed.model);
  std::vector<std::vector<SaleEvent>> sales(replayed.site.items.size());
  for (const SaleEvent& sale : replayed.timeline.between(run.start, HUGE_VAL)) {
    if (replayed.site.items[sale.item].stockout_cost > least_cost) sales[sale.item].push_back(sale);
  }
  const bool lists_visits = static_cast<double>(run.visit_times.size()) == run.visits;
  std::vector<double> errors;
  for (const ModelItem& item : replayed.model.items) {
    if (item.stockout_cost <= least_cost) continue;
    const std::vector<Exposure> exposures =
        lists_visits ? exposures_of(replayed, run, watches, sales[item.index], item.slots)
                     : std::vector<Exposure>();
    errors.push_back(item.stockout_cost * blend_item(item, exposures, fitted_days, daily_costs));
  }
  return errors;
}

}  // namespace restock::vending
