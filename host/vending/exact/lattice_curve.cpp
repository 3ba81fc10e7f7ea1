#include "vending/exact/lattice_curve.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "core/remedies.hpp"
#include "lattice/lattice.hpp"
#include "restock/error.hpp"
#include "runtime/shared_work.hpp"
#include "vending/exact/occupation.hpp"

namespace restock::vending {
namespace {

constexpr int kFirstCells = 128;
constexpr int kMostCells = 1 << 21;
// In cells × levels. The bounds of a given threshold narrow only in first order, so more work buys little
// there.
constexpr double kMostWorkForOptimum = 1e9;
constexpr double kMostWorkForThreshold = 3e8;
/// For each cell and level, on one thread; the benchmark `calibration, lattice` compares it with the clock.
constexpr double kSecondsPerWork = 3e-8;
constexpr double kSecondsToStartLattice = 1e-3;
/// Three rows of doubles at each of about 80 nodes.
constexpr double kBytesPerCell = 2e3;

// The shares of the tolerance that go to the quadrature and to the cut of the time axis. The cells get the
// rest.
constexpr double kQuadratureShare = 0.1;
constexpr double kHorizonShare = 0.01;
/// A finer lattice aims at this share of the tolerance, since the error only roughly follows its order.
constexpr double kAimedShare = 0.6;

/// Cell counts and spans come from fixed scales, so that nearby visit costs lead to the same lattice.
int next_cells(int cells) { return cells % 3 == 0 ? cells / 3 * 4 : cells / 2 * 3; }

double round_to_scale(double value, int steps_per_doubling, bool up) {
  const double steps = std::log2(value) * steps_per_doubling;
  return std::exp2((up ? std::floor(steps) + 1 : std::floor(steps)) / steps_per_doubling);
}

LatticePlan first_plan(const Model& model, double cap, double tolerance) {
  const double needed = std::max(model.span(cap), 1e-15 * std::max(cap, 1e-200));
  double span = round_to_scale(needed, 4, true);
  // Near Σ λb the cycle gets very long, so stay well below that.
  if (!model.has_limit && span - needed > (model.empty_risk - model.full_risk - needed) / 2) span = needed;
  // A cycle costs at least G(Q), so an error in H of this share of it moves the cost by at most that share.
  const double cycle_cost = std::max(model.full_cost(), 1e-6 * span / model.customer_rate);
  return {span, round_to_scale(kQuadratureShare * tolerance * cycle_cost, 1, false),
          kHorizonShare * tolerance, kFirstCells};
}

template <class Numbers>
void append_bytes(std::string& key, const Numbers& numbers) {
  key.append(reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(double));
}

/// All that a lattice takes from the model, which leaves out the visit cost.
std::string demand_key(const Model& model) {
  std::string key;
  append_bytes(key, std::array{model.lead_time, static_cast<double>(model.items.size())});
  for (const ModelItem& item : model.items) {
    append_bytes(key, std::array{1.0 * item.slots, 1.0 * item.limit, item.stockout_cost, item.demand.rate(),
                                 static_cast<double>(item.demand.sizes().size())});
    if (item.demand.has_batches()) append_bytes(key, item.demand.sizes());
  }
  return key;
}

/// The time that a cycle spends in a set of states, and that time multiplied by their rises.
struct Stay {
  double time = 0;
  double moment = 0;

  double surplus(double rise) const { return rise * time - moment; }
};

class LatticeCurve final : public CostCurve {
 public:
  LatticeCurve(const Model& model, double cap, double tolerance, const Context& context)
      : model_(model),
        context_(context),
        plan_(first_plan(model, cap, tolerance)),
        executor_(runtime::place(context, lattice_demands(model, cap, tolerance))) {
    if (const auto reason = shortfall(plan_))
      throw BudgetError("the lattice method " + *reason, {remedy::raise(Setting::kMemoryBudget)});
    compute(plan_);
  }

  // The cost is θ + (G(Q) − θτ − H)/(τ + H'), and the slope H' of a convex H lies between its chords.
  Cost rule(double threshold) override {
    const double rise = std::clamp(model_.span(threshold), 0.0, plan_.span);
    const Range surplus = surplus_range(rise);
    const Range time = time_range(rise);
    const auto cost = [&](double surplus_value, double time_value) {
      const double theta = model_.full_risk + rise;
      return theta + (model_.full_cost() - theta * model_.lead_time - surplus_value) /
                         (model_.lead_time + time_value);
    };
    const double waiting = std::clamp(likely_time(rise), time.low, time.high);
    const double lower = std::min(cost(surplus.high, time.low), cost(surplus.high, time.high));
    const double upper = std::max(cost(surplus.low, time.low), cost(surplus.low, time.high));
    const double likely_surplus = std::max(surplus.low, std::min(surplus.high, rounded(rise).surplus(rise)));
    Cost result{cost(likely_surplus, waiting), std::max(0.0, lower * (1 - kRounding)),
                upper * (1 + kRounding), model_.lead_time + waiting};
    result.cycle_bounds = {model_.lead_time + time.low, model_.lead_time + time.high};
    return result;
  }

  std::optional<Cost> optimum(double /*start*/) override {
    const double lower = root(-occupation_->surplus_error, [&](double rise) {
      const Stay stay = spread(rise);
      return Stay{stay.time / (1 - plan_.cut_share), stay.moment / (1 - plan_.cut_share)};
    });
    if (lower - model_.full_risk > plan_.span) return std::nullopt;
    const double upper = root(occupation_->surplus_error, [&](double rise) { return rounded(rise); });
    // Spreading a fee adds about twice the variance that rounding it hides.
    const double cost = (lower + 2 * upper) / 3;
    Cost result{cost, lower * (1 - kRounding), upper * (1 + kRounding), rule(cost).cycle_length};
    result.cycle_bounds = {std::min(*result.cycle_length, rule(lower).cycle_bounds->lower),
                           std::max(*result.cycle_length, rule(upper).cycle_bounds->upper)};
    return result;
  }

  bool refine(double excess, int order) override {
    const double most_work = order == 1 ? kMostWorkForThreshold : kMostWorkForOptimum;
    const double most_cells = std::min<double>(kMostCells, most_work / lattice_levels(model_, plan_.span));
    const double growth = std::clamp(std::pow(excess / kAimedShare, 1.0 / order), 1.4, 32.0);
    LatticePlan finer = plan_;
    while (finer.cells < growth * plan_.cells) {
      LatticePlan next = finer;
      next.cells = next_cells(finer.cells);
      if (next.cells > most_cells || shortfall(next)) break;
      finer = next;
    }
    if (finer.cells == plan_.cells) return false;
    if (order == 1) finer.surplus_error /= 4;
    compute(finer);
    return true;
  }

  Backend backend() const override { return runtime::backend_of(executor_); }

 private:
  static constexpr double kRounding = 1e-13;

  struct Range {
    double low;
    double high;
  };

  /// The key holds every plan so far, because each lattice starts from the panels of the one before.
  void compute(const LatticePlan& plan) {
    const auto make = [&] {
      return occupy(model_, plan, occupation_.get(), executor_,
                    runtime::memory_budget_on(context_, executor_));
    };
    if (context_.shared) {
      if (key_.empty()) key_ = demand_key(model_);
      append_bytes(key_, std::array{plan.span, plan.surplus_error, plan.cut_share, 1.0 * plan.cells,
                                    executor_.device ? 1.0 : 0.0});
      occupation_ = context_.shared->remember<Occupation>(
          key_, kernels::kLatticeRows * sizeof(double) * plan.cells, make);
    } else {
      occupation_ = std::make_shared<const Occupation>(make());
    }
    plan_ = plan;
  }

  std::optional<std::string> shortfall(const LatticePlan& plan) const {
    Context placed = context_;
    placed.backend = backend();
    const double bytes = lattice_bytes(model_, plan, executor_, 1);
    return runtime::shortfall(placed, {0, bytes, bytes});
  }

  /// The cells up to `rise`, with each fee split between two cells. Its surplus is at least H.
  Stay spread(double rise) const {
    Stay stay;
    for (int cell = 0; cell < plan_.cells && cell * occupation_->cell_width <= rise; ++cell) {
      stay.time += occupation_->spread_time[cell];
      stay.moment += occupation_->spread_time[cell] * cell * occupation_->cell_width;
    }
    return stay;
  }

  /// The cells whose true mean rise is at most `rise`. Its surplus is at most H.
  Stay rounded(double rise) const {
    Stay stay;
    for (int cell = 0; cell < plan_.cells; ++cell) {
      if (occupation_->rounded_moment[cell] > rise * occupation_->rounded_time[cell]) continue;
      stay.time += occupation_->rounded_time[cell];
      stay.moment += occupation_->rounded_moment[cell];
    }
    return stay;
  }

  /// Bounds on H(rise): the two lattices, widened by the quadrature's error and by the part of the cycle that
  /// is cut.
  Range surplus_range(double rise) const {
    return {std::max(0.0, rounded(rise).surplus(rise) - occupation_->surplus_error),
            (spread(rise).surplus(rise) + occupation_->surplus_error) / (1 - plan_.cut_share)};
  }

  /// Bounds on the mean wait H′(x) at x = `rise`. H is convex, so for every step s > 0
  ///
  ///     (H(x) − H(x − s)) / s  ≤  H′(x)  ≤  (H(x + s) − H(x)) / s.
  ///
  /// Both chords stay bounds if H(x) is replaced by its lower bound and H(x ± s) by its upper one. A short
  /// step magnifies the gap between those, and a long one takes in H's curvature, so steps from a sixteenth
  /// of a cell upwards are tried and the tightest is kept. The quadrature's error in a chord is at most its
  /// error in the time.
  Range time_range(double rise) const {
    const double width = occupation_->cell_width;
    const double least_surplus = rounded(rise).surplus(rise);
    const double noise = kRounding * spread(rise).surplus(rise + width);
    Range time{0, occupation_->horizon};
    for (int doublings = -4; doublings < 16; ++doublings) {
      const double step = std::ldexp(width, doublings);
      const auto gap = [&](double other) {
        return (spread(other).surplus(other) - least_surplus + noise) / step;
      };
      time.low = std::max(time.low, -gap(rise - step));
      if (rise + step > (plan_.cells - 1) * width) break;
      time.high = std::min(time.high, gap(rise + step));
    }
    // The full site is always waited in, for 1/Λ on average.
    time.low = std::max(time.low - occupation_->time_error, 1 / model_.customer_rate);
    time.high = std::max(time.low, (time.high + occupation_->time_error) / (1 - plan_.cut_share));
    return time;
  }

  /// A central difference of H, unless a state's ĝ equals the threshold: all of that state continues.
  double likely_time(double rise) const {
    const double width = occupation_->cell_width;
    const double tied = rounded(rise).time;
    const double below_tie = rounded(rise - 2 * kTie * (model_.full_risk + rise)).time;
    if (tied > below_tie) return tied;
    const auto surplus = [&](double at) { return spread(at).surplus(at); };
    return (surplus(rise + width / 2) - surplus(rise - width / 2)) / width;
  }

  /// The root of G(Q) + slack − ατ − H(α), by Newton's method from the top. Each step is an upper bound on
  /// it.
  template <class StayUpTo>
  double root(double slack, StayUpTo stay_up_to) const {
    double alpha = std::numeric_limits<double>::infinity();
    while (true) {
      const Stay stay = stay_up_to(std::clamp(alpha - model_.full_risk, 0.0, plan_.span));
      const double next = (model_.full_cost() + slack + model_.full_risk * stay.time + stay.moment) /
                          (model_.lead_time + stay.time);
      if (!(next < alpha)) return std::max(alpha, model_.full_risk);
      alpha = next;
    }
  }

  const Model& model_;
  const Context& context_;
  LatticePlan plan_;
  kernels::Executor executor_;
  std::shared_ptr<const Occupation> occupation_;
  std::string key_;
};

}  // namespace

runtime::Demands lattice_demands(const Model& model, double cap, double tolerance) {
  const double cells = std::clamp(1 / std::sqrt(tolerance), 1.0 * kFirstCells, 1.0 * kMostCells);
  const double bytes = kBytesPerCell * cells;
  return {kSecondsToStartLattice + kSecondsPerWork * cells * lattice_levels(model, model.span(cap)), bytes,
          bytes};
}

std::unique_ptr<CostCurve> make_lattice_curve(const Model& model, double cap, double tolerance,
                                              const Context& context) {
  return std::make_unique<LatticeCurve>(model, cap, tolerance, context);
}

}  // namespace restock::vending
