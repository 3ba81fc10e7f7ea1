#include "vending/simulate/cycle_job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/remedies.hpp"
#include "demand/poisson_law.hpp"
#include "restock/error.hpp"
#include "runtime/placement.hpp"
#include "vending/exact/simple_rules.hpp"
#include "vending/simulate/jump_tables.hpp"
#include "vending/survival.hpp"

namespace restock::vending {
namespace {

using Wait = kernels::RuleShape::Wait;

constexpr double kStepsInSpan = 0x1p52;
constexpr std::size_t kMostTableRows = 1 << 25;
/// Below this share of the customers, the sampler's steps of 2^-32 can shift a rate by 0.1%.
constexpr double kLeastAccurateShare = 0x1p-32 * 1000;

void tabulate_customers(const Site& site, const Model& model, kernels::CycleJob& job,
                        std::vector<std::string>& warnings) {
  std::vector<double> rates;
  const ModelItem* rarest = &model.items.front();
  for (const ModelItem& item : model.items) {
    const std::vector<double>& sizes = item.demand.sizes();
    for (std::uint32_t units = 1; units < sizes.size(); ++units) {
      if (sizes[units] < 1e-14) continue;
      rates.push_back(item.demand.customer_rate() * sizes[units]);
      if (model.has_batches) job.batches.push_back({static_cast<std::uint32_t>(job.slots.size()), units});
    }
    if (rates.size() > kMostTableRows)
      throw LimitError("the items have too many batch sizes between them to simulate");
    job.slots.push_back(item.slots);
    job.stockout_cost.push_back(item.stockout_cost);
    if (item.demand.customer_rate() < rarest->demand.customer_rate()) rarest = &item;
  }
  job.customers = kernels::AliasTable(rates);
  const double share = rarest->demand.customer_rate() / model.customer_rate;
  if (share < kLeastAccurateShare) {
    warnings.push_back(
        fmt::format("item '{}' has only {:.2g} of the customers; the simulation draws shares in steps of "
                    "2.3e-10, so its rate is rounded",
                    site.items[rarest->index].name, share));
  }
}

/// Rises in whole numbers. A rise that is not zero stays above zero, so a threshold of 0 keeps its meaning.
void tabulate_rises(const Model& model, double span, bool ignores_limits, kernels::WalkRule& rule) {
  const double per_risk = span > 0 ? kStepsInSpan / span : 0.0;
  rule.shape.risk_per_step = span / kStepsInSpan;
  for (const ModelItem& item : model.items) {
    const int limit = ignores_limits ? kNoLimit : item.limit_within(span);
    rule.first.push_back(static_cast<std::uint32_t>(rule.rise.size()));
    for (int demanded = 0; demanded < (limit == kNoLimit ? item.slots + 1 : limit); ++demanded) {
      const double rise = item.rise(demanded);
      rule.rise.push_back(std::max<std::int64_t>(std::llround(rise * per_risk), rise > 0 ? 1 : 0));
    }
    if (limit != kNoLimit) rule.rise.push_back(kernels::kCallingRise);
    rule.last.push_back(static_cast<std::uint32_t>(rule.rise.size() - 1));
    if (rule.rise.size() > kMostTableRows)
      throw LimitError("the floor or the reorder points are too low to simulate");
  }
}

kernels::InverseTable customer_counter(const Model& model, double time) {
  return demand::inverse_sampler(
      demand::poisson_law(model.customer_rate * time, "the number of customers to draw at once"));
}

class RuleBuilder {
 public:
  RuleBuilder(const Site& site, Model model, Estimator estimator) : site_(site), model_(std::move(model)) {
    rule_.shape = {.threshold = kernels::kCallingRise - 1,
                   .counts_losses = estimator == Estimator::kPlain,
                   .fixed_time = model_.lead_time,
                   .mean_gap = 1 / model_.customer_rate,
                   .base_cost = model_.full_shortage,
                   .base_risk = model_.full_risk,
                   .longest_wait = model_.longest_wait};
  }

  /// `duration` gets about how long a cycle lasts.
  kernels::WalkRule build(const Policy& policy, double& duration) {
    if (policy.kind == Policy::Kind::kCycle) {
      duration = policy.value;
      return by_calendar(policy.value);
    }
    if (policy.kind == Policy::Kind::kReorder) model_.add_reorder_points(site_, policy.reorder_points);
    const double threshold = policy.kind == Policy::Kind::kReorder ? HUGE_VAL : policy.value;
    const double whole_span = model_.empty_risk - model_.full_risk;
    const double span = std::clamp(model_.span(threshold), 0.0, whole_span);
    duration = model_.lead_time;
    if (model_.always_calls(threshold)) {
      require_cycles_take_time(model_.lead_time);
    } else {
      rule_.shape.wait = Wait::kForThreshold;
      if (span < whole_span) rule_.shape.threshold = span > 0 ? static_cast<std::int64_t>(kStepsInSpan) : 0;
      duration += std::min(model_.longest_wait,
                           model_.never_calls(threshold) ? HUGE_VAL : Survival(model_, span).horizon(0.5));
    }
    tabulate_rises(model_, span, false, rule_);
    count_customers(rule_.shape.wait == Wait::kForThreshold ? model_.drive_time : model_.lead_time);
    return std::move(rule_);
  }

 private:
  /// Without losses, the cost is G(Q) and the integral of ĝ until one lead time before the visit.
  kernels::WalkRule by_calendar(double length) {
    require_cycles_take_time(length);
    kernels::RuleShape& shape = rule_.shape;
    shape.fixed_time = length;
    if (model_.review > 0 || model_.has_deadline())
      shape.counts_losses = true;  // A timed job waits for no count.
    if (!shape.counts_losses) {
      if (length < model_.lead_time) {
        throw InputError("the conditional estimator does not cover a cycle shorter than the lead time",
                         {remedy::use(Setting::kEstimator, "plain")});
      }
      shape.wait = Wait::kForCount;
      shape.counted_time = length - model_.lead_time;
    }
    tabulate_rises(model_, model_.empty_risk - model_.full_risk, true, rule_);
    count_customers(shape.counts_losses ? length : shape.counted_time);
    return std::move(rule_);
  }

  static void require_cycles_take_time(double length) {
    if (length == 0)
      throw InputError(
          "under this policy visits follow each other with no time between them, so there is nothing to "
          "simulate");
  }

  void count_customers(double time) {
    if (rule_.shape.draws_count()) rule_.count = customer_counter(model_, time);
  }

  const Site& site_;
  Model model_;
  kernels::WalkRule rule_;
};

kernels::CycleJob walk_job(const Site& site, const Model& model, const std::vector<Policy>& policies,
                           Estimator estimator, const Context& context, std::vector<std::string>& warnings) {
  kernels::CycleJob job{runtime::stream_of(context)};
  tabulate_customers(site, model, job, warnings);
  job.is_timed = site.review || site.longest_cycle;
  if (job.is_timed) {
    const auto customers_in = [&](double time) {
      return demand::inverse_sampler(
          demand::poisson_law(model.customer_rate * time, "the number of customers between two looks"));
    };
    job.review = model.review;
    job.before_first_look = customers_in(model.lead_time - model.drive_time);
    job.between_looks = customers_in(site.review.value_or(model.longest_wait));
  }
  double unit_rate = 0;
  for (const ModelItem& item : model.items) unit_rate += item.demand.rate();
  for (const Policy& policy : policies) {
    double duration = 0;
    job.rules.push_back(RuleBuilder(site, model, estimator).build(policy, duration));
    // Counts are 32 bits within a cycle, which leaves room for cycles twenty times as long as usual.
    if (unit_rate * duration > demand::kLargestPoissonMean) {
      throw LimitError(fmt::format(
          "under {} a cycle has about {:.2g} units of demand, beyond the limit of {:g}; use evaluate",
          to_string(policy), unit_rate * duration, demand::kLargestPoissonMean));
    }
    job.expected_events =
        std::max(job.expected_events,
                 (model.customer_rate + (site.review ? 4 / model.review : 0.0)) * (duration + model.review));
    if (job.expected_events > kernels::kMostEventsPerCycle)
      throw LimitError(
          "a cycle has too many looks to simulate; leave out the review, which then changes nothing");
  }
  return job;
}

}  // namespace

kernels::CycleJob make_cycle_job(const Site& site, const Model& model, const std::vector<Policy>& policies,
                                 Estimator estimator, const Context& context,
                                 std::vector<std::string>& warnings) {
  // With batches, an item's rise does not follow from its number of customers.
  const bool may_jump = estimator == Estimator::kConditional && !site.review && !site.longest_cycle &&
                        !model.has_batches && model.items.size() > kernels::kMostItemsForThread;
  if (!may_jump) return walk_job(site, model, policies, estimator, context, warnings);
  // A group takes as long as its fastest item. This estimator reports nothing by item, so the order is free.
  Model sorted = model;
  std::ranges::stable_sort(sorted.items, {},
                           [](const ModelItem& item) { return item.demand.customer_rate(); });
  kernels::CycleJob job = walk_job(site, sorted, policies, estimator, context, warnings);
  const double jumped = add_jump(sorted, job);
  for (kernels::WalkRule& rule : job.rules) {
    if (rule.shape.wait == Wait::kForCount)
      rule.count = customer_counter(model, rule.shape.counted_time - jumped);
  }
  return job;
}

}  // namespace restock::vending
