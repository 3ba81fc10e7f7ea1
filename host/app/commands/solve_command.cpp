// `solve` and `evaluate`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "commands/answer_columns.hpp"
#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/site_charts.hpp"
#include "report/solution_page.hpp"
#include "report/solution_text.hpp"
#include "restock/files.hpp"
#include "restock/text.hpp"
#include "table/json_table.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;

std::optional<SolveOptions> solve_options(const Arguments& arguments) {
  return simulates(arguments) ? std::nullopt : std::optional(options_from(arguments));
}

/// The approximations have their place in it even if they were left out.
Json solution_json(Solution solution) {
  const bool has_approximations = std::exchange(solution.has_approximations, true);
  Json json = object_with_room();
  table::add_to_json(solution_columns(answers_of(solution), {}), 0, json);
  if (!has_approximations) json["alpha_G"] = json["alpha_ghat"] = nullptr;
  return json;
}

void write_states(const Site& site, const std::string& path, const Context& context, Texts& warnings) {
  OutputFile file(path);
  file.write("rank");
  for (const Item& item : site.items) file.write("," + text::csv_field("level " + item.name));
  file.write(",ghat,visit_probability,cycle_cost,cycle_length,cost_rate,action\n");
  std::uint64_t rank = 0;
  const auto write_row = [&](const RankedState& state) {
    file.write(fmt::format("{},{},{},{},{},{},{},{}\n", ++rank, fmt::join(state.levels, ","), state.ghat,
                           state.visit_probability, state.cycle_cost, state.cycle_length, state.cost_rate,
                           state.continues ? "continue" : "trigger"));
  };
  if (rank_states(site, write_row, context)) {
    warnings.push_back(path +
                       " leaves out the endless states that hold less than 1e-13 of the cycle; " RESTOCK_FLAG(
                           "floor") " ends them");
  }
  file.commit();
}

Report compute_solve(const Arguments& arguments, const Context& context) {
  Report report;
  const auto site = std::make_shared<const Site>(site_from(arguments, report.warnings));
  Solution solution = simulates(arguments)
                          ? solve_by_simulation(*site, simulate_options_from(arguments), context)
                          : solve(*site, options_from(arguments), context);
  if (arguments.flag("no-approximations")) solution.has_approximations = false;
  if (arguments.has("states")) write_states(*site, arguments.text("states"), context, report.warnings);

  report.result = solution_json(solution);
  report.backend = solution.provenance.backend;
  report.warn(solution.provenance.warnings);
  report.text = [=] {
    std::string advice =
        fmt::format("{}\n\n{}\n", describe_site(*site), fmt::join(recommendation(*site, solution), "\n"));
    if (solution.regime == Regime::kNever || solution.optimal.cost.cycle_length == 0.0) return advice;
    return fmt::format("{}\n{}\n{}\n{}{}{}\n", advice, comparison(solution).text(), kRiskExplained,
                       solution.has_approximations ? kApproximationsExplained : "",
                       solution.has_approximations ? "\n" : "",
                       describe_bounds(solution.optimal.cost, solution.provenance));
  };
  report.plot = [=, &context] { return plot::render(site_charts(*site, solution, context)); };
  report.page = [=, &context, name = file_title(arguments.text("items")), warnings = report.warnings] {
    return solution_page(name, *site, solution, warnings, context);
  };
  return report;
}

Report compute_evaluate(const Arguments& arguments, const Context& context) {
  Report report;
  const Policy policy = parse_policy(arguments.text("policy"));
  const auto site = std::make_shared<const Site>(site_from(arguments, report.warnings));
  const Evaluation evaluation = evaluate(*site, policy, evaluation_options_from(arguments), context);
  report.backend = evaluation.provenance.backend;
  report.warn(evaluation.provenance.warnings);
  table::add_to_json(evaluation_columns(answers_of(evaluation), {}), 0, report.result);
  report.text = [=] {
    const Cost& cost = evaluation.cost;
    const bool is_cycle = evaluation.policy.kind == Policy::Kind::kCycle;
    const std::string visits = cost.cycle_length
                                   ? ", with a visit every " + duration(cycle_figure(cost), site->in_days)
                                   : ", and it never calls";
    return fmt::format("{}\n\n{}: that costs {} {}{}.\n{}\n", describe_site(*site),
                       describe_policy(evaluation.policy, site->in_days), cost_figure(cost),
                       per_time(site->in_days), is_cycle ? "" : visits,
                       describe_bounds(cost, evaluation.provenance));
  };
  report.plot = [=, &context] {
    return plot::render(site_charts(*site, solve(*site, {}, context), context, &evaluation));
  };
  return report;
}

}  // namespace

Command solve_command() {
  return {"solve",
          "Find when to call the van, what that costs, and what it saves against a fixed cycle",
          site_parameters() + exact_parameters({"lp", "simulate"}) + replication_parameters("conditional") +
              Parameters{no_approximations_parameter(),
                         {"states", Type::kOutput, "FILE.csv",
                          "write the stock levels at which to wait, ranked by risk"},
                         report_parameter()} +
              common_parameters(),
          compute_solve,
          "solve examples/paper.csv --fixed-cost 10 --lead-time 1",
          {solve_options, solution_columns, narrow_solve}};
}

Command evaluate_command() {
  return {"evaluate",
          "Work out the exact cost of a given policy",
          site_parameters() +
              Parameters{{"policy", Type::kText, "P", kPolicyHelp, {}, Parameter::Need::kRequired}} +
              exact_parameters() + common_parameters(),
          compute_evaluate,
          "evaluate examples/paper.csv --fixed-cost 10 --lead-time 1 --policy reorder:0,2",
          {[](const Arguments& arguments) { return std::optional(evaluation_options_from(arguments)); },
           evaluation_columns}};
}

}  // namespace restock::commands
