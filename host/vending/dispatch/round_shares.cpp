// Shapley's shares of a round. A place that joins a round of k others adds its cheapest detour, and its share
// is the mean of that over k. So machines in one building share the way to it, and a place between others
// pays little. The rounds here only measure detours; no van drives them.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/random.hpp"
#include "restock/dispatch.hpp"
#include "runtime/placement.hpp"

namespace restock {
namespace {

using Distance = std::function<double(std::size_t, std::size_t)>;

class GrowingRound {
 public:
  GrowingRound(std::size_t places, const Distance& distance)
      : distance_(distance), next_(places), before_(places), legs_(places), members_{0} {}

  /// The cheapest detour for a place that is not on it, and the member after which that starts.
  std::pair<double, std::size_t> detour_for(std::size_t place) const {
    std::pair<double, std::size_t> best{HUGE_VAL, 0};
    for (const std::size_t from : members_) {
      const double detour = distance_(from, place) + distance_(place, next_[from]) - legs_[from];
      if (detour < best.first) best = {detour, from};
    }
    return best;
  }

  double detour_of_member(std::size_t place) const {
    return legs_[before_[place]] + legs_[place] - distance_(before_[place], next_[place]);
  }

  void add(std::size_t place) {
    const std::size_t from = detour_for(place).second;
    link(place, next_[from]);
    link(from, place);
    members_.push_back(place);
  }

  double length() const { return std::accumulate(legs_.begin(), legs_.end(), 0.0); }

 private:
  void link(std::size_t from, std::size_t to) {
    next_[from] = to;
    before_[to] = from;
    legs_[from] = distance_(from, to);
  }

  const Distance& distance_;
  std::vector<std::size_t> next_;
  std::vector<std::size_t> before_;
  std::vector<double> legs_;  ///< From each member on.
  std::vector<std::size_t> members_;
};

/// By one random order. Every place is tried at a few sizes of the round, each for the sizes up to the next.
std::vector<double> sample_shares(std::size_t places, const Distance& distance, numerics::Random random) {
  std::vector<std::size_t> order(places - 1);
  std::iota(order.begin(), order.end(), 1);
  for (std::size_t left = order.size(); left > 1; --left)
    std::swap(order[left - 1], order[random.bits() % left]);
  GrowingRound round(places, distance);
  std::vector<double> shares(places);
  std::size_t size = 0;
  const auto grow_to = [&](std::size_t wanted) {
    while (size < wanted) round.add(order[size++]);
  };
  for (std::size_t first = 0, end = 1; first < order.size();
       first = end, end = std::min(2 * end, order.size())) {
    grow_to((first + end - 1) / 2);
    for (std::size_t i = 0; i < order.size(); ++i) {
      const double detour = i < size ? round.detour_of_member(order[i]) : round.detour_for(order[i]).first;
      shares[order[i]] += static_cast<double>(end - first) * std::max(0.0, detour);
    }
  }
  grow_to(order.size());
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  const double scale = total > 0 ? round.length() / total : 0;
  for (double& share : shares) share *= scale;
  return shares;
}

}  // namespace

std::vector<double> share_round(std::size_t places, const Distance& distance, const Context& context) {
  constexpr double kPairsTried = 1.5e6;
  constexpr double kLeastOrders = 8;
  constexpr double kMostOrders = 1000;
  check_context(context);
  if (places == 0) throw InputError("a round needs a place to start from");
  std::vector<std::vector<double>> samples(
      static_cast<std::size_t>(std::clamp(kPairsTried / std::pow(places, 2), kLeastOrders, kMostOrders)));
  runtime::place_on_cpu(context).for_each(samples.size(), [&](std::size_t i) {
    samples[i] = sample_shares(places, distance, {runtime::stream_of(context), i});
  });
  std::vector<double> shares(places);
  for (const std::vector<double>& sample : samples) {
    for (std::size_t place = 0; place < places; ++place)
      shares[place] += sample[place] / static_cast<double>(samples.size());
  }
  return shares;
}

}  // namespace restock
