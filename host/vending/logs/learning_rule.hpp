// The policy `learning` over a replay. At each look it makes the call that `decide_today` would, from what
// the machines have recorded, and it keeps a running forecast of its own cost.
#pragma once

#include "vending/forecast.hpp"
#include "vending/logs/recorder.hpp"
#include "vending/logs/shelves.hpp"

namespace restock::vending {

/// Corrects the model's cost rate by the rule's own record. The model takes estimated rates for true ones,
/// and every error of a week's forecast for batches, so its α* runs high. The visits are on record. The lost
/// sales are not, but each day's expected loss, given the levels that were seen, stands in for them.
class Calibration {
 public:
  explicit Calibration(double fixed_cost) : fixed_cost_(fixed_cost) {}

  void expect(double cost) { open_.expected += cost; }
  void pay(double cost) { open_.paid += cost; }

  void close_cycle() {
    constexpr double kKept = 0.9;  // So about the last ten cycles count.
    closed_ = {kKept * closed_.expected + open_.expected, kKept * closed_.paid + open_.paid + fixed_cost_};
    open_ = {};
  }

  /// The model itself counts as much as one visit.
  double factor() const {
    const double expected = closed_.expected + fixed_cost_;
    return expected > 0 ? (closed_.paid + fixed_cost_) / expected : 1;
  }

 private:
  struct Costs {
    double expected = 0;
    double paid = 0;
  };

  double fixed_cost_;
  Costs open_;
  Costs closed_;
};

class LearningRule {
 public:
  /// It has seen the sales before `start` as the log has them.
  LearningRule(const ReplayedSite& replayed, double start);

  void record(const SaleEvent& served) { recorder_.record(served); }
  void refill(double time);
  /// Adds the forecast for the time up to a look, or the end.
  void pass_time(double until, PolicyRun& run);

  /// Whether it wants to call, if no van is on its way. It adds the risk to the run.
  bool look(double now, double since_refill, bool is_waiting, const Context& context, PolicyRun& run);
  /// After such a look, with no van on its way before it.
  void settle(double now, bool has_called);

  /// As of the last look.
  const FleetSite& believed() const { return believed_; }
  const std::vector<int>& levels() const { return levels_; }

 private:
  void update_threshold(double now, double risk, bool may_call, const Context& context);
  double cost_of_cycle() const;

  const ReplayedSite& replayed_;
  Recorder recorder_;
  FleetSite believed_;
  std::vector<int> levels_;
  Calibration calibration_;
  double forecast_until_;
  double covered_until_;  ///< The losses before it have been counted.
  double threshold_ = 0;  ///< For a mean day.
  double doubt_ = 0;      ///< How far the rates' errors may have moved the forecast so far.

  struct Solved {
    double time = -HUGE_VAL;
    double threshold = 0;
    double cycle = 1;
    double cost_of_cycle = 0;
  };
  Solved solved_;
};

}  // namespace restock::vending
