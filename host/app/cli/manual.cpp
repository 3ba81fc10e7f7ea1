#include "cli/manual.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sweep/sweep_command.hpp"

namespace restock::cli {
namespace {

using namespace commands;
using Type = Parameter::Type;

std::string replaced(std::string_view text, std::string_view special, std::string_view prefix) {
  std::string result;
  for (const char c : text) {
    if (special.find(c) != std::string_view::npos) result += prefix;
    result += c;
  }
  return result;
}

std::string roff(std::string_view text) { return "\\&" + replaced(text, "-", "\\"); }

std::string roff_entry(const Parameter& parameter) {
  return fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n",
                     parameter.is_positional() ? "" : roff("--" + parameter.name),
                     roff(parameter.placeholder), roff(describe(parameter)));
}

std::string man_page() {
  std::string page =
      ".TH RESTOCK 1 \"\" \"restock " RESTOCK_VERSION
      "\"\n.SH NAME\nrestock \\- scenario evaluator for inventory replenishment\n"
      ".SH SYNOPSIS\n.B restock\n.I command\n[\\fIfile\\fR] [\\fIflags\\fR]\n.SH FLAGS OF EVERY COMMAND\n";
  const Parameters common = common_parameters();
  for (const Parameter& parameter : common) page += roff_entry(parameter);
  page += ".SH COMMANDS\n";
  for (const Command& command : program_commands()) {
    page += fmt::format(".SS {}\n{}.\n.PP\n.B restock {}\n", roff(command.name), roff(command.summary),
                        roff(command.example));
    for (const Parameter& parameter : command.parameters) {
      if (std::none_of(common.begin(), common.end(),
                       [&](const Parameter& other) { return other.help == parameter.help; }))
        page += roff_entry(parameter);
    }
  }
  return page +
         ".SH EXIT STATUS\n0 on success; 2 for bad input, bad usage, a limit, or a sweep with failed "
         "scenarios; 1 otherwise.\n";
}

std::string bash_completion() {
  Texts names;
  std::string cases;
  for (const Command& command : program_commands()) {
    names.push_back(command.name);
    Texts flags{"--help"};
    for (const Parameter& parameter : command.parameters) {
      if (parameter.is_positional()) continue;
      flags.push_back("--" + parameter.name);
      if (!parameter.choices.empty())
        cases += fmt::format("    {},--{},*) words='{}' ;;\n", command.name, parameter.name,
                             fmt::join(parameter.choices, " "));
    }
    cases += fmt::format("    {},*,-*) words='{}' ;;\n", command.name, fmt::join(flags, " "));
  }
  return fmt::format(
      "_restock() {{\n  local words='' current=${{COMP_WORDS[COMP_CWORD]}}\n"
      "  case \"${{COMP_WORDS[1]}},${{COMP_WORDS[COMP_CWORD-1]}},$current\" in\n{}  esac\n"
      "  [[ $COMP_CWORD -gt 1 ]] || words='{}'\n  COMPREPLY=($(compgen -W \"$words\" -- \"$current\"))\n}}\n"
      "complete -o default -F _restock restock\n",
      cases, fmt::join(names, " "));
}

std::string fish_completion() {
  std::string script;
  for (const Command& command : program_commands()) {
    script += fmt::format("complete -c restock -f -n __fish_use_subcommand -a {} -d '{}'\n", command.name,
                          replaced(command.summary, "'", "\\"));
    for (const Parameter& parameter : command.parameters) {
      if (parameter.is_positional()) continue;
      const std::string value = parameter.type == Type::kFlag ? ""
                                : parameter.choices.empty()
                                    ? " -r"
                                    : fmt::format(" -x -a '{}'", fmt::join(parameter.choices, " "));
      script += fmt::format("complete -c restock -n '__fish_seen_subcommand_from {}' -l {}{} -d '{}'\n",
                            command.name, parameter.name, value, replaced(parameter.help, "'", "\\"));
    }
  }
  return script;
}

Report compute_manual(const Arguments& arguments, const Context& /*context*/) {
  const std::string& format = arguments.text("format");
  std::string text;
  if (format == "man") text = man_page();
  if (format == "fish") text = fish_completion();
  if (format == "bash") text = bash_completion();
  if (format == "zsh") text = "autoload -U +X bashcompinit && bashcompinit\n" + bash_completion();
  return {.result = {{"text", text}}, .text = [=] { return std::string(text); }};
}

}  // namespace

const std::vector<Command>& program_commands() {
  static const std::vector<Command> all = [] {
    std::vector<Command> commands = sweep::all_commands();
    const Parameter format{"format",
                           Type::kText,
                           "FORMAT",
                           "what to print",
                           "man",
                           Parameter::Need::kOptionalPositional,
                           {"man", "bash", "zsh", "fish"}};
    commands.push_back({"manual", "Print the man page, or a shell's completion script",
                        Parameters{format} + common_parameters(), compute_manual, "manual bash"});
    return commands;
  }();
  return all;
}

}  // namespace restock::cli
