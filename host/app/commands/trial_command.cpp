#include <fmt/core.h>

#include "commands/answer_columns.hpp"
#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/site_charts.hpp"
#include "report/solution_text.hpp"
#include "restock/trial.hpp"
#include "table/json_table.hpp"

namespace restock::commands {
namespace {

Site trial_site(const Arguments& arguments, const Context& context) {
  Site site = draw_trial_site(arguments.integer("item-count"), context);
  if (arguments.flag("no-floor")) site.floor.reset();
  return site;
}

table::Table trial_columns(Answers answers, const std::vector<double>& fixed_costs) {
  table::Table columns;
  columns.emplace_back("fixed_cost", fixed_costs);
  add_method_columns(answers, columns);
  const std::vector<double>& best = answers.rule.cost_rate;
  columns.emplace_back("cost_rate", best);
  for (const auto& [name, costs] : {std::pair{"alpha_ghat", &answers.alpha_ghat.cost_rate},
                                    {"alpha_G", &answers.alpha_g.cost_rate},
                                    {"fixed_cycle", &answers.drivable_cycle.cost_rate}}) {
    for (std::size_t row = 0; row < best.size(); ++row) (*costs)[row] = 100 * ((*costs)[row] / best[row] - 1);
    columns.emplace_back(std::string("percent_over_optimum.") + name, std::move(*costs));
  }
  return columns;
}

Report compute_trial(const Arguments& arguments, const Context& context) {
  const Site site = trial_site(arguments, context);
  const Solution solution = solve(site, options_from(arguments), context);
  Report report{.backend = solution.provenance.backend, .warnings = solution.provenance.warnings};
  table::add_to_json(trial_columns(answers_of(solution), {site.fixed_cost}), 0, report.result);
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
      {.options = [](const Arguments& arguments) { return std::optional(options_from(arguments)); },
       .tabulate = trial_columns,
       .draw_site = trial_site}};
}

}  // namespace restock::commands
