// H(α) has the transform ∫ Π factor(item, s, t) dt / s², as in kernels/transform/. Leaving one item out of
// the product, and putting in its factor with a slot more or less, prices that slot. The product of the
// others is that of the items before times that of the items after, so all items cost one pass, and no factor
// is divided by.
#include "vending/allocate/slot_values.hpp"

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "core/flush_denormals.hpp"
#include "vending/survival.hpp"

namespace restock::vending {
namespace {

constexpr int kFrequencies = 32;
constexpr int kNodes = 16;

using Complex = std::complex<double>;
using Spectrum = std::array<Complex, kFrequencies>;

/// Plain, since the library's product tests for infinities.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// The points s = tilt + i·m·spacing, and the weights that turn a transform there into E(span − X)⁺.
struct Inversion {
  /// `reach` is the span, plus the most by which one more slot lowers a rise. The period clears that by 7
  /// blurs; aliasing is then exp(−7), and the series is cut 6 deviations out.
  Inversion(double span, double reach)
      : period(1.3 * reach), tilt(7 / period), spacing(2 * std::numbers::pi / period) {
    const double blur = reach / 25;
    for (int m = 0; m < kFrequencies; ++m) {
      const Complex s(tilt, m * spacing);
      const Complex half_square = blur * blur / 2 * s * s;
      weights[m] =
          (m == 0 ? 1.0 : 2.0) / period * std::exp(s * span + half_square) * (1.0 - half_square) / (s * s);
    }
  }

  double period;
  double tilt;
  double spacing;
  Spectrum weights;
};

/// An item's factor with a slot more, as it is, and with a slot less. The model's item has the slot more, so
/// these start 0, 1 and 2 rungs down.
using Factors = std::array<Spectrum, 3>;

/// first·turnᵐ. Doubling the list makes its products independent, where one after another each would wait.
Spectrum powers_of(Complex turn, double first) {
  Spectrum powers;
  powers[0] = first;
  for (int known = 1; known < kFrequencies; known *= 2, turn = times(turn, turn)) {
    for (int m = 0; m < known; ++m) powers[known + m] = times(powers[m], turn);
  }
  return powers;
}

Factors factors_of(const ModelItem& item, double time, const Inversion& inversion) {
  demand::Window law;
  item.demand.capped(time, item.limit == kNoLimit ? item.slots : item.limit, 1e-10, law);
  Factors factors{};
  for (int rung = law.first; rung < std::min(law.end() + 2, item.limit); ++rung) {
    const double rise = item.fee(rung) - item.fee(1);
    if (rise > inversion.period) break;
    std::array<double, 3> masses{};
    for (int lower = 0; lower < 3; ++lower) {
      if (rung - lower >= law.first && rung - lower < law.end())
        masses[lower] = law.mass[rung - lower - law.first];
    }
    const Spectrum terms =
        powers_of(std::polar(1.0, -inversion.spacing * rise), std::exp(-inversion.tilt * rise));
    for (int lower = 0; lower < 3; ++lower) {
      for (int m = 0; m < kFrequencies; ++m) factors[lower][m] += masses[lower] * terms[m];
    }
  }
  return factors;
}

/// The changes in E(span − X)⁺ at one time.
std::vector<SlotValue> changes_at(const Model& model, double time, const Inversion& inversion) {
  const kernels::FlushDenormals flush;
  const std::size_t count = model.items.size();
  std::vector<Factors> factors(count);
  std::vector<Spectrum> after(count + 1, inversion.weights);
  for (std::size_t j = count; j-- > 0;) {
    factors[j] = factors_of(model.items[j], time, inversion);
    for (int m = 0; m < kFrequencies; ++m) after[j][m] = times(factors[j][1][m], after[j + 1][m]);
  }
  std::vector<SlotValue> changes(count);
  Spectrum before;
  before.fill(1);
  for (std::size_t j = 0; j < count; ++j) {
    const auto& [more, same, less] = factors[j];
    for (int m = 0; m < kFrequencies; ++m) {
      const Complex others = times(before[m], after[j + 1][m]);
      changes[j].one_more += times(others, more[m] - same[m]).real();
      changes[j].one_less += times(others, less[m] - same[m]).real();
      before[m] = times(before[m], same[m]);
    }
  }
  return changes;
}

}  // namespace

std::vector<SlotValue> slot_values(const Site& site, double alpha, const kernels::Executor& executor) {
  Site larger = site;
  larger.review.reset();  // Watching all the time ranks the slots alike.
  for (Item& item : larger.items) item.slots = std::min(item.slots + 1, kMostSlotsPerItem);
  const Model model(larger);
  double span = alpha;
  double relief = 1e-6 * alpha;
  for (const ModelItem& item : model.items) {
    span -= item.fee(1);
    relief = std::max(relief, item.fee(1) - item.fee(0));
  }
  const Inversion inversion(std::max(span, -relief), std::max(span, 0.0) + relief);
  const double horizon =
      model.never_calls(alpha) ? HUGE_VAL : Survival(model, std::max(0.0, model.span(alpha))).horizon(1e-3);
  const double step = std::min(horizon, model.longest_wait) / kNodes;
  std::vector<std::vector<SlotValue>> nodes(kNodes);
  executor.for_each(kNodes, [&](std::size_t node) {
    nodes[node] = changes_at(model, (static_cast<double>(node) + 0.5) * step, inversion);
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
