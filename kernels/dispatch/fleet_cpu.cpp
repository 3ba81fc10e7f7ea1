#include "dispatch/fleet_run.hpp"

namespace restock::kernels {

std::vector<SiteTally> run_fleet_cpu(const FleetJob& job, const Executor& executor,
                                     const FleetPlanner& planner) {
  constexpr int kDaysPerPlannedDay = 64;  // In time.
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
  std::vector<int> loads(planner ? job.settings.runs * job.items.size() : 0, INT32_MAX);
  const FleetMemory all{sold.data(), states.data(), tallies.data(), queues.data(),
                        planner ? loads.data() : nullptr};
  const std::int64_t stretch = 1 + days_per_stretch(job) / (planner ? kDaysPerPlannedDay : 1);
  for (std::int64_t day = -job.settings.warm_up; day < job.settings.days_of(0); day += stretch) {
    executor.check_cancelled();
    executor.for_each(job.settings.runs, [&](std::size_t run) {
      const FleetMemory memory = memory_of_run(all, run, job.items.size(), job.sites.size());
      const FleetRun fleet(tables, memory, static_cast<int>(run));
      fleet.advance(day, day + stretch, [&](bool is_counted) {
        if (!planner) return false;
        for (const int site : planner(memory)) fleet.call(site, kByPrize, is_counted);
        return true;
      });
    });
  }
  return tallies;
}

}  // namespace restock::kernels
