#include "joint/item_cycle.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/host_device.hpp"

namespace restock::joint {

ItemCycle::ItemCycle(const ModelItem& item, double decay, std::vector<double> stays)
    : item_(item),
      decay_(decay),
      stays_(std::move(stays)),
      times_beyond_(stays_.size() + 1, 0.0),
      units_beyond_(stays_.size() + 1, 0.0) {
  for (std::size_t d = stays_.size(); d-- > 0;) {
    times_beyond_[d] = times_beyond_[d + 1] + stays_[d];
    units_beyond_[d] = units_beyond_[d + 1] + static_cast<double>(d) * stays_[d];
  }
  constexpr int kLeastSteadyStays = 256;  // A short sum has more digits than a difference of long ones.
  const auto steady =
      std::ranges::find_if(stays_, [&](double stay) { return stay != stays_[0]; }) - stays_.begin();
  if (steady >= kLeastSteadyStays) steady_stays_ = static_cast<int>(steady);
}

ItemCycle ItemCycle::ending_at(const ModelItem& item, double decay, const demand::Window& law,
                               double weight) {
  std::vector<double> stays(law.end());
  for (int d = 0; d < law.end(); ++d) {
    const double net = (d == 0 ? 1 : 0) - (d >= law.first ? weight * law.mass[d - law.first] : 0);
    stays[d] = std::max(0.0, item.step_time * net +
                                 item.step_discount * item.demand.size_chances().convolve(stays.data(), d));
  }
  if (stays[0] == 0) stays[0] = kNegligible * item.step_time;  // Its demand in a cycle is lost in rounding.
  return {item, decay, std::move(stays)};
}

// Where G is a straight line, the sum needs only the moments of m; and where m is steady, only the sums of G.
double ItemCycle::cost(int level) const {
  const CostCurve& curve = item_.cost;
  const int count = static_cast<int>(stays_.size());
  const int first = std::clamp(level - curve.high(), 0, count);
  const int end = std::clamp(level - curve.low, first, count);
  const int steady = std::clamp(steady_stays_, first, end);
  const int place = level - curve.low;
  double sum =
      first < steady ? stays_[0] * (curve.sums[place - first + 1] - curve.sums[place - steady + 1]) : 0;
  if (steady < end) {
    sum = std::transform_reduce(stays_.begin() + steady, stays_.begin() + end,
                                std::reverse_iterator(curve.table.begin() + (place - steady + 1)), sum);
  }
  sum += (time() - times_beyond_[first]) * (curve.table.back() + curve.stock_slope * (level - curve.high())) -
         curve.stock_slope * (units_beyond_[0] - units_beyond_[first]);
  return sum + times_beyond_[end] * (curve.table.front() + curve.backlog_slope * (curve.low - level)) +
         curve.backlog_slope * units_beyond_[end];
}

// Demand only lowers the position, so that level is no lower than G's cheapest.
int ItemCycle::cheapest_level(double surcharge) const {
  const int least = item_.cost.cheapest;
  return least + kernels::count_leading(static_cast<int>(stays_.size()), [&](int above) {
           return cost(least + above + 1) + surcharge * time() < cost(least + above);
         });
}

void ItemCycle::extend_ends(int count) {
  constexpr double kRounding = 4e-15;
  const demand::Window& step = item_.step_demand;
  const int stays = static_cast<int>(stays_.size());
  for (; known_ends_ < std::min(count, stays + step.end()); ++known_ends_) {
    const int d = known_ends_;
    double entering = 0;
    for (int k = std::max(step.first, d - stays + 1); k <= std::min(d, step.end() - 1); ++k)
      entering += step.mass[k - step.first] * stays_[d - k];
    const double end = (item_.step_discount * entering - (d < stays ? stays_[d] : 0)) / item_.step_time;
    if (end > kNegligible && end * item_.step_time > kRounding * entering) ends_.emplace_back(d, end);
  }
}

std::vector<ItemCycle::Passage> ItemCycle::passages(int reorder_point, int top) {
  constexpr double kMostTerms = 1e10;
  require_span(1.0 * top - reorder_point);
  const int count = top - reorder_point;
  extend_ends(count);
  if (count * static_cast<double>(ends_.size()) > kMostTerms) require_span(HUGE_VAL);
  const double no_demand = item_.step_demand.first == 0 ? item_.step_demand.mass[0] : 0;
  const double moves = stays_[0] * (1 - item_.step_discount * no_demand) / item_.step_time;  // 1 − φ(0)
  std::vector<Passage> rows(count);
  for (int i = 0; i < count; ++i) {
    Passage sum{cost(reorder_point + 1 + i), time()};
    for (const auto& [d, chance] : ends_) {
      if (d > i) break;
      sum = {sum.cost + chance * rows[i - d].cost, sum.time + chance * rows[i - d].time};
    }
    rows[i] = {sum.cost / moves, sum.time / moves};
  }
  return rows;
}

// A start above the reorder point first has its own passage, at another rate than the rest.
ItemRule ItemCycle::rule_of(const std::vector<Passage>& passages, int reorder_point, int order_up_to,
                            double setup_cost) const {
  const Passage& cycle = passages[order_up_to - reorder_point - 1];
  const double rate = (setup_cost + cycle.cost) / cycle.time;
  const Passage start = decay_ > 0 && reorder_point < 0 ? passages[-reorder_point - 1] : Passage();
  return {order_up_to, reorder_point, rate + decay_ * (start.cost - rate * start.time), cycle.time, rate};
}

ItemRule ItemCycle::evaluate(int reorder_point, int order_up_to, double setup_cost) {
  return rule_of(passages(reorder_point, order_up_to), reorder_point, order_up_to, setup_cost);
}

// Policy iteration. At a cost rate g it pays to wait wherever Ĝ is below g times the cycle's time,
// and the best S is such a level too. A backlog that costs nothing to keep is ended at −1.
ItemRule ItemCycle::optimise(double setup_cost, const ItemRule* near) {
  const int cheapest = cheapest_level();
  if (setup_cost == 0) return evaluate(cheapest - 1, cheapest, 0);
  const CostCurve& curve = item_.cost;
  const double quantity = item_.rate() * std::sqrt(setup_cost / item_.cycle_slope());
  require_span(quantity);
  const double backlogged =
      curve.is_flat() ? 0 : quantity * (1 - 2 * item_.cycle_slope() / item_.rate() / curve.stock_slope);
  int reorder_point =
      std::min(cheapest - 1, near != nullptr ? near->reorder_point : cheapest - static_cast<int>(backlogged));
  int top = std::max(
      cheapest, near != nullptr ? near->order_up_to : cheapest + static_cast<int>(quantity - backlogged));
  ItemRule best{.level_cost = HUGE_VAL};
  for (bool has_whole_range = false;; has_whole_range = true) {
    const std::vector<Passage> rows = passages(reorder_point, top);
    ItemRule found{.level_cost = HUGE_VAL};
    for (int level = cheapest; level <= top; ++level) {
      const ItemRule rule = rule_of(rows, reorder_point, level, setup_cost);
      if (rule.level_cost < found.level_cost) found = rule;
    }
    if (!(found.level_cost < best.level_cost) && best.reorder_point != reorder_point) return best;
    best = found;
    const auto pays = [&](int level) { return cost(level) < best.level_cost * time(); };
    const int most = static_cast<int>(kMostPositions) + 1;
    const int below = kernels::count_leading(curve.is_flat() ? cheapest : most,
                                             [&](int k) { return pays(cheapest - 1 - k); });
    if (has_whole_range && reorder_point == cheapest - 1 - below) return best;
    reorder_point = cheapest - 1 - below;
    top = cheapest + kernels::count_leading(most, [&](int k) { return pays(cheapest + 1 + k); });
  }
}

}  // namespace restock::joint
