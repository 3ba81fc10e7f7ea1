#include "vending/simulate/rare_losses.hpp"

#include <cmath>

#include "demand/loss_table.hpp"

namespace restock::vending {
namespace {

constexpr double kNegligibleChance = 1e-30;

struct Shortfall {
  double chance = 0;
  double units = 0;  ///< Their mean, over all cycles.
};

/// The item's demand stops at `limit` during the wait, and then goes on for the lead time.
Shortfall shortfall_of(const ModelItem& item, int limit, double wait, double lead_time) {
  if (limit > item.slots) {
    const double units = item.demand.shortage(wait + lead_time, item.slots);
    // With batches that difference is only good to rounding.
    if (item.demand.has_batches() && units < 1e-13 * item.demand.rate() * (wait + lead_time)) return {};
    return {std::clamp(units - item.demand.shortage(wait + lead_time, item.slots + 1), 0.0, 1.0), units};
  }
  demand::Window law;
  item.demand.capped(lead_time, demand::kUncapped, kNegligibleChance, law);
  const demand::LossTable later(law);
  item.demand.capped(wait, limit, kNegligibleChance, law);
  Shortfall sum;
  for (int demanded = law.first; demanded < law.end(); ++demanded) {
    const double mass = law.mass[demanded - law.first];
    const int level = item.slots - demanded;
    sum.chance += mass * (later.shortage(level) - later.shortage(level + 1));
    sum.units += mass * later.shortage(level);
  }
  // A batch that is larger than the slots is short whenever it comes.
  const std::vector<double>& sizes = item.demand.sizes();
  for (std::size_t size = item.slots + 1; size < sizes.size(); ++size) {
    const double chance = std::min(1.0, item.demand.customer_rate() * wait) * sizes[size];
    sum.chance += chance;
    sum.units += chance * static_cast<double>(size - item.slots);
  }
  return sum;
}

}  // namespace

// The wait is taken to be one deviation longer or shorter than its mean, and independent of the item. That is
// rough, but it only has to tell one loss in a run from twenty.
RareLosses::RareLosses(const Site& site, Model model, const Policy& policy, const CycleSample& sample)
    : sample_(sample) {
  if (policy.kind == Policy::Kind::kReorder) model.add_reorder_points(site, policy.reorder_points);
  const bool by_calendar = policy.kind == Policy::Kind::kCycle;
  const double lead_time = by_calendar ? 0 : model.lead_time;
  const double span =
      policy.kind == Policy::Kind::kTrigger ? std::max(0.0, model.span(policy.value)) : HUGE_VAL;
  for (const ModelItem& item : model.items) {
    Shortfall mean;
    for (const double side : {-1.0, 1.0}) {
      const double wait = std::max(0.0, sample.mean_length - lead_time + side * sample.length_deviation);
      const Shortfall own =
          shortfall_of(item, by_calendar ? kNoLimit : item.limit_within(span), wait, lead_time);
      mean = {mean.chance + own.chance / 2, mean.units + own.units / 2};
    }
    if (mean.chance > kNegligibleChance)
      losses_.push_back(
          {item.index, std::min(mean.chance, 1.0), item.stockout_cost * mean.units / mean.chance});
  }
  std::sort(losses_.begin(), losses_.end(), [](const Loss& a, const Loss& b) { return a.cost > b.cost; });
}

// The dearest losses, as far as nearly no run draws any of them, bias the estimate by their mean. That must
// be small beside the standard error. The others skew the cost, and Cochran's rule asks for about twenty
// times the squared skewness in cycles, which for one rare loss is twenty of them.
bool RareLosses::interval_holds(double cycles) const {
  constexpr double kUnseenCount = 0.02;
  constexpr double kMostBias = 0.3;
  constexpr double kCyclesPerSquaredSkewness = 20;
  constexpr double kRounding = 1e-12;
  double count = 0;
  double bias = 0;
  double variance = 0;
  double third_moment = 0;
  for (const Loss& loss : losses_) {
    count += cycles * loss.chance;
    if (count < kUnseenCount) {
      bias += loss.chance * loss.cost;
      continue;
    }
    const double own_variance = loss.chance * (1 - loss.chance) * loss.cost * loss.cost;
    variance += own_variance;
    third_moment += own_variance * loss.cost * std::max(0.0, 1 - 2 * loss.chance);
  }
  const double deviation = std::max(sample_.cost_deviation, std::sqrt(variance));
  if (bias > kMostBias * deviation / std::sqrt(cycles) + kRounding * sample_.mean_cost) return false;
  return third_moment == 0 ||
         cycles >= kCyclesPerSquaredSkewness * std::pow(third_moment / std::pow(deviation, 3), 2);
}

double RareLosses::enough_cycles(double cycles) const {
  constexpr double kEndless = 1e40;
  while (cycles < kEndless && !interval_holds(cycles)) cycles *= 2;
  return cycles;
}

std::pair<std::size_t, double> RareLosses::culprit() const {
  const auto skew = [](const Loss& loss) { return loss.chance * (1 - loss.chance) * std::pow(loss.cost, 3); };
  const Loss& worst = *std::max_element(losses_.begin(), losses_.end(),
                                        [&](const Loss& a, const Loss& b) { return skew(a) < skew(b); });
  return {worst.item, worst.chance};
}

}  // namespace restock::vending
