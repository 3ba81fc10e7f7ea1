#include "vending/exact/reorder_search.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

#include "core/flush_denormals.hpp"
#include "restock/error.hpp"
#include "runtime/placement.hpp"
#include "vending/exact/optimum.hpp"
#include "vending/fixed_cycle.hpp"
#include "vending/survival.hpp"

namespace restock::vending {
namespace {

constexpr double kMostTableCells = 5e7;
constexpr double kMostStepsToTryAll = 2e9;

/// At each quadrature node: the chance that no limit has been reached, and the mean of ĝ on that event.
struct Profile {
  std::vector<double> survival;
  std::vector<double> risk;

  void combine(const Profile& a, const Profile& b) {
    survival.resize(a.survival.size());
    risk.resize(a.risk.size());
    for (std::size_t n = 0; n < risk.size(); ++n) {
      risk[n] = a.risk[n] * b.survival[n] + a.survival[n] * b.risk[n];
      survival[n] = a.survival[n] * b.survival[n];
    }
  }
};

/// Every item's profile under each limit from 1 to its highest, on nodes that serve all choices.
class LimitSearch {
 public:
  LimitSearch(const Model& model, const Context& context) : model_(model), context_(context) {
    // An item that matters is all but sure to be above this limit when the best threshold rule would have
    // called.
    const double settled = Survival(model, model.span(first_cap(model, best_cycle(model)))).horizon(1e-9);
    Model widest = model;
    double fastest = 0;
    double cells = 0;
    for (ModelItem& item : widest.items) {
      const double mean = item.demand.rate() * settled;
      const double spread = std::sqrt(mean * static_cast<double>(item.demand.sizes().size() - 1));
      item.limit = static_cast<int>(
          std::min<double>({1.0 * item.limit, std::max(mean + 6 * spread, 1.0 * item.slots) + 10,
                            1.0 * item.slots + kMostSlotsPerItem}));
      fastest = std::max(fastest, item.demand.customer_rate());
      cells += item.limit;
    }
    const std::vector<double> times =
        make_nodes(Survival(widest, 2 * model.empty_risk).horizon(1e-13), fastest, cells);
    for (const ModelItem& item : widest.items) tabulate(item, times);
  }

  const std::vector<int>& limits() const { return limits_; }

  /// Gives each item in turn its best limit, until none changes.
  void descend() {
    for (const auto& options : profiles_) limits_.push_back(static_cast<int>(options.size()));
    for (bool changed = true; changed;) {
      report_progress(context_, std::nullopt);
      changed = false;
      std::vector<Profile> after(profiles_.size() + 1, neutral_);
      for (std::size_t j = profiles_.size(); j-- > 0;)
        after[j].combine(after[j + 1], profiles_[j][limits_[j] - 1]);
      Profile before = neutral_;
      Profile others;
      for (std::size_t j = 0; j < profiles_.size(); ++j) {
        others.combine(before, after[j + 1]);
        for (std::size_t option = 0; option < profiles_[j].size(); ++option) {
          if (!improves(others, profiles_[j][option])) continue;
          limits_[j] = static_cast<int>(option) + 1;
          changed = true;
        }
        before.combine(before, profiles_[j][limits_[j] - 1]);
      }
    }
  }

  /// Tries every combination that could be cheaper, if they are few enough. Waiting at a level whose fee
  /// alone exceeds the best cost never pays.
  bool try_all() {
    double steps = static_cast<double>(weights_.size());
    for (std::size_t j = 0; j < profiles_.size(); ++j) {
      profiles_[j].resize(std::min<std::size_t>(
          profiles_[j].size(), std::max(1, model_.items[j].limit_within(model_.span(best_)))));
      steps *= static_cast<double>(profiles_[j].size());
    }
    if (steps > kMostStepsToTryAll) return false;
    std::vector<int> limits(profiles_.size());
    try_from(0, neutral_, limits);
    return true;
  }

 private:
  /// A Poisson law's features are about √(t/λ) wide, so the panels are even in √t.
  std::vector<double> make_nodes(double horizon, double fastest, double cells) {
    using Rule = boost::math::quadrature::gauss<double, 10>;
    const double panels = std::ceil(std::sqrt(fastest * horizon)) + 1;
    if (10 * panels * cells > kMostTableCells) {
      throw LimitError(
          "this site has too many levels, or rates too far apart, for reorder:optimal; give the points, or "
          "use optimal");
    }
    std::vector<double> times;
    for (int panel = 0; panel < panels; ++panel) {
      const double half = horizon * (2 * panel + 1) / (2 * panels * panels);
      for (std::size_t k = 0; k < Rule::abscissa().size(); ++k) {
        for (const double side : {-1.0, 1.0}) {
          times.push_back(horizon * std::pow(panel / panels, 2) + half * (1 + side * Rule::abscissa()[k]));
          weights_.push_back(half * Rule::weights()[k]);
        }
      }
    }
    neutral_ = {std::vector<double>(times.size(), 1.0), std::vector<double>(times.size(), 0.0)};
    return times;
  }

  void tabulate(const ModelItem& item, const std::vector<double>& times) {
    std::vector<Profile>& options = profiles_.emplace_back(item.limit, neutral_);
    demand::Window law;
    for (std::size_t n = 0; n < times.size(); ++n) {
      item.demand.capped(times[n], item.limit, 1e-20, law);
      double survival = 0;
      double risk = 0;
      for (int k = 0; k < item.limit; ++k) {
        const double mass = k >= law.first && k < law.end() ? law.mass[k - law.first] : 0.0;
        survival += mass;
        risk += mass * item.fee(k);
        options[k].survival[n] = survival;
        options[k].risk[n] = risk;
      }
    }
  }

  bool improves(const Profile& a, const Profile& b) {
    double cost = model_.full_cost();
    double length = model_.lead_time;
    for (std::size_t n = 0; n < weights_.size(); ++n) {
      cost += weights_[n] * (a.risk[n] * b.survival[n] + a.survival[n] * b.risk[n]);
      length += weights_[n] * a.survival[n] * b.survival[n];
    }
    if (!(cost < best_ * length * (1 - 1e-11))) return false;
    best_ = cost / length;
    return true;
  }

  void try_from(std::size_t j, const Profile& before, std::vector<int>& limits) {
    Profile with;
    for (std::size_t option = 0; option < profiles_[j].size(); ++option) {
      limits[j] = static_cast<int>(option) + 1;
      if (j + 1 < profiles_.size()) {
        if (j == 0) report_progress(context_, std::nullopt);
        with.combine(before, profiles_[j][option]);
        try_from(j + 1, with, limits);
      } else if (improves(before, profiles_[j][option])) {
        limits_ = limits;
      }
    }
  }

  const Model& model_;
  const Context& context_;
  std::vector<double> weights_;
  Profile neutral_;
  std::vector<std::vector<Profile>> profiles_;
  std::vector<int> limits_;
  double best_ = HUGE_VAL;
};

}  // namespace

ReorderPoints best_reorder_points(const Site& site, const Model& model, const Context& context) {
  LimitSearch search(model, context);
  const kernels::FlushDenormals flush;
  search.descend();
  ReorderPoints result{std::vector<int>(site.items.size(), -1), search.try_all()};
  for (std::size_t j = 0; j < model.items.size(); ++j)
    result.points[model.items[j].index] = model.items[j].slots - search.limits()[j];
  return result;
}

}  // namespace restock::vending
