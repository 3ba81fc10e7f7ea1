#include <array>
#include <cmath>

#include "core/draws_cpu.hpp"
#include "demand/poisson_law.hpp"
#include "numerics/special.hpp"
#include "per/per.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::kernels;
using namespace restock::test;

namespace {

constexpr int kDraws = 200'000;

/// Mean, variance, and Kolmogorov's distance from `below`, the chance of a value below its argument.
void check_sample(std::vector<double> values, double mean, double variance, double excess_kurtosis,
                  const numerics::Function& below) {
  const auto n = static_cast<double>(values.size());
  double sum = 0;
  double squares = 0;
  for (const double value : values) {
    sum += value - mean;
    squares += (value - mean) * (value - mean);
  }
  CHECK_THAT(sum / n, within(0, 4.5 * std::sqrt(variance / n)));
  CHECK_THAT(squares / n, within(variance, 4.5 * variance * std::sqrt((2 + excess_kurtosis) / n)));
  std::sort(values.begin(), values.end());
  double distance = 0;
  for (std::size_t i = 0; i < values.size(); i += values.size() / 200) {
    const auto smaller_count = std::lower_bound(values.begin(), values.end(), values[i]) - values.begin();
    distance = std::max(distance, std::abs(static_cast<double>(smaller_count) / n - below(values[i])));
  }
  CHECK(distance < 2.2 / std::sqrt(n));
}

}  // namespace

TEST_CASE("Philox4x32-10 gives the known answers of Random123", "[kernels]") {
  using Four = std::array<std::uint32_t, 4>;
  const auto philox = [](Four counter, std::uint64_t key) {
    const Stream stream{key, counter[1] >> kPurposeBits};
    return std::to_array(stream
                             .draw(static_cast<Purpose>(counter[1] & 3),
                                   std::uint64_t{counter[3]} << 32 | counter[2], counter[0])
                             .word);
  };
  CHECK(philox({0, 0, 0, 0}, 0) == Four{0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8});
  CHECK(philox({~0U, ~0U, ~0U, ~0U}, ~0ULL) == Four{0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd});
  CHECK(philox({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, 0x299f31d0a4093822) ==
        Four{0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1});
}

TEST_CASE("Vector draws have the scalar bits on every instruction set", "[kernels]") {
  const Stream stream{0x0123456789abcdef, 77};
  const AliasTable table({0.5, 3, 0, 1e-3, 2});
  const AliasView view = table.view();
  const int log_blocks = GENERATE(0, 1, 3, 5);
  const FillRange range{Purpose::kTime, (1ULL << 32) - 3, 9, log_blocks};
  for_each_instruction_set([&] {
    std::array<std::uint32_t, kDrawsPerFill> words{};
    std::array<std::uint32_t, kDrawsPerFill> outcomes{};
    fill_draws(stream, range, nullptr, words.data());
    fill_draws(stream, range, &view, outcomes.data());
    for (std::uint32_t i = 0; i < kDrawsPerFill; ++i) {
      const Words wanted = stream.draw(range.purpose, range.first_replication + (i / 4 >> log_blocks),
                                       9 + i / 4 % (1 << log_blocks));
      REQUIRE(words[i] == wanted.word[i % 4]);
      REQUIRE(outcomes[i] == view(words[i]));
    }
  });
}

TEST_CASE("Each back end draws the scalar outcomes, also past 2^32 replications", "[kernels][backends]") {
  const Stream stream{0xfedcba9876543210, 5};
  const AliasTable table(std::vector<double>(1000, 1.0));
  const std::uint64_t first = (1ULL << 34) - 400;
  std::vector<std::uint64_t> counts(1000, 0);
  std::vector<std::uint64_t> wanted = counts;
  count_outcomes(stream, table, first, 1001, counts, executor());
  for (std::uint64_t i = first; i < first + 1001; ++i)
    ++wanted[table.view()(stream.draw(Purpose::kCount, i / 4, 0).word[i % 4])];
  CHECK(counts == wanted);
}

TEST_CASE("An alias table gives each outcome its share of all words, to one word", "[kernels]") {
  Draws draws(2);
  std::vector<double> weights(GENERATE(1, 2, 316, 10'000));
  double total = 0;
  for (double& weight : weights) total += weight = draws.scale(1e-6, 1);
  const AliasTable table(weights);
  const double capacity = 0x1p32 / static_cast<double>(table.entries.size());
  std::vector<double> words(table.entries.size(), 0.0);
  for (std::size_t slot = 0; slot < words.size(); ++slot) {
    const std::size_t own = table.entries[slot] / words.size();
    words[slot] += static_cast<double>(own);
    words[table.entries[slot] % words.size()] += capacity - static_cast<double>(own);
  }
  weights.resize(words.size(), 0.0);
  double worst = 0;
  for (std::size_t i = 0; i < words.size(); ++i)
    worst = std::max(worst, std::abs(words[i] - weights[i] / total * 0x1p32));
  CHECK(worst <= 1.001);
}

TEST_CASE("Poisson samplers fit their law at means from 0 to 1e8", "[kernels]") {
  const double mean = GENERATE(0.0, 1e-3, 0.7, 3.0, 24.9, 25.1, 745.5, 1e4, 1e6, 1e8);
  CAPTURE(mean);
  const demand::Window law = demand::poisson_law(mean, "the mean");
  const InverseTable inverse = demand::inverse_sampler(law);
  const AliasTable alias(law.mass);
  std::vector<double> inverted(kDraws);
  std::vector<double> aliased(kDraws);
  for (int i = 0; i < kDraws; ++i) {
    const Words words = Stream{9}.draw(Purpose::kCount, i, 0);
    inverted[i] = inverse.view()(words.pair(0));
    aliased[i] = law.first + alias.view()(words.word[2]);
  }
  for (const auto* values : {&inverted, &aliased}) {
    check_sample(*values, mean, mean, mean > 0 ? 1 / mean : 0,
                 [&](double x) { return numerics::poisson_below(x, mean); });
  }
  CHECK_THAT(refusal([] { demand::poisson_law(1.1e8, "the mean"); }),
             has("the mean") && has("limit of 1e+08"));
}

TEST_CASE("The gamma sampler fits its law", "[kernels]") {
  const double shape = GENERATE(1.0, 2.0, 30.0, 1e3, 1e8);
  std::vector<double> values(kDraws);
  for (int i = 0; i < kDraws; ++i) values[i] = draw_gamma(shape, {4}, i);
  check_sample(values, shape, shape, 6 / shape,
               [&](double x) { return numerics::poisson_at_least(shape, x); });
}
