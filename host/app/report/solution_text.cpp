#include "report/solution_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace restock::commands {
namespace {

std::string saving(const Site& site, const Solution& solution) {
  const FixedCycle& cycle = solution.drivable_cycle;
  const double saved = cycle.cost_rate - solution.optimal.cost.cost_rate;
  const std::string rival = cycle.cycle_length
                                ? fmt::format("the best fixed cycle{} (a visit every {})",
                                              solution.fixed_cycle.feasible ? "" : " that can be driven",
                                              duration(figure(cycle.cycle_length, 4), site.in_days))
                                : "never visiting";
  if (std::abs(saved) <= 1e-9 * cycle.cost_rate) return fmt::format("That is the same as {}.", rival);
  const Cost& cost = solution.optimal.cost;
  const double size = std::abs(saved);
  const double error = std::max(cost.cost_rate - cost.lower, cost.upper - cost.cost_rate);
  if (size <= error) return fmt::format("Within the bounds, that is the same as {}.", rival);
  return fmt::format("That {} {} ({}) against {}{}.", saved > 0 ? "saves" : "loses",
                     known_figure(size, size - error, size + error, 4),
                     known_percent(size / cycle.cost_rate, (size - error) / cycle.cost_rate,
                                   (size + error) / cycle.cost_rate),
                     rival, saved < 0 && site.floor ? ", which does not keep to the floor" : "");
}

/// α* is the optimal cost, so it is known as well as that is.
std::string optimal_threshold(const TriggerRule& rule) {
  return known_figure(rule.threshold, rule.threshold - (rule.cost.cost_rate - rule.cost.lower),
                      rule.threshold + (rule.cost.upper - rule.cost.cost_rate));
}

}  // namespace

std::string cost_figure(const Cost& cost) { return known_figure(cost.cost_rate, cost.lower, cost.upper); }

std::string cycle_figure(const Cost& cost) {
  constexpr int kDigits = 4;
  if (!cost.cycle_length || !cost.cycle_bounds) return figure(cost.cycle_length, kDigits);
  return known_figure(*cost.cycle_length, cost.cycle_bounds->lower, cost.cycle_bounds->upper, kDigits);
}

std::string describe_site(const Site& site) {
  double slots = 0;
  for (const Item& item : site.items) slots += item.slots;
  return fmt::format(
      "{} in {}; a visit costs {} and comes {}.{}{}", counted(static_cast<double>(site.items.size()), "item"),
      counted(slots, "slot"), figure(site.fixed_cost),
      site.lead_time > 0 ? duration(figure(site.lead_time), site.in_days) + " after the call" : "at once",
      site.review ? " The site is looked at once in " + duration(figure(site.review), site.in_days) + "."
                  : "",
      site.longest_cycle
          ? " Visits are at most " + duration(figure(site.longest_cycle), site.in_days) + " apart."
          : "");
}

std::vector<std::string> recommendation(const Site& site, const Solution& solution) {
  const Cost& cost = solution.optimal.cost;
  if (solution.regime == Regime::kNever) {
    return {"Never send the van: a visit costs at least as much as all the sales that it can save.",
            fmt::format("Lost sales then cost {} {}.", figure(cost.cost_rate), per_time(site.in_days))};
  }
  if (cost.cycle_length == 0.0) {
    return {fmt::format("Refill {}: a visit costs nothing, and comes at once.",
                        site.review ? "at every look" : "after every sale"),
            fmt::format("Lost sales then cost {} {}.", figure(cost.cost_rate), per_time(site.in_days))};
  }
  const std::string rule =
      solution.regime == Regime::kAlways
          ? "Call the van again as soon as it has refilled the site."
          : fmt::format("Call the van when the site's risk exceeds {}{}{}.",
                        optimal_threshold(solution.optimal),
                        site.floor ? fmt::format(", or a level falls to {}", *site.floor) : "",
                        site.longest_cycle ? ", or else in time for the longest cycle" : "");
  return {rule,
          fmt::format("Expect a visit every {} and a cost of {} {}.",
                      duration(cycle_figure(cost), site.in_days), cost_figure(cost), per_time(site.in_days)),
          saving(site, solution)};
}

TextTable comparison(const Solution& solution) {
  TextTable table{{"policy", "threshold", "time between visits", "cost rate", "over optimum"}};
  const Cost& best = solution.optimal.cost;
  const auto over_optimum = [&](const Cost& cost) {
    return known_percent(cost.cost_rate / best.cost_rate - 1, cost.lower / best.upper - 1,
                         cost.upper / best.lower - 1, 2);
  };
  const auto add_rule = [&](const char* name, const TriggerRule& rule) {
    table.rows.push_back({name, figure(rule.threshold), cycle_figure(rule.cost), cost_figure(rule.cost),
                          over_optimum(rule.cost)});
  };
  const auto add_cycle = [&](const std::string& name, const FixedCycle& cycle) {
    table.rows.push_back({name, "-", figure(cycle.cycle_length, 4), figure(cycle.cost_rate),
                          over_optimum({cycle.cost_rate, cycle.cost_rate, cycle.cost_rate})});
  };
  table.rows.push_back({"optimal trigger", optimal_threshold(solution.optimal), cycle_figure(best),
                        cost_figure(best), percent(best.cost_rate / best.cost_rate - 1, 2)});
  if (solution.has_approximations) {
    add_rule("approximation alpha-g", solution.alpha_g);
    add_rule("approximation alpha-ghat", solution.alpha_ghat);
  }
  add_cycle(solution.fixed_cycle.feasible ? "best fixed cycle" : "best cycle that can be driven",
            solution.drivable_cycle);
  add_cycle("best whole-number cycle", solution.integer_cycle);
  return table;
}

std::string describe_bounds(const Cost& cost, const Provenance& provenance) {
  const std::string how = fmt::format("by the method {}, on the {}", to_string(provenance.method),
                                      provenance.backend == Backend::kCuda ? "GPU" : "CPU");
  const std::string lower = figure(cost.lower, 10);
  const std::string upper = figure(cost.upper, 10);
  if (cost.std_error) return fmt::format("The cost's 95% interval is {} to {} ({}).", lower, upper, how);
  if (lower == upper) return fmt::format("The cost is {}, to ten digits ({}).", lower, how);
  return fmt::format("The cost lies between {} and {} ({}).", lower, upper, how);
}

std::string describe_policy(const Policy& policy, bool in_days) {
  if (policy.kind == Policy::Kind::kReorder) {
    return fmt::format("Call when any level is at or below its point ({})",
                       fmt::join(policy.reorder_points, ", "));
  }
  if (policy.kind != Policy::Kind::kCycle) return "Call when the site's risk exceeds " + figure(policy.value);
  return std::isfinite(policy.value) ? "Visit every " + duration(figure(policy.value), in_days)
                                     : "Never visit";
}

}  // namespace restock::commands
