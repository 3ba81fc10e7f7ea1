// Give a unit a price for today. Each site then has its best load, and the other limits are a knapsack. The
// price at which those loads just fit gives two sets of sites, one on either side of it. The better is kept,
// and single sites are added and dropped while that pays. A set shares out the units by their worth.
#include "vending/dispatch/fills.hpp"

#include <algorithm>
#include <cmath>

namespace restock::vending {
namespace {

/// A site's prize after each number of its steps.
struct Offer {
  std::size_t site;
  std::vector<FillStep> steps;
  std::vector<double> prizes;
  std::vector<double> units{0.0};
  /// The numbers of steps at the corners of the least concave curve above the prizes.
  std::vector<std::size_t> corners{0};

  Offer(std::size_t index, double whole_prize, std::vector<FillStep> own)
      : site(index), steps(std::move(own)), prizes{whole_prize} {
    for (const FillStep& step : steps) prizes.front() -= step.worth;
    for (const FillStep& step : steps) {
      prizes.push_back(prizes.back() + step.worth);
      units.push_back(units.back() + step.units);
      const std::size_t end = prizes.size() - 1;
      while (corners.size() > 1 &&
             slope(corners[corners.size() - 2], corners.back()) <= slope(corners.back(), end))
        corners.pop_back();
      corners.push_back(end);
    }
  }

  double slope(std::size_t from, std::size_t to) const {
    return (prizes[to] - prizes[from]) / (units[to] - units[from]);
  }

  std::size_t steps_at(double price) const {
    std::size_t corner = 0;
    while (corner + 1 < corners.size() && slope(corners[corner], corners[corner + 1]) >= price) ++corner;
    return corners[corner];
  }
};

class FillSearch {
 public:
  FillSearch(const std::vector<FillCandidate>& candidates, std::vector<Offer> offers, const VanLimits& limits)
      : candidates_(candidates),
        offers_(std::move(offers)),
        limits_(limits),
        room_(limits.units.value_or(HUGE_VAL)) {
    for (std::size_t i = 0; i < offers_.size(); ++i) {
      const Offer& offer = offers_[i];
      for (std::size_t corner = 1; corner < offer.corners.size(); ++corner)
        stretches_.push_back(
            {offer.slope(offer.corners[corner - 1], offer.corners[corner]), i, offer.corners[corner]});
    }
    std::ranges::stable_sort(stretches_, std::greater(), &Stretch::slope);
  }

  std::vector<Fill> run() const {
    Choice best = by_price();
    for (bool has_gained = true; has_gained;) {
      has_gained = false;
      for (const std::size_t i : marginal_offers(best)) {
        std::vector<bool> visits = best.visits;
        visits[i] = !visits[i];
        if (!fits(visits)) continue;
        Choice other = share_out(std::move(visits));
        if (other.prize <= best.prize + kRounding * std::abs(best.prize)) continue;
        best = std::move(other);
        has_gained = true;
      }
    }
    std::vector<Fill> fills;
    for (std::size_t i = 0; i < offers_.size(); ++i) {
      const auto first = offers_[i].steps.begin();
      if (best.visits[i])
        fills.push_back(
            {offers_[i].site, {first, first + best.steps[i]}, best.steps[i] == offers_[i].steps.size()});
    }
    return fills;
  }

 private:
  static constexpr double kRounding = 1e-12;

  struct Stretch {
    double slope;
    std::size_t offer;
    std::size_t end;
  };
  struct Choice {
    std::vector<bool> visits;
    std::vector<std::size_t> steps;
    double prize = 0;
  };

  const FillCandidate& site_of(std::size_t offer) const { return candidates_[offers_[offer].site]; }

  /// The sites at a price, and the units that they would take.
  std::pair<std::vector<bool>, double> visits_at(double price) const {
    constexpr std::size_t kMostSteps = 2000;
    std::vector<Candidate> priced;
    for (std::size_t i = 0; i < offers_.size(); ++i) {
      const Offer& offer = offers_[i];
      const std::size_t steps = offer.steps_at(price);
      const double prize = steps > 0 ? offer.prizes[steps] - price * offer.units[steps] : 0;
      priced.push_back({prize, site_of(i).minutes, offer.units[steps], site_of(i).is_due});
    }
    std::vector<bool> visits = choose_visits(priced, {limits_.visits, limits_.minutes}, kMostSteps).is_taken;
    double units = 0;
    for (std::size_t i = 0; i < priced.size(); ++i) units += visits[i] ? priced[i].units : 0;
    return {std::move(visits), units};
  }

  Choice by_price() const {
    constexpr int kHalvings = 14;
    double low = 0;
    double high = stretches_.empty() || visits_at(0).second <= room_ ? 0 : 2 * stretches_.front().slope;
    for (int halvings = 0; halvings < kHalvings && high > 0; ++halvings) {
      const double middle = (low + high) / 2;
      (visits_at(middle).second > room_ ? low : high) = middle;
    }
    return std::max(share_out(visits_at(high).first), share_out(visits_at(low).first),
                    [](const Choice& a, const Choice& b) { return a.prize < b.prize; });
  }

  Choice share_out(std::vector<bool> visits) const {
    Choice choice{std::move(visits), std::vector<std::size_t>(offers_.size())};
    double left = room_;
    for (const Stretch& stretch : stretches_) {
      if (!choice.visits[stretch.offer]) continue;
      const Offer& offer = offers_[stretch.offer];
      std::size_t& steps = choice.steps[stretch.offer];
      while (steps < stretch.end && offer.steps[steps].units <= left) left -= offer.steps[steps++].units;
    }
    for (std::size_t i = 0; i < offers_.size(); ++i) {
      if (choice.steps[i] == 0 && !site_of(i).is_due) choice.visits[i] = false;
      if (choice.visits[i]) choice.prize += offers_[i].prizes[choice.steps[i]];
    }
    return choice;
  }

  bool fits(const std::vector<bool>& visits) const {
    double minutes = 0;
    for (std::size_t i = 0; i < offers_.size(); ++i) minutes += visits[i] ? site_of(i).minutes : 0;
    return static_cast<double>(std::ranges::count(visits, true)) <= limits_.visits.value_or(HUGE_VAL) &&
           minutes <= limits_.minutes.value_or(HUGE_VAL);
  }

  /// The least likely few that are visited, and the most likely few that are not.
  std::vector<std::size_t> marginal_offers(const Choice& choice) const {
    constexpr std::size_t kOnEachSide = 6;
    std::vector<std::size_t> offers;
    for (std::size_t i = 0; i < offers_.size() && offers.size() < kOnEachSide; ++i) {
      if (!choice.visits[i]) offers.push_back(i);
    }
    for (std::size_t i = offers_.size(); i-- > 0 && offers.size() < 2 * kOnEachSide;) {
      if (choice.visits[i] && !site_of(i).is_due) offers.push_back(i);
    }
    return offers;
  }

  const std::vector<FillCandidate>& candidates_;
  std::vector<Offer> offers_;  ///< The most likely first.
  const VanLimits& limits_;
  double room_;
  std::vector<Stretch> stretches_;  ///< Between corners, the steepest first.
};

}  // namespace

std::vector<Fill> choose_fills(const std::vector<FillCandidate>& candidates,
                               const std::function<std::vector<FillStep>(std::size_t)>& steps_of,
                               const VanLimits& limits) {
  // The likely sites are a few more than would take this many days' units.
  constexpr double kDaysOfUnits = 2.5;
  constexpr int kSpareSites = 4;
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const FillCandidate& site = candidates[i];
    if ((site.prize > 0 || site.is_due) && site.minutes <= limits.minutes.value_or(HUGE_VAL))
      order.push_back(i);
  }
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) {
    const FillCandidate& site = candidates[i];
    return std::pair(site.is_due, (site.prize - site.charge) / std::max(site.units, 1.0));
  });
  std::vector<Offer> offers;
  double units = 0;
  int spare = kSpareSites;
  for (const std::size_t i : order) {
    if (units > kDaysOfUnits * limits.units.value_or(HUGE_VAL) && !candidates[i].is_due && spare-- == 0)
      break;
    units += candidates[i].units;
    offers.emplace_back(i, candidates[i].prize, steps_of(i));
  }
  return FillSearch(candidates, std::move(offers), limits).run();
}

}  // namespace restock::vending
