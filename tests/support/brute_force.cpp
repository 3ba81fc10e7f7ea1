#include "support/brute_force.hpp"

#include <algorithm>
#include <cmath>

namespace restock::test {

BruteForce::BruteForce(Site site, int lowest)
    : site_(std::move(site)), lowest_(std::min(0, site_.floor.value_or(lowest))) {
  for (std::size_t j = 0; j < site_.items.size(); ++j) {
    Item& item = site_.items[j];
    if (item.batches.sizes.empty()) item.batches.sizes = {{1, 1.0}};
    double mean = 0;
    for (const BatchSize& size : item.batches.sizes) mean += size.units * size.probability;
    customer_rates_.push_back(item.rate / mean);
    lead_shortage_.push_back(shortages(j, site_.lead_time));
  }
}

// Mean demand less mean sales, conditioning on the number of customers.
std::vector<double> BruteForce::shortages(std::size_t item, double time) const {
  const int slots = site_.items[item].slots;
  const long double mean = customer_rates_[item] * time;
  std::vector<long double> law(slots + 1, 0.0L);
  std::vector<long double> taken = law;
  taken[0] = 1;
  long double chance = std::exp(-mean);
  for (int customers = 0; customers < mean + 20 * std::sqrt(mean) + 40; chance *= mean / ++customers) {
    std::vector<long double> next(slots + 1, 0.0L);
    for (int k = 0; k < slots; ++k) {
      law[k] += chance * taken[k];
      for (const BatchSize& size : site_.items[item].batches.sizes) {
        if (k + size.units < slots) next[k + size.units] += taken[k] * size.probability;
      }
    }
    taken = next;
  }
  std::vector<double> by_level;
  for (int level = 0; level <= slots; ++level) {
    long double short_by = static_cast<long double>(site_.items[item].rate) * time - level;
    for (int k = 0; k < level; ++k) short_by += law[k] * (level - k);
    by_level.push_back(static_cast<double>(short_by));
  }
  return by_level;
}

double BruteForce::cycle_cost(double length) const {
  double total = site_.fixed_cost;
  for (std::size_t j = 0; j < site_.items.size(); ++j) {
    total += site_.items[j].stockout_cost * shortages(j, length).back();
  }
  return total / length;
}

double BruteForce::ghat(const Levels& levels) const {
  double total = 0;
  for (std::size_t j = 0; j < levels.size(); ++j) {
    const auto loss = [&](int level) { return lead_shortage_[j][std::max(level, 0)] - std::min(level, 0); };
    for (const BatchSize& size : site_.items[j].batches.sizes) {
      total += customer_rates_[j] * site_.items[j].stockout_cost * size.probability *
               (loss(levels[j] - size.units) - loss(levels[j]));
    }
  }
  return total;
}

// E[cost − α·length] of one cycle. A demand only lowers a state's index, so one pass from the bottom settles
// it.
double BruteForce::value_of_cycle(double alpha, const Rule& calls) const {
  std::vector<std::size_t> strides;
  std::size_t states = 1;
  for (const Item& item : site_.items) {
    strides.push_back(states);
    states *= item.slots - lowest_ + 1;
  }
  std::vector<double> value(states);
  Levels levels(site_.items.size());
  for (std::size_t state = 0; state < states; ++state) {
    double stop = site_.fixed_cost - alpha * site_.lead_time;
    double flow = -alpha;
    double leaving_rate = 0;
    bool forced = false;
    for (std::size_t j = 0; j < levels.size(); ++j) {
      const Item& item = site_.items[j];
      const int level = levels[j] =
          lowest_ + static_cast<int>(state / strides[j] % (item.slots - lowest_ + 1));
      forced = forced || (site_.floor && level <= *site_.floor);
      stop += item.stockout_cost * lead_shortage_[j][std::max(level, 0)];
      for (const BatchSize& size : item.batches.sizes) {
        const double rate = customer_rates_[j] * size.probability;
        flow += rate * item.stockout_cost * std::max(0, size.units - std::max(level, 0));
        const int fall = std::min(size.units, level - lowest_);
        if (fall == 0) continue;
        flow += rate * value[state - fall * strides[j]];
        leaving_rate += rate;
      }
    }
    const double wait = leaving_rate > 0 ? flow / leaving_rate : std::copysign(1e200, flow);
    value[state] = forced ? stop : calls ? (calls(levels) ? stop : wait) : std::min(stop, wait);
  }
  return value.back();
}

double BruteForce::cost(const Rule& calls) const {
  double low = 0;
  double high = 1;
  while (value_of_cycle(high, calls) > 0 && high < 1e100) high *= 2;
  while (high - low > 2e-15 * high) {
    const double middle = (low + high) / 2;
    (value_of_cycle(middle, calls) > 0 ? low : high) = middle;
  }
  return high;
}

double BruteForce::threshold_cost(double threshold) const {
  return cost([&](const Levels& levels) { return ghat(levels) > threshold * (1 + 1e-12); });
}

}  // namespace restock::test
