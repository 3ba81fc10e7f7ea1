// The enumerate and split kernels, on seeded tables of awkward sizes, against plain loops.
#include <algorithm>
#include <cmath>

#include "split/split.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock::kernels;
using namespace restock::test;

namespace {

StateSpace random_space(Draws& draws, const std::vector<int>& rungs, double cap) {
  StateSpace space{.cap = cap};
  auto shift = static_cast<std::uint32_t>(8 * rungs.size());
  int most_demands = 0;
  for (const int count : rungs) {
    space.ladders.push_back(
        {static_cast<std::uint32_t>(space.rise.size()), static_cast<std::uint32_t>(count), shift -= 8, 255});
    double rise = 0;
    for (int k = 0; k < count; ++k, rise += draws.whole(0, 40) / 64.0) {  // Coarse steps make many ties.
      space.rise.push_back(rise);
      space.log_weight.push_back(-k * std::log(rungs.size()) - std::lgamma(k + 1));
    }
    most_demands += count - 1;
  }
  for (int n = 0; n <= most_demands; ++n) space.log_factorial.push_back(std::lgamma(n + 1));
  return space;
}

struct PlainState {
  double rise;
  std::uint64_t code;
  int demands;
  double log_weight;

  auto operator<=>(const PlainState&) const = default;
};

std::vector<PlainState> plain_states(const StateSpace& space) {
  std::vector<PlainState> states{{0, 0, 0, 0}};
  for (const Ladder& ladder : space.ladders) {
    std::vector<PlainState> next;
    for (const PlainState& state : states) {
      for (std::uint64_t k = 0; k < ladder.rungs; ++k) {
        next.push_back({state.rise + space.rise[ladder.first + k], state.code | k << ladder.shift,
                        state.demands + static_cast<int>(k),
                        state.log_weight + space.log_weight[ladder.first + k]});
      }
    }
    states = next;
  }
  std::erase_if(states, [&](const PlainState& state) { return state.rise > space.cap; });
  std::sort(states.begin(), states.end());
  return states;
}

void check_equal(const ContinueSet& got, const ContinueSet& wanted) {
  CHECK(got.states == wanted.states);
  CHECK_THAT(got.sums.visits, near(wanted.sums.visits, 1e-11));
  CHECK_THAT(got.sums.rises, near(wanted.sums.rises, 1e-11));
}

}  // namespace

TEST_CASE("enumerate ranks and sums like a plain sort", "[kernels][backends]") {
  // The last fills three tiles of the GPU's scan, so that a sum is carried twice.
  const auto rungs = GENERATE(std::vector{1}, std::vector{33}, std::vector{32, 32}, std::vector{7, 1, 19, 13},
                              std::vector{67, 65, 63}, std::vector{89, 87, 83});
  Draws draws(rungs.size());
  const StateSpace space = random_space(draws, rungs, rungs.size() == 2 || rungs[0] == 89 ? 100 : 50);
  const std::vector<PlainState> plain = plain_states(space);
  for_each_instruction_set([&] {
    const auto ranked = enumerate(space, executor());
    REQUIRE(ranked->size() == plain.size());
    const std::vector<State> states = ranked->states(0, plain.size());
    CHECK(std::equal(states.begin(), states.end(), plain.begin(), [](const State& a, const PlainState& b) {
      return a.code == b.code && a.rise == b.rise;
    }));
    for (const double threshold : {0.0, 1.0, 6.5, 30.0, space.cap}) {
      ContinueSet wanted{};
      for (const PlainState& state : plain) {
        const double visits = std::exp(state.log_weight + space.log_factorial[state.demands]);
        if (state.rise <= threshold) wanted = wanted + ContinueSet{{visits, visits * state.rise}, 1};
      }
      check_equal(ranked->up_to(threshold), wanted);
    }
  });
}

TEST_CASE("split sums like a loop over all pairs", "[kernels][backends]") {
  const auto [x_rungs, y_rungs] = GENERATE(std::pair{std::vector{9}, std::vector<int>{}},
                                           std::pair{std::vector{17, 16}, std::vector{8, 8}},
                                           std::pair{std::vector{11}, std::vector{31, 29, 23}},
                                           std::pair{std::vector{31, 29, 23}, std::vector{5, 3}});
  Draws draws(7);
  const SplitSpace space{random_space(draws, x_rungs, 24), random_space(draws, y_rungs, 24), 0.6, 0.4};
  const std::vector<PlainState> xs = plain_states(space.x);
  const std::vector<PlainState> ys = plain_states(space.y);
  const std::vector<double> thresholds{0.0, 3.0, 11.25, 24.0};
  std::vector<ContinueSet> wanted(thresholds.size(), ContinueSet{});
  for (const PlainState& x : xs) {
    for (const PlainState& y : ys) {
      const double visits = std::exp(std::lgamma(x.demands + y.demands + 1) + x.log_weight + y.log_weight +
                                     x.demands * std::log(0.6) + y.demands * std::log(0.4));
      for (std::size_t i = 0; i < thresholds.size(); ++i) {
        if (x.rise + y.rise <= thresholds[i])
          wanted[i] = wanted[i] + ContinueSet{{visits, visits * (x.rise + y.rise)}, 1};
      }
    }
  }
  for_each_instruction_set([&] {
    const auto sets = split(space, executor());
    for (std::size_t i = 0; i < thresholds.size(); ++i) check_equal(sets->up_to(thresholds[i]), wanted[i]);
  });
}
