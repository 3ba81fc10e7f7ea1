#include "core/cuda_support.cuh"
#include "dispatch/fleet_run.hpp"

namespace restock::kernels {
namespace {

/// A block takes a run. Runs are few, so it may have all the registers that it wants.
__global__ void __launch_bounds__(Block::kSize, 1)
    fleet_kernel(FleetTables tables, FleetMemory all, std::size_t items, std::int64_t first,
                 std::int64_t end) {
  FleetRun(tables, memory_of_run(all, blockIdx.x, items, tables.site_count), static_cast<int>(blockIdx.x))
      .advance(first, end, [](bool) { return false; });
}

}  // namespace

std::vector<SiteTally> run_fleet_cuda(const FleetJob& job, const Executor& executor) {
  const DeviceScope scope(executor);
  const DeviceBuffer<FleetSiteTable> sites(job.sites);
  const DeviceBuffer<FleetItem> items(job.items);
  const DeviceBuffer<FleetRung> rungs(job.rungs);
  const DeviceBuffer<PrizePoint> prize_points(job.prize_points);
  const DeviceBuffer<std::uint32_t> alias_entries(job.alias_entries);
  const FleetTables tables{job.settings,        static_cast<int>(job.sites.size()),
                           sites.data(),        items.data(),
                           rungs.data(),        prize_points.data(),
                           alias_entries.data()};
  const std::size_t copies = std::size_t{kFleetRules} * job.settings.runs;
  DeviceBuffer<int> sold(copies * job.items.size());
  DeviceBuffer<SiteState> states(copies * job.sites.size());
  DeviceBuffer<SiteTally> tallies(states.size());
  DeviceBuffer<int> queues(states.size());
  const FleetMemory all{sold.data(), states.data(), tallies.data(), queues.data(), nullptr};
  const std::int64_t stretch = days_per_stretch(job);
  for (std::int64_t day = -job.settings.warm_up; day < job.settings.days_of(0); day += stretch) {
    executor.check_cancelled();
    fleet_kernel<<<job.settings.runs, Block::kSize>>>(tables, all, job.items.size(), day, day + stretch);
    RESTOCK_CUDA(cudaGetLastError());
    RESTOCK_CUDA(cudaDeviceSynchronize());
  }
  return tallies.download();
}

}  // namespace restock::kernels
