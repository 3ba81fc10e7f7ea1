// `solve` and `evaluate`.
#include <fmt/format.h>

#include "commands/catalogue.hpp"
#include "commands/site_arguments.hpp"
#include "report/site_charts.hpp"
#include "report/solution_page.hpp"
#include "report/solution_text.hpp"
#include "restock/files.hpp"
#include "restock/text.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;

void add_cost(Json& json, const Cost& cost) {
  json["cost_rate"] = cost.cost_rate;
  json["lower"] = cost.lower;
  json["upper"] = cost.upper;
  json["cycle_length"] = or_null(cost.cycle_length);
}

Json rule_json(const TriggerRule& rule) {
  Json json;
  json["threshold"] = rule.threshold;
  add_cost(json, rule.cost);
  json["std_error"] = or_null(rule.cost.std_error);
  return json;
}

Json cycle_json(const FixedCycle& cycle) {
  Json json;
  json["cycle_length"] = or_null(cycle.cycle_length);
  json["cost_rate"] = cycle.cost_rate;
  json["feasible"] = cycle.feasible;
  return json;
}

void add_provenance(Report& report, const Provenance& provenance) {
  report.result["method"] = to_string(provenance.method);
  report.result["tolerance_met"] = provenance.tolerance_met;
  report.backend = provenance.backend;
  report.warn(provenance.warnings);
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
    warnings.push_back(
        path + " leaves out the endless states that hold less than 1e-13 of the cycle; --floor ends them");
  }
  file.commit();
}

Report compute_solve(const Arguments& arguments, const Context& context) {
  Report report;
  const auto site = std::make_shared<const Site>(site_from(arguments, report.warnings));
  const Solution solution = simulates(arguments)
                                ? solve_by_simulation(*site, simulate_options_from(arguments), context)
                                : solve(*site, options_from(arguments), context);
  if (arguments.has("states")) write_states(*site, arguments.text("states"), context, report.warnings);

  add_provenance(report, solution.provenance);
  Json optimal = rule_json(solution.optimal);
  optimal["regime"] = name_of(kRegimes, solution.regime);
  optimal["continue_states"] = or_null(solution.optimal.cost.continue_states);
  report.result["optimal"] = std::move(optimal);
  report.result["alpha_G"] = rule_json(solution.alpha_g);
  report.result["alpha_ghat"] = rule_json(solution.alpha_ghat);
  report.result["fixed_cycle"] = cycle_json(solution.fixed_cycle);
  report.result["integer_cycle"] = cycle_json(solution.integer_cycle);
  report.result["a_min"] = solution.a_min;
  report.result["a_max"] = or_null(solution.a_max);
  report.text = [=] {
    return fmt::format("{}\n\n{}\n\n{}\n{}\n{}\n", describe_site(*site),
                       fmt::join(recommendation(*site, solution), "\n"), comparison(solution).text(),
                       kRiskExplained, describe_bounds(solution.optimal.cost, solution.provenance));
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
  const Evaluation evaluation = evaluate(*site, policy, options_from(arguments), context);
  report.result["policy"] = to_string(evaluation.policy);
  add_cost(report.result, evaluation.cost);
  report.result["feasible"] = evaluation.feasible;
  add_provenance(report, evaluation.provenance);
  report.text = [=] {
    const Cost& cost = evaluation.cost;
    return fmt::format("{}\n\n{}: that costs {} per unit of time, with {}.\n{}\n", describe_site(*site),
                       describe_policy(evaluation.policy), figure(cost.cost_rate),
                       cost.cycle_length ? "a visit every " + figure(cost.cycle_length, 4) : "no visits",
                       describe_bounds(cost, evaluation.provenance));
  };
  report.plot = [=, &context] {
    return plot::render(site_charts(*site, solve(*site, {}, context), context, &evaluation));
  };
  return report;
}

}  // namespace

Command solve_command() {
  return {"solve", "Find when to call the van, what that costs, and what it saves against a fixed cycle",
          site_parameters() + exact_parameters({"lp", "simulate"}) + replication_parameters("conditional") +
              Parameters{{"states", Type::kOutput, "FILE.csv",
                          "write the stock levels at which to wait, ranked by risk"},
                         report_parameter()} +
              common_parameters(),
          compute_solve, "solve examples/paper.csv --fixed-cost 10 --lead-time 1"};
}

Command evaluate_command() {
  return {"evaluate", "Work out the exact cost of a given policy",
          site_parameters() +
              Parameters{{"policy", Type::kText, "P", kPolicyHelp, {}, Parameter::Need::kRequired}} +
              exact_parameters() + common_parameters(),
          compute_evaluate, "evaluate examples/paper.csv --fixed-cost 10 --lead-time 1 --policy reorder:0,2"};
}

}  // namespace restock::commands
