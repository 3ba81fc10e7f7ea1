#pragma once

#include "game/opponents.hpp"

namespace restock::game {

void check_rules(const GameRules& rules);

RobustLevel solve_stage(const GameStage& stage, const GameRules& rules, const Opponents& opponents);

}  // namespace restock::game
