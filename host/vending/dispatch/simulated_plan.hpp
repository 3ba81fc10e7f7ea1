// The plan of `plan_day` on each day of a simulation, where that is more than the greatest prizes in turn.
#pragma once

#include "dispatch/fleet_job.hpp"
#include "vending/dispatch/site_worth.hpp"

namespace restock::vending {

class SimulatedPlan {
 public:
  /// The fleet and the job must outlive it.
  SimulatedPlan(std::span<const FleetSite> fleet, const kernels::FleetJob& job, const VanLimits& limits,
                const FleetBound& prices, const Context& context);

  /// For limits of the same kinds. It is empty if they are on visits alone.
  kernels::FleetPlanner planner(const VanLimits& limits) const;

 private:
  /// What partial fills need of a site.
  struct Priced {
    SiteWorth worth;
    double cost_rate;
    std::vector<std::size_t> items;  ///< Those that the job has, among the site's own.
    std::vector<double> fees;        ///< By the job's rungs, from the site's first.
    std::vector<int> missing;        ///< Likewise.
  };

  std::vector<int> whole_fills(const kernels::FleetMemory& memory, const VanLimits& limits) const;
  std::vector<int> partial_fills(const kernels::FleetMemory& memory, const VanLimits& limits) const;
  SiteToday today_of(std::size_t site, const kernels::FleetMemory& memory) const;

  std::span<const FleetSite> fleet_;
  const kernels::FleetJob& job_;
  std::vector<Priced> priced_;
};

}  // namespace restock::vending
