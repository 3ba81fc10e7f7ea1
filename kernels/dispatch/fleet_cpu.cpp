#include "dispatch/fleet_run.hpp"

namespace restock::kernels {

std::vector<SiteTally> run_fleet_cpu(const FleetJob& job, const Executor& executor) {
  const FleetTables tables{job.settings,
                           static_cast<int>(job.sites.size()),
                           job.sites.data(),
                           job.items.data(),
                           job.rungs.data(),
                           job.prize_points.data(),
                           job.alias_entries.data()};
  const std::size_t copies = std::size_t{kFleetRules} * job.settings.runs;
  std::vector<int> sold(copies * job.items.size());
  std::vector<SiteState> states(copies * job.sites.size());
  std::vector<SiteTally> tallies(states.size());
  std::vector<int> queues(states.size());
  const FleetMemory all{sold.data(), states.data(), tallies.data(), queues.data()};
  const std::int64_t stretch = days_per_stretch(job);
  for (std::int64_t day = -job.settings.warm_up; day < job.settings.days_of(0); day += stretch) {
    executor.check_cancelled();
    executor.for_each(job.settings.runs, [&](std::size_t run) {
      FleetRun(tables, memory_of_run(all, run, job.items.size(), job.sites.size()), static_cast<int>(run))
          .advance(day, day + stretch);
    });
  }
  return tallies;
}

}  // namespace restock::kernels
