#include "report/solution_text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace restock::commands {
namespace {

std::string saving(const Site& site, const Solution& solution) {
  const FixedCycle cycle =
      solution.fixed_cycle.feasible ? solution.fixed_cycle : cycle_costs(site, {site.lead_time}).front();
  const double saved = cycle.cost_rate - solution.optimal.cost.cost_rate;
  const std::string rival = cycle.cycle_length
                                ? fmt::format("the best fixed cycle{} (a visit every {})",
                                              solution.fixed_cycle.feasible ? "" : " that can be driven",
                                              figure(cycle.cycle_length, 4))
                                : "never visiting";
  if (std::abs(saved) <= 1e-9 * cycle.cost_rate) return fmt::format("That is the same as {}.", rival);
  return fmt::format("That {} {} ({}) against {}{}.", saved > 0 ? "saves" : "loses",
                     figure(std::abs(saved), 4), percent(std::abs(saved) / cycle.cost_rate), rival,
                     saved < 0 && site.floor ? ", which does not keep to the floor" : "");
}

}  // namespace

std::string describe_site(const Site& site) {
  double slots = 0;
  for (const Item& item : site.items) slots += item.slots;
  return fmt::format("{} in {}; a visit costs {} and comes {} after the call.",
                     counted(static_cast<double>(site.items.size()), "item"), counted(slots, "slot"),
                     figure(site.fixed_cost), figure(site.lead_time));
}

std::vector<std::string> recommendation(const Site& site, const Solution& solution) {
  const Cost& cost = solution.optimal.cost;
  if (solution.regime == Regime::kNever) {
    return {"Never send the van: a visit costs at least as much as all the sales that it can save.",
            fmt::format("Lost sales then cost {} per unit of time.", figure(cost.cost_rate))};
  }
  const std::string rule =
      solution.regime == Regime::kAlways
          ? "Call the van again as soon as it has refilled the site."
          : fmt::format("Call the van when the site's risk exceeds {}{}.", figure(solution.optimal.threshold),
                        site.floor ? fmt::format(", or a level falls to {}", *site.floor) : "");
  return {rule,
          fmt::format("Expect a visit every {} and a cost of {} per unit of time.",
                      figure(cost.cycle_length, 4), figure(cost.cost_rate)),
          saving(site, solution)};
}

TextTable comparison(const Solution& solution) {
  TextTable table{{"policy", "threshold", "time between visits", "cost rate", "over optimum"}};
  const double best = solution.optimal.cost.cost_rate;
  const auto add_rule = [&](const char* name, const TriggerRule& rule) {
    table.rows.push_back({name, figure(rule.threshold), figure(rule.cost.cycle_length, 4),
                          figure(rule.cost.cost_rate), percent(rule.cost.cost_rate / best - 1, 2)});
  };
  const auto add_cycle = [&](const std::string& name, const FixedCycle& cycle) {
    table.rows.push_back({name + (cycle.feasible ? "" : " (too short)"), "-", figure(cycle.cycle_length, 4),
                          figure(cycle.cost_rate), percent(cycle.cost_rate / best - 1, 2)});
  };
  add_rule("optimal trigger", solution.optimal);
  add_rule("approximation alpha-g", solution.alpha_g);
  add_rule("approximation alpha-ghat", solution.alpha_ghat);
  add_cycle("best fixed cycle", solution.fixed_cycle);
  add_cycle("best whole-number cycle", solution.integer_cycle);
  return table;
}

std::string describe_bounds(const Cost& cost, const Provenance& provenance) {
  return fmt::format("{} the cost: {} to {} ({}, on the {}).",
                     cost.std_error ? "95% interval for" : "Bounds on", figure(cost.lower, 10),
                     figure(cost.upper, 10), to_string(provenance.method),
                     provenance.backend == Backend::kCuda ? "GPU" : "CPU");
}

std::string describe_policy(const Policy& policy) {
  if (policy.kind == Policy::Kind::kReorder) {
    return fmt::format("Call when any level is at or below its point ({})",
                       fmt::join(policy.reorder_points, ", "));
  }
  if (policy.kind != Policy::Kind::kCycle) return "Call when the site's risk exceeds " + figure(policy.value);
  return std::isfinite(policy.value) ? "Visit every " + figure(policy.value) : "Never visit";
}

}  // namespace restock::commands
