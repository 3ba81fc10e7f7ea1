#include "periodic/review.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "backlog/item_checks.hpp"
#include "core/host_device.hpp"
#include "core/remedies.hpp"
#include "numerics/special.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"

namespace restock::periodic {
namespace {

/// With fewer customers than this in an interval, differences over it are lost in rounding; it then counts as
/// 0.
constexpr double kLeastCustomers = 1e-9;

double mass_at(const demand::Window& law, int k) {
  return k >= law.first && k < law.end() ? law.mass[k - law.first] : 0.0;
}

/// The time spent at a demand of k balances what flows in and out: νT·(y(k) − Σ φ(j)·y(k − j)) = P_L(k) −
/// P_{L+T}(k).
demand::Window average_law(const demand::DemandLaw& demand, const demand::Window& opening,
                           const demand::Window& closing, double interval) {
  const double customers = demand.customer_rate() * interval;
  if (customers < kLeastCustomers) return opening;
  demand::Window law{std::min(opening.first, closing.first)};
  law.mass.resize(std::max(opening.end(), closing.end()) - law.first);
  for (std::size_t i = 0; i < law.mass.size(); ++i) {
    const int k = law.first + static_cast<int>(i);
    const double inflow = demand.size_chances().convolve(law.mass.data(), static_cast<int>(i));
    law.mass[i] = std::max(0.0, (mass_at(opening, k) - mass_at(closing, k)) / customers + inflow);
  }
  return law;
}

class DiscreteReview final : public Review {
 public:
  DiscreteReview(const PeriodicItem& item, double interval, const demand::DemandLaw& demand,
                 const demand::Window& opening, const demand::Window& closing)
      : Review(item, interval),
        demand_(demand),
        law_(average_law(demand, opening, closing, interval)),
        losses_(law_),
        closing_(closing) {}

  double stock(double level) const override { return losses_.surplus(level); }
  double backlog(double level) const override { return losses_.shortage(level); }
  double service_level(double level) const override { return std::min(1.0, stock(level + 1) - stock(level)); }
  double closing_backlog(double level) const override { return closing_.shortage(level); }
  std::pair<double, double> levels() const override {
    return {law_.first, law_.end() + static_cast<double>(demand_.sizes().size())};
  }

  // A customer sees the time average, and takes stock(R) − stock(R − size) from the shelf.
  double fill_rate(double level) const override {
    const std::vector<double>& sizes = demand_.sizes();
    double served = 0;
    for (const int size : demand_.size_chances().sizes())
      served += sizes[size] * (stock(level) - stock(level - size));
    return std::min(1.0, served * demand_.customer_rate() / demand_.rate());
  }

 private:
  const demand::DemandLaw& demand_;
  demand::Window law_;
  demand::LossTable losses_;
  demand::LossTable closing_;
};

}  // namespace

void check_item(const PeriodicItem& item) {
  runtime::require_positive("the rate", item.rate);
  backlog::check_lead_time(item.lead_time);
  backlog::check_numbers({.rate = item.rate,
                          .holding_cost = item.holding_cost,
                          .shortage_cost = item.shortage_cost,
                          .fixed_cost = item.fixed_cost,
                          .fill_rate = item.fill_rate,
                          .service_level = item.service_level});
  if ((item.shortage_cost > 0) + item.service_level.has_value() + item.fill_rate.has_value() != 1) {
    throw InputError("give exactly one of a shortage cost above 0, a service level and a fill rate");
  }
  if (item.shortage_cost > 0)
    runtime::require_between("the shortage cost over the holding cost",
                             item.shortage_cost / item.holding_cost, 1e-6, 1e9);
  if (!item.sigma) return;
  runtime::require_positive("sigma", *item.sigma);
  if (demand::DemandLaw(item.rate, item.batches).has_batches())
    throw InputError("Brownian demand has no batches; give sigma or batch sizes, not both");
}

double Review::best_level() const {
  const double wanted = item_.fill_rate.value_or(
      item_.service_level.value_or(item_.shortage_cost / (item_.shortage_cost + item_.holding_cost)));
  const auto [low, high] = levels();
  if (!item_.sigma)
    return low + kernels::count_leading(static_cast<int>(high - low),
                                        [&, low = low](int i) { return service(low + i) < wanted; });
  return low == high ? low
                     : numerics::find_root([&](double level) { return service(level) - wanted; }, low, high);
}

double Review::closing_cost(double level) const {
  return item_.holding_cost * (level - item_.rate * (item_.lead_time + interval_)) +
         (item_.holding_cost + item_.shortage_cost) * closing_backlog(level);
}

Reviews::Reviews(PeriodicItem item) : item_(std::move(item)), demand_(item_.rate, item_.batches) {
  check_item(item_);
  if (!item_.sigma) lead_law_ = law_at(item_.lead_time);
}

demand::Window Reviews::law_at(double time) const {
  if (item_.rate * time > kMostUnits) {
    throw LimitError(
        fmt::format(
            "the demand over a lead time and an interval reaches {:.3g} units, beyond the limit of {:g}; "
            "count in larger units, or make demand Brownian",
            item_.rate * time, kMostUnits),
        {remedy::give(Setting::kSigma)});
  }
  demand::Window law;
  demand_.capped(time, demand::kUncapped, 1e-22, law);
  return law;
}

std::unique_ptr<Review> Reviews::every(double interval) const {
  if (item_.sigma) return brownian_review(item_, interval);
  return std::make_unique<DiscreteReview>(item_, interval, demand_, lead_law_,
                                          law_at(item_.lead_time + interval));
}

}  // namespace restock::periodic
