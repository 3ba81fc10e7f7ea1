#include "game/stage.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "numerics/special.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock {
namespace game {
namespace {

constexpr int kMostLevels = 5000;

/// Eq. 29, with G(c − x + 1) in its first sum.
class StageCost {
 public:
  StageCost(const GameStage& stage, const GameRules& rules) : stage_(stage) {
    runtime::require_positive("the rate", stage.rate);
    runtime::require_amount("the major cost", stage.major_cost);
    runtime::require_amount("the minor cost", stage.minor_cost);
    runtime::require_between("S − s", 1.0 * stage.order_up_to - stage.must_order, 1, kMostLevels);
    const double mean = stage.rate * rules.lead_time;
    for (int level = stage.must_order + 1; level <= stage.order_up_to; ++level) {
      rates_.push_back(rules.holding_cost * (level - mean) +
                       (rules.holding_cost + rules.shortage_cost) * numerics::poisson_shortage(level, mean));
    }
    above_.assign(rates_.size() + 1, 0.0);
    for (std::size_t i = rates_.size(); i-- > 0;) above_[i] = above_[i + 1] + rates_[i];
  }

  /// Adds Σ weight·g over some opportunity rates, side by side so that the loops become vectors.
  double expected(int can_order, const std::vector<double>& opportunities,
                  const std::vector<Opponents::Node>& nodes) const {
    constexpr std::size_t kLanes = 8;
    const int joining = can_order - stage_.must_order;
    double total = 0;
    for (std::size_t first = 0; first < nodes.size(); first += kLanes) {
      const std::size_t used = std::min(kLanes, nodes.size() - first);
      double theta[kLanes] = {}, cost[kLanes] = {}, time[kLanes] = {};
      for (std::size_t k = 0; k < used; ++k)
        theta[k] = stage_.rate / (stage_.rate + opportunities[first + k]);
      std::fill_n(cost, kLanes, stage_.rate * (stage_.major_cost - stage_.minor_cost));
      for (int i = 0; i < joining; ++i) {
        for (std::size_t k = 0; k < kLanes; ++k) {
          cost[k] = theta[k] * (cost[k] + rates_[i]);
          time[k] = theta[k] * (time[k] + 1);
        }
      }
      for (std::size_t k = 0; k < used; ++k) {
        total += nodes[first + k].weight * (stage_.rate * stage_.minor_cost + cost[k] + above_[joining]) /
                 (time[k] + stage_.order_up_to - can_order);
      }
    }
    return total;
  }

 private:
  GameStage stage_;
  std::vector<double> rates_;  ///< G, from s + 1.
  std::vector<double> above_;
};

/// Eq. 7, when the others share S, s and one can-order level.
double opportunity_rate(const GameStage& stage, const GameRules& rules, int can_order, double total,
                        double squares) {
  const int others =
      std::clamp(rules.others_can_order.value_or(can_order), stage.must_order, stage.order_up_to - 1);
  const double joint =
      rules.first_term_only ? 0.0 : (total * (total + stage.rate) - squares) / (stage.order_up_to - others);
  return (total + joint) / (stage.order_up_to - stage.must_order);
}

}  // namespace

void check_rules(const GameRules& rules) {
  runtime::require_positive("the holding cost", rules.holding_cost);
  runtime::require_amount("the shortage cost", rules.shortage_cost);
  runtime::require_amount("the lead time", rules.lead_time);
  runtime::require_between("the number of players", rules.players, 1, 1000);
  runtime::require_between("the number of values of eta", static_cast<double>(rules.etas.size()), 1, 1000);
  for (const double eta : rules.etas) {
    runtime::require_positive("eta", eta);
    runtime::require_between("eta times the other players", eta * (rules.players - 1), 0, 1e6);
  }
}

// The cost need be neither convex in c nor concave in η, so every pair is tried. Ties go to the lower level.
RobustLevel solve_stage(const GameStage& stage, const GameRules& rules, const Opponents& opponents) {
  const StageCost cost(stage, rules);
  RobustLevel best{.cost_rate = HUGE_VAL};
  std::vector<double> least(rules.etas.size(), HUGE_VAL);
  std::vector<double> given_total(opponents.end());
  std::vector<double> opportunities;
  for (int level = stage.must_order; level < stage.order_up_to; ++level) {
    for (int total = 0; total < opponents.end(); ++total) {
      opportunities.clear();
      for (const Opponents::Node& node : opponents.nodes(total))
        opportunities.push_back(opportunity_rate(stage, rules, level, total, node.squares));
      given_total[total] = cost.expected(level, opportunities, opponents.nodes(total));
    }
    RobustLevel worst{level, -HUGE_VAL};
    for (std::size_t i = 0; i < rules.etas.size(); ++i) {
      const demand::Window& law = opponents.totals()[i];
      double expected = 0;
      for (int total = law.first; total < law.end(); ++total)
        expected += law.mass[total - law.first] * given_total[total];
      least[i] = std::min(least[i], expected);
      if (expected > worst.cost_rate + 1e-12 * std::abs(expected)) worst = {level, expected, rules.etas[i]};
    }
    if (worst.cost_rate < best.cost_rate - 1e-12 * std::abs(worst.cost_rate)) best = worst;
  }
  // E Λ² − E Q = m(m − 1)η² for m others, so the mean of μ is its value at Λ = mη and Q = mη².
  const double total = (rules.players - 1) * best.worst_eta;
  best.opportunity_rate = opportunity_rate(stage, rules, best.can_order, total, total * best.worst_eta);
  best.max_min = *std::max_element(least.begin(), least.end());
  return best;
}

}  // namespace game

double game_cost(const GameStage& stage, const GameRules& rules, int can_order, double opportunity_rate) {
  game::check_rules(rules);
  runtime::require_between("the can-order level", can_order, stage.must_order, stage.order_up_to - 1);
  runtime::require_amount("the opportunity rate", opportunity_rate);
  return game::StageCost(stage, rules).expected(can_order, {opportunity_rate}, {{0, 1}});
}

RobustLevel robust_can_order(const GameStage& stage, const GameRules& rules) {
  game::check_rules(rules);
  return game::solve_stage(stage, rules, game::Opponents(rules));
}

}  // namespace restock
