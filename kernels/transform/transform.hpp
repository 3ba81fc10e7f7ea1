// Whole solves of vending sites, from their items' parameters to their answers. A *curve* is a site with one
// lead time, floor, review and longest cycle, and any number of visit costs share it. A team takes a curve,
// and works out
//
//     site_tables.hpp    its demand laws and fees,
//     closed_forms.hpp   its fixed cycles (fixed_cycle.hpp) and approximate thresholds (fluid.hpp),
//     horizon.hpp        the rows and the stretch of time that matter,
//     nodes.hpp          the times at which to look at that stretch,
//     pass.hpp           the Laplace transform of the time that a cycle spends at each rise,
//     curve.hpp          bounds on the cost of any threshold, from that transform,
//     listing.hpp        or the same exactly, for a site with few states (with doubled_looks.hpp),
//     site_solver.hpp    and its answers, refining until they meet the tolerance.
#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/device.hpp"
#include "core/executor.hpp"
#include "core/expect.hpp"
#include "core/host_device.hpp"

namespace restock::kernels {

/// A risk within this share of a threshold counts as equal to it, and so continues, whatever the order of the
/// sum.
inline constexpr double kTie = 1e-12;
inline constexpr int kNoFloor = INT32_MIN;
inline constexpr int kSingleUnits = -1;

/// The most rungs of a site, whose tables then take 80 MB.
inline constexpr int kMostSiteRungs = 1 << 18;
/// The most rungs of an item with batches. Once exp(−νt) underflows, its demand is below them with a chance
/// under 1e-34.
inline constexpr int kMostBatchRungs = 400;
inline constexpr int kMostFrequencies = 1 << 14;
inline constexpr int kMostPasses = 10;  ///< For one scenario.
/// A GPU lists the states of a site that has at most this many.
inline constexpr int kMostListedStates = 1 << 16;

/// The kernel declines a visit that costs less than this share of all that it can save, Σ bQ,
inline constexpr double kLeastVisitShare = 1e-9;
/// or that falls short of all that by less than this share; with a list of states or a review, the second.
inline constexpr double kLeastSaving = 1e-3;
inline constexpr double kLeastListedSaving = 1e-7;
/// With batches it declines a given threshold below this share of the empty site's risk.
inline constexpr double kLeastBatchThreshold = 1e-10;

/// An item with demand.
struct ItemParameters {
  double rate;
  double stockout_cost;
  int slots;
  int first_rung;  ///< In its site's tables.
  /// Into the packed `sizes`, which hold the customer rate and then P(Y = 1), P(Y = 2), ..., one number for
  /// each rung; or `kSingleUnits`.
  int first_size;
};

/// The demand at which an item calls a visit by itself, or INT32_MAX. The floor is below its slots.
RESTOCK_HOST_DEVICE inline int limit_of(int slots, int floor) {
  return floor == kNoFloor ? INT32_MAX : slots - floor;
}

/// An item has a rung for each demand up to its slots, and below its limit if it has one.
RESTOCK_HOST_DEVICE inline int rungs_of(int slots, int floor) {
  return floor == kNoFloor ? slots + 1 : larger(slots + 1, slots - floor);
}

/// δ: calls are made at looks, so the first look after a refill comes this much later.
RESTOCK_HOST_DEVICE inline double first_look_after(double lead_time, double review) {
  if (review == 0) return 0;
  const double looks = lead_time / review;
  return fabs(looks - rint(looks)) <= 1e-9 * looks ? 0 : (ceil(looks) - looks) * review;
}

/// A time within this share of the longest cycle counts as that.
inline constexpr double kTimeTie = 1e-9;

/// How long a rule may wait, after the shortest cycle and within the longest. It is negative if even the
/// shortest is too long.
RESTOCK_HOST_DEVICE inline double longest_wait_within(double longest_cycle, double lead_time, double review) {
  const double room = longest_cycle - lead_time - first_look_after(lead_time, review);
  if (longest_cycle == HUGE_VAL || room < -kTimeTie * longest_cycle) return room;
  if (review > 0) return review * floor((room + kTimeTie * longest_cycle) / review);
  return room > kTimeTie * longest_cycle ? room : 0;
}

/// One visit cost on a curve, in the curve's units of time and money.
struct Scenario {
  double fixed_cost;
  double value;            ///< The threshold or the cycle length, if the questions have a given one.
  double time_unit = 1;    ///< Whole cycles are multiples of this,
  double least_whole = 1;  ///< from this one on.
};

/// What is wanted of every scenario on a curve.
struct Questions {
  bool optimum = false;  ///< With the regime and the best cycle.
  bool alpha_g = false;
  bool alpha_ghat = false;
  bool given_threshold = false;  ///< It excludes the two above.
  bool best_cycle = false;
  bool whole_cycle = false;
  bool given_cycle = false;
  bool prize = false;    ///< The given threshold's prize is held to the tolerance, and not its cost.
  double tolerance = 0;  ///< For the optimum,
  double threshold_tolerance = 0;  ///< and for any other threshold.
  double most_work = 0;            ///< Of one pass, in nodes times frequencies.
};

/// The curves of one site and floor share their items. A curve's scenarios come in falling order.
struct CurveParameters {
  Questions questions;
  double lead_time;
  double review;  ///< 0 if it is watched all the time.
  int floor;
  int first_item;
  int items;
  int rungs;
  int first_scenario;
  int scenarios;
  bool is_listed;  ///< Its costs come from a list of its states, and not from the transform.
  double longest_cycle = HUGE_VAL;
};

/// What the visit cost would have to rise by for a threshold θ to be α*: θτ + H − G(Q).
struct Prize {
  double value;
  double least;
  double most;
  double scale;  ///< What its width is a share of; 0 if it comes with the rule's cost.
};

struct RuleAnswer {
  double threshold;
  double cost;
  double lower;
  double upper;
  double length;  ///< Of a cycle; infinite with no visits.
  double shortest;
  double longest;
  double states;  ///< The continue states; −1 if they are endless, or were not counted.
  bool is_closed_form;
  Prize prize;  ///< Only if the questions ask for it, and it is no closed form.

  /// Of the bounds that are held to the tolerance.
  RESTOCK_HOST_DEVICE double width() const {
    if (prize.scale > 0) return (prize.most - prize.least) / prize.scale;
    return upper > 0 ? (upper - lower) / upper : 0.0;
  }
};

struct CycleAnswer {
  double length;  ///< Infinite if no visit pays.
  double cost;
};

/// A scenario has at most so many thresholds besides its optimum.
inline constexpr int kRules = 2;

struct Answer {
  /// `kDeclined`: the scenario is degenerate, or beyond this kernel. Nothing else is then set.
  enum class Outcome : int { kDeclined, kTrigger, kAlways, kNever };

  Outcome outcome;
  bool misses_tolerance;  ///< The bounds hold, but one is wider than was asked.
  RuleAnswer optimum;
  RuleAnswer rules[kRules];    ///< α_G or the given threshold, and α_ĝ.
  CycleAnswer cycle;           ///< The best, or the given one.
  CycleAnswer drivable_cycle;  ///< The best that is no shorter than the lead time.
  CycleAnswer whole_cycle;
  double a_min;
  double a_max;  ///< With a floor.
  double cap;    ///< A threshold that is at least α*, unless a floor forces dearer cycles.
  double span;   ///< The greatest rise at which it needs the curve; negative if it has only closed forms.
};

struct PackedCurves {
  std::vector<CurveParameters> curves;
  std::vector<ItemParameters> items;
  std::vector<double> sizes;
  std::vector<Scenario> scenarios;
  std::vector<double> seconds;  ///< By curve: about how long one core would take.
};

/// What one team needs for a site of this size, in bytes.
double team_bytes(int items, int rungs);
/// The same for the largest of these.
double team_bytes(const PackedCurves& packed);

/// The GPUs' streams and buffers, kept from one call to the next. Calls on several threads take turns with
/// it.
class DeviceLanes;
std::shared_ptr<DeviceLanes> make_device_lanes();

void answer_curves_cpu(const PackedCurves& packed, const Executor& executor, double memory_budget,
                       Answer* answers);
void answer_curves_cuda(const PackedCurves& packed, std::span<const Card> cards, const Executor& executor,
                        DeviceLanes& lanes, Answer* answers);

}  // namespace restock::kernels
