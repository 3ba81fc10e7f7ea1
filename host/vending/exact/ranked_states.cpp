// Algorithm 1, row by row.
#include "restock/error.hpp"
#include "restock/solve.hpp"
#include "vending/engine/methods.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/fixed_cycle.hpp"

namespace restock {
namespace {

constexpr std::size_t kRowsPerCopy = 1 << 16;

void write_rows(const Site& site, const vending::Model& model, const vending::StatePlan& plan,
                const kernels::StateView& space, const kernels::RankedStates& ranked, std::size_t continuing,
                const std::function<void(const RankedState&)>& row, const Context& context) {
  RankedState state{.cycle_cost = model.full_cost(), .cycle_length = model.lead_time};
  for (const Item& item : site.items) state.levels.push_back(item.slots);
  const std::size_t count = std::min(continuing + 1, ranked.size());
  for (std::size_t first = 0; first < count; first += kRowsPerCopy) {
    report_progress(context, static_cast<double>(first) / static_cast<double>(count));
    std::size_t rank = first;
    for (const kernels::State& listed : ranked.states(first, std::min(kRowsPerCopy, count - first))) {
      for (int i = 0; i < space.items; ++i) {
        const vending::ModelItem& item = *plan.rungs()[i].item;
        state.levels[item.index] = item.slots - static_cast<int>(space.rung(i, listed.code));
      }
      state.ghat = model.full_risk + listed.rise;
      state.visit_probability = space.visit(listed.code).probability;
      state.cycle_cost += state.ghat * state.visit_probability / model.customer_rate;
      state.cycle_length += state.visit_probability / model.customer_rate;
      state.cost_rate = state.cycle_cost / state.cycle_length;
      state.continues = rank++ < continuing;
      row(state);
    }
  }
}

}  // namespace

bool rank_states(const Site& site, const std::function<void(const RankedState&)>& row,
                 const Context& context) {
  check_context(context);
  const vending::Model model(site);
  const SolveOptions options{Method::kEnumerate};
  const vending::Optimum optimum =
      vending::find_optimum(model, vending::best_cycle(model), {}, options, context);
  if (!optimum.rule.cost.cycle_length || model.items.empty()) {
    throw InputError("no visit pays on this site, so every state continues and there is no table to rank");
  }
  const double threshold = optimum.rule.threshold;
  const double span = vending::regime_of(model) == Regime::kAlways ? -1.0 : model.span(threshold);
  // The cap rises until it takes in a state that calls.
  const double highest = model.has_limit ? model.empty_risk : kernels::highest_calling_threshold(model);
  for (double cap = std::max(threshold, model.full_risk);;) {
    cap = std::max(threshold, std::min(highest, 1.05 * cap + 1e-4 * highest));
    const vending::OtherMethods choice(model, cap, options, context,
                                       vending::OtherMethods::Purpose::kEveryState);
    const kernels::Executor executor = runtime::place(context, choice.demands(Method::kEnumerate));
    const kernels::StateSpace space = choice.plan().whole(executor);
    const auto ranked = kernels::enumerate(space, executor);
    const std::size_t continuing = span < 0 ? 0 : ranked->up_to(span).states;
    if (continuing == ranked->size() && cap < highest) continue;
    write_rows(site, model, choice.plan(), space.view(), *ranked, continuing, row, context);
    return !choice.plan().lists_all(span);
  }
}

}  // namespace restock
