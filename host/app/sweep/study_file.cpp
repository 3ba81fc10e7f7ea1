// Reads a study's TOML.
#include <fmt/core.h>
#include <glob.h>

#include <algorithm>
#include <cmath>
#include <set>

#define TOML_HEADER_ONLY 1
#define TOML_ENABLE_FORMATTERS 0
#include <toml++/toml.h>

#include "commands/catalogue.hpp"
#include "commands/ranges.hpp"
#include "commands/site_arguments.hpp"
#include "restock/error.hpp"
#include "restock/text.hpp"
#include "sweep/design.hpp"
#include "sweep/study.hpp"
#include "table/parquet.hpp"

namespace restock::sweep {
namespace {

namespace fs = std::filesystem;
using commands::Parameter;
using commands::Texts;
using KeyNode = std::pair<std::string, const toml::node*>;

constexpr std::uint64_t kLongestStudy = 64 << 20;
constexpr const char* kDesignKey = "scenarios";

constexpr auto kLaws =
    std::to_array<commands::Choice<RandomKey::Law>>({{"uniform", RandomKey::Law::kUniform},
                                                     {"log-uniform", RandomKey::Law::kLogUniform},
                                                     {"integer", RandomKey::Law::kInteger},
                                                     {"choice", RandomKey::Law::kChoice}});

std::vector<KeyNode> in_file_order(const toml::table& table) {
  std::vector<KeyNode> entries;
  for (const auto& [key, node] : table) entries.emplace_back(key.str(), &node);
  std::stable_sort(entries.begin(), entries.end(), [](const KeyNode& a, const KeyNode& b) {
    return a.second->source().begin < b.second->source().begin;
  });
  return entries;
}

void require_keys(const toml::table& table, const Texts& known) {
  for (const auto& [key, node] : table) {
    if (std::find(known.begin(), known.end(), key.str()) != known.end()) continue;
    throw InputError(fmt::format("unknown key '{}'; the nearest known one is '{}'", key.str(),
                                 text::nearest(key.str(), known)));
  }
}

Value plain_value(const toml::node& node) {
  if (const auto* flag = node.as_boolean()) return flag->get();
  if (const auto* whole = node.as_integer()) return whole->get();
  if (const auto* number = node.as_floating_point()) return number->get();
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* date = node.as_date())
    return fmt::format("{:04}-{:02}-{:02}", date->get().year, date->get().month, date->get().day);
  if (!node.is_array()) throw InputError("a range belongs under [grid], and a law under [random]");
  Texts texts;
  for (const toml::node& element : *node.as_array()) texts.push_back(commands::to_text(plain_value(element)));
  return texts;
}

double number_at(const toml::table& table, const char* key) {
  const std::optional<double> number = table[key].value<double>();
  if (!number || !std::isfinite(*number))
    throw InputError(fmt::format("the range needs a number for '{}'", key));
  return *number;
}

std::vector<double> range_values(const toml::table& range) {
  require_keys(range, {"from", "to", "step", "factor", "count", "scale"});
  const double from = number_at(range, "from");
  const double to = number_at(range, "to");
  if (range.contains("step") + range.contains("factor") + range.contains("count") != 1 ||
      (range.contains("scale") && !range.contains("count"))) {
    throw InputError(R"(a range needs one of step, factor and count; count may have scale = "log")");
  }
  if (range.contains("step")) return commands::stepped_range(from, to, number_at(range, "step"), "the range");
  if (range.contains("factor"))
    return commands::geometric_range(from, to, number_at(range, "factor"), "the range");
  const double steps = number_at(range, "count") - 1;
  const std::string scale = range["scale"].value_or("linear");
  if (steps < 1 || steps != std::floor(steps))
    throw InputError("a range's count must be a whole number, 2 or more");
  if (scale != "linear" && scale != "log") throw InputError(R"(a range's scale must be "linear" or "log")");
  return commands::counted_range(from, to, steps + 1, scale == "log", "the range");
}

/// The files that a pattern such as "sites/*.csv" names, in order; any other name, as it is.
Texts matching_files(const fs::path& folder, const std::string& pattern) {
  std::error_code ignored;
  if (pattern.find_first_of("*?[") == std::string::npos || fs::exists(folder / pattern, ignored))
    return {pattern};
  const std::string prefix = pattern.starts_with('/') || folder.empty() ? "" : (folder / "").string();
  std::string escaped;
  for (const char c : prefix) {
    if (std::string_view("*?[\\").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  glob_t found{};
  Texts files;
  if (glob((escaped + pattern).c_str(), GLOB_NOSORT, nullptr, &found) == 0) {
    for (std::size_t i = 0; i < found.gl_pathc; ++i) files.emplace_back(found.gl_pathv[i] + prefix.size());
  }
  globfree(&found);
  if (files.empty()) throw InputError("no file matches " + text::excerpt(pattern));
  std::sort(files.begin(), files.end());
  return files;
}

Axis axis_of(const std::string& key, const std::vector<Value>& values) {
  return {{AxisKey(key, {values.begin(), values.end()})}};
}

class StudyParser {
 public:
  StudyParser(Study& study, std::string name, BadRows bad_rows)
      : study_(study), name_(std::move(name)), bad_rows_(bad_rows) {}

  void parse(const toml::table& root) {
    const std::optional<std::string> command = root["command"].value<std::string>();
    if (!command) throw InputError(name_ + R"( must name its command, as in command = "solve")");
    located(*root.get("command"),
            [&] { study_.command = &commands::find_command(commands::computing_commands(), *command); });
    arguments_.emplace(study_.command->parameters);
    for (const KeyNode& entry : in_file_order(root)) {
      const toml::table* table = entry.second->as_table();
      if (table != nullptr && (entry.first == "grid" || entry.first == "random")) {
        for (const KeyNode& inner : in_file_order(*table)) {
          located(*inner.second, [&] { entry.first == "grid" ? add_axis(inner) : add_random(inner); });
        }
        if (entry.first == "random" && study_.draws == 0)
          throw InputError(name_ + ": [random] needs a number of draws, as in draws = 100");
      } else if (entry.first != "command" && entry.first != kDesignKey) {
        located(*entry.second, [&] { add_constant(entry); });
      }
    }
    // It comes after the keys that say how tables are read.
    if (const toml::node* design = root.get(kDesignKey)) {
      located(*design,
              [&] { commands::explain_errors(study_.command->parameters, [&] { add_design(*design); }); });
    }
    require_key([&] { arguments_->require_complete(); });
    if (arguments_->accepts("site") && !used_.contains("site")) {
      commands::explain_errors(study_.command->parameters, [&] { add_sites(); });
    }
    for (const Parameter& parameter : study_.command->parameters) {
      if (parameter.need == Parameter::Need::kUnlessInTable && !used_.contains(parameter.name) &&
          !may_be_in_table(parameter.name)) {
        require_key([&] { commands::Arguments::missing(parameter); });
      }
    }
  }

 private:
  template <class Step>
  void require_key(Step step) const {
    try {
      step();
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}; add it as a key, without the dashes", name_, error.what()));
    }
  }

  /// Of several tables, each scenario's row says what its own lacks.
  bool may_be_in_table(const std::string& key) const {
    const Value* file = study_.constant("items");
    if (file == nullptr) return true;
    const auto fleet = study_.cache->open({commands::to_text(*file), std::nullopt, study_.folder},
                                          commands::format_from(*arguments_));
    return key == "fixed-cost" ? fleet->has_fixed_costs() : fleet->has_lead_times();
  }

  template <class Step>
  void located(const toml::node& node, Step step) const {
    try {
      step();
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}, line {}: {}", name_, node.source().begin.line, error.what()));
    }
  }

  const Parameter& claim(const std::string& key, bool varies) {
    if (!arguments_->accepts(key)) {
      Texts known{"command", "grid", "random", "rows", "draws", "columns", kDesignKey};
      if (key == "draws") throw InputError("'draws' belongs under [random], with the keys that are drawn");
      if (key == "grid" || key == "random")
        throw InputError(fmt::format("'{0}' is a table of keys, which starts with the line [{0}]", key));
      if (std::ranges::count(known, key) > 0)
        throw InputError(
            fmt::format("'{}' belongs at the top of the study, before [grid] and [random]", key));
      for (const Parameter& parameter : study_.command->parameters) known.push_back(parameter.name);
      throw InputError(fmt::format("unknown key {} for {}; the nearest known one is '{}'", text::excerpt(key),
                                   study_.command->name, text::nearest(key, known)));
    }
    const Parameter& parameter = study_.command->parameters[arguments_->index_of(key)];
    const std::set<std::string> of_the_run{"json", "threads", "memory", "device"};
    if (parameter.type == Parameter::Type::kOutput || of_the_run.contains(parameter.name)) {
      throw InputError(fmt::format(
          "'{}' belongs to a run and not to its study; give sweep's own flags on the command line", key));
    }
    if (varies && parameter.name == "backend") throw InputError("the back end cannot vary within a study");
    if (!used_.insert(parameter.name).second) throw InputError(fmt::format("'{}' is given twice", key));
    return parameter;
  }

  /// The value as the command will see it.
  Value checked(const Parameter& parameter, const Value& value) {
    if (std::holds_alternative<Texts>(value) && parameter.type != Parameter::Type::kTexts &&
        parameter.placeholder.find(',') == std::string::npos) {
      throw InputError(
          fmt::format("'{}' takes one value; to try several, put it under [grid]", parameter.name));
    }
    arguments_->set(parameter.name, value);
    return *arguments_->value(parameter.name);
  }

  std::vector<Value> listed_values(const Parameter& parameter, const toml::node& node) {
    std::vector<Value> values;
    const auto add = [&](const Value& value) {
      if (parameter.type != Parameter::Type::kInput) return values.push_back(checked(parameter, value));
      for (const std::string& file : matching_files(study_.folder, commands::to_text(value)))
        values.push_back(checked(parameter, file));
    };
    if (const auto* range = node.as_table()) {
      for (const double value : range_values(*range)) add(value);
    } else if (const auto* list = node.as_array()) {
      for (const toml::node& element : *list) add(plain_value(element));
    } else {
      add(plain_value(node));
    }
    if (values.empty()) throw InputError(fmt::format("'{}' has no values", parameter.name));
    return values;
  }

  void add_constant(const KeyNode& entry) {
    if (entry.first == "rows") return void(study_.rows = commands::to_text(plain_value(*entry.second)));
    if (entry.first == "columns") return add_columns(plain_value(*entry.second));
    const Parameter& parameter = claim(entry.first, false);
    if (parameter.type != Parameter::Type::kInput)
      return study_.fix(parameter.name, checked(parameter, plain_value(*entry.second)));
    std::vector<Value> files = listed_values(parameter, *entry.second);
    if (files.size() == 1) return study_.fix(parameter.name, files[0]);
    study_.axes.insert(study_.axes.begin(), axis_of(parameter.name, files));
  }

  /// Every row has the scenario's number, warnings and error, so naming those changes nothing.
  void add_columns(const Value& value) {
    const Texts* names = std::get_if<Texts>(&value);
    study_.columns = names != nullptr ? *names : Texts{commands::to_text(value)};
    std::erase_if(study_.columns, [](const std::string& name) {
      return name == "scenario" || name == "warnings" || name == "error";
    });
    if (study_.columns.empty())
      throw InputError(R"(columns needs a result, as in columns = ["optimal.cost_rate"])");
  }

  /// Its rows vary more slowly than the grid, and faster than the item tables.
  void add_design(const toml::node& node) {
    if (!node.is_string()) throw InputError(R"(scenarios names one table, as in scenarios = "design.csv")");
    study_.design = node.as_string()->get();
    Notes notes;
    Axis design = read_design({*study_.design, std::nullopt, study_.folder}, *arguments_, notes);
    commands::add_warnings(study_.warnings, notes);
    for (const AxisKey& key : design.keys) {
      const Parameter& parameter = claim(key.name, true);
      for (std::size_t point = 0; point < key.size() && !arguments_->given(key.name); ++point) {
        if (key.at(point)) checked(parameter, *key.at(point));
      }
    }
    const auto first_of_grid =
        std::ranges::find_if(study_.axes, [](const Axis& axis) { return axis.keys.front().name != "items"; });
    study_.axes.insert(first_of_grid, std::move(design));
  }

  void add_axis(const KeyNode& entry) {
    const Parameter& parameter = claim(entry.first, true);
    study_.axes.push_back(axis_of(parameter.name, listed_values(parameter, *entry.second)));
  }

  void add_random(const KeyNode& entry) {
    if (entry.first == "draws") {
      const std::int64_t draws = entry.second->value_or<std::int64_t>(0);
      if (draws < 1) throw InputError("draws must be a whole number, 1 or more");
      study_.draws = draws;
      return;
    }
    const Parameter& parameter = claim(entry.first, true);
    const toml::table* table = entry.second->as_table();
    if (table != nullptr) require_keys(*table, commands::names_of(kLaws));
    if (table == nullptr || table->size() != 1)
      throw InputError("a random key needs one law, as in { uniform = [100, 700] }");
    const KeyNode law = in_file_order(*table).front();
    RandomKey key{parameter.name, commands::value_named(kLaws, law.first)};
    if (key.law == RandomKey::Law::kChoice) {
      key.choices = listed_values(parameter, *law.second);
    } else {
      const toml::array* ends = law.second->as_array();
      if (ends == nullptr || ends->size() != 2)
        throw InputError(law.first + " needs two numbers, as in [1, 5]");
      key.low = (*ends)[0].value_or(HUGE_VAL);
      key.high = (*ends)[1].value_or(-HUGE_VAL);
      const bool whole = key.low == std::floor(key.low) && key.high == std::floor(key.high) &&
                         std::max(-key.low, key.high) < 1e15;
      if (!(key.low <= key.high && std::isfinite(key.high - key.low)))
        throw InputError(law.first + " needs two numbers, the smaller first");
      if (key.law == RandomKey::Law::kLogUniform && key.low <= 0)
        throw InputError("log-uniform needs numbers above 0");
      if (key.law == RandomKey::Law::kInteger ? !whole : parameter.type == Parameter::Type::kInteger) {
        throw InputError("whole numbers are drawn with integer = [LEAST, MOST], and only those");
      }
      checked(parameter, key.low);
    }
    study_.random.push_back(std::move(key));
  }

  /// A table that cannot be read counts as one site, whose row will then hold the error.
  std::vector<std::optional<Value>> sites_in(const std::string& file, bool alone) const {
    const Source source{file, std::nullopt, study_.folder};
    const TableFormat format = commands::format_from(*arguments_);
    std::vector<std::optional<Value>> names;
    try {
      const std::shared_ptr<const FleetFile> fleet = study_.cache->open(source, format);
      if (!alone && bad_rows_ == BadRows::kFailTheirTable) fleet->read_all();
      names.reserve(fleet->size());
      for (std::size_t site = 0; site < fleet->size(); ++site) names.emplace_back(fleet->name(site));
    } catch (const InputError&) {
      if (alone && has_site_column(table::with_parquet_read(source), format)) throw;
      return {std::string()};
    }
    return names;
  }

  /// Gives each site of each table with a `site` column its own scenarios.
  void add_sites() {
    const auto is_named = [](const std::optional<Value>& name) {
      return !std::get<std::string>(*name).empty();
    };
    const auto axis = std::ranges::find_if(
        study_.axes, [](const Axis& own) { return !own.is_design && own.keys.front().name == "items"; });
    if (const Value* file = study_.constant("items")) {
      Axis sites;
      const AxisKey& names = sites.keys.emplace_back("site", sites_in(commands::to_text(*file), true));
      if (std::ranges::any_of(names.values, is_named))
        study_.axes.insert(study_.axes.begin(), std::move(sites));
    } else if (axis != study_.axes.end()) {
      Axis fleet{{AxisKey("items"), AxisKey("site")}};
      for (const std::optional<Value>& file_of_axis : axis->keys.front().values) {
        for (std::optional<Value>& name : sites_in(commands::to_text(*file_of_axis), false)) {
          fleet.keys[0].values.push_back(file_of_axis);
          fleet.keys[1].values.push_back(std::move(name));
        }
      }
      if (std::ranges::any_of(fleet.keys[1].values, is_named)) *axis = std::move(fleet);
    }
  }

  Study& study_;
  std::string name_;
  BadRows bad_rows_;
  std::optional<commands::Arguments> arguments_;
  std::set<std::string> used_;
};

}  // namespace

Study read_study(const Source& source, BadRows bad_rows, const Context& context) {
  Study study{read_text(source, kLongestStudy)};
  study.cache = std::make_shared<commands::InputCache>(context.threads);
  if (!source.content) study.folder = fs::path(source.name).parent_path();
  const std::string name = source.name == "-" ? "standard input" : source.name;
  try {
    StudyParser(study, name, bad_rows).parse(toml::parse(study.text));
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}, line {}, column {}: {}", name, error.source().begin.line,
                                 error.source().begin.column, error.description()));
  }
  study.scenario_count();
  return study;
}

}  // namespace restock::sweep
