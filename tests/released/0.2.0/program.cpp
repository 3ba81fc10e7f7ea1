// Written against release 0.2.0, and never to be changed: it uses what that release added to the models and
// readers, and fills structs by position.
#include <cmath>
#include <restock/restock.hpp>

using namespace restock;

static_assert(static_cast<int>(Method::kTransform) == 7 && static_cast<int>(JointPolicy::kOptimal) == 4 &&
              static_cast<int>(DecimalMark::kComma) == 2 && static_cast<int>(DateOrder::kYearFirst) == 3);

namespace {

const Context kContext{
    Backend::kCpu, 0, 1, 2, 3, 1 << 28, nullptr, {}, 1, 0, 1, true, [](const std::string&) {}};

double batch_costs(const Site& site) {
  const std::vector<Site> sites{site, {}};
  const std::vector<Attempt<Solution>> solved = solve_many(sites, {}, kContext);
  if (std::abs(solved[0].value().optimal.cost.cost_rate - 7.383179) > 1e-4 || solved[1]) return NAN;
  Decision decision = decide(site, {2, 2});
  expect_van(site, {2, 2}, 0.5, decision);
  return evaluate_many(sites, parse_policy("cycle:2"))[0].value().cost.cost_rate +
         evaluate_many(sites, std::vector<Policy>(2))[0].value().cost.upper +
         cycle_costs(site, {2})[0].cost_rate + units_to_load(decision.items[0].refill_on_arrival, 6) +
         (calls_visit(site, {{0, 0}}, 7)[0] ? 1 : NAN) +
         (gpu_would_pay({&site, 1}, 1, {parse_method("transform")}, kContext) ? NAN : 1);
}

double fleet_costs(const FleetFile& file) {
  const std::vector<FleetSite> fleet{
      {file.name(0), {file.read(*file.find("north")).items, 10, 1, std::nullopt, 1.0}, 20, {1, 2}}};
  const auto levels = read_fleet_levels({"levels", "site,item,level\nnorth,gloves,1\nnorth,bits,1\n"}, fleet);
  const VanLimits limits{1.0, 60.0, 100.0};
  return plan_day(fleet, levels, limits, kIndexTolerance, kContext).sites[0].index +
         bound_fleet(fleet, limits).cost_rate + simulate_fleet(fleet, limits, 200).by_prize.cost_rate.value +
         read_site_details({"sites", "site,x,y\nnorth,1,2\n"})[0].position->y;
}

double log_costs() {
  std::string csv = "date,item\n";
  for (int day = 0; day < 90; ++day) csv += iso_date(*parse_date("2024-01-01") + day) + ",gloves\n";
  const SalesLog log = read_log({"log", csv}, {.slots = 12});
  const ReplayOptions options{
      10, 1, std::nullopt, {"learning", "cycle:7"}, {}, 1.0, {true, true, true, true, true, false, false}};
  return fit_fleet(log)[0].items[0].rate + learn_fleet(log)[0].fit.items[0].rate +
         weigh_replays(replay_fleet(log, options)).fair_costs[0];
}

double joint_costs() {
  const JointProblem problem{{{"a", 3, 1, 9, 0, 2, 0, 1, 4.0, {}}, {"b", 2, 1, 9}}, 20, true, 0.99};
  const JointOptions options{{JointPolicy::kPeriodic, {}, std::nullopt, 2.0},
                             0,
                             false,
                             read_positions({"positions", "item,position\na,0\nb,1\n"}, problem.items)};
  const JointSolution solution = solve_joint(problem, options, kContext);
  return solution.cost.value + solution.lower_bound + solution.order->units[0] +
         read_joint_items({"family", format_joint_table(problem.items, solution.rule.levels)}).items[0].rate;
}

}  // namespace

int main() {
  const Source table{"fleet", "site,item,slots,rate,stockout_cost\nnorth,gloves,3,1,6\nnorth,bits,4,2,6\n"};
  const ThreadLimit limit(thread_count(divide_context(kContext, 2)));
  try {
    read_items({"empty", ""});
  } catch (const InputError&) {
    const double sum =
        batch_costs({read_items({"copy", format_fleet_table(read_item_table(table).sites)}), 10, 1}) +
        fleet_costs(FleetFile(table)) + log_costs() + joint_costs();
    return sum > 0 && has_site_column(table) && !describe_machine().version.empty() ? 0 : 1;
  }
  return 1;
}
