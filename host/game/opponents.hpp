// The other players' rates, each Poisson(η), reduced to what eq. 7 needs of them: their sum Λ and their sum
// of squares Q. Given Λ the rates are multinomial whatever η is, so the law of Q is built once.
#pragma once

#include "demand/demand_law.hpp"
#include "restock/game.hpp"

namespace restock::game {

class Opponents {
 public:
  struct Node {
    double squares;
    double weight;
  };

  explicit Opponents(const GameRules& rules);

  /// The law of Λ under each η.
  const std::vector<demand::Window>& totals() const { return totals_; }
  int end() const { return static_cast<int>(nodes_.size()); }

  /// A rule for expectations over Q, given Λ: its own values if they are few, or else Chebyshev nodes, which
  /// are as good as exact for a smooth cost. It is empty for a Λ that no η makes likely.
  const std::vector<Node>& nodes(int total) const { return nodes_[total]; }

 private:
  std::vector<demand::Window> totals_;
  std::vector<std::vector<Node>> nodes_;
};

}  // namespace restock::game
