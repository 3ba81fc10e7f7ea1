#pragma once

#include "commands/command.hpp"

namespace restock::commands {

/// Every command that computes one scenario.
const std::vector<Command>& computing_commands();

/// Throws, naming the nearest, if there is no such command.
const Command& find_command(const std::vector<Command>& commands, std::string_view name);

Command solve_command();
Command evaluate_command();
Command simulate_command();
Command heatmap_command();
Command fit_command();
Command replay_command();
Command decide_command();
Command dispatch_command();
Command allocate_command();
Command trial_command();
Command per_command();
Command plan_command();
Command joint_command();
Command periodic_command();
Command can_order_command();
Command game_command();
Command info_command();

}  // namespace restock::commands
