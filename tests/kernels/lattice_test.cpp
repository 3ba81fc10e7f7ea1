#include "lattice/lattice.hpp"

#include <cmath>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock::kernels;
using namespace restock::test;

namespace {

TapChain random_chain(Draws& draws, int terms, int cells) {
  TapChain chain;
  for (int term = 0; term < terms; ++term) {
    int shift = draws.chance(0.2) ? draws.whole(0, cells / 6) : 0;
    for (int tap = draws.whole(1, 6); tap > 0;
         --tap, shift += draws.whole(1, draws.chance(0.3) ? cells / 2 : 5)) {
      chain.taps.push_back({draws.real(0.05, 0.5), draws.real(0, 2), shift});
    }
    chain.ends.push_back(chain.taps.size());
  }
  return chain;
}

/// Mass, then moment, by pushing each cell forward.
std::vector<double> plain_law(const TapChain& chain, int cells) {
  std::vector<double> law(2 * cells, 0.0);
  law[0] = 1;
  std::size_t next_tap = 0;
  for (const std::uint32_t end : chain.ends) {
    std::vector<double> next(2 * cells, 0.0);
    for (; next_tap < end; ++next_tap) {
      const Tap& tap = chain.taps[next_tap];
      for (int cell = 0; cell + tap.shift < cells; ++cell) {
        next[cell + tap.shift] += law[cell] * tap.mass;
        next[cells + cell + tap.shift] += law[cells + cell] * tap.mass + law[cell] * tap.moment;
      }
    }
    law = next;
  }
  return law;
}

}  // namespace

TEST_CASE("The lattice convolves like a plain loop", "[kernels][backends]") {
  const int cells = GENERATE(64, 320, 4160, 16448);  // The last is too large for shared memory.
  Draws draws(cells);
  std::vector<NodeChains> nodes;
  for (const int terms : {0, 1, 5, 12})
    nodes.push_back({random_chain(draws, terms, cells), random_chain(draws, terms, cells)});
  nodes.push_back(nodes.back());
  nodes.back().spread.ends.push_back(nodes.back().spread.ends.back());  // A term with no taps.

  std::vector<double> wanted;
  for (const NodeChains& node : nodes) {
    const std::vector<double> spread = plain_law(node.spread, cells);
    const std::vector<double> rounded = plain_law(node.rounded, cells);
    wanted.insert(wanted.end(), spread.begin(), spread.begin() + cells);
    wanted.insert(wanted.end(), rounded.begin(), rounded.end());
  }
  for_each_instruction_set([&] {
    std::vector<double> laws(wanted.size(), NAN);
    lattice({cells, nodes.size(), [&](std::size_t node) { return nodes[node]; }}, executor(), laws.data());
    std::size_t wrong = 0;
    for (std::size_t i = 0; i < laws.size(); ++i)
      wrong += std::abs(laws[i] - wanted[i]) <= 1e-13 * wanted[i] ? 0 : 1;
    CHECK(wrong == 0);
  });
}
