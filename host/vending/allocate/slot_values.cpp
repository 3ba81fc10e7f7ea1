#include "vending/allocate/slot_values.hpp"

#include <array>
#include <cmath>

#include "core/flush_denormals.hpp"
#include "vending/survival.hpp"

namespace restock::vending {
namespace {

constexpr int kCells = 96;
constexpr int kNodes = 40;

using Row = std::array<double, kCells>;

/// An item with one slot more than it has, so that its fees cover all three cases.
struct Ladder {
  const ModelItem* item;
  double per_cell;

  /// The chance of each shift, when the item starts `lower` rungs down.
  Row shifts(const demand::Window& law, int lower) const {
    Row mass{};
    for (int k = law.first; k < law.end() && k + lower < item->limit; ++k) {
      const double position = item->fee(k + lower) * per_cell;
      if (position >= kCells - 1) break;
      const int below = static_cast<int>(position);
      mass[below] += law.mass[k - law.first] * (below + 1 - position);
      mass[below + 1] += law.mass[k - law.first] * (position - below);
    }
    return mass;
  }
};

/// E(α − X)⁺ with each item changed in turn. The items before it give a law, and those after it a payoff; the
/// item's own shifts join the two, so all of them cost three passes and not one pass each.
std::vector<SlotValue> changes_at(const std::vector<Ladder>& ladders, double time, double alpha) {
  const kernels::FlushDenormals flush;
  std::vector<demand::Window> laws(ladders.size());
  std::vector<Row> payoffs(ladders.size() + 1, Row{});
  for (int cell = 0; cell < kCells; ++cell)
    payoffs.back()[cell] = std::max(0.0, alpha - cell / ladders[0].per_cell);
  for (std::size_t j = ladders.size(); j-- > 0;) {
    const ModelItem& item = *ladders[j].item;
    item.demand.capped(time, item.limit == kNoLimit ? item.slots : item.limit, 1e-10, laws[j]);
    const Row shifts = ladders[j].shifts(laws[j], 1);
    for (int shift = 0; shift < kCells; ++shift) {
      if (shifts[shift] == 0) continue;
      for (int cell = 0; cell + shift < kCells; ++cell)
        payoffs[j][cell] += shifts[shift] * payoffs[j + 1][cell + shift];
    }
  }
  std::vector<SlotValue> changes(ladders.size());
  Row before{1.0};
  for (std::size_t j = 0; j < ladders.size(); ++j) {
    const std::array<Row, 3> shifts{ladders[j].shifts(laws[j], 0), ladders[j].shifts(laws[j], 1),
                                    ladders[j].shifts(laws[j], 2)};
    Row next{};
    for (int shift = 0; shift < kCells; ++shift) {
      if (shifts[0][shift] + shifts[1][shift] + shifts[2][shift] == 0) continue;
      double payoff = 0;
      for (int cell = 0; cell + shift < kCells; ++cell) payoff += before[cell] * payoffs[j + 1][cell + shift];
      for (int cell = 0; cell + shift < kCells; ++cell) next[cell + shift] += shifts[1][shift] * before[cell];
      changes[j].one_more += (shifts[0][shift] - shifts[1][shift]) * payoff;
      changes[j].one_less += (shifts[2][shift] - shifts[1][shift]) * payoff;
    }
    before = next;
  }
  return changes;
}

}  // namespace

std::vector<SlotValue> slot_values(const Site& site, double alpha, const kernels::Executor& executor) {
  Site larger = site;
  for (Item& item : larger.items) item.slots = std::min(item.slots + 1, kMostSlotsPerItem);
  const Model model(larger);
  std::vector<Ladder> ladders;
  for (const ModelItem& item : model.items) ladders.push_back({&item, (kCells - 2) / alpha});
  const double step = Survival(model, std::max(0.0, model.span(alpha))).horizon(1e-3) / kNodes;
  std::vector<std::vector<SlotValue>> nodes(kNodes);
  executor.for_each(kNodes, [&](std::size_t node) {
    nodes[node] = changes_at(ladders, (static_cast<double>(node) + 0.5) * step, alpha);
  });

  std::vector<SlotValue> values(site.items.size());
  for (std::size_t j = 0; j < model.items.size(); ++j) {
    const ModelItem& item = model.items[j];
    const auto shortage = [&](int lower) {
      return item.stockout_cost * item.demand.shortage(site.lead_time, item.slots - lower);
    };
    SlotValue& value = values[item.index] = {shortage(0) - shortage(1), shortage(2) - shortage(1)};
    for (const std::vector<SlotValue>& node : nodes)
      value = {value.one_more - step * node[j].one_more, value.one_less - step * node[j].one_less};
  }
  return values;
}

}  // namespace restock::vending
