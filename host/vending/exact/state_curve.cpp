#include "vending/exact/state_curve.hpp"

#include <map>

#include "core/sound_answer.hpp"

namespace restock::vending {
namespace {

class StateCurve final : public CostCurve {
 public:
  StateCurve(const Model& model, StatePlan plan, Method method, const kernels::Executor& executor)
      : model_(model),
        plan_(std::move(plan)),
        backend_(runtime::backend_of(executor)),
        sets_(method == Method::kSplit ? kernels::split(plan_.halves(executor), executor)
                                       : std::unique_ptr<kernels::ContinueSets>(
                                             kernels::enumerate(plan_.whole(executor), executor))) {}

  Cost rule(double threshold) override {
    const double span = std::clamp(model_.span(threshold), 0.0, plan_.span());
    const auto [known, is_new] = known_.try_emplace(span);
    if (is_new) known->second = sets_->up_to(span);
    const kernels::ContinueSet& set = known->second;
    const double waiting = set.sums.visits / plan_.customer_rate();
    const double length = model_.lead_time + waiting;
    const double cost =
        (model_.full_cost() + model_.full_risk * waiting + set.sums.rises / plan_.customer_rate()) / length;
    kernels::require_number(cost);
    const double error = plan_.relative_error() * std::max(cost, model_.full_risk + span);
    Cost result{cost, std::max(0.0, cost - error), cost + error, length};
    if (plan_.lists_all(span)) result.continue_states = set.states;
    return result;
  }

  // After one step the threshold is some rule's cost, so at least α*; from there it falls until it is its own
  // cost.
  std::optional<Cost> optimum(double start) override {
    double threshold = rule(start).cost_rate;
    while (true) {
      const Cost cost = rule(threshold);
      if (cost.cost_rate >= threshold * (1 - 1e-15)) {
        if (model_.span(cost.lower) > plan_.span()) return std::nullopt;
        return cost;
      }
      threshold = cost.cost_rate;
    }
  }

  Backend backend() const override { return backend_; }

 private:
  const Model& model_;
  StatePlan plan_;
  Backend backend_;
  std::unique_ptr<kernels::ContinueSets> sets_;
  std::map<double, kernels::ContinueSet> known_;
};

}  // namespace

std::unique_ptr<CostCurve> make_state_curve(const Model& model, StatePlan plan, Method method,
                                            const kernels::Executor& executor) {
  return std::make_unique<StateCurve>(model, std::move(plan), method, executor);
}

}  // namespace restock::vending
