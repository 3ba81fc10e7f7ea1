// A fleet that shares its vans, one day after another. Three rules run side by side on the same customers.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "core/executor.hpp"
#include "core/samplers.hpp"

namespace restock::kernels {

inline constexpr int kByPrize = 0;
inline constexpr int kFixedCycles = 1;
inline constexpr int kEmptiestFirst = 2;
inline constexpr int kFleetRules = 3;

inline constexpr int kPrizePoints = 13;
inline constexpr int kLeastFleetRuns = 16;
inline constexpr int kMostFleetRuns = 256;

/// An alias table within the job's entries, for the demands from `least` up.
struct DemandTable {
  std::uint32_t first;
  std::uint32_t mask;
  int least;
};

struct FleetItem {
  int slots;
  int first_rung;
  double stockout_cost;
  DemandTable early;  ///< A day's demand until the time at which vans come,
  DemandTable late;   ///< and after it, if they come midway.
};

/// An item after so many sales.
struct FleetRung {
  double fee;
  double load;  ///< The units that a van that is called now can expect to put in; or its whole packs.
};

struct PrizePoint {
  double risk;
  double prize;
};

struct FleetSiteTable {
  int first_item;
  int items;
  int slots;
  int days_away;  ///< From a call to the first look after its refill.
  bool refills_midway;
  int cycle;          ///< Its fixed cycle in days; 0 if no visit pays at the limits' prices.
  int longest_cycle;  ///< In days; 0 if it has none.
  double fixed_cost;
  double minutes;
};

struct VanUse {
  double visits;
  double minutes;
  double units;
};

struct FleetSettings {
  Stream stream;
  VanUse room;        ///< Infinite where there is no limit.
  std::int64_t days;  ///< That are counted, in all runs together.
  int runs;
  int warm_up;
  int rules = kFleetRules;  ///< Only so many of them run, from the first.

  RESTOCK_HOST_DEVICE std::int64_t days_of(int run) const {
    return days / runs + (run < days % runs ? 1 : 0);
  }
};

struct SiteTally {
  double losses;
  double visits;
};

/// A site under one rule.
struct SiteState {
  double urgency;  ///< Positive if the rule wants a visit. Under the first rule it is the prize.
  double load;
  int days_to_refill;  ///< 0 with no van on its way.
  int age;             ///< Days since the last call.
  bool is_due;
};

struct FleetJob {
  FleetSettings settings{};
  std::vector<FleetSiteTable> sites;
  std::vector<FleetItem> items;
  std::vector<FleetRung> rungs;
  std::vector<PrizePoint> prize_points;  ///< `kPrizePoints` for each site, by rising risk.
  std::vector<std::uint32_t> alias_entries;

  /// With all runs in memory at once.
  double bytes() const {
    const std::size_t run =
        items.size() * sizeof(int) + sites.size() * (sizeof(SiteState) + sizeof(SiteTally) + sizeof(int));
    return static_cast<double>(run * kFleetRules * settings.runs + rungs.size() * sizeof(FleetRung) +
                               items.size() * sizeof(FleetItem) +
                               alias_entries.size() * sizeof(std::uint32_t));
  }
};

/// One run's own memory. Each array but the last has `kFleetRules` entries for each item or site.
struct FleetMemory {
  int* sold;
  SiteState* states;
  SiteTally* tallies;
  int* queues;
  int* loads;  ///< By item: the most that the first rule's next van puts in. Null if every van fills up.
};

/// Chooses a day's visits for the first rule, and may set their loads. Without one, that rule
/// takes the greatest prizes that fit.
using FleetPlanner = std::function<std::vector<int>(const FleetMemory&)>;

/// By run, then site, then rule.
std::vector<SiteTally> run_fleet_cpu(const FleetJob& job, const Executor& executor,
                                     const FleetPlanner& planner = {});
std::vector<SiteTally> run_fleet_cuda(const FleetJob& job, const Executor& executor);

}  // namespace restock::kernels
