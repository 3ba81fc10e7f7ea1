#include "report/solution_page.hpp"

#include <algorithm>

#include "report/page.hpp"
#include "report/site_charts.hpp"
#include "report/solution_text.hpp"
#include "restock/error.hpp"
#include "restock/simulate.hpp"

namespace restock::commands {
namespace {

constexpr std::size_t kItemsShown = 15;

/// The share of each item's demand that the optimal rule loses.
std::vector<double> lost_shares(const Site& site, const Solution& solution, const Context& context,
                                Page& page) {
  std::vector<double> shares(site.items.size(), 1.0);
  if (!solution.optimal.cost.cycle_length) return shares;
  double events = 1;
  for (const Item& item : site.items) events += item.rate * *solution.optimal.cost.cycle_length;
  const auto cycles = static_cast<std::uint64_t>(std::clamp(1e8 / events, 50.0, 1e5));
  Context on_cpu = context;
  on_cpu.backend = Backend::kCpu;
  const Simulation simulation = simulate(site, {{Policy::Kind::kTrigger, solution.optimal.threshold}},
                                         {Estimator::kPlain, cycles}, on_cpu);
  for (std::size_t i = 0; i < shares.size(); ++i)
    shares[i] = 1 - simulation.policies[0].fill_rates[i].value_or(1);
  page.note("Under the recommended rule, from " + counted(static_cast<double>(cycles), "simulated cycle") +
            ".");
  return shares;
}

void add_items_at_risk(const Site& site, const Solution& solution, const Context& context, Page& page) {
  page.heading("Items at risk");
  std::vector<double> shares;
  try {
    shares = lost_shares(site, solution, context, page);
  } catch (const InputError& error) {
    return page.note(std::string("These could not be simulated: ") + error.what());
  }
  std::vector<double> costs;
  for (std::size_t i = 0; i < shares.size(); ++i)
    costs.push_back(shares[i] * site.items[i].rate * site.items[i].stockout_cost);
  TextTable table{{"item", "slots", "demand rate", "stockout cost", "share of demand lost",
                   "lost cost per unit of time"}};
  for (const std::size_t i : largest_first(costs, kItemsShown)) {
    const Item& item = site.items[i];
    table.rows.push_back({item.name, std::to_string(item.slots), figure(item.rate, 3),
                          figure(item.stockout_cost, 4), percent(shares[i], 2), figure(costs[i], 3)});
  }
  page.table(table);
}

}  // namespace

std::string solution_page(const std::string& name, const Site& site, const Solution& solution,
                          const std::vector<std::string>& warnings, const Context& context) {
  Page page("When to restock " + name, describe_site(site));
  page.advise(recommendation(site, solution));
  page.note(std::string(kRiskExplained) + " The command restock decide works it out from today's levels.");
  page.heading("Policies compared");
  page.table(comparison(solution));
  page.note(describe_bounds(solution.optimal.cost, solution.provenance));
  page.charts(site_charts(site, solution, context));
  add_items_at_risk(site, solution, context, page);
  return page.finish(warnings);
}

}  // namespace restock::commands
