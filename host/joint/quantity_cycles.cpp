#include "joint/quantity_cycles.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace restock::joint {
namespace {

/// From the mode outwards.
demand::Window binomial_law(int trials, double chance) {
  const double odds = chance / (1 - chance);
  const int mode = std::min(trials, static_cast<int>((trials + 1) * chance));
  demand::Window law{mode, {1.0}};
  for (; law.first > 0 && law.mass.back() > kNegligible; --law.first)
    law.mass.push_back(law.mass.back() * law.first / ((trials - law.first + 1) * odds));
  std::reverse(law.mass.begin(), law.mass.end());
  for (int k = mode; k < trials && law.mass.back() > kNegligible; ++k)
    law.mass.push_back(law.mass.back() * odds * (trials - k) / (k + 1));
  const double total = std::accumulate(law.mass.begin(), law.mass.end(), 0.0);
  for (double& mass : law.mass) mass /= total;
  return law;
}

demand::Window with_one_more_customer(const demand::Window& law, const demand::DemandLaw& demand) {
  std::vector<double> padded = law.mass;
  padded.resize(law.mass.size() + demand.sizes().size(), 0.0);
  demand::Window next{law.first};
  for (int n = 0; n < static_cast<int>(padded.size()); ++n) {
    const double mass = demand.size_chances().convolve(padded.data(), n);
    if (next.mass.empty() && mass < kNegligible) {
      ++next.first;
    } else {
      next.mass.push_back(mass);
    }
  }
  while (next.mass.back() < kNegligible) next.mass.pop_back();
  return next;
}

}  // namespace

QuantityCycles::QuantityCycles(const Model& model, double most_terms, const kernels::Executor& executor)
    : model_(model), most_terms_(most_terms), executor_(executor), laws_(model.items.size()) {
  for (const ModelItem& item : model.items) {
    counted_rate_ += model.in_periods ? item.rate() : item.demand.customer_rate();
    const std::vector<double>& sizes = item.demand.sizes();
    customers_by_size_.resize(std::max(customers_by_size_.size(), sizes.size()), 0.0);
    for (std::size_t k = 1; k < sizes.size(); ++k)
      customers_by_size_[k] += item.demand.customer_rate() * sizes[k];
  }
}

// A law's window is about 16 standard deviations wide, and one with batches is built from 0.
double QuantityCycles::terms_up_to(int most) const {
  const auto sizes = static_cast<double>(customers_by_size_.size());
  if (model_.in_periods) {
    const double periods = 2 * most / counted_rate_ + 40 / model_.customer_rate + 2;
    const double per_law = sizes > 2 ? most * std::min(most / 2.0, sizes) : 16 * std::sqrt(most);
    return static_cast<double>(laws_.size()) * periods * per_law;
  }
  double terms = 0;
  for (const ModelItem& item : model_.items) {
    const double customers = most * share_of(item) + 8 * std::sqrt(most * share_of(item)) + 8;
    const auto own_sizes = static_cast<double>(item.demand.size_chances().sizes().size());
    const double width = 16 * std::sqrt(customers * item.variance / item.demand.customer_rate()) + own_sizes;
    terms += item.demand.has_batches() ? customers * width * own_sizes : customers;
  }
  return terms;
}

demand::DemandLaw QuantityCycles::demand_of_others(const ModelItem& item) const {
  const std::vector<double>& own = item.demand.sizes();
  Batches batches;
  double customers = 0;
  double units = 0;
  for (int k = 1; k < static_cast<int>(customers_by_size_.size()); ++k) {
    const double rate =
        customers_by_size_[k] - (k < static_cast<int>(own.size()) ? item.demand.customer_rate() * own[k] : 0);
    if (rate <= 0) continue;
    batches.sizes.push_back({k, rate});
    customers += rate;
    units += k * rate;
  }
  for (BatchSize& size : batches.sizes) size.probability /= customers;
  return demand::DemandLaw(units, batches);
}

void QuantityCycles::tabulate_periods(const ModelItem& item, Laws& laws) const {
  constexpr double kLeastChance = 1e-13;
  const demand::DemandLaw others = demand_of_others(item);
  laws = {};
  for (int period = 0;; ++period) {
    laws.own.push_back(item.demand_over(period, most_));
    demand::Window& law = laws.others.emplace_back();
    others.capped(period, most_, kNegligible, law);
    std::partial_sum(law.mass.begin(), law.mass.end(), law.mass.begin());
    const std::vector<double> stays = stays_in_period(laws, period, most_);
    if (std::accumulate(stays.begin(), stays.end(), 0.0) < kLeastChance) return;
  }
}

void QuantityCycles::prepare(int quantity) {
  constexpr double kHeadroom = 1.5;
  if (quantity <= most_) return;
  most_ = static_cast<int>(kHeadroom * quantity) + 1;
  if (terms_up_to(most_) > most_terms_)
    throw LimitError("the exact cost of Q(s,S) would take too long, with so much demand in a cycle");
  executor_.for_each(laws_.size(), [&](std::size_t i) {
    const ModelItem& item = model_.items[i];
    if (model_.in_periods) return tabulate_periods(item, laws_[i]);
    if (!item.demand.has_batches()) return;
    std::vector<demand::Window>& own = laws_[i].own;
    if (own.empty()) own.emplace_back().mass = {1.0};
    for (const int end = binomial_law(most_, share_of(item)).end(); static_cast<int>(own.size()) <= end;)
      own.push_back(with_one_more_customer(own.back(), item.demand));
  });
}

/// From the first demand of the item's own law.
std::vector<double> QuantityCycles::stays_in_period(const Laws& laws, std::size_t period,
                                                    int quantity) const {
  const demand::Window& own = laws.own[period];
  const demand::Window& others = laws.others[period];
  const double weight = std::pow(model_.discount, static_cast<double>(period));
  std::vector<double> stays(std::max(0, std::min(own.end(), quantity - others.first) - own.first));
  for (int i = 0; i < static_cast<int>(stays.size()); ++i) {
    const int most_of_others = std::min(quantity - 1 - own.first - i, others.end() - 1);
    stays[i] = weight * own.mass[i] * others.mass[most_of_others - others.first];
  }
  return stays;
}

ItemCycle QuantityCycles::of(std::size_t index, int quantity) const {
  const ModelItem& item = model_.items[index];
  const Laws& laws = laws_[index];
  std::vector<double> sums;
  const auto add = [&](int first, const std::vector<double>& masses, double weight) {
    if (!masses.empty()) sums.resize(std::max(sums.size(), first + masses.size()), 0.0);
    for (std::size_t i = 0; i < masses.size(); ++i) sums[first + i] += weight * masses[i];
  };
  if (model_.in_periods) {
    for (std::size_t period = 0; period < laws.own.size(); ++period)
      add(laws.own[period].first, stays_in_period(laws, period, quantity), 1);
    return {item, model_.decay, std::move(sums)};
  }
  demand::Window law = binomial_law(quantity, share_of(item));
  if (item.demand.has_batches()) {
    for (int k = law.first; k < std::min(law.end(), static_cast<int>(laws.own.size())); ++k)
      add(laws.own[k].first, laws.own[k].mass, law.mass[k - law.first]);
    law = {0, std::move(sums)};
  }
  const double discount = std::exp(-quantity * std::log1p(model_.decay / model_.customer_rate));
  return ItemCycle::ending_at(item, model_.decay, law, discount);
}

}  // namespace restock::joint
