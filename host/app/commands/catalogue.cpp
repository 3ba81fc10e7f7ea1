#include "commands/catalogue.hpp"

#include <fmt/core.h>

#include "restock/error.hpp"
#include "restock/text.hpp"

namespace restock::commands {

const std::vector<Command>& computing_commands() {
  static const std::vector<Command> commands{
      solve_command(),    evaluate_command(), simulate_command(),  heatmap_command(),
      fit_command(),      replay_command(),   decide_command(),    dispatch_command(),
      allocate_command(), trial_command(),    per_command(),       plan_command(),
      joint_command(),    periodic_command(), can_order_command(), game_command()};
  return commands;
}

const Command& find_command(const std::vector<Command>& commands, std::string_view name) {
  Texts names;
  for (const Command& command : commands) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  throw InputError(fmt::format("unknown command {}; the nearest is '{}'", text::excerpt(name),
                               text::nearest(name, names)));
}

}  // namespace restock::commands
