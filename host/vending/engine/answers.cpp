#include "vending/engine/answers.hpp"

#include <cmath>

namespace restock {
namespace vending {
namespace {

constexpr std::int64_t kNoCount = -1;

std::optional<double> unless_nan(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

RuleColumns blank_rules(std::size_t count) {
  const std::vector<double> none(count, NAN);
  return {none, none, none, none, none, none, none, none, std::vector<std::int64_t>(count, kNoCount)};
}

CycleColumns blank_cycles(std::size_t count) {
  const std::vector<double> none(count, NAN);
  return {none, none, std::vector<std::uint8_t>(count)};
}

void put(double threshold, const Cost& cost, std::size_t row, RuleColumns& columns) {
  if (columns.threshold.empty()) return;
  const double exact = cost.std_error ? NAN : cost.cycle_length.value_or(NAN);
  const Bounds cycle = cost.cycle_bounds.value_or(Bounds{exact, exact});
  columns.threshold[row] = threshold;
  columns.cost_rate[row] = cost.cost_rate;
  columns.lower[row] = cost.lower;
  columns.upper[row] = cost.upper;
  columns.cycle_length[row] = cost.cycle_length.value_or(NAN);
  columns.cycle_lower[row] = cycle.lower;
  columns.cycle_upper[row] = cycle.upper;
  columns.std_error[row] = cost.std_error.value_or(NAN);
  columns.continue_states[row] =
      cost.continue_states ? static_cast<std::int64_t>(*cost.continue_states) : kNoCount;
}

void put(const FixedCycle& cycle, std::size_t row, CycleColumns& columns) {
  if (columns.cost_rate.empty()) return;
  columns.cycle_length[row] = cycle.cycle_length.value_or(NAN);
  columns.cost_rate[row] = cycle.cost_rate;
  columns.feasible[row] = cycle.feasible ? 1 : 0;
}

TriggerRule rule_at(const RuleColumns& columns, std::size_t row) {
  if (columns.threshold.empty()) return {};
  Cost cost{columns.cost_rate[row], columns.lower[row], columns.upper[row],
            unless_nan(columns.cycle_length[row])};
  cost.std_error = unless_nan(columns.std_error[row]);
  if (columns.continue_states[row] != kNoCount) cost.continue_states = columns.continue_states[row];
  if (columns.cycle_lower[row] < columns.cycle_upper[row])
    cost.cycle_bounds = {columns.cycle_lower[row], columns.cycle_upper[row]};
  return {columns.threshold[row], cost};
}

FixedCycle cycle_at(const CycleColumns& columns, std::size_t row) {
  if (columns.cost_rate.empty()) return {};
  return {unless_nan(columns.cycle_length[row]), columns.cost_rate[row], columns.feasible[row] != 0};
}

}  // namespace

Answers blank_answers(std::size_t count, const Query& query) {
  const bool solves = query.policies.empty();
  const auto rows_if = [&](bool is_asked) { return is_asked ? count : 0; };
  const std::size_t optima = rows_if(solves && query.optimum);
  const std::size_t approximations = query.options.approximations ? optima : 0;
  const std::size_t integers = rows_if(solves && query.integer_cycle);
  return {.stage = std::vector<Stage>(count, Stage::kOpen),
          .failure = std::vector<std::exception_ptr>(count),
          .provenance = std::vector<Provenance>(count),
          .rule = blank_rules(solves ? optima : count),
          .regime = std::vector<Regime>(optima),
          .alpha_g = blank_rules(approximations),
          .alpha_ghat = blank_rules(approximations),
          .fixed_cycle = blank_cycles(rows_if(solves)),
          .drivable_cycle = blank_cycles(rows_if(solves)),
          .integer_cycle = blank_cycles(integers),
          .a_min = std::vector<double>(optima, NAN),
          .a_max = std::vector<double>(integers, NAN),
          .policy = std::vector<Policy>(rows_if(!solves)),
          .feasible = std::vector<std::uint8_t>(rows_if(!solves))};
}

void store(Solution solution, std::size_t row, Answers& answers) {
  answers.stage[row] = Stage::kDone;
  answers.provenance[row] = std::move(solution.provenance);
  put(solution.optimal.threshold, solution.optimal.cost, row, answers.rule);
  put(solution.alpha_g.threshold, solution.alpha_g.cost, row, answers.alpha_g);
  put(solution.alpha_ghat.threshold, solution.alpha_ghat.cost, row, answers.alpha_ghat);
  put(solution.fixed_cycle, row, answers.fixed_cycle);
  put(solution.drivable_cycle, row, answers.drivable_cycle);
  put(solution.integer_cycle, row, answers.integer_cycle);
  if (!answers.a_max.empty()) answers.a_max[row] = solution.a_max.value_or(NAN);
  if (answers.regime.empty()) return;
  answers.regime[row] = solution.regime;
  answers.a_min[row] = solution.a_min;
}

void store(Evaluation evaluation, std::size_t row, Answers& answers) {
  const bool is_trigger = evaluation.policy.kind == Policy::Kind::kTrigger;
  put(is_trigger ? evaluation.policy.value : NAN, evaluation.cost, row, answers.rule);
  answers.stage[row] = Stage::kDone;
  answers.provenance[row] = std::move(evaluation.provenance);
  answers.policy[row] = std::move(evaluation.policy);
  answers.feasible[row] = evaluation.feasible ? 1 : 0;
}

void store_failure(std::size_t row, Answers& answers) {
  answers.failure[row] = std::current_exception();
  const TriggerRule rule{NAN, {NAN, NAN, NAN}};
  const FixedCycle cycle{std::nullopt, NAN, false};
  if (answers.policy.empty()) {
    store(Solution{{}, rule, rule, rule, cycle, cycle, NAN, std::nullopt, {}, true, cycle}, row, answers);
  } else {
    store(Evaluation{{}, rule.cost, false}, row, answers);
  }
}

}  // namespace vending

Solution solution_at(const Answers& answers, std::size_t row) {
  if (answers.failure.at(row)) std::rethrow_exception(answers.failure[row]);
  if (!answers.policy.empty())
    throw InputError("these answers are evaluations of policies, and not solutions");
  const bool has_optimum = !answers.regime.empty();
  return {.regime = has_optimum ? answers.regime[row] : Regime::kTrigger,
          .optimal = vending::rule_at(answers.rule, row),
          .alpha_g = vending::rule_at(answers.alpha_g, row),
          .alpha_ghat = vending::rule_at(answers.alpha_ghat, row),
          .fixed_cycle = vending::cycle_at(answers.fixed_cycle, row),
          .integer_cycle = vending::cycle_at(answers.integer_cycle, row),
          .a_min = has_optimum ? answers.a_min[row] : 0,
          .a_max = answers.a_max.empty() ? std::nullopt : vending::unless_nan(answers.a_max[row]),
          .provenance = answers.provenance[row],
          .has_approximations = !answers.alpha_g.threshold.empty(),
          .drivable_cycle = vending::cycle_at(answers.drivable_cycle, row)};
}

Evaluation evaluation_at(const Answers& answers, std::size_t row) {
  if (answers.failure.at(row)) std::rethrow_exception(answers.failure[row]);
  if (answers.policy.empty())
    throw InputError("these answers are solutions, and not evaluations of policies");
  return {answers.policy[row], vending::rule_at(answers.rule, row).cost, answers.feasible[row] != 0,
          answers.provenance[row]};
}

Answers answers_of(const Solution& solution) {
  Answers answers = vending::blank_answers(1, {{.approximations = solution.has_approximations}});
  vending::store(solution, 0, answers);
  return answers;
}

Answers answers_of(const Evaluation& evaluation) {
  Answers answers = vending::blank_answers(1, {.policies = {evaluation.policy}});
  vending::store(evaluation, 0, answers);
  return answers;
}

}  // namespace restock
