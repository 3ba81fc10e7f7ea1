// Drives every command's error paths with seeded random flags. It finds most under `scripts/sanitize`.
// RESTOCK_TEST_FLAG_RUNS sets how many runs each command gets.
#include <cstdlib>

#include "commands/catalogue.hpp"
#include "restock/text.hpp"
#include "support/program.hpp"

using namespace restock;
using namespace restock::test;

namespace {

using commands::Parameter;

const std::string& one_of(const commands::Texts& values, Draws& draws) {
  return values[draws.whole(0, static_cast<int>(values.size()) - 1)];
}

std::string random_value(const Parameter& parameter, Draws& draws) {
  using Type = Parameter::Type;
  if (!parameter.choices.empty()) return one_of(parameter.choices, draws);
  if (parameter.type == Type::kInteger) return one_of({"0", "1", "2", "3", "-1", "-2", "7", "40"}, draws);
  if (parameter.type == Type::kNumber)
    return one_of({"0", "0", "1", "0.5", "0.99", "3", "40", "-1", "1e-9", "1e-30", "1e30"}, draws);
  if (parameter.type == Type::kSize) return one_of({"1", "20k", "3M"}, draws);
  if (parameter.type == Type::kInput)
    return example(one_of(
        {"paper.csv", "study4.csv", "family4.csv", "joint3.csv", "synthetic-log.csv", "game-history.csv"},
        draws));
  return one_of({"optimal",
                 "alpha-g",
                 "trigger:0",
                 "trigger:1e9",
                 "cycle:0",
                 "cycle:1e-9",
                 "cycle:integer",
                 "reorder:3,4",
                 "reorder:3,0",
                 "reorder:-9,-9",
                 "reorder:optimal",
                 "1:3",
                 "0",
                 "3",
                 "auto",
                 "1:0.5 2:0.5",
                 "lead-time=0:1",
                 "demand-scale=0,1",
                 "2024-03-01",
                 ""},
                draws);
}

/// The command's own example, which is sound.
commands::Arguments example_arguments(const commands::Command& command) {
  commands::Arguments arguments(command.parameters);
  arguments.folder = RESTOCK_SOURCE_DIR;
  const auto words = text::split(command.example, ' ');
  for (std::size_t i = 1; i < words.size(); ++i) {
    const Parameter& parameter = words[i].starts_with("--")
                                     ? command.parameters[arguments.index_of(words[i].substr(2))]
                                     : command.parameters.front();
    if (parameter.type == Parameter::Type::kFlag) continue;
    if (words[i].starts_with("--")) ++i;
    if (parameter.type != Parameter::Type::kOutput) arguments.set(parameter.name, std::string(words[i]));
  }
  if (arguments.accepts("replications") && !arguments.accepts("method"))
    arguments.set("replications", std::int64_t{20});
  return arguments;
}

}  // namespace

TEST_CASE("Random flags give a result or an input error, and nothing worse", "[flags]") {
  // Of progress; then a run is cancelled, which is an error path too.
  constexpr int kFewReports = 12;
  constexpr int kMostReports = 5'000;
  const int runs = std::getenv("RESTOCK_TEST_FLAG_RUNS") != nullptr
                       ? std::atoi(std::getenv("RESTOCK_TEST_FLAG_RUNS"))
                       : 40;
  for (const commands::Command& command : commands::computing_commands()) {
    int refused = 0;
    int answered = 0;
    for (int seed = 0; seed < runs; ++seed) {
      Draws draws(seed);
      commands::Arguments arguments = example_arguments(command);
      std::string changes;
      try {
        for (int left = seed % 2 == 0 ? draws.whole(2, 4) : 1; left > 0; --left) {
          const Parameter& parameter =
              command.parameters[draws.whole(0, static_cast<int>(command.parameters.size()) - 1)];
          if (parameter.type == Parameter::Type::kOutput) continue;
          const commands::Value value = parameter.type == Parameter::Type::kFlag
                                            ? commands::Value(true)
                                            : random_value(parameter, draws);
          changes += " --" + parameter.name + " " + commands::to_text(value);
          arguments.set(parameter.name, value);
        }
        Context own = commands::context_from(arguments);
        own.threads = 1;
        own.progress = [reports = 0, is_cut = seed % 2 == 0](std::optional<double>) mutable {
          return ++reports < (is_cut ? kFewReports : kMostReports);
        };
        const commands::Report report = commands::run(command, arguments, own);
        CAPTURE(command.example, changes);
        CHECK_THAT(report.text(), !has("nan"));
        ++answered;
      } catch (const InputError&) {
        ++refused;
      } catch (const Cancelled&) {
        continue;
      } catch (const std::exception& error) {
        FAIL_CHECK(command.example << changes << ": " << error.what());
      }
    }
    CAPTURE(command.name, answered, refused);
    CHECK(answered >= runs / 10);
    CHECK(refused >= runs / 10);
  }
}
