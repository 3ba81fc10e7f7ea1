#include "vending/engine/plan.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "runtime/checks.hpp"
#include "vending/exact/optimum.hpp"

namespace restock::vending {
namespace {

using Kind = Policy::Kind;

/// A longer curve is cut into pieces, which threads and blocks can share out.
constexpr std::size_t kMostCasesPerCurve = 4096;

// In nodes times frequencies. At the first, a pass takes about as long as the lattice does at 1e-6.
constexpr double kMostWorkBeforeLattice = 1 << 19;
constexpr double kMostWork = 1 << 22;

/// Products that are equal but for their rounding, as 0.1·3 and 0.3·1 are, nearly always get the same key.
/// Those with one key are within 4e-15 of each other.
std::uint64_t key_of_product(double product) {
  constexpr int kDroppedBits = 4;
  return (std::bit_cast<std::uint64_t>(product) + (1U << (kDroppedBits - 1))) >> kDroppedBits;
}

struct CaseKey {
  std::tuple<std::size_t, int, std::uint64_t, Kind, std::uint64_t, std::uint64_t, std::uint64_t> curve;
  std::tuple<double, double, std::size_t> place;

  std::size_t row() const { return std::get<2>(place); }
  bool operator<(const CaseKey& other) const {
    return curve != other.curve ? curve < other.curve : place < other.place;
  }
};

/// The least and the greatest of a site's positive numbers.
struct Extent {
  double least = 1;
  double greatest = 1;

  explicit Extent(std::span<const double> numbers = {}) {
    for (const double number : numbers) {
      if (number > 0) least = std::min(least, number);
      greatest = std::max(greatest, number);
    }
  }

  bool allows(double scale) const {
    return scale > 0 && runtime::is_amount(scale * least) && runtime::is_amount(scale * greatest);
  }
};

/// Whether the kernel may see a case. The other methods name the fault of one that is unsound.
class CaseCheck {
 public:
  explicit CaseCheck(const Job& job) : job_(job) {}

  bool suits_kernel(std::size_t row) {
    const Case own = job_.cases[row];
    if (job_.sites.fault(own.site) || !runtime::is_amount(own.fixed_cost) ||
        !runtime::is_amount(own.lead_time))
      return false;
    if (own.review && !(*own.review > 0 && runtime::is_amount(*own.review))) return false;
    if (own.floor && (*own.floor < -kMostSlotsPerItem || *own.floor > kMostSlotsPerItem)) return false;
    if (own.longest_cycle && !allows_a_cycle(*own.longest_cycle, own.lead_time, own.review.value_or(0)))
      return false;
    return suits_kernel(job_.policy_of(row)) && has_sound_scales(own);
  }

 private:
  static bool suits_kernel(const Policy* policy) {
    if (policy == nullptr) return true;
    if (policy->kind == Kind::kTrigger) return policy->value >= 0 && policy->value <= kHighestThreshold;
    if (policy->kind == Kind::kCycle) return policy->value > 0 && runtime::is_amount(policy->value);
    return policy->kind != Kind::kReorder && policy->kind != Kind::kOptimalReorder;
  }

  bool has_sound_scales(const Case& own) {
    if (own.demand_scale == 1 && own.stockout_scale == 1) return true;
    if (site_ != own.site) {
      site_ = own.site;
      rates_ = Extent(job_.sites.rates(site_));
      costs_ = Extent(job_.sites.stockout_costs(site_));
    }
    return rates_.allows(own.demand_scale) && costs_.allows(own.stockout_scale);
  }

  const Job& job_;
  std::size_t site_ = SIZE_MAX;  ///< The last with a scale, whose extents these are.
  Extent rates_;
  Extent costs_;
};

CaseKey key_of_case(const Job& job, std::size_t row) {
  const Case own = job.cases[row];
  const Policy* policy = job.policy_of(row);
  const kernels::Scenario scenario = scenario_of(job, row);
  return {
      {own.site, own.floor.value_or(kernels::kNoFloor), own.group,
       policy != nullptr ? policy->kind : Kind::kOptimal, key_of_product(own.demand_scale * own.lead_time),
       key_of_product(own.demand_scale * own.review.value_or(0)),
       key_of_product(own.demand_scale * own.longest_cycle.value_or(0))},
      {-scenario.value, -scenario.fixed_cost, row}};
}

void add_curves(const Job& job, std::span<const std::size_t> rows, std::vector<Curve>& curves) {
  const Case first = job.cases[rows.front()];
  const bool has_size = !curves.empty() && curves.back().site == first.site &&
                        job.cases.floor[curves.back().rows.front()] == first.floor;
  const SiteSize size = has_size ? curves.back().size : SiteSize(job.sites, first.site, first.floor);
  const kernels::Questions questions = questions_of(job.query, job.policy_of(rows.front()), job.purpose);
  const std::size_t pieces = kernels::divide_up(rows.size(), kMostCasesPerCurve);
  for (std::size_t piece = 0; piece < pieces; ++piece) {
    const std::size_t begin = rows.size() * piece / pieces;
    curves.push_back(
        {first.site, rows.subspan(begin, rows.size() * (piece + 1) / pieces - begin), size, questions});
  }
}

}  // namespace

kernels::Questions questions_of(const Query& query, const Policy* policy, Job::Purpose purpose) {
  const SolveOptions& options = query.options;
  kernels::Questions questions{
      .tolerance = options.tolerance,
      .threshold_tolerance = options.threshold_tolerance.value_or(options.tolerance),
      .most_work = options.method == Method::kTransform ? kMostWork : kMostWorkBeforeLattice};
  if (policy == nullptr) {
    questions.optimum = query.optimum;
    questions.best_cycle = true;
    questions.whole_cycle = query.integer_cycle;
    questions.alpha_g = query.optimum && options.approximations;
    questions.alpha_ghat = questions.alpha_g;
    questions.threshold_tolerance = approximations_tolerance(options);
    return questions;
  }
  questions.prize = purpose == Job::Purpose::kPrizes;
  questions.optimum = questions.prize ? query.optimum : policy->kind == Kind::kOptimal;
  questions.alpha_g = policy->kind == Kind::kAlphaG;
  questions.alpha_ghat = policy->kind == Kind::kAlphaGhat;
  questions.given_threshold = policy->kind == Kind::kTrigger;
  questions.given_cycle = policy->kind == Kind::kCycle;
  questions.whole_cycle = policy->kind == Kind::kIntegerCycle;
  questions.best_cycle = policy->kind == Kind::kOptimalCycle || questions.whole_cycle;
  return questions;
}

kernels::Scenario scenario_of(const Job& job, std::size_t row) {
  const double time = job.cases.demand_scale[row];
  const double money = job.cases.stockout_scale[row];
  const Policy* policy = job.policy_of(row);
  double value = 0;
  if (policy != nullptr && policy->kind == Kind::kTrigger) value = policy->value / (time * money);
  if (policy != nullptr && policy->kind == Kind::kCycle) value = policy->value * time;
  return {job.cases.fixed_cost[row] / money, value, time,
          time * kernels::least_whole_cycle(job.cases.lead_time[row])};
}

double seconds_of(const Curve& curve) {
  constexpr double kSecondsPerRoot = 2e-6;
  return kSecondsPerRoot * static_cast<double>(curve.rows.size()) +
         (curve.size.suits_kernel ? transform_seconds(curve.size, curve.questions) : 0);
}

Plan plan_curves(const Job& job) {
  Plan plan;
  std::vector<CaseKey> keys;
  keys.reserve(job.cases.size());
  std::vector<std::size_t> unsuited;
  CaseCheck check(job);
  for (std::size_t row = 0; row < job.cases.size(); ++row) {
    if (check.suits_kernel(row)) {
      keys.push_back(key_of_case(job, row));
    } else {
      unsuited.push_back(row);
    }
  }
  if (!std::is_sorted(keys.begin(), keys.end())) std::sort(keys.begin(), keys.end());
  plan.rows.reserve(job.cases.size());
  for (const CaseKey& key : keys) plan.rows.push_back(key.row());
  plan.rows.insert(plan.rows.end(), unsuited.begin(), unsuited.end());

  const std::span<const std::size_t> rows = plan.rows;
  for (std::size_t begin = 0, end = 0; begin < keys.size(); begin = end) {
    while (end < keys.size() && keys[end].curve == keys[begin].curve) ++end;
    add_curves(job, rows.subspan(begin, end - begin), plan.curves);
  }
  if (!unsuited.empty()) plan.curves.push_back({0, rows.subspan(keys.size())});
  return plan;
}

void plan_routes(const Job& job, const Hardware& hardware, const kernels::Executor& on_cpu, Plan& plan) {
  constexpr std::size_t kCurvesPerTask = 64;
  constexpr double kSketchShareOfWork = 1.0 / 8;
  on_cpu.for_chunks(plan.curves.size(), kCurvesPerTask, [&](std::size_t, std::size_t begin, std::size_t end) {
    for (Curve& curve : std::span(plan.curves).subspan(begin, end - begin)) {
      const std::size_t dearest = curve.rows.front();
      const Policy* policy = job.policy_of(dearest);
      curve.route = choose_route(job.sites, job.cases[dearest], policy != nullptr ? policy->value : 0,
                                 curve.size, curve.questions, job.query.options.method, hardware);
      // With a review or a deadline there is no other method to turn to.
      if (job.cases.longest_cycle[dearest]) curve.questions.most_work = kMostWork;
      if (job.purpose == Job::Purpose::kSketch && !job.cases.review[dearest])
        curve.questions.most_work *= kSketchShareOfWork;
    }
  });
}

}  // namespace restock::vending
