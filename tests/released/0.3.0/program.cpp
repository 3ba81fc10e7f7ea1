// Written against release 0.3.0, and never to be changed: it uses what that release added, by each header's
// names, and fills structs by position.
#include <cmath>
#include <restock/batch.hpp>
#include <restock/fleet.hpp>
#include <restock/fleet_file.hpp>
#include <restock/many.hpp>
#include <restock/restock.hpp>

using namespace restock;

static_assert(static_cast<int>(Stage::kDone) == 2);

namespace {

const std::vector<Item> kItems{{"gloves", 3, 1, 6}, {"drill bits", 4, 2, 6}};

double case_costs() {
  Sites sites;
  Cases cases;
  cases.add({sites.add(kItems), 10, 1, std::nullopt, std::nullopt, 1, 1, 0, 0, std::nullopt});
  cases.add({0, 20, 0.5, std::nullopt, std::nullopt, 2, 2, 0, 1, std::nullopt});
  const Query query{{}, {}, true, false};
  const Answers answers = answer_cases(sites, cases, query);
  if (std::abs(answers.rule.cost_rate[1] - 4 * 7.383179) > 1e-4) return NAN;
  const Answers started = start_cases(sites, cases, query, {});
  const Site site = site_of_case(sites, cases[0]);
  const std::vector<SimulationCall> calls{{site, {parse_policy("cycle:2")}, {}, 2, 3}};
  return solution_at(answers, 0).optimal.threshold +
         evaluation_at(answers_of(evaluate(site, {})), 0).cost.upper +
         (finish_cases(sites, cases, query, started, {}, {}).size() == 0 && simulate_many(calls)[0] ? 1
                                                                                                    : NAN);
}

double todays_costs() {
  std::string csv = "date,item\n";
  for (int day = 0; day < 90; ++day) csv += iso_date(*parse_date("2024-01-01") + day) + ",gloves\n";
  const auto refills = [](const std::string&) { return read_refills({"refills", "time\n2024-03-25\n"}); };
  const LearnedSite learned =
      learn_sites(read_log({"log", csv}, {.slots = 12}), {{}, std::nullopt, std::nullopt, refills, {}})[0];
  const Site site{learned.fit.items, 10, 1, std::nullopt, 1.0};
  return decide_today(site, learned.levels, learned.situation).threshold +
         decide_today({kItems, 10, 1}, {2, 2}, {std::nullopt, 1.0, std::nullopt}).ghat;
}

double route_costs() {
  const std::vector<FleetSite> fleet{{"north", {kItems, 10, 1, std::nullopt, 1.0}, 20, {}, {}}};
  const VanLimits limits{std::nullopt, std::nullopt, 5.0, true};
  DayPlan plan = plan_day(fleet, {{1, 1}}, limits);
  weigh_visits(fleet, {{1, 1}}, limits, plan);
  const Roads roads = read_roads({"roads", "from,to,distance\ndepot,north,4\n"}, {"depot", "north"});
  const auto distance = [&](std::size_t from, std::size_t to) { return roads.distances[2 * from + to]; };
  return plan.sites[0].worth->whole + share_round(2, distance)[1];
}

}  // namespace

int main() {
  const bool reads = read_columns({"table", "a,b\n1,x\n"}, {"a"}, {"a"}).size() == 2 &&
                     parse_utc_offset("2024-01-01T10:00+12:00") == 0.5 &&
                     text::composed("e\u0301") == "\u00e9";
  return reads && case_costs() + todays_costs() + route_costs() > 0 ? 0 : 1;
}
