#include <cstdio>
#include <restock/restock.hpp>

int main() {
  // Each item: name, slots, rate and stockout cost.
  const restock::Site site{
      .items = {{"gloves", 3, 1, 6}, {"drill bits", 4, 2, 6}}, .fixed_cost = 10, .lead_time = 1};
  try {
    const restock::Solution solution = restock::solve(site);
    const restock::Decision today = restock::decide(site, {2, 2}, solution.optimal.threshold);
    std::printf("cost %.4f; today: %s\n", solution.optimal.cost.cost_rate,
                today.restock ? "send the van" : "wait");
  } catch (const restock::InputError& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
