#include <fmt/core.h>

#include <array>

#include "harness.hpp"
#include "restock/can_order.hpp"
#include "restock/game.hpp"
#include "restock/joint.hpp"
#include "restock/periodic.hpp"

namespace restock::bench {
namespace {

double rao_instances() {
  double excess = 0;
  for (const double rate : {5, 25, 50}) {
    for (const double fixed_cost : {1, 5, 25, 100, 1000}) {
      for (const auto& [h, p] : {std::pair{1, 5},
                                 {1, 10},
                                 {1, 25},
                                 {1, 100},
                                 {10, 10},
                                 {10, 25},
                                 {10, 100},
                                 {25, 25},
                                 {25, 100}}) {
        const PeriodicItem item{rate, 1, fixed_cost, 1.0 * h, 1.0 * p};
        solve_periodic(item, {}, deterministic_interval(item));
        excess += solve_periodic(item).cost_rate / solve_qr(item)->cost_rate - 1;
      }
    }
  }
  require_near(excess / 135, 0.07494, 1e-3);
  return 1;
}

/// Table 4.1's four items, over and over, with rates that differ after the first four.
std::vector<CanOrderItem> family(int count, double fixed_cost, double minor_cost, double fill_rate) {
  constexpr std::array<std::array<double, 3>, 4> kItems{
      {{50, 0.5, 1}, {25, 0.5, 1}, {50, 0.5, 2}, {25, 1, 1}}};
  std::vector<CanOrderItem> items;
  for (int i = 0; i < count; ++i) {
    const auto [rate, cv2, holding] = kItems[i % 4];
    const double scale = i < 4 ? 1 : 0.7 + 0.6 * (i * 37 % 101) / 100;
    const Batches batches{.mean = 5, .cv2 = cv2};
    items.push_back({"", rate * scale, batches, {{1}}, holding, 0, 0, fill_rate, fixed_cost, minor_cost});
  }
  return items;
}

/// Synthetic, in periods, with a fixed cost in proportion to the items.
double solve_joint_family(int count, std::uint64_t replications = 0) {
  JointProblem problem{{}, 4.0 * count, true};
  for (int i = 0; i < count; ++i) {
    const double rate = 0.5 + 4.0 * (i * 37 % 101) / 100;
    problem.items.push_back({"", rate, 0.05 + 0.01 * (i % 16), 1.0 + i % 4, 0, 1.0 * (i % 3), 0,
                             1.0 * (i % 2), rate * (1 + i % 5)});
  }
  JointOptions options;
  options.replications = replications;
  options.compare = replications == 0;
  const JointSolution solution = solve_joint(problem, options, on_threads(2));
  require_near(solution.cost.value, solution.lower_bound, 0.3);
  return 1;
}

double table_41() {
  for (const auto& [fixed_cost, minor_cost] : {std::pair{33, 3}, {30, 5}, {15, 5}}) {
    for (const double fill_rate : {0.9, 0.95, 0.99}) {
      require_near(
          solve_can_order(family(4, fixed_cost, minor_cost, fill_rate), {.replications = 0}, on_threads(1))
              .items[0]
              .fill_rate,
          fill_rate, 0.01);
    }
  }
  return 1;
}

}  // namespace

void add_related_jobs() {
  add_job("periodic, the 135 instances", 5, rao_instances);
  add_target("periodic, the 135 instances", kYardstick, 10);
  add_job("can-order, Table 4.1", 5, table_41);
  add_target("can-order, Table 4.1", kYardstick, 10);
  for (const int count : {10, 100, 1000}) {
    const std::string name = fmt::format("can-order, {} items, for each item", count);
    add_job(name, 3, [=] {
      return static_cast<double>(
          solve_can_order(family(count, 30, 5, 0.95), {.replications = 0}, on_threads(1)).items.size());
    });
    if (count > 10) add_target(name, "can-order, 10 items, for each item", 0.5);
  }
  add_job("can-order, simulated 8,192 times", 3, [] {
    require_near(solve_can_order(family(4, 30, 5, 0.95), {.replications = 8192}, on_threads(2))
                     .simulated[0]
                     .fill_rate.value,
                 0.95, 0.02);
    return 1.0;
  });
  for (const int count : {10, 100, 1000}) {
    const std::string name = fmt::format("joint, {} items", count);
    add_job(name, 2, [=] { return solve_joint_family(count); });
    if (count > 10) add_target(name, fmt::format("joint, {} items", count / 10), 1.0 / 15);
  }
  add_job("joint, simulated 65,536 times", 3, [] { return solve_joint_family(12, 65'536); });
  add_job("game, one period with ten players", 3, [] {
    robust_can_order({38, 20, 10, 80, 15}, {.holding_cost = 2, .players = 10});
    return 1.0;
  });
}

}  // namespace restock::bench
