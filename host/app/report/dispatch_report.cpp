#include "report/dispatch_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "report/page.hpp"

namespace restock::commands {
namespace {

constexpr std::size_t kVisitsInText = 30;
constexpr std::size_t kWaitingSitesShown = 10;
constexpr const char* kPrizeExplained =
    "The prize is the most that a visit today is worth, less its cost. Waiting is what going a day later "
    "would add.";

/// Those that are visited, or those that are not, by falling prize.
std::vector<std::size_t> sites_by_prize(const DayPlan& plan, bool are_visited) {
  std::vector<double> prizes;
  for (const SitePlan& site : plan.sites) prizes.push_back(site.prize);
  std::vector<std::size_t> order = largest_first(prizes, prizes.size());
  std::erase_if(order, [&](std::size_t i) { return plan.sites[i].visit != are_visited; });
  return order;
}

/// With as many of two decimals as bounds of this width allow.
std::string amount_text(double value, double width) {
  constexpr double kWidthForTwoDecimals = 0.02;
  if (width <= kWidthForTwoDecimals) return fmt::format("{:.2f}", value);
  return fmt::format("{:.{}f}", value, width <= 10 * kWidthForTwoDecimals ? 1 : 0);
}

TextTable site_table(const FleetInput& fleet, const DayPlan& plan, bool are_visited) {
  TextTable table{{are_visited ? "visit" : "next in line", "prize", "waiting", "risk", "threshold", "units"}};
  for (const std::size_t i : sites_by_prize(plan, are_visited)) {
    if (!are_visited && table.rows.size() == kWaitingSitesShown) break;
    const SitePlan& site = plan.sites[i];
    const double error = site.threshold_bounds.upper - site.threshold_bounds.lower;
    table.rows.push_back({fleet.sites[i].name.empty() ? "the site" : fleet.sites[i].name,
                          amount_text(site.prize, site.index_bounds.upper - site.index_bounds.lower),
                          amount_text(site.cost_of_waiting, error * fleet.sites[i].site.review.value_or(1)),
                          amount_text(site.ghat, 0), amount_text(site.threshold, error),
                          std::to_string(site.units)});
  }
  return table;
}

Texts verdict(const FleetInput& fleet, const DayPlan& plan) {
  double visits = 0;
  double units = 0;
  double minutes = 0;
  double deferred = 0;
  double waiting = 0;
  double barred = 0;
  double due = 0;
  for (std::size_t i = 0; i < plan.sites.size(); ++i) {
    const SitePlan& site = plan.sites[i];
    if (site.visit) {
      visits += 1;
      due += site.is_due && site.prize <= 0 ? 1 : 0;
      units += static_cast<double>(site.units);
      minutes += fleet.sites[i].minutes;
    } else if (site.prize > 0 && !site.may_call) {
      barred += 1;
    } else if (site.prize > 0) {
      deferred += 1;
      waiting += std::max(0.0, site.cost_of_waiting);
    }
  }
  Texts sentences{fmt::format("Visit {:.0f} of {} today, with {}{}.", visits,
                              counted(static_cast<double>(plan.sites.size()), "site"), counted(units, "unit"),
                              fleet.limits.minutes ? ", in " + counted(std::round(minutes), "minute") : "")};
  if (visits == 0) sentences = {"Visit no site today."};
  if (due > 0)
    sentences.push_back(fmt::format("The longest cycle alone calls for {}.", counted(due, "visit")));
  if (barred > 0)
    sentences.push_back(
        fmt::format("{} would pay, but would not come on a visit day.", counted(barred, "visit")));
  if (deferred > 0) {
    sentences.push_back(
        fmt::format("The limits leave out {} that would pay. A day's wait for those costs about {}.",
                    counted(deferred, "visit"), figure(waiting, 2)));
  } else if (barred == 0) {
    sentences.emplace_back(visits == 0 ? "No visit would pay." : "No other visit would pay today.");
  }
  if (plan.most_prize > plan.prize) {
    sentences.push_back(fmt::format("Another choice might have up to {}% more in prizes.",
                                    figure(100 * (plan.most_prize / plan.prize - 1), 2)));
  }
  return sentences;
}

TextTable load_table(const std::map<std::string, std::int64_t>& load) {
  TextTable table{{"load the vans with", "units"}};
  for (const auto& [item, units] : load) table.rows.push_back({item, std::to_string(units)});
  return table;
}

TextTable rule_table(const FleetSimulation& simulation) {
  TextTable table{{"in the long run", "cost a day", "standard error", "over the bound", "visits a day"}};
  const double bound = simulation.bound.cost_rate;
  const auto add = [&](const char* name, const FleetCost& cost) {
    const Estimate& rate = cost.cost_rate;
    table.rows.push_back({name, rounded_figure(rate.value, rate.std_error), figure(rate.std_error, 2),
                          bound > 0 ? percent(rate.value / bound - 1) : "-", figure(cost.visit_rate, 3)});
  };
  add("by prize", simulation.by_prize);
  add("fixed cycles", simulation.fixed_cycles);
  add("emptiest first", simulation.emptiest_first);
  return table;
}

Texts bound_sentences(const FleetSimulation& simulation) {
  const FleetBound& bound = simulation.bound;
  Texts sentences{fmt::format("No policy costs less than {} a day; with no limits, the best costs {}.",
                              figure(bound.cost_rate, 4), figure(bound.unlimited_cost_rate, 4))};
  const auto add = [&](const std::optional<Relaxation>& relaxed, const std::string& what) {
    if (!relaxed) return;
    const Estimate& saving = relaxed->saving;
    const double half = saving.upper - saving.value;
    sentences.push_back(fmt::format("{} a day would save {} a day.", counted(relaxed->more, "more " + what),
                                    saving.lower > 0 ? "about " + rounded_figure(saving.value, half)
                                                     : "at most " + figure(std::max(0.0, saving.upper), 1)));
  };
  add(simulation.more_visits, "visit");
  add(simulation.more_minutes, "minute");
  add(simulation.more_units, "unit");
  return sentences;
}

plot::Chart prize_chart(const DayPlan& plan) {
  using Style = plot::Series::Style;
  plot::LineChart chart{"Today's prizes",
                        "risk over threshold",
                        "prize",
                        {{"visit", Style::kPoints}, {"wait", Style::kPoints}}};
  for (const SitePlan& site : plan.sites) {
    plot::Series& series = chart.series[site.visit ? 0 : 1];
    series.x.push_back(site.ghat / site.threshold);
    series.y.push_back(site.prize);
  }
  return chart;
}

plot::Chart rule_chart(const FleetSimulation& simulation) {
  plot::BarChart chart{"Cost in the long run", "cost a day"};
  chart.bars.push_back({"lower bound", {simulation.bound.cost_rate}});
  chart.bars.push_back({"by prize", {simulation.by_prize.cost_rate.value}});
  chart.bars.push_back({"fixed cycles", {simulation.fixed_cycles.cost_rate.value}});
  chart.bars.push_back({"emptiest first", {simulation.emptiest_first.cost_rate.value}});
  return chart;
}

void add_pick_lists(const FleetInput& fleet, const DayPlan& plan, Page& page) {
  std::vector<TextTable> lists;
  for (const std::size_t i : sites_by_prize(plan, true)) {
    const FleetSite& site = fleet.sites[i];
    const bool is_unheard = !fleet.last_heard.empty() && fleet.last_heard[i].has_value();
    TextTable& list = lists.emplace_back();
    list.header = {site.name, is_unheard ? "last known level" : "level", "load"};
    for (std::size_t k = 0; k < site.site.items.size(); ++k) {
      if (const int load = plan.sites[i].loads[k])
        list.rows.push_back(
            {site.site.items[k].name, std::to_string(fleet.levels[i][k]), std::to_string(load)});
    }
  }
  page.heading("Pick list for each site");
  page.cards(lists);
}

}  // namespace

std::map<std::string, std::int64_t> DispatchReport::van_load() const {
  std::map<std::string, std::int64_t> load;
  for (std::size_t i = 0; plan && i < fleet.sites.size(); ++i) {
    const SitePlan& site = plan->sites[i];
    for (std::size_t k = 0; site.visit && k < site.loads.size(); ++k) {
      if (site.loads[k] > 0) load[fleet.sites[i].site.items[k].name] += site.loads[k];
    }
  }
  return load;
}

std::string DispatchReport::text() const {
  Texts parts;
  if (!fleet.source.empty()) parts.push_back(fleet.source + '\n');
  if (plan) {
    parts.push_back(fmt::format("{}{}\n{}\n", fleet.today ? "For " + day_text(*fleet.today) + ":\n" : "",
                                fmt::join(verdict(fleet, *plan), "\n"), kPrizeExplained));
    for (const TextTable& table :
         {site_table(fleet, *plan, true), site_table(fleet, *plan, false), load_table(van_load())}) {
      if (!table.rows.empty()) parts.push_back(table.text(kVisitsInText));
    }
  }
  if (simulation) {
    parts.push_back(rule_table(*simulation).text());
    parts.push_back(fmt::format("{}\n", fmt::join(bound_sentences(*simulation), "\n")));
  }
  return fmt::format("{}", fmt::join(parts, "\n"));
}

std::string DispatchReport::plot() const {
  std::vector<plot::Chart> charts;
  if (plan) charts.push_back(prize_chart(*plan));
  if (simulation) charts.push_back(rule_chart(*simulation));
  return plot::render(charts);
}

std::string DispatchReport::page() const {
  const std::string visits_title = fleet.today ? "Visits for " + day_text(*fleet.today) : "Today's visits";
  Page page(plan ? visits_title : "The fleet in the long run", fleet.source);
  if (plan) {
    page.advise(verdict(fleet, *plan));
    page.note(kPrizeExplained);
    const auto add_section = [&](const char* heading, const TextTable& table) {
      if (table.rows.empty()) return;
      page.heading(heading);
      page.table(table);
    };
    const TextTable visits = site_table(fleet, *plan, true);
    add_section("Sites to visit", visits);
    add_section("Sites that wait", site_table(fleet, *plan, false));
    add_section("Pick list for the vans", load_table(van_load()));
    if (!visits.rows.empty()) add_pick_lists(fleet, *plan, page);
  }
  if (simulation) {
    page.heading("The long run");
    page.table(rule_table(*simulation));
    for (const std::string& sentence : bound_sentences(*simulation)) page.note(sentence);
  }
  return page.finish(warnings);
}

}  // namespace restock::commands
