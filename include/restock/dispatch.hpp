// Sharing vans among a fleet: which sites to visit today, and what a limit on the visits costs in the long
// run. A "day" is one review, which all the sites must have in common. No site may have a floor.
#pragma once

#include <functional>
#include <span>

#include "restock/decide.hpp"
#include "restock/estimate.hpp"

namespace restock {

struct FleetSite {
  std::string name;
  Site site;
  double minutes = 0;      ///< That a visit takes.
  std::vector<int> packs;  ///< The units of each item that are loaded together; empty for single units.
  Situation situation;     ///< For today's plan.
};

/// What the vans can do in one day, all together.
struct VanLimits {
  std::optional<double> visits;
  std::optional<double> minutes;
  std::optional<double> units;  ///< A site counts with what it is expected to take.
  bool partial_fills = false;   ///< Whether a visit may load less than all, where units are limited.
};

/// One pack, and what it adds to a visit's worth after those before it.
struct FillStep {
  int item = 0;
  int units = 0;
  double worth = 0;
};

/// The expected cost of waiting today less that of being refilled today, before this visit's own cost. Later
/// visits cost what is usual for the site, and pay the limits' prices.
struct VisitWorth {
  double whole = 0;             ///< With a whole fill.
  std::vector<FillStep> steps;  ///< With partial fills: the packs of a whole fill, the most needed first.
};

struct SitePlan {
  double ghat = 0;
  double threshold = 0;  ///< α*, with no limit.
  Bounds threshold_bounds;
  double index = 0;  ///< The visit cost at which today's risk would be α*: the most that a visit is worth.
  Bounds index_bounds;
  double prize = 0;            ///< The index less the visit cost.
  double cost_of_waiting = 0;  ///< (ĝ − α*)·Δ: of going one day later. It is negative if that is better.
  bool visit = false;
  std::vector<int> loads;           ///< For each item, if the site is visited.
  std::int64_t units = 0;           ///< Their sum.
  bool is_due = false;              ///< By its longest cycle. It then goes before all that are not.
  bool may_call = true;             ///< False if the visit days, or a van on its way, rule a call out.
  std::optional<VisitWorth> worth;  ///< From `weigh_visits`.
};

struct DayPlan {
  std::vector<SitePlan> sites;
  double prize = 0;       ///< Of the sites that are visited.
  double most_prize = 0;  ///< No choice within the limits has more. It equals `prize` if that is proven best.
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;
};

inline constexpr double kIndexTolerance = 1e-3;

/// Chooses the sites with the greatest sum of prizes within the limits. `levels` has each site's levels. The
/// bounds on an index are `tolerance` apart, as a share of the index or the visit cost, whichever is more.
/// With no limits, it calls where `decide_today` does. A site whose threshold no method can bound gets a
/// rough one, and a warning names it. Bad input throws `InputError`, naming the site.
RESTOCK_API DayPlan plan_day(std::span<const FleetSite> fleet, const std::vector<std::vector<int>>& levels,
                             const VanLimits& limits = {}, double tolerance = kIndexTolerance,
                             const Context& context = {});

/// Gives each site of a plan its `worth`, which is what a routing engine should weigh against a detour.
RESTOCK_API void weigh_visits(std::span<const FleetSite> fleet, const std::vector<std::vector<int>>& levels,
                              const VanLimits& limits, DayPlan& plan, const Context& context = {});

/// Each place's fair share of one round from place 0 through them all: its detour, on average over the
/// orders in which they might have joined. It is estimated from random orders.
RESTOCK_API std::vector<double> share_round(std::size_t places,
                                            const std::function<double(std::size_t, std::size_t)>& distance,
                                            const Context& context = {});

struct FleetBound {
  double cost_rate = 0;            ///< No policy within the limits costs less.
  double unlimited_cost_rate = 0;  ///< Σ α*
  /// What one more visit, minute or unit a day takes off the bound, at the margin.
  double visit_price = 0;
  double minute_price = 0;
  double unit_price = 0;
};

RESTOCK_API FleetBound bound_fleet(std::span<const FleetSite> fleet, const VanLimits& limits,
                                   const Context& context = {});

struct FleetCost {
  Estimate cost_rate;
  double visit_rate = 0;
  std::vector<double> cost_rate_by_site;
  std::vector<double> visit_rate_by_site;
};

/// What the plan saves a day, on the same customers, if a limit is so much higher.
struct Relaxation {
  double more = 0;
  Estimate saving;
};

struct FleetSimulation {
  FleetBound bound;
  FleetCost by_prize;        ///< The plan of `plan_day`.
  FleetCost fixed_cycles;    ///< Each site's best cycle at the limits' prices, the most overdue first.
  FleetCost emptiest_first;  ///< Of the sites that have sold 30% of their units.
  Backend backend = Backend::kCpu;
  std::vector<std::string> warnings;
  std::optional<Relaxation> more_visits;  ///< Each only if there is that limit.
  std::optional<Relaxation> more_minutes;
  std::optional<Relaxation> more_units;
};

/// Runs the three rules on the same customers for `time` in all, after a warm-up that is not counted.
RESTOCK_API FleetSimulation simulate_fleet(std::span<const FleetSite> fleet, const VanLimits& limits,
                                           double time, const Context& context = {});

}  // namespace restock
