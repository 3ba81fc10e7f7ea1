// A can-order level that is safe against unknown partners, after Ramirez, van Brandenburg and Bauso,
// "Coordinated Replenishment Game and Learning Under Time Dependency and Uncertainty of the Parameters". Time
// is in periods.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "restock/context.hpp"

namespace restock {

struct Observation {
  double demand = 0;
  double major_cost = 0;  ///< A
  double minor_cost = 0;  ///< a
};

struct GameRules {
  double holding_cost = 0;   ///< h. With no shortage cost and no lead time, G(y) = h·y.
  double shortage_cost = 0;  ///< p
  double lead_time = 0;
  int players = 4;                      ///< n
  std::vector<double> etas{5, 15};      ///< The mean rates that the other players may have (eq. 21).
  bool first_term_only = false;         ///< Eq. 7 without its second term, whose unit differs.
  std::optional<int> others_can_order;  ///< By default the others use the level that is being tried.
};

/// One period's situation.
struct GameStage {
  int order_up_to = 0;  ///< S
  int must_order = 0;   ///< s
  double rate = 0;      ///< λ
  double major_cost = 0;
  double minor_cost = 0;
};

/// g (eq. 29), at the opportunity rate μ. The level must be from s to S − 1; that and unsound rules throw
/// `InputError`.
RESTOCK_API double game_cost(const GameStage& stage, const GameRules& rules, int can_order,
                             double opportunity_rate);

struct RobustLevel {
  int can_order = 0;     ///< c: it solves eq. 20.
  double cost_rate = 0;  ///< The min-max value.
  double worst_eta = 0;
  double opportunity_rate = 0;  ///< The mean of μ at that η.
  double max_min = 0;           ///< It can be lower: there need be no saddle point.
};

/// The level from s to S − 1 whose worst expected cost over the values of η is least; of equals, the lowest.
/// Throws `InputError` for an unsound stage or rules, and `LimitError` if the other players' rates are too
/// many to sum.
RESTOCK_API RobustLevel robust_can_order(const GameStage& stage, const GameRules& rules);

struct GameOptions {
  GameRules rules;
  double safety_factor = 3;                ///< k
  double smoothing = 0.2;                  ///< α and γ
  std::optional<double> first_major_cost;  ///< Where smoothing starts; by default at the first observation.
  std::optional<double> first_minor_cost;
  bool intercept = false;
  int warm_up = 12;        ///< Periods seen before the first decision.
  int runs = 100;          ///< Histories drawn around the given one, for the band.
  double cost_spread = 1;  ///< The deviation of their costs.
};

struct GamePeriod {
  int period = 0;                    ///< It is planned from all the periods before it, which start at 1.
  GameStage stage;                   ///< Eqs. 5, 6, 8 and 9.
  std::vector<double> coefficients;  ///< Of A, of a, and the intercept if there is one.
  RobustLevel level;
  std::optional<int> band_lower;  ///< The middle 95% of the runs' can-order levels.
  std::optional<int> band_upper;
};

struct PathPoint {
  double time = 0;
  int position = 0;
};

struct GameResult {
  std::vector<GamePeriod> periods;  ///< The last is the one after the history.
  /// The inventory position under the observed demand, with drawn opportunities.
  std::vector<PathPoint> path;
  std::vector<std::string> warnings;
};

/// The paper's Algorithm 1. For each period after the warm-up, it forecasts costs and demand from the periods
/// before, and finds the robust level. Throws `InputError` if the history is shorter than the warm-up, or
/// cannot be fitted.
RESTOCK_API GameResult play_game(const std::vector<Observation>& history, const GameOptions& options,
                                 const Context& context = {});

}  // namespace restock
