#include "commands/answer_columns.hpp"

#include <algorithm>
#include <map>

#include "commands/chosen_columns.hpp"

namespace restock::commands {
namespace {

using table::Table;

void add_flags(const std::string& name, const std::vector<std::uint8_t>& flags, Table& columns) {
  table::Column& column = columns.emplace_back(name, table::Type::kFlag);
  for (const std::uint8_t flag : flags) column.add(flag != 0);
}

void add_cost(const std::string& prefix, RuleColumns& rule, Table& columns) {
  columns.emplace_back(prefix + "cost_rate", std::move(rule.cost_rate));
  columns.emplace_back(prefix + "lower", std::move(rule.lower));
  columns.emplace_back(prefix + "upper", std::move(rule.upper));
  columns.emplace_back(prefix + "cycle_length", std::move(rule.cycle_length));
}

void add_cycle_bounds(const std::string& prefix, RuleColumns& rule, Table& columns) {
  columns.emplace_back(prefix + "cycle_lower", std::move(rule.cycle_lower));
  columns.emplace_back(prefix + "cycle_upper", std::move(rule.cycle_upper));
}

void add_rule(const std::string& prefix, RuleColumns& rule, Table& columns) {
  if (rule.threshold.empty()) return;
  columns.emplace_back(prefix + "threshold", std::move(rule.threshold));
  add_cost(prefix, rule, columns);
  columns.emplace_back(prefix + "std_error", std::move(rule.std_error));
}

void add_cycle(const std::string& prefix, CycleColumns& cycle, Table& columns) {
  if (cycle.cost_rate.empty()) return;
  columns.emplace_back(prefix + "cycle_length", std::move(cycle.cycle_length));
  columns.emplace_back(prefix + "cost_rate", std::move(cycle.cost_rate));
  add_flags(prefix + "feasible", cycle.feasible, columns);
}

void add_optimum(Answers& answers, Table& columns) {
  add_method_columns(answers, columns);
  add_rule("optimal.", answers.rule, columns);
  table::Column& regimes = columns.emplace_back("optimal.regime", table::Type::kText);
  for (const Regime regime : answers.regime) regimes.add(std::string_view(name_of(kRegimes, regime)));
  table::Column& states = columns.emplace_back("optimal.continue_states", table::Type::kInteger);
  for (const std::int64_t count : answers.rule.continue_states) states.add(count < 0 ? table::Cell() : count);
}

}  // namespace

void add_method_columns(const Answers& answers, Table& columns) {
  table::Column methods("method", table::Type::kText);
  table::Column met("tolerance_met", table::Type::kFlag);
  std::map<Method, std::string> names;
  for (const Provenance& provenance : answers.provenance) {
    std::string& name = names[provenance.method];
    if (name.empty()) name = to_string(provenance.method);
    methods.add(std::string_view(name));
    met.add(provenance.tolerance_met);
  }
  columns.push_back(std::move(methods));
  columns.push_back(std::move(met));
}

Table solution_columns(Answers answers, const std::vector<double>& /*fixed_costs*/) {
  const bool has_optimum = !answers.regime.empty();
  Table columns;
  if (has_optimum) add_optimum(answers, columns);
  add_rule("alpha_G.", answers.alpha_g, columns);
  add_rule("alpha_ghat.", answers.alpha_ghat, columns);
  add_cycle("fixed_cycle.", answers.fixed_cycle, columns);
  add_cycle("integer_cycle.", answers.integer_cycle, columns);
  if (has_optimum) columns.emplace_back("a_min", std::move(answers.a_min));
  if (!answers.a_max.empty()) columns.emplace_back("a_max", std::move(answers.a_max));
  if (has_optimum) add_cycle_bounds("optimal.", answers.rule, columns);
  add_cycle("drivable_cycle.", answers.drivable_cycle, columns);
  return columns;
}

Table evaluation_columns(Answers answers, const std::vector<double>& /*fixed_costs*/) {
  Table columns;
  table::Column& policies = columns.emplace_back("policy", table::Type::kText);
  for (const Policy& policy : answers.policy) policies.add(std::string_view(to_string(policy)));
  add_cost("", answers.rule, columns);
  add_flags("feasible", answers.feasible, columns);
  add_method_columns(answers, columns);
  add_cycle_bounds("", answers.rule, columns);
  return columns;
}

void narrow_solve(const Texts& columns, Query& query) {
  const auto wants = [&](std::initializer_list<std::string_view> groups) {
    return std::ranges::any_of(groups, [&](std::string_view group) { return needs_group(columns, group); });
  };
  query.options.approximations = query.options.approximations && wants({"alpha_G", "alpha_ghat"});
  query.optimum = query.options.approximations || wants({"optimal", "method", "tolerance_met", "a_min"});
  query.integer_cycle = wants({"integer_cycle", "a_max"});
}

}  // namespace restock::commands
