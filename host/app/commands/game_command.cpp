#include <fmt/format.h>

#include "commands/catalogue.hpp"
#include "commands/ranges.hpp"
#include "commands/site_arguments.hpp"
#include "report/layout.hpp"
#include "restock/game.hpp"
#include "restock/read.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;
using Style = plot::Series::Style;

GameOptions game_options_from(const Arguments& arguments) {
  // Made apart: g++ 12 frees a nested aggregate twice if a later member's initialiser throws.
  const GameRules rules{arguments.number("holding"),
                        arguments.number("shortage"),
                        arguments.number("lead-time"),
                        arguments.integer("players"),
                        parse_values(arguments.text("eta"), RESTOCK_FLAG("eta")),
                        arguments.flag("first-term-only"),
                        arguments.optional_integer("others-can-order")};
  return {rules,
          arguments.number("safety-factor"),
          arguments.number("smoothing"),
          arguments.optional_number("first-major-cost"),
          arguments.optional_number("first-minor-cost"),
          arguments.flag("intercept"),
          arguments.integer("warm-up"),
          arguments.integer("runs"),
          arguments.number("cost-spread")};
}

std::vector<plot::Chart> game_charts(const std::vector<Observation>& history, const GameResult& result) {
  plot::Series path{"position", Style::kSteps};
  plot::Series top{"S", Style::kSteps};
  plot::Series can{"c", Style::kSteps};
  plot::Series must{"s", Style::kSteps};
  plot::Series level{"from the history"};
  plot::Series band{"95% of the runs", Style::kBand};
  plot::Series seen{"observed"};
  plot::Series forecast{"forecast", Style::kPoints};
  const auto add = [](plot::Series& series, double x, double y) {
    series.x.push_back(x);
    series.y.push_back(y);
  };
  for (const PathPoint& point : result.path) add(path, point.time, point.position);
  for (const GamePeriod& period : result.periods) {
    add(top, period.period - 1, period.stage.order_up_to);
    add(can, period.period - 1, period.level.can_order);
    add(must, period.period - 1, period.stage.must_order);
    add(level, period.period, period.level.can_order);
    add(forecast, period.period, period.stage.rate);
    if (!period.band_lower) continue;
    add(band, period.period, *period.band_lower);
    band.y_top.push_back(*period.band_upper);
  }
  for (const Observation& observation : history)
    add(seen, static_cast<double>(seen.x.size() + 1), observation.demand);
  return {plot::LineChart{
              "The inventory position under the policy", "periods elapsed", "units", {path, top, can, must}},
          plot::LineChart{"The can-order level", "period", "units",
                          band.x.empty() ? std::vector{level} : std::vector{level, band}},
          plot::LineChart{"Demand and its forecast", "period", "units", {seen, forecast}}};
}

Report compute_game(const Arguments& arguments, const Context& context) {
  Report report{.rows = "periods"};
  Notes notes;
  const std::vector<Observation> history =
      read_game_history(arguments.source("history"), format_from(arguments), &notes);
  report.warn(notes);
  const auto result =
      std::make_shared<const GameResult>(play_game(history, game_options_from(arguments), context));
  report.warn(result->warnings);
  const GamePeriod& next = result->periods.back();
  report.result = {{"S", next.stage.order_up_to},
                   {"c", next.level.can_order},
                   {"s", next.stage.must_order},
                   {"cost_rate", next.level.cost_rate}};
  TextTable table{
      {"period", "demand forecast", "S", "c", "s", "worst-case cost", "at their rate", "c in 95% of runs"}};
  for (const GamePeriod& p : result->periods) {
    report.result["periods"].push_back(
        {{"period", p.period},
         {"rate", p.stage.rate},
         {"major_cost", p.stage.major_cost},
         {"minor_cost", p.stage.minor_cost},
         {"beta",
          {{"major_cost", p.coefficients[0]},
           {"minor_cost", p.coefficients[1]},
           {"intercept", p.coefficients.size() > 2 ? Json(p.coefficients[2]) : Json()}}},
         {"S", p.stage.order_up_to},
         {"c", p.level.can_order},
         {"s", p.stage.must_order},
         {"cost_rate", p.level.cost_rate},
         {"worst_eta", p.level.worst_eta},
         {"max_min", p.level.max_min},
         {"c_lower", or_null(p.band_lower)},
         {"c_upper", or_null(p.band_upper)}});
    if (p.period + 12 <= next.period) continue;
    table.rows.push_back({std::to_string(p.period), figure(p.stage.rate, 4),
                          std::to_string(p.stage.order_up_to), std::to_string(p.level.can_order),
                          std::to_string(p.stage.must_order), figure(p.level.cost_rate, 5),
                          figure(p.level.worst_eta),
                          p.band_lower ? fmt::format("{} to {}", *p.band_lower, *p.band_upper) : "-"});
  }
  report.text = [result, table, next] {
    return fmt::format(
        "In period {}: order at {} or below, join another's order at {} or below, and fill up to {}.\nThose "
        "are s, c and S. The cost is that against the worst demand rate of the other players.\n\n{}{}",
        next.period, next.stage.must_order, next.level.can_order, next.stage.order_up_to, table.text(),
        table.rows.size() < result->periods.size() ? "\n--out FILE.csv writes the earlier periods too.\n"
                                                   : "");
  };
  report.plot = [=] { return plot::render(game_charts(history, *result)); };
  return report;
}

}  // namespace

Command game_command() {
  const GameOptions usual;
  return {
      "game",
      "Forecast demand from a history, and find the can-order level that is safest against unknown partners",
      Parameters{{"history",
                  Type::kInput,
                  "HISTORY.csv",
                  "a row for each period: demand, major_cost and minor_cost",
                  {},
                  Parameter::Need::kPositional},
                 {"holding",
                  Type::kNumber,
                  "H",
                  "cost of a unit in stock for a period",
                  {},
                  Parameter::Need::kRequired},
                 {"eta", Type::kValues, "VALUES",
                  std::string("the mean demands that each other player may have: ") + kValuesHelp, "5:15"},
                 {"players", Type::kInteger, "N", "players who share orders, this one included",
                  std::int64_t{usual.rules.players}},
                 {"shortage", Type::kNumber, "P", "cost of a unit backlogged for a period", 0.0},
                 {"lead-time", Type::kNumber, "L", "periods from an order to its delivery", 0.0},
                 {"safety-factor", Type::kNumber, "K", "deviations of demand that s and S allow for",
                  usual.safety_factor},
                 {"smoothing", Type::kNumber, "W", "weight of the newest period in the cost forecasts",
                  usual.smoothing},
                 {"first-major-cost", Type::kNumber, "A",
                  "where that forecast starts (default: the first period's)"},
                 {"first-minor-cost", Type::kNumber, "A", "likewise"},
                 {"intercept", Type::kFlag, "", "give the demand regression an intercept"},
                 {"first-term-only", Type::kFlag, "", "count only the others' own orders as opportunities"},
                 {"others-can-order", Type::kInteger, "C",
                  "hold the others' can-order level here (default: the same as ours)"},
                 {"warm-up", Type::kInteger, "N", "periods seen before the first decision",
                  std::int64_t{usual.warm_up}},
                 {"runs", Type::kInteger, "N", "histories to draw around this one, for the band; 0 for none",
                  std::int64_t{usual.runs}},
                 {"cost-spread", Type::kNumber, "S", "deviation of the drawn costs", usual.cost_spread}} +
          format_parameters() + common_parameters(),
      compute_game, "game examples/game-history.csv --holding 2 --first-major-cost 80 --first-minor-cost 15"};
}

}  // namespace restock::commands
