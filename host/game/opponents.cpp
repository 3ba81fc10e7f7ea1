#include "game/opponents.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/remedies.hpp"
#include "numerics/special.hpp"
#include "restock/error.hpp"

namespace restock::game {
namespace {

using demand::Window;

constexpr double kNegligible = 1e-16;
constexpr int kNodes = 24;
constexpr double kMostSteps = 2e10;

/// For each Λ, the law of the pairs Σ k(k−1)/2 = (Q − Λ)/2, with one player more than `fewer` has.
std::vector<Window> add_player(const std::vector<Window>& fewer, int players,
                               const std::vector<double>& log_factorial) {
  std::vector<Window> laws(fewer.size());
  std::vector<double> mass;
  for (int total = 0; total < static_cast<int>(laws.size()); ++total) {
    mass.assign(total * (total - 1) / 2 + 1, 0.0);
    for (int own = 0; own <= total; ++own) {
      const double chance = std::exp(log_factorial[total] - log_factorial[own] - log_factorial[total - own] +
                                     (total - own) * std::log(players - 1.0) - total * std::log(players));
      if (chance < kNegligible) continue;
      const Window& rest = fewer[total - own];
      double* target = &mass[rest.first + own * (own - 1) / 2];
      for (std::size_t i = 0; i < rest.mass.size(); ++i) target[i] += chance * rest.mass[i];
    }
    const auto notable = [](double value) { return value >= kNegligible; };
    const auto first = std::find_if(mass.begin(), mass.end(), notable);
    laws[total] = {static_cast<int>(first - mass.begin()),
                   {first, std::find_if(mass.rbegin(), mass.rend(), notable).base()}};
  }
  return laws;
}

/// A rule on `kNodes` Chebyshev points that has the law's first `kNodes` Chebyshev moments m: the point at
/// angle θ weighs (m₀ + 2·Σ m_k·cos(kθ)) / kNodes. So it is exact for every polynomial of lower degree.
std::vector<Opponents::Node> reduce(const Window& pairs, int total) {
  std::vector<Opponents::Node> nodes;
  for (int k = pairs.first; k < pairs.end(); ++k) {
    if (pairs.mass[k - pairs.first] > 0) nodes.push_back({2.0 * k + total, pairs.mass[k - pairs.first]});
  }
  if (nodes.size() <= kNodes) return nodes;
  const double middle = (nodes.front().squares + nodes.back().squares) / 2;
  const double half = middle - nodes.front().squares;
  std::array<double, kNodes> moments{};
  for (const Opponents::Node& node : nodes) {
    const double x = (node.squares - middle) / half;
    double previous = x;
    double value = 1;
    for (double& moment : moments) {
      moment += node.weight * value;
      previous = std::exchange(value, 2 * x * value - previous);
    }
  }
  nodes.clear();
  for (int i = 0; i < kNodes; ++i) {
    const double angle = std::numbers::pi * (i + 0.5) / kNodes;
    double weight = moments[0];
    for (int k = 1; k < kNodes; ++k) weight += 2 * moments[k] * std::cos(k * angle);
    nodes.push_back({middle + half * std::cos(angle), weight / kNodes});
  }
  return nodes;
}

}  // namespace

Opponents::Opponents(const GameRules& rules) {
  const int others = rules.players - 1;
  for (const double eta : rules.etas) {
    demand::capped_poisson(others * eta, 1 << 30, kNegligible, totals_.emplace_back());
    nodes_.resize(std::max(end(), totals_.back().end()));
  }
  std::vector<Window> pairs;
  if (!rules.first_term_only) {
    // About 18 deviations of a player's own rate, against some 60 means of the pairs, for each total and
    // player.
    const double mean = 1.0 * end() / std::max(others, 1);
    if (others > 1 &&
        1.0 * others * end() * (18 * std::sqrt(mean) * (40 + others) * mean / 2 + 1.0 * end() * end() / 6) >
            kMostSteps) {
      throw LimitError(
          "these players and rates are too many for eq. 7's second term, unless the period is made shorter",
          {remedy::use(Setting::kFirstTermOnly)});
    }
    std::vector<double> log_factorial;
    for (int total = 0; total < end(); ++total) {
      log_factorial.push_back(numerics::log_factorial(total));
      if (others > 1) pairs.push_back({total * (total - 1) / 2, {1.0}});
    }
    for (int players = 2; players <= others; ++players) pairs = add_player(pairs, players, log_factorial);
  }
  for (const Window& law : totals_) {
    for (int total = law.first; total < law.end(); ++total) {
      if (nodes_[total].empty())
        nodes_[total] =
            pairs.empty() ? std::vector<Node>{{1.0 * total * total, 1}} : reduce(pairs[total], total);
    }
  }
}

}  // namespace restock::game
