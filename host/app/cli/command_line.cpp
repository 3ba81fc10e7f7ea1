#include "cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include <algorithm>

#include "commands/catalogue.hpp"
#include "restock/error.hpp"
#include "restock/text.hpp"

namespace restock::cli {
namespace {

using commands::Command;
using commands::Parameter;

/// The commands by what a user wants to do.
struct Group {
  const char* title;
  std::vector<std::string_view> commands;
};

const std::vector<Group>& groups() {
  static const std::vector<Group> all{
      {"Start from a sales log", {"fit", "replay"}},
      {"Decide what to do today", {"decide", "dispatch"}},
      {"Find or test a rule for a site", {"solve", "evaluate", "simulate", "allocate"}},
      {"Order stock that can be backlogged", {"joint", "periodic", "can-order", "plan", "game"}},
      {"Run a study", {"sweep", "merge", "heatmap", "per", "trial"}},
      {"About this program", {}}};
  return all;
}

/// A command that no group names is in the last.
std::vector<Group>::const_iterator group_of(const Command& command) {
  return std::find_if(groups().begin(), groups().end() - 1, [&](const Group& group) {
    return std::find(group.commands.begin(), group.commands.end(), command.name) != group.commands.end();
  });
}

void add_option(CLI::App& app, const Parameter& parameter, bool is_common) {
  const std::string help = commands::describe(parameter);
  const std::string name = (parameter.is_positional() ? "" : "--") + parameter.name;
  CLI::Option* option = parameter.type == Parameter::Type::kFlag
                            ? app.add_flag(name, help)
                            : app.add_option(name, CLI::callback_t(), help)->type_name(parameter.placeholder);
  if (parameter.type == Parameter::Type::kTexts) option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  if (is_common) option->group("Output and resources");
}

void refuse_leftovers(const CLI::App& app, const Command& command) {
  const std::vector<std::string> leftovers = app.remaining();
  if (leftovers.empty()) return;
  const std::string& word = leftovers.front();
  if (!word.starts_with("--")) {
    throw InputError(
        fmt::format("{} was not expected; see restock {} --help", text::excerpt(word), command.name));
  }
  commands::Texts flags;
  for (const Parameter& parameter : command.parameters) {
    if (!parameter.is_positional()) flags.push_back("--" + parameter.name);
  }
  throw InputError(fmt::format("{} has no flag {}; the nearest is {}", command.name, text::excerpt(word),
                               text::nearest(word, flags)));
}

commands::Arguments collect(const CLI::App& app, const Command& command) {
  commands::Arguments arguments(command.parameters);
  arguments.is_from_command_line = true;
  for (const Parameter& parameter : command.parameters) {
    const bool positional = parameter.is_positional();
    const commands::Texts& words = app.get_option((positional ? "" : "--") + parameter.name)->results();
    if (words.empty()) continue;
    if (parameter.type == Parameter::Type::kTexts) {
      arguments.set(parameter.name, words);
    } else if (parameter.type == Parameter::Type::kFlag) {
      arguments.set(parameter.name, words.back() != "false" && words.back() != "0");
    } else {
      arguments.set(parameter.name, words.back());
    }
  }
  return arguments;
}

}  // namespace

std::optional<Invocation> parse_command_line(const std::vector<Command>& commands, int argc,
                                             const char* const* argv) {
  CLI::App app("restock: when to send the van to a site of vending machines, and what that will cost.",
               "restock");
  app.set_version_flag("--version", "restock " RESTOCK_VERSION);
  app.footer("restock COMMAND --help lists a command's flags, with an example.");
  app.get_formatter()->column_width(28);
  app.require_subcommand(0, 1);
  std::vector<const Command*> listed;
  for (const Command& command : commands) listed.push_back(&command);
  std::stable_sort(listed.begin(), listed.end(),
                   [](const Command* a, const Command* b) { return group_of(*a) < group_of(*b); });
  for (const Command* own : listed) {
    const Command& command = *own;
    CLI::App& sub =
        *app.add_subcommand(command.name, command.summary)->allow_extras()->group(group_of(command)->title);
    sub.footer("Example: restock " + command.example);
    bool is_common = false;
    for (const Parameter& parameter : command.parameters) {
      is_common = is_common || parameter.name == "json";
      add_option(sub, parameter, is_common);
    }
  }
  if (argc < 2) throw InputError("give a command\n\n" + app.help());
  const Command* command = argv[1][0] == '-' ? nullptr : &commands::find_command(commands, argv[1]);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw InputError(
        fmt::format("{}; see restock {}--help", error.what(), command != nullptr ? command->name + " " : ""));
  }
  if (command == nullptr) throw InputError("the command must come first; see restock --help");
  const CLI::App& sub = *app.get_subcommand(command->name);
  refuse_leftovers(sub, *command);
  return Invocation{command, collect(sub, *command)};
}

}  // namespace restock::cli
