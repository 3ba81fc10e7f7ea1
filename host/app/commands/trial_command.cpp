#include <fmt/core.h>

#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/site_charts.hpp"
#include "report/solution_text.hpp"
#include "restock/trial.hpp"

namespace restock::commands {
namespace {

Site trial_site(const Arguments& arguments, const Context& context) {
  Site site = draw_trial_site(arguments.integer("item-count"), context);
  if (arguments.flag("no-floor")) site.floor.reset();
  return site;
}

std::optional<SiteJob> prepare_trial(const Arguments& arguments, const Context& context) {
  SiteJob job;
  job.site = trial_site(arguments, context);
  job.options = options_from(arguments);
  return job;
}

void write_trial(const Site& site, const Solution& solution, Fields& fields) {
  const double best = solution.optimal.cost.cost_rate;
  fields.put("", "fixed_cost", site.fixed_cost);
  fields.put("", "method", to_string(solution.provenance.method));
  fields.put("", "tolerance_met", solution.provenance.tolerance_met);
  fields.put("", "cost_rate", best);
  fields.put("percent_over_optimum", "alpha_ghat", 100 * (solution.alpha_ghat.cost.cost_rate / best - 1));
  fields.put("percent_over_optimum", "alpha_G", 100 * (solution.alpha_g.cost.cost_rate / best - 1));
  fields.put("percent_over_optimum", "fixed_cycle", 100 * (solution.drivable_cycle.cost_rate / best - 1));
}

Report compute_trial(const Arguments& arguments, const Context& context) {
  const Site site = trial_site(arguments, context);
  const Solution solution = solve(site, options_from(arguments), context);
  Report report{.backend = solution.provenance.backend, .warnings = solution.provenance.warnings};
  JsonFields fields(report.result);
  write_trial(site, solution, fields);
  report.text = [=] {
    return fmt::format(
        "A synthetic site: {}\n\n{}\nA trigger calls the van once the site's risk exceeds its "
        "threshold.\n{}\n",
        describe_site(site), comparison(solution).text(), kRiskExplained);
  };
  report.table = [=] { return format_item_table(site.items); };
  report.plot = [=, &context] { return plot::render(site_charts(site, solution, context)); };
  return report;
}

}  // namespace

Command trial_command() {
  return {
      "trial",
      "Draw a synthetic site as the vending paper's study does, and compare the policies on it",
      Parameters{
          {"item-count", Parameter::Type::kInteger, "N", "items on the site", {}, Parameter::Need::kRequired},
          {"no-floor", Parameter::Type::kFlag, "",
           "let items run dry without limit, instead of the paper's floor of -2"}} +
          exact_parameters({"lp"}) + common_parameters(),
      compute_trial,
      "trial --item-count 6 --seed 3",
      {.prepare = prepare_trial, .write_solution = write_trial}};
}

}  // namespace restock::commands
