#include <cmath>

#include "core/host_buffer.hpp"
#include "numerics/special.hpp"
#include "restock/solve.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"
#include "transform/curve.hpp"
#include "transform/pass_cpu.hpp"

using namespace restock;
using namespace restock::test;

namespace {

/// A site with a lead time of 1, as the kernel sees it.
class KernelSite {
 public:
  explicit KernelSite(const Site& site) {
    int rungs = 0;
    for (const Item& item : site.items) {
      items_.push_back({item.rate, item.stockout_cost, item.slots, rungs, kernels::kSingleUnits});
      rungs += item.slots + 1;
    }
    memory_ = kernels::HostBuffer<double>(kernels::Workspace::size(static_cast<int>(items_.size()), rungs));
    rungs_ = rungs;
  }

  kernels::SiteView view() {
    const auto count = static_cast<int>(items_.size());
    return {items_.data(),
            count,
            nullptr,
            1,
            kernels::kNoFloor,
            kernels::Workspace(memory_.data(), count, rungs_),
            1};
  }

 private:
  std::vector<kernels::ItemParameters> items_;
  kernels::HostBuffer<double> memory_;
  int rungs_ = 0;
};

}  // namespace

TEST_CASE("The two bounding functions hold the ramp, with the square of the blur between them", "[kernels]") {
  constexpr double kTilt = 0.2;
  constexpr double kSpacing = 0.02;
  constexpr double kStep = 0.01;
  const double blur = GENERATE(0.3, 1.0);
  double area = 0;
  double above = 0;
  for (int i = -2500; i <= 2500; ++i) {
    const double u = i * kStep * blur;
    double estimate = 0;
    double gap = 0;
    for (int m = 0; m * kSpacing * blur < 5; ++m) {
      const kernels::Phasor s{kTilt, m * kSpacing};
      const kernels::RampTransform transform = kernels::ramp_transform(s, blur);
      const kernels::Phasor wave =
          (m == 0 ? 1 : 2) * kSpacing / kernels::kTwoPi * kernels::Phasor::exponential(u * s);
      estimate += (transform.estimate * wave).real;
      gap += (transform.gap * wave).real;
    }
    CAPTURE(blur, u);
    const double excess = estimate + kernels::kGapAbove * gap - std::max(u, 0.0);
    REQUIRE(excess >= -1e-12);
    REQUIRE(excess - gap <= 1e-12);
    area += gap * kStep * blur;
    above += excess * kStep * blur;
  }
  CHECK_THAT(area, near(blur * blur, 1e-9));
  CHECK_THAT(above, near(kernels::kGapAbove * blur * blur, 1e-4));
}

TEST_CASE("The bound on what a series cuts off is above the sum itself", "[kernels]") {
  const double decay = GENERATE(2.0, 10.0, 25.0, 40.0);
  const double tilt = GENERATE(0.01, 0.2, 0.6);
  const double spacing = GENERATE(0.001, 0.1);
  const double first = kernels::ramp_bandwidth(decay);
  double sum = 0;
  for (int m = 0; m * spacing < 5; ++m) {
    const kernels::RampTransform transform = kernels::ramp_transform({tilt, first + m * spacing}, 1);
    sum += std::max((transform.estimate + kernels::kGapAbove * transform.gap).size(),
                    (transform.estimate - (1 - kernels::kGapAbove) * transform.gap).size());
  }
  const double bound = kernels::ramp_tail({tilt, first}, spacing, 1);
  CHECK(bound >= sum);
  CHECK(bound < 4 * sum);
}

TEST_CASE("The Gauss rule of a bell has the zeros of Hermite's polynomial as its nodes", "[kernels]") {
  constexpr int kKnown = 96;
  constexpr double kMean = 0.5;
  constexpr double kDeviation = 0.07;
  const auto bell = [](double time) { return std::exp(-std::pow((time - kMean) / kDeviation, 2) / 2); };
  const auto tables = std::make_unique<kernels::SplitTables>();
  for (int i = 0; i < kKnown; ++i) {
    const auto node = kernels::chebyshev_node(i + 1, kKnown);
    tables->times[i] = node.at[0];
    tables->weights[i] = node.at[1];
    tables->gaps[i] = bell(node.at[0]);
  }
  tables->gap_at_start = bell(0);
  double tile[(1 + kernels::kNodeSums) * kernels::kTile];
  REQUIRE(kernels::GaussRule(*tables, kKnown, 0, 4).write_to(tile));
  const double zeros[] = {-2.3344142, -0.7419638, 0.7419638, 2.3344142};
  double integral = 0;
  for (int i = 0; i < 4; ++i) {
    CHECK_THAT((tile[i] - kMean) / kDeviation, within(zeros[i], 0.01));  // The far tails are left out.
    integral += tile[kernels::kTile + i] * bell(tile[i]) * std::cos(10 * (tile[i] - kMean));
  }
  CHECK_THAT(integral, near(std::sqrt(kernels::kTwoPi) * kDeviation * std::exp(-0.7 * 0.7 / 2), 1e-4));
}

TEST_CASE("A pass on few nodes meets one on all nodes, within its own estimate of its error", "[kernels]") {
  const int few_nodes = GENERATE(kernels::kFewestNodes, kernels::kMostFewNodes);
  for (int seed = 0; seed < 6; ++seed) {
    CAPTURE(few_nodes, seed);
    Draws draws(seed);
    const Site site = fleet_site(draws);
    const Cost rough = solve(site, {Method::kTransform, 1e-3}).optimal.cost;
    KernelSite kernel_site(site);
    const kernels::SiteView view = kernel_site.view();
    const kernels::SiteTotals totals = kernels::tabulate_site(view);
    const double root = totals.span(rough.cost_rate);
    const auto optimum_on = [&](int nodes, int degree, double least) {
      const kernels::PassPlan plan{1.02 * root, root / 800, 1e-6, degree, nodes, least};
      const kernels::PassShape shape(plan, rough.cost_rate, view.item_count, kernels::kMostFrequencies);
      kernels::TransformCurve::State state{};
      kernels::TransformCurve curve(view, totals, state);
      REQUIRE(curve.start(plan, shape, *rough.cycle_length));
      for (bool waits = true; waits; waits = curve.resume()) kernels::run_pass_cpu(view, state.pass, {});
      REQUIRE(curve.is_split() == (nodes > 0));
      return curve.optimum<kernels::Solo>(site.fixed_cost + totals.full_shortage, root);
    };
    const kernels::BoundedRule whole = optimum_on(0, 96, 0);
    for_each_instruction_set([&] {
      const kernels::BoundedRule split = optimum_on(few_nodes, 64, 0.9 * root);
      CHECK_THAT(split.rule.cost, near(whole.rule.cost, (split.widths.quadrature + split.widths.slack) / 2));
      CHECK_THAT(split.rule.cost, near(whole.rule.cost, 2e-8));
      CHECK_THAT(split.widths.gap, near(whole.widths.gap, 0.02));
    });
    // The nodes fit no rise below the least.
    CHECK(optimum_on(few_nodes, 64, 1.01 * root).rule.upper == HUGE_VAL);
  }
}

TEST_CASE("Fine passes hold the exact optimum of sites with batches, floors or no lead time",
          "[vending][backends]") {
  for (int seed = 0; seed < (on_gpu() ? 3 : 48); ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    Site site = fleet_site(draws);
    site.items.resize(7);
    site.fixed_cost = draws.real(4, 30);
    site.lead_time = seed % 4 == 3 ? 0 : draws.real(0.5, 4);
    if (seed % 3 == 1) site.floor = -2;
    if (seed % 3 == 2) {
      site.items.resize(4);
      site.items.front().batches.sizes = {{1, 0.5}, {2, 0.3}, {4, 0.2}};
    }
    const Method exact_method = seed % 3 == 2 ? Method::kLattice : Method::kSplit;
    const Cost exact =
        solve(site, {.method = exact_method, .tolerance = 1e-7, .approximations = false}, cpu_context())
            .optimal.cost;
    const SolveOptions options{
        .method = Method::kTransform, .tolerance = on_gpu() ? 1e-5 : 1e-6, .approximations = false};
    const Cost cost = solve(site, options, context()).optimal.cost;
    CHECK(cost.lower <= exact.upper);
    CHECK(cost.upper >= exact.lower);
    CHECK_THAT(cost.cost_rate, near(solve(site, options, cpu_context()).optimal.cost.cost_rate, 1e-10));
  }
}

TEST_CASE("Poisson tails on vectors agree with Boost.Math", "[numerics]") {
  Draws draws(3);
  std::vector<kernels::TailAt> asked{{0, 0}, {0.5, 0}, {0, 3}, {64, 1e-4}, {0, 32}, {64, 32}};
  for (int i = 0; i < 2000; ++i) {
    const double level = draws.real(0, i % 3 == 0 ? 80 : 16);
    asked.push_back({i % 100 < 50 ? std::floor(level) : level, draws.scale(i % 5 == 0 ? 1e-3 : 0.1, 50)});
  }
  for_each_instruction_set([&] {
    kernels::each_tail(
        static_cast<int>(asked.size()), [&](int i) { return asked[i]; },
        [&](int i, kernels::PoissonTail tail) {
          const auto [level, mean] = asked[i];
          CAPTURE(level, mean);
          // Beyond the vectors, a difference loses three digits.
          const double share = mean <= 32 ? 2e-13 : 2e-12;
          CHECK_THAT(tail.at_least,
                     within(numerics::poisson_at_least(level, mean), 1e-290 + share * tail.at_least));
          const double mass = mean == 0 ? (level == 0 ? 1.0 : 0.0)
                                        : std::exp(level * std::log(mean) - mean - std::lgamma(level + 1));
          CHECK_THAT(tail.mass, within(mass, 1e-290 + 1e-12 * mass));
        });
  });
}
