#include "vending/exact/linear_program.hpp"

#include <fmt/core.h>

#include "core/remedies.hpp"
#include "restock/error.hpp"
#include "runtime/placement.hpp"

#if RESTOCK_WITH_CLP
#include <ClpEventHandler.hpp>
#include <ClpSimplex.hpp>
#endif

namespace restock::vending {
namespace {

constexpr double kMostStates = 100'000;

/// Demands from 0 to the floor; without one, to empty, which further demand then does not leave.
int level_count(const ModelItem& item) { return (item.limit == kNoLimit ? item.slots : item.limit) + 1; }

}  // namespace

void check_linear_program(const Model& model) {
  if (RESTOCK_WITH_CLP == 0)
    throw InputError("this build has no Clp, which the lp method needs",
                     {remedy::use(Setting::kMethod, "auto")});
  if (model.review > 0 || model.has_deadline())
    throw InputError("the lp method does not cover reviews or a longest cycle",
                     {remedy::use(Setting::kMethod, "auto")});
  if (model.has_batches)
    throw InputError("the lp method does not cover batch demand", {remedy::use(Setting::kMethod, "lattice")});
  double states = 1;
  for (const ModelItem& item : model.items) states *= level_count(item);
  if (states > kMostStates) {
    throw LimitError(
        fmt::format("the lp method takes up to {} states, and this site has {:.3g}", kMostStates, states),
        {remedy::use(Setting::kMethod, "split"), remedy::use(Setting::kMethod, "lattice")});
  }
}

#if RESTOCK_WITH_CLP

namespace {

/// Sparse columns. Row m balances state m; the last row says that all time adds up to one.
struct Columns {
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> rows;
  std::vector<double> values;
  std::vector<double> costs;
  std::vector<int> first_basis;  ///< For each state, the column of the first rule's action.

  void add(int row, double value) {
    if (value == 0) return;
    rows.push_back(row);
    values.push_back(value);
  }

  void close(double cost) {
    starts.push_back(static_cast<CoinBigIndex>(rows.size()));
    costs.push_back(cost);
  }
};

Columns build_columns(const Model& model, int states, double first_threshold) {
  std::vector<std::vector<double>> shortage_costs;
  for (const ModelItem& item : model.items) {
    shortage_costs.emplace_back();
    for (int k = 0; k < level_count(item); ++k) {
      shortage_costs.back().push_back(item.stockout_cost *
                                      item.demand.shortage(model.lead_time, item.slots - k));
    }
  }
  Columns columns;
  for (int state = 0; state < states; ++state) {
    double stopping_cost = model.fixed_cost;
    double lost_while_empty = 0;
    double leaving = 0;
    double risk = 0;
    bool must_stop = false;
    std::vector<std::pair<int, double>> moves;
    std::size_t stride = 1;
    for (std::size_t j = 0; j < model.items.size(); ++j) {
      const ModelItem& item = model.items[j];
      const auto demanded = static_cast<int>(state / stride % level_count(item));
      const double share = item.demand.rate() / model.customer_rate;
      stopping_cost += shortage_costs[j][demanded];
      risk += item.fee(demanded);
      must_stop = must_stop || demanded == item.limit;
      if (demanded + 1 == level_count(item)) {
        lost_while_empty += share * item.stockout_cost;
      } else {
        leaving += share;
        moves.emplace_back(state + static_cast<int>(stride), -share);
      }
      stride *= level_count(item);
    }
    const bool waits = !must_stop && leaving > 0 && risk <= with_ties(first_threshold);
    columns.first_basis.push_back(static_cast<int>(columns.costs.size()) + (waits ? 1 : 0));
    // z: stop, and start again from the full site.
    if (state > 0) {
      columns.add(0, -1);
      columns.add(state, 1);
    }
    columns.add(states, model.lead_time * model.customer_rate);
    columns.close(stopping_cost);
    if (must_stop) continue;
    columns.add(state, leaving);  // y: continue.
    for (const auto& [next, value] : moves) columns.add(next, value);
    columns.add(states, 1);
    columns.close(lost_while_empty);
  }
  return columns;
}

class StopWhenAsked final : public ClpEventHandler {
 public:
  explicit StopWhenAsked(const Context& context) : context_(&context) {}
  int event(Event kind) override {
    return kind == endOfIteration && context_->progress && !context_->progress(std::nullopt) ? 0 : -1;
  }
  ClpEventHandler* clone() const override { return new StopWhenAsked(*this); }

 private:
  const Context* context_;
};

}  // namespace

double solve_linear_program(const Model& model, double first_threshold, const Context& context) {
  int states = 1;
  for (const ModelItem& item : model.items) states *= level_count(item);
  Columns columns = build_columns(model, states, first_threshold);
  // Clp's tolerances are absolute, so costs are in units of G(Q), and the flows are scaled up.
  constexpr double kTotalFlow = 1e4;
  for (double& cost : columns.costs) cost /= model.full_cost();
  std::vector<double> sides(states + 1, 0.0);
  sides.back() = kTotalFlow;

  ClpSimplex simplex;
  simplex.setLogLevel(0);
  simplex.loadProblem(static_cast<int>(columns.costs.size()), states + 1, columns.starts.data(),
                      columns.rows.data(), columns.values.data(), nullptr, nullptr, columns.costs.data(),
                      sides.data(), sides.data());
  simplex.setPrimalTolerance(1e-9);
  simplex.setDualTolerance(1e-10);
  const StopWhenAsked handler(context);
  simplex.passInEventHandler(&handler);
  // From nothing, the simplex method needs minutes for five items. From a rule's basis it only has to prove
  // that rule the best, or improve on it. The balances depend on each other, so one slack is basic too.
  simplex.createStatus();
  for (int row = 1; row <= states; ++row) simplex.setRowStatus(row, ClpSimplex::isFixed);
  for (const int column : columns.first_basis) simplex.setColumnStatus(column, ClpSimplex::basic);
  simplex.primal();
  constexpr int kStoppedByHandler = 5;
  if (simplex.status() == kStoppedByHandler) throw Cancelled();
  if (!simplex.isProvenOptimal()) {
    throw LimitError(fmt::format("Clp did not reach an optimum (status {})", simplex.status()),
                     {remedy::use(Setting::kMethod, "auto")});
  }
  return simplex.objectiveValue() / kTotalFlow * model.full_cost() * model.customer_rate;
}

#else

double solve_linear_program(const Model& model, double /*first_threshold*/, const Context& /*context*/) {
  check_linear_program(model);
  return 0;
}

#endif

}  // namespace restock::vending
