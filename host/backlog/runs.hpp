// Simulates a rule that orders once the items' summed risk passes a threshold. Can-order rules are such
// rules.
#pragma once

#include <span>

#include "backlog/leaps.hpp"
#include "demand/demand_law.hpp"
#include "restock/context.hpp"
#include "restock/estimate.hpp"

namespace restock::backlog {

class TooManyPositions : public LimitError {
 public:
  TooManyPositions() : LimitError("the items have too many positions to simulate") {}
};

/// The items' demand as tables for draws. Rules that share them see the same demand in the same run.
class RunDemand {
 public:
  /// `decay` is the chance of a restart in a period, or else their rate.
  RunDemand(std::span<const demand::DemandLaw* const> laws, bool in_periods, double decay);

  /// A job that has these tables, and no rule yet.
  const kernels::JointJob& job() const { return job_; }
  double steps_per_time() const { return steps_per_time_; }
  const std::vector<CustomerKind>& kinds() const { return kinds_; }  ///< None in periods.

 private:
  void add_periods(std::span<const demand::DemandLaw* const> laws);
  void add_customers(std::span<const demand::DemandLaw* const> laws, double restart_rate);

  kernels::JointJob job_;
  double steps_per_time_ = 1;
  std::vector<CustomerKind> kinds_;
};

/// Its rows are depths below the order-up-to level. The last stands for all greater ones.
struct RunItem {
  int join = 1;   ///< The least depth at which it is part of an order.
  int start = 0;  ///< Where a restart puts it.
  double minor_cost = 0;
  std::vector<double> risks;                ///< For each row but the last.
  std::vector<std::vector<double>> values;  ///< Tables like `risks`. The first is the cost rate.
  bool starts_orders = true;  ///< By itself, at its last row. If not, that row is like the one before.
};

struct RunRule {
  std::vector<RunItem> items;
  double threshold = 0;
  double fixed_cost = 0;
};

/// In steps, which are periods, customers or leaps.
struct RunLength {
  /// A run is at most so long that one takes seconds.
  static constexpr double kMostSteps = 2e7;
  /// A leap takes about as long as this many customers would, for each kind of them.
  static constexpr double kCustomersPerLeapingKind = 50;

  double steps = 0;
  bool warms_up = false;  ///< It need not if every order fills every item.
  /// If above 0, the run goes from one restart to another, and these come so many steps apart on average.
  double between_restarts = 0;
  double leap_time = 0;  ///< 0 for no leaps.
  double work_per_step = 1;

  double most_steps() const { return kMostSteps / work_per_step; }
};

/// A growing sample of runs.
class Replications {
 public:
  enum class Errors : bool { kUnwanted, kWanted };

  Replications(const RunDemand& demand, const RunRule& rule, RunLength length, std::uint64_t first_run,
               Errors errors);

  void add(std::uint64_t runs, const Context& context);

  std::uint64_t size() const { return runs_; }
  Backend backend() const { return backend_; }
  /// The share of the time that the item spent at each depth.
  std::vector<double> depths(std::size_t item) const;
  /// It rests on whole-number counts alone, so every back end has the same bits.
  double cost() const;

  // These need `Errors::kWanted`.
  Estimate cost_estimate() const;
  Estimate mean_value(std::size_t table, std::size_t item) const;
  /// The other's cost less this one's, allowing for the runs that they have in common.
  Estimate excess_of(const Replications& other) const;

 private:
  /// Of a run's visits n to an item, and its sum of values less `centre` times n.
  struct Moments {
    double centre = 0;
    double value_squares = 0;
    double products = 0;
    double visit_squares = 0;
  };

  void pack(const RunRule& rule);
  double mean_of(std::size_t table, std::size_t item) const;
  double visits_to(std::size_t item) const;
  double order_costs(const kernels::RunTotals& totals) const;
  void add_errors(const kernels::JointCounts& counts);
  std::uint32_t first_row(std::size_t item) const { return job_.words[job_.rules.at.first_row + item]; }

  kernels::JointJob job_;
  std::vector<std::vector<double>> values_;  ///< By table and row.
  std::size_t items_;
  std::vector<CustomerKind> kinds_;
  double leap_time_;
  double steps_per_time_;
  double fixed_cost_;
  double minor_cost_unit_ = 0;
  std::uint64_t first_run_;
  std::uint64_t runs_ = 0;
  Backend backend_ = Backend::kCpu;
  std::vector<std::uint64_t> visits_;
  double steps_ = 0;
  double order_costs_ = 0;
  std::vector<Moments> moments_;   ///< By table and item.
  std::vector<double> residuals_;  ///< Each run's first-order share of the cost's error.
};

}  // namespace restock::backlog
