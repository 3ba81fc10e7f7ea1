#include "vending/exact/occupation.hpp"

#include <cmath>

#include "lattice/lattice.hpp"
#include "vending/survival.hpp"

namespace restock::vending {
namespace {

/// The lattice reaches past the span, for the mass that rounding carries over it and for slopes at its end.
constexpr double kHeadroom = 1.0625;
constexpr double kPreferredBytes = 24e6;
constexpr double kPreferredGpuBytes = 512e6;

/// Turns each item's law at a given time into the taps of the two chains.
class ChainBuilder {
 public:
  ChainBuilder(const Model& model, int cells, double cell_width) : per_width_(1 / cell_width) {
    for (const ModelItem& item : model.items) {
      if (!item.matters()) continue;
      const int limit = item.limit_within(cells * cell_width);
      terms_.push_back({&item, limit});
      levels_ += limit == kNoLimit ? item.slots + 1 : limit;
    }
    // Small steps first: the law then stays narrow for longest.
    std::stable_sort(terms_.begin(), terms_.end(), [](const Term& a, const Term& b) {
      return a.item->rise(a.limit - 1) < b.item->rise(b.limit - 1);
    });
  }

  double levels() const { return levels_; }

  kernels::NodeChains operator()(double time, double negligible) const {
    kernels::NodeChains chains;
    chains.spread.taps.reserve(12 * terms_.size());
    chains.rounded.taps.reserve(8 * terms_.size());
    demand::Window law;
    for (const auto& [item, limit] : terms_) {
      item->demand.capped(time, limit == kNoLimit ? item->slots : limit, negligible, law);
      const std::size_t spread_first = chains.spread.taps.size();
      const std::size_t rounded_first = chains.rounded.taps.size();
      for (int demanded = law.first; demanded < std::min(law.end(), limit); ++demanded) {
        const double mass = law.mass[demanded - law.first];
        const double rise = item->rise(demanded);
        const double position = rise * per_width_;
        const int below = static_cast<int>(position);
        const double above = position - below;
        add(chains.spread.taps, spread_first, {mass * (1 - above), 0, below});
        if (above > 0) add(chains.spread.taps, spread_first, {mass * above, 0, below + 1});
        add(chains.rounded.taps, rounded_first, {mass, mass * rise, above < 0.5 ? below : below + 1});
      }
      for (kernels::TapChain* chain : {&chains.spread, &chains.rounded}) {
        chain->ends.push_back(static_cast<std::uint32_t>(chain->taps.size()));
      }
    }
    return chains;
  }

 private:
  struct Term {
    const ModelItem* item;
    int limit;
  };

  /// Fees never fall, so only the term's last two taps can have the same shift.
  static void add(std::vector<kernels::Tap>& taps, std::size_t first, const kernels::Tap& tap) {
    for (std::size_t i = taps.size(); i > first && taps[i - 1].shift >= tap.shift; --i) {
      if (taps[i - 1].shift == tap.shift) {
        taps[i - 1].mass += tap.mass;
        taps[i - 1].moment += tap.moment;
        return;
      }
    }
    taps.push_back(tap);
  }

  std::vector<Term> terms_;
  double per_width_;
  double levels_ = 0;
};

/// The largest errors that `rows` of errors cause, over all rises: in H, and in the time up to the rise.
numerics::Errors lattice_norms(const std::vector<double>& rows, int cells, double cell_width) {
  numerics::Errors worst{};
  double spread_time = 0;
  double spread_surplus = 0;
  double rounded_time = 0;
  double rounded_moment = 0;
  for (int cell = 0; cell < cells; ++cell) {
    spread_time += rows[cell];
    spread_surplus += spread_time * cell_width;
    rounded_time += rows[cells + cell];
    rounded_moment += rows[2 * cells + cell];
    const double rounded_surplus = (cell + 1) * cell_width * rounded_time - rounded_moment;
    worst[0] = std::max({worst[0], std::abs(spread_surplus), std::abs(rounded_surplus)});
    worst[1] = std::max({worst[1], std::abs(spread_time), std::abs(rounded_time)});
  }
  return worst;
}

}  // namespace

double lattice_levels(const Model& model, double span) {
  double levels = 0;
  for (const ModelItem& item : model.items) {
    if (item.matters()) levels += std::min(item.limit_within(span), item.slots + 1);
  }
  return levels;
}

double lattice_bytes(const Model& model, const LatticePlan& plan, const kernels::Executor& executor,
                     double nodes) {
  const double law = 8.0 * kernels::kLatticeRows * plan.cells;
  const double taps = 3.0 * sizeof(kernels::Tap) * lattice_levels(model, plan.span * kHeadroom);
  const double running = executor.device ? nodes : std::min<double>(nodes, executor.threads);
  return (6 + nodes) * law + running * (law + taps);
}

Occupation occupy(const Model& model, const LatticePlan& plan, const Occupation* coarser,
                  const kernels::Executor& executor, double memory_budget) {
  Occupation result;
  const int cells = plan.cells;
  result.cell_width = plan.span * kHeadroom / (cells - 1);
  result.horizon = coarser != nullptr ? coarser->horizon : Survival(model, plan.span).horizon(plan.cut_share);
  const ChainBuilder builder(model, cells, result.cell_width);
  const double reach = cells * result.cell_width;
  // Levels with less than `negligible` are left out of each law. Over all levels and the whole horizon that
  // loses at most `pruned_time` of the cycle, and so at most that times the lattice's reach of H.
  const double pruned_time = std::min(0.02 * plan.surplus_error / reach, 1e-6 * result.horizon);
  const double negligible = pruned_time / (result.horizon * builder.levels());

  numerics::Integrand integrand{.width = kernels::kLatticeRows * cells};
  const double preferred = std::min(memory_budget, executor.device ? kPreferredGpuBytes : kPreferredBytes);
  for (std::size_t nodes = 2; nodes <= 1024; nodes *= 2) {
    const double bytes = lattice_bytes(model, plan, executor, static_cast<double>(nodes));
    const bool feeds_threads = nodes < 4 * static_cast<std::size_t>(executor.threads);
    if (bytes <= (feeds_threads ? memory_budget : preferred)) integrand.nodes_at_once = nodes;
  }
  integrand.fill = [&](std::span<const double> times, double* laws) {
    const auto chains = [&](std::size_t node) { return builder(times[node], negligible); };
    kernels::lattice({cells, times.size(), chains}, executor, laws);
  };
  integrand.norms = [&](const std::vector<double>& rows) {
    return lattice_norms(rows, cells, result.cell_width);
  };
  numerics::Integral integral = numerics::integrate(
      integrand, coarser != nullptr ? coarser->panels : std::vector<numerics::Panel>{{0, result.horizon}},
      {plan.surplus_error, std::numeric_limits<double>::infinity()});

  const auto row = [&](std::ptrdiff_t index) {
    return std::vector<double>(integral.value.begin() + index * cells,
                               integral.value.begin() + (index + 1) * cells);
  };
  result.spread_time = row(0);
  result.rounded_time = row(1);
  result.rounded_moment = row(2);
  const double lost_time = pruned_time + result.horizon * kernels::kNegligibleCell * cells * builder.levels();
  result.surplus_error = integral.errors[0] + lost_time * reach;
  result.time_error = integral.errors[1] + lost_time;
  result.panels = std::move(integral.panels);
  return result;
}

}  // namespace restock::vending
