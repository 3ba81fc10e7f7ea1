#include "vending/survival.hpp"

#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "core/flush_denormals.hpp"

namespace restock::vending {
namespace {

// θ·span takes the values 0, 4, 12, 36, ...: each is three times the last, so a cube gives the next discount.
constexpr double kLeastTilt = 4;
constexpr std::size_t kTilts = 9;
constexpr double kNegligible = 1e-120;
constexpr double kDropped = kNegligible * 1e7;

}  // namespace

Survival::Survival(const Model& model, double span)
    : empty_site_calls_(model.full_risk + span < model.empty_risk), first_guess_(0) {
  double units = 0;
  double rate = 0;
  for (const ModelItem& item : model.items) {
    if (!item.matters()) continue;
    Term term{&item, item.limit_within(span), {}};
    for (int demanded = 0; demanded <= item.slots && demanded < term.limit; ++demanded) {
      term.discount.push_back(span > 0 ? std::exp(-kLeastTilt * item.rise(demanded) / span) : 1.0);
    }
    units += static_cast<double>(term.discount.size());
    rate += item.demand.rate();
    terms_.push_back(std::move(term));
  }
  first_guess_ = 2 * units / rate;
}

// A cycle lasts only while the rise X is within the span and no limit is reached. For every θ ≥ 0, Markov's
// inequality on exp(−θX) and the items' independence give
//
//     P(the cycle lasts) ≤ exp(θ·span) · Π E[exp(−θ·rise); the item is below its limit].
//
// The least of these over a few θ is taken. If the empty site calls, the chance that some item has stock is
// one too.
double Survival::operator()(double time) const {
  const kernels::FlushDenormals flush;
  std::array<double, kTilts> logarithm{};
  std::array<double, kTilts> product{};
  product.fill(1);
  double some_stocked = 0;
  demand::Window law;
  for (const Term& term : terms_) {
    const int slots = term.item->slots;
    term.item->demand.capped(time, term.limit == kNoLimit ? slots : term.limit, kNegligible, law);
    std::array<double, kTilts> mean{};
    mean.fill(kDropped);
    for (int demanded = law.first; demanded < std::min(law.end(), term.limit); ++demanded) {
      const double mass = law.mass[demanded - law.first];
      double discount = term.discount[std::min(demanded, slots)];
      mean[0] += mass;
      for (std::size_t k = 1; k < kTilts; ++k) {
        mean[k] += mass * discount;
        discount *= discount * discount;
      }
      if (demanded < slots) some_stocked += mass;
    }
    for (std::size_t k = 0; k < kTilts; ++k) {
      product[k] *= mean[k];
      if (product[k] < 1e-150) logarithm[k] += std::log(std::exchange(product[k], 1.0));
    }
  }
  double least = 0;
  double tilt = 0;
  for (std::size_t k = 0; k < kTilts; ++k) {
    least = std::min(least, tilt + logarithm[k] + std::log(product[k]));
    tilt = std::max(kLeastTilt, 3 * tilt);
  }
  return empty_site_calls_ ? std::min(std::exp(least), some_stocked + 1e-100) : std::exp(least);
}

double Survival::horizon(double chance) const {
  RESTOCK_EXPECT(chance > 0 && chance < 1);
  double high = first_guess_;
  while ((*this)(high) > chance) {
    high *= 2;
    if (!std::isfinite(high)) throw std::logic_error("a rule that never calls has no horizon");
  }
  while (high <= first_guess_ && (*this)(high / 2) <= chance) high /= 2;
  double low = high / 2;
  for (int step = 0; step < 4; ++step) {
    const double middle = (low + high) / 2;
    if ((*this)(middle) <= chance) {
      high = middle;
    } else {
      low = middle;
    }
  }
  return high;
}

}  // namespace restock::vending
