// Written against release 0.1.0, and never to be changed: it fills structs by position, and calls every
// function.
#include <cmath>
#include <restock/restock.hpp>

using namespace restock;

static_assert(static_cast<int>(Method::kClosedForm) == 6 && static_cast<int>(Regime::kNever) == 2 &&
              static_cast<int>(Policy::Kind::kOptimalReorder) == 8 && static_cast<int>(Backend::kCuda) == 2);

namespace {

double vending_costs() {
  const Site site{{{"gloves", 3, 1.0, 6.0, {{}, 1, 0}}, {"drill bits", 4, 2.0, 6.0}}, 10.0, 1.0, -2};
  const Context context{Backend::kCpu, 0, 1, 2, 3, 1 << 28, make_shared_work(), [](auto) { return true; }};
  const Solution solution = solve(site, {Method::kLattice, 1e-5}, context);
  if (std::abs(solution.optimal.cost.cost_rate - 7.383179) > 1e-4) return NAN;
  const Policy rule{Policy::Kind::kReorder, 0, {0, 2}};
  const SalesLog log{[](const std::function<void(const Sale&)>& take) {
                       take({0.5, 0, true, 0, 1, 2.0});
                     },
                     [&] { return site.items; }};
  rank_states(site, [](const RankedState&) {});
  return solution.alpha_g.cost.upper + solve(site, {Method::kSimulate}).optimal.threshold +
         solve_by_simulation(site).a_min + evaluate(site, parse_policy(to_string(rule))).cost.cost_rate +
         simulate(site, {rule}, {Estimator::kPlain, 1000, 0.1}).policies[0].cost_rate.value +
         threshold_costs(site, {7})[0].cost.upper + allocate(site, {7, {{1, 5}, {1, 5}}, false}).cost_rate +
         ghat(site, {1, 1}) + stopping_cost(site, {1, 1}) + visit_probability(site, {1, 1}) +
         decide(site, {2, 2}, 7.0).ghat + draw_trial_site(3).fixed_cost + fit(log).items[0].rate +
         replay(log, {10, 1, std::nullopt, {"cycle:1"}, {}}).policies[0].total_cost +
         map_cost_ratio(site, {SiteAxis::Parameter::kFixedCost, {9}}, {SiteAxis::Parameter::kLeadTime, {1}})
             .cells[0]
             .policy_cost;
}

double other_costs() {
  const PeriodicItem item{5, 1, 4, 1, 9};
  const SerialSystem system{item, 1, 8, 0.5};
  const SerialPolicy serial = solve_serial(system, 1.0, 2);
  const CanOrderItem member{"a", 3, {}, {{1, 1}}, 1, 9, 0, std::nullopt, 30, 5};
  const GameStage stage{38, 20, 10, 80, 15};
  const GameRules rules{2, 0, 0, 3, {5, 15}};
  GameOptions game{rules};
  game.warm_up = 3;
  game.runs = 0;
  return solve_periodic(item).cost_rate + deterministic_interval(item) + solve_qr(item)->cost_rate +
         plan_joint_replenishment({item, item}, 10).lower_bound + serial_cost(system, serial) +
         simulate_periodic(item, {12, 1}, 10).value + simulate_serial(system, serial, 10).value +
         solve_can_order_item(member, 1).cost_rate +
         solve_can_order({member, member}, {0, 4, false}).items[0].cost_rate +
         game_cost(stage, rules, 25, 1) + robust_can_order(stage, rules).cost_rate +
         play_game({{9, 80, 15}, {11, 78, 16}, {10, 81, 14}}, game).periods[0].level.cost_rate +
         *policy_efficiency({{1}, {5}}).cells[0].per + plan_orders({{{3, 1, 9}}, 0, 0, 1}).expected_cost;
}

}  // namespace

int main() {
  try {
    solve({});
  } catch (const InputError&) {
    return vending_costs() + other_costs() > 0 ? 0 : 1;
  }
  return 1;
}
