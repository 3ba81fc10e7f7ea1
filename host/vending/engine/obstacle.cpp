#include "vending/engine/obstacle.hpp"

#include <fmt/core.h>

#include "restock/text.hpp"
#include "runtime/placement.hpp"
#include "vending/exact/simple_rules.hpp"

namespace restock::vending {
namespace {

std::optional<std::string> obstacle_of_size(const Model& model, const Context& context) {
  double rungs = 0;
  for (const ModelItem& item : model.items) {
    const int own = std::max(item.slots + 1, model.has_floor ? item.limit : 0);
    rungs += own;
    if (item.demand.has_batches() && own > kernels::kMostBatchRungs) {
      return fmt::format("item {} has batches and {} levels, and the limit is {}", item.index + 1, own,
                         kernels::kMostBatchRungs);
    }
  }
  if (rungs > kernels::kMostSiteRungs)
    return fmt::format("the items have {} levels in all, and the limit is {}", rungs,
                       kernels::kMostSiteRungs);
  const double bytes = kernels::team_bytes(static_cast<int>(model.items.size()), static_cast<int>(rungs));
  if (bytes <= static_cast<double>(runtime::whole_budget(context))) return std::nullopt;
  return fmt::format("it needs {}, which is above the memory budget", text::format_bytes(bytes));
}

}  // namespace

std::string transform_obstacle(const Model& model, double cap, bool is_given, const Context& context) {
  constexpr double kNearEmpty = 0.9;
  if (const std::optional<std::string> obstacle = obstacle_of_size(model, context)) return *obstacle;
  if (!(model.stock_value > 0)) return "no item has both slots and a stockout cost";
  const double visit_share = model.fixed_cost / model.stock_value;
  if (!is_given && visit_share < kernels::kLeastVisitShare)
    return "a visit costs under a billionth of the stockout costs of a full site's stock";
  const double least_saving = model.review > 0 ? kernels::kLeastListedSaving : kernels::kLeastSaving;
  if (!is_given && !model.has_deadline() && visit_share > 1 - least_saving && visit_share < 1 + kTie)
    return fmt::format("a visit costs all that it can save, less a share of only {:.2g}",
                       std::max(0.0, 1 - visit_share));
  if (is_given && model.has_batches && cap < kernels::kLeastBatchThreshold * model.empty_risk)
    return fmt::format("with batches, a threshold below {:.3g} is lost in rounding",
                       kernels::kLeastBatchThreshold * model.empty_risk);
  if (model.has_floor && cap >= kNearEmpty * largest_risk(model))
    return "the floor calls before the risk reaches, or as it nears, the threshold";
  if (cap >= kNearEmpty * largest_risk(model)) {
    return fmt::format(
        "the threshold may be as high as {:.6g}, so near the empty site's risk of {:.6g} that it finds no "
        "time by which a cycle has ended",
        cap, model.empty_risk);
  }
  return "so few steps of risk decide the call that no pass within its limit of work gives bounds";
}

}  // namespace restock::vending
