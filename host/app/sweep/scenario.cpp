#include "sweep/scenario.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "commands/site_arguments.hpp"
#include "restock/error.hpp"
#include "restock/text.hpp"
#include "sweep/folder.hpp"
#include "sweep/hash.hpp"

namespace restock::sweep {
namespace {

namespace fs = std::filesystem;
using commands::Json;
using Cells = std::vector<std::pair<std::string, std::string>>;

std::string cell_of(const Value& value) {
  const bool is_text =
      std::holds_alternative<std::string>(value) || std::holds_alternative<commands::Texts>(value);
  return is_text ? text::csv_field(commands::to_text(value)) : commands::to_text(value);
}

std::pair<std::uintmax_t, fs::file_time_type> stamp_of(const fs::path& file) {
  std::error_code ignored;
  return {fs::file_size(file, ignored), fs::last_write_time(file, ignored)};
}

/// The result's single values, once for each element of the array `rows`, or once if there is none.
void add_rows(const Cells& inputs, const Json& result, const std::string& rows, const Cells& messages,
              Outcome& outcome) {
  Cells shared = inputs;
  for (auto& [name, cell] : commands::flatten_as_csv(result, false)) {
    if (name == rows) continue;
    const bool taken = std::any_of(inputs.begin(), inputs.end(),
                                   [&name = name](const auto& input) { return input.first == name; });
    shared.emplace_back(taken ? "result." + name : std::move(name), std::move(cell));
  }
  shared.insert(shared.end(), messages.begin(), messages.end());
  const auto add_row = [&](const Cells& own) {
    if (outcome.columns.empty()) {
      for (const auto& cell : shared) outcome.columns.push_back(cell.first);
      for (const auto& cell : own) outcome.columns.push_back(rows + '.' + cell.first);
    }
    if (shared.size() + own.size() != outcome.columns.size())
      throw InputError("the elements of '" + rows + "' differ in their fields");
    for (const Cells* cells : {&std::as_const(shared), &own}) {
      for (const auto& cell : *cells) outcome.cells.push_back(cell.second);
    }
  };
  if (!rows.empty() && !result.contains(rows))
    throw InputError("rows: the result has no array named " + text::excerpt(rows));
  if (rows.empty() || !result.at(rows).is_array() || result.at(rows).empty()) return add_row({});
  for (const Json& element : result.at(rows)) add_row(commands::flatten_as_csv(element, false));
}

}  // namespace

ScenarioRunner::ScenarioRunner(Study study, const Context& context)
    : study_(std::move(study)),
      count_(study_.scenario_count()),
      seed_(context.seed),
      backend_(context.backend),
      base_(study_.command->parameters) {
  std::erase_if(study_.constants,
                [](const KeyValue& setting) { return setting.key == "seed" || setting.key == "backend"; });
  base_.cache = std::make_shared<commands::InputCache>();
  base_.folder = study_.folder;
  for (const KeyValue& setting : study_.constants) base_.set(setting.key, setting.value);
  for (const std::string& file : study_.input_files()) {
    const fs::path path = study_.folder / file;
    if (!fs::is_regular_file(path))
      throw InputError(fmt::format("the study's input {} is not a file (paths start at the study's folder)",
                                   path.string()));
    inputs_[file].stamp = stamp_of(path);
    inputs_[file].hash = hash_file(path);
  }
}

Json ScenarioRunner::manifest() const {
  Json inputs = Json::array();
  for (const auto& [file, input] : inputs_) inputs.push_back({{"file", file}, {"xxh128", input.hash}});
  return {{"format", kFolderFormat},
          {"version", RESTOCK_VERSION},
          {"command", study_.command->name},
          {"scenarios", count_},
          {"varying", study_.varying_keys()},
          {"seed", seed_},
          {"backend", commands::name_of(commands::kBackends, backend_)},
          {"fingerprint", study_.fingerprint()},
          {"inputs", std::move(inputs)},
          {"study", study_.text}};
}

void ScenarioRunner::require_unchanged(const commands::Arguments& arguments) const {
  for (const commands::Parameter& parameter : arguments.parameters()) {
    if (parameter.type != commands::Parameter::Type::kInput || !arguments.has(parameter.name)) continue;
    const auto input = inputs_.find(arguments.text(parameter.name));
    if (input == inputs_.end()) continue;
    const fs::path path = study_.folder / input->first;
    if (stamp_of(path) != input->second.stamp && hash_file(path) != input->second.hash) {
      throw InputError(fmt::format(
          "the input {} has changed during the sweep; undo that to resume, or choose another --out",
          input->first));
    }
  }
}

Outcome ScenarioRunner::run(std::uint64_t scenario, Context context, bool& short_of_memory) const {
  commands::Arguments arguments = base_;
  const std::vector<KeyValue> settings = study_.scenario(scenario, seed_);
  Cells inputs{{"scenario", std::to_string(scenario)}};
  for (const auto* list : {&settings, &study_.constants}) {
    for (const KeyValue& setting : *list) inputs.emplace_back(setting.key, cell_of(setting.value));
  }
  Outcome outcome{scenario};
  const auto fail = [&](const std::exception& error) {
    outcome = {scenario, true};
    add_rows(inputs, Json::object(), "", {{"error", text::csv_field(error.what())}}, outcome);
  };
  try {
    for (const KeyValue& setting : settings) {
      if (setting.key != kDrawKey) arguments.set(setting.key, setting.value);
    }
    context.stream = arguments.given("stream") ? commands::context_from(arguments).stream
                                               : static_cast<std::uint32_t>(scenario);
    if (arguments.given("seed")) context.seed = arguments.count("seed");
    commands::Report report;
    commands::explain_errors(arguments.parameters(),
                             [&] { report = study_.command->compute(arguments, context); });
    short_of_memory = !report.result.value("tolerance_met", true);
    add_rows(inputs, report.result, study_.rows.value_or(report.rows),
             {{"backend", std::string(commands::name_of(commands::kBackends, report.backend))},
              {"warnings", text::csv_field(fmt::format("{}", fmt::join(report.warnings, "; ")))}},
             outcome);
  } catch (const Cancelled&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const DeviceError&) {
    throw;
  } catch (const std::exception& error) {
    short_of_memory = dynamic_cast<const LimitError*>(&error) != nullptr;
    fail(error);
  }
  require_unchanged(arguments);
  return outcome;
}

}  // namespace restock::sweep
