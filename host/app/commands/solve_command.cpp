// `solve` and `evaluate`.
#include <fmt/format.h>
#include <fmt/ranges.h>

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

void write_cost(std::string_view group, const Cost& cost, Fields& fields) {
  fields.put(group, "cost_rate", cost.cost_rate);
  fields.put(group, "lower", cost.lower);
  fields.put(group, "upper", cost.upper);
  fields.put(group, "cycle_length", cell_or_null(cost.cycle_length));
}

/// A length that is exact is its own bounds, and a simulated one has none.
void write_cycle_bounds(std::string_view group, const Cost& cost, Fields& fields) {
  const std::optional<double> exact = cost.std_error ? std::nullopt : cost.cycle_length;
  fields.put(group, "cycle_lower", cost.cycle_bounds ? cost.cycle_bounds->lower : cell_or_null(exact));
  fields.put(group, "cycle_upper", cost.cycle_bounds ? cost.cycle_bounds->upper : cell_or_null(exact));
}

void write_rule(std::string_view group, const TriggerRule& rule, Fields& fields) {
  fields.put(group, "threshold", rule.threshold);
  write_cost(group, rule.cost, fields);
  fields.put(group, "std_error", cell_or_null(rule.cost.std_error));
}

void write_cycle(std::string_view group, const FixedCycle& cycle, Fields& fields) {
  fields.put(group, "cycle_length", cell_or_null(cycle.cycle_length));
  fields.put(group, "cost_rate", cycle.cost_rate);
  fields.put(group, "feasible", cycle.feasible);
}

void write_provenance(const Provenance& provenance, Fields& fields) {
  fields.put("", "method", to_string(provenance.method));
  fields.put("", "tolerance_met", provenance.tolerance_met);
}

void write_solution(const Site& /*site*/, const Solution& solution, Fields& fields) {
  write_provenance(solution.provenance, fields);
  write_rule("optimal", solution.optimal, fields);
  fields.put("optimal", "regime", name_of(kRegimes, solution.regime));
  fields.put("optimal", "continue_states", cell_or_null(solution.optimal.cost.continue_states));
  if (solution.has_approximations) {
    write_rule("alpha_G", solution.alpha_g, fields);
    write_rule("alpha_ghat", solution.alpha_ghat, fields);
  } else {
    fields.leave_out("alpha_G");
    fields.leave_out("alpha_ghat");
  }
  write_cycle("fixed_cycle", solution.fixed_cycle, fields);
  write_cycle("integer_cycle", solution.integer_cycle, fields);
  fields.put("", "a_min", solution.a_min);
  fields.put("", "a_max", cell_or_null(solution.a_max));
  write_cycle_bounds("optimal", solution.optimal.cost, fields);
  write_cycle("drivable_cycle", solution.drivable_cycle, fields);
}

void write_evaluation(const Evaluation& evaluation, Fields& fields) {
  fields.put("", "policy", to_string(evaluation.policy));
  write_cost("", evaluation.cost, fields);
  fields.put("", "feasible", evaluation.feasible);
  write_provenance(evaluation.provenance, fields);
  write_cycle_bounds("", evaluation.cost, fields);
}

std::optional<SiteJob> prepare_solve(const Arguments& arguments, const Context& /*context*/) {
  if (simulates(arguments)) return std::nullopt;
  SiteJob job;
  job.site = site_from(arguments, job.warnings);
  job.options = options_from(arguments);
  return job;
}

SiteJob evaluation_job(const Arguments& arguments) {
  SiteJob job;
  job.policy = parse_policy(arguments.text("policy"));
  job.site = site_from(arguments, job.warnings);
  job.options = evaluation_options_from(arguments);
  return job;
}

std::optional<SiteJob> prepare_evaluate(const Arguments& arguments, const Context& /*context*/) {
  return evaluation_job(arguments);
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
  Solution solution = simulates(arguments)
                          ? solve_by_simulation(*site, simulate_options_from(arguments), context)
                          : solve(*site, options_from(arguments), context);
  if (arguments.flag("no-approximations")) solution.has_approximations = false;
  if (arguments.has("states")) write_states(*site, arguments.text("states"), context, report.warnings);

  JsonFields fields(report.result);
  write_solution(*site, solution, fields);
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
  SiteJob job = evaluation_job(arguments);
  const auto site = std::make_shared<const Site>(std::move(job.site));
  const Evaluation evaluation = evaluate(*site, *job.policy, job.options, context);
  Report report{.backend = evaluation.provenance.backend, .warnings = job.warnings};
  report.warn(evaluation.provenance.warnings);
  JsonFields fields(report.result);
  write_evaluation(evaluation, fields);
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
          {.prepare = prepare_solve, .write_solution = write_solution}};
}

Command evaluate_command() {
  return {"evaluate",
          "Work out the exact cost of a given policy",
          site_parameters() +
              Parameters{{"policy", Type::kText, "P", kPolicyHelp, {}, Parameter::Need::kRequired}} +
              exact_parameters() + common_parameters(),
          compute_evaluate,
          "evaluate examples/paper.csv --fixed-cost 10 --lead-time 1 --policy reorder:0,2",
          {.prepare = prepare_evaluate, .write_evaluation = write_evaluation}};
}

}  // namespace restock::commands
