#include <numeric>

#include "restock/allocate.hpp"
#include "restock/decide.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock;
using namespace restock::test;

namespace {

double cheapest_split(Site& site, const std::vector<SlotRange>& ranges, std::size_t item, int left,
                      const std::function<double(const Site&)>& cost) {
  if (item == ranges.size()) return left == 0 ? cost(site) : HUGE_VAL;
  double best = HUGE_VAL;
  for (int slots = ranges[item].least; slots <= std::min(left, ranges[item].most); ++slots) {
    site.items[item].slots = slots;
    best = std::min(best, cheapest_split(site, ranges, item + 1, left - slots, cost));
  }
  return best;
}

}  // namespace

TEST_CASE("allocate equals brute force on small sites", "[planning][backends]") {
  CHECK_THAT(allocate(example_site("slots3", 12, 0.5), {12}, context()).cost_rate,
             near(7.557595668034, 1e-9));
  for (int seed = 0; seed < (on_gpu() ? 3 : 40); ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    Site site = random_site(draws, 3, 4);
    if (seed % 3 == 2) site.items[0].batches.sizes = {{1, 0.5}, {3, 0.5}};
    AllocateOptions options{draws.whole(6, 10), std::vector<SlotRange>(site.items.size())};
    if (site.items.size() > 1)
      options.ranges.back() = {draws.whole(site.floor ? 1 : 0, 2), draws.whole(2, 5)};
    const Allocation result = allocate(site, options, context());
    CHECK(result.proven_optimal);
    CHECK(std::accumulate(result.slots.begin(), result.slots.end(), 0) == options.total_slots);
    CHECK_THAT(result.cost_rate_before, near(BruteForce(site).optimal_cost(), 1e-6));
    CHECK_THAT(result.cost_rate,
               near(cheapest_split(site, options.ranges, 0, options.total_slots,
                                   [](const Site& s) { return BruteForce(s).optimal_cost(); }),
                    1e-6));
  }
}

TEST_CASE("The fixed-cycle split is the best of all splits and lengths", "[planning]") {
  for (int seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    Draws draws(500 + seed);
    Site site = random_site(draws, 4, 5);
    for (Item& item : site.items) item.rate *= draws.scale(0.1, 10);
    if (seed % 4 == 0) site.items[0].batches.sizes = {{1, 0.3}, {4, 0.7}};
    const AllocateOptions options{draws.whole(5, 16), std::vector<SlotRange>(site.items.size(), {seed % 2}),
                                  true};
    const double got = allocate(site, options).cost_rate;
    const auto cost = [](const Site& s) { return evaluate(s, {Policy::Kind::kOptimalCycle}).cost.cost_rate; };
    CHECK_THAT(got, near(cheapest_split(site, options.ranges, 0, options.total_slots, cost), 2e-9));
  }
}

TEST_CASE("The search improves on the fixed cycle's split, and ends where no single move pays",
          "[planning]") {
  Site site = example_site("study6x15", 98.44, 1, -2);
  const Allocation result = allocate(site, {60}, cpu_context());
  CHECK_FALSE(result.proven_optimal);
  for (std::size_t move = 0; move < 36; ++move) {
    for (std::size_t i = 0; i < 6; ++i)
      site.items[i].slots = result.slots[i] + (i == move / 6) - (i == move % 6);
    CHECK(solve(site).optimal.cost.cost_rate >= result.cost_rate * (1 - 1e-9));
  }

  site = example_site("plant316", 200, 0.5);
  const Allocation plant = allocate(site, {3131}, cpu_context());
  for (std::size_t i = 0; i < site.items.size(); ++i) site.items[i].slots = plant.cycle_slots[i];
  CHECK(plant.cost_rate < 0.9995 * solve(site, {}, cpu_context()).optimal.cost.cost_rate);
  CHECK(plant.cost_rate < 21.9351678);
}

TEST_CASE("Impossible totals are refused", "[planning]") {
  CHECK_THAT(refusal([] { allocate(paper_site(), {1}); }), has("at least 2"));
  CHECK_THAT(refusal([] { allocate(paper_site(), {9, {{1, 4}, {1, 4}}}); }), has("at most 8"));
  CHECK_THAT(refusal([] {
               allocate(paper_site(), {5, {{3, 2}, {1, 4}}});
             }),
             has("least slots of item 'gloves'"));
}

TEST_CASE("decide follows Table 1", "[planning][backends]") {
  const Decision wait = decide(paper_site(), {2, 3}, {}, {}, context());
  CHECK_FALSE(wait.restock);
  CHECK_THAT(wait.ghat, within(5.4653, 1e-4));
  CHECK_THAT(wait.threshold, near(7.383179437895, 1e-9));
  CHECK(wait.items[0].sales_to_call == 1);
  CHECK(decide(paper_site(), {3, 4}).items[0].sales_to_call == 3);
  CHECK(decide(paper_site(), {3, 2}).restock);
  CHECK_FALSE(decide(paper_site(), {3, 2}, 8.0).restock);

  const Decision forced = decide({paper_site().items, 10, 1, -1}, {-1, 1}, 100.0);
  CHECK(forced.restock);
  CHECK(forced.items[0].refill == 3);
  CHECK_THAT(forced.items[1].refill_on_arrival, near(4 - std::exp(-2), 1e-12));

  const Site batches = example_site("batch3", 18, 0.5);
  CHECK_THAT(decide(batches, {2, 3, 1}, {}, {}, context()).ghat,
             near(BruteForce(batches).ghat({2, 3, 1}), 1e-12));
}
