#include "commands/command.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <filesystem>
#include <list>
#include <mutex>
#include <set>

#include "restock/error.hpp"
#include "restock/files.hpp"
#include "restock/machine.hpp"
#include "restock/text.hpp"
#include "table/csv.hpp"
#include "table/json_table.hpp"
#include "table/parquet.hpp"

namespace restock::commands {
namespace {

using Type = Parameter::Type;

constexpr int kSchema = 1;

std::size_t parse_bytes(std::string_view text) {
  std::string digits = text::lower(text::trim(text));
  double base = 1000;
  if (digits.ends_with('b')) digits.pop_back();
  if (digits.ends_with('i')) {
    digits.pop_back();
    base = 1024;
  }
  const std::size_t power = digits.empty() ? 0 : std::string_view("kmgt").find(digits.back()) + 1;
  if (power > 0) digits.pop_back();
  const double bytes =
      parse_number(digits, RESTOCK_FLAG("memory") ", before its unit,") * std::pow(base, power);
  if (bytes < 1 || bytes > 1e18)
    throw InputError(RESTOCK_FLAG("memory") " must be a size such as 500M or 8G, not " + text::excerpt(text));
  return static_cast<std::size_t>(bytes);
}

void refuse_overwriting(const Arguments& arguments) {
  namespace fs = std::filesystem;
  for (const Parameter& output : arguments.parameters()) {
    if (output.type != Type::kOutput || !arguments.has(output.name)) continue;
    const std::string& path = arguments.text(output.name);
    for (const Parameter& other : arguments.parameters()) {
      const bool is_file = other.type == Type::kInput || other.type == Type::kOutput;
      if (&other == &output || !is_file || !arguments.has(other.name)) continue;
      std::error_code ignored;
      if (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) continue;
      if (path == arguments.text(other.name) || fs::equivalent(path, arguments.text(other.name), ignored)) {
        throw InputError(fmt::format(
            RESTOCK_FLAG("{}") " would overwrite {}, which is also the {} file; choose another name",
            output.name, path, other.name));
      }
    }
  }
}

/// Reports a wrong path before the work, and not after it.
void check_output(const std::string& name, const std::filesystem::path& path, const Arguments& arguments) {
  const std::string kind = text::lower(path.extension().string());
  if (name == "plot" && !kind.empty() && kind != ".svg")
    throw InputError(RESTOCK_FLAG("plot") " writes SVG, so the file's name must end in .svg");
  const bool in_folder_to_come = name != "out" && arguments.has("out") &&
                                 path.parent_path() / "" == std::filesystem::path(arguments.text("out")) / "";
  std::error_code ignored;
  if (!in_folder_to_come && !std::filesystem::is_other(path, ignored)) const OutputFile trial(path);
}

/// A command's own CSV as typed columns.
table::Table columns_of_csv(const std::string& csv) {
  table::Table columns;
  const std::string first_name = csv.substr(0, csv.find_first_of(",\n"));
  scan_table(
      {"the result", csv}, first_name,
      [&](const Texts& header) {
        for (const std::string& name : header) columns.emplace_back(name);
      },
      [&](const std::vector<std::string_view>& cells) {
        for (std::size_t i = 0; i < cells.size(); ++i) {
          const bool is_name = columns[i].name == "item" || columns[i].name == "site";
          columns[i].add(is_name ? cells[i] : table::guess_cell(cells[i]));
        }
      });
  return columns;
}

bool names_parquet(const std::string& path) { return text::lower(path).ends_with(".parquet"); }

std::string result_file(const Command& command, const Arguments& arguments, const Report& report) {
  const std::string path = text::lower(arguments.text("out"));
  if (!path.ends_with(".json")) {
    if (report.table) return report.table();
    if (!report.rows.empty() || path.ends_with(".csv")) {
      const table::Table columns = result_table(report);
      return table::csv_header(columns) + table::csv_rows(columns);
    }
    if (!arguments.flag("json")) return report.text();
  }
  return dump(document(command, arguments, report)) + '\n';
}

/// By the name of the parameter.
using OutputPaths = std::map<std::string, std::string>;

OutputPaths checked_outputs(const Arguments& arguments) {
  OutputPaths paths;
  for (const char* name : {"out", "plot", "report", "routes"}) {
    if (!arguments.accepts(name) || !arguments.has(name)) continue;
    if (arguments.parameters()[arguments.index_of(name)].type != Type::kOutput) continue;
    paths[name] = arguments.text(name);
    check_output(name, paths[name], arguments);
    if (names_parquet(paths[name])) table::require_parquet();
  }
  return paths;
}

/// All the files get their names at the end, so an error in one leaves none behind.
void write_outputs(OutputPaths paths, const Command& command, const Arguments& arguments,
                   const Report& report) {
  if (report.plot_later) paths.erase("plot");
  if (paths.contains("plot") && !report.plot) {
    throw InputError(
        fmt::format("{} has nothing to plot here; leave out " RESTOCK_FLAG("plot"), command.name));
  }
  std::list<OutputFile> files;
  const bool has_parquet = paths.contains("out") && names_parquet(paths["out"]);
  if (paths.contains("out") && !has_parquet)
    files.emplace_back(paths["out"]).write(result_file(command, arguments, report));
  if (paths.contains("plot")) files.emplace_back(paths["plot"]).write(report.plot());
  if (paths.contains("report")) files.emplace_back(paths["report"]).write(report.page());
  if (paths.contains("routes")) files.emplace_back(paths["routes"]).write(report.routes);
  if (has_parquet)
    table::write_parquet(paths["out"],
                         table::in_one_piece(std::make_shared<const table::Table>(result_table(report))));
  for (OutputFile& file : files) file.commit();
}

}  // namespace

Parameters common_parameters() {
  return {
      {"json", Type::kFlag, "", "print one JSON object instead of text"},
      {"out", Type::kOutput, "FILE",
       "write the command's table as CSV or .parquet; if it has none, or FILE is .json, the result"},
      {"plot", Type::kOutput, "FILE.svg", "draw the result"},
      {"backend",
       Type::kText,
       "NAME",
       "where to compute; auto takes a GPU for large jobs",
       "auto",
       {},
       names_of(kBackends)},
      {"device", Type::kInteger, "N", "the one GPU to use, from 0 (default: 0, and all for many sites)"},
      {"threads", Type::kInteger, "N", "CPU threads (default: all that this process may use)"},
      {"memory", Type::kSize, "SIZE",
       "memory budget, such as 2G (default: 80% of what this process may use)"},
      {"seed", Type::kInteger, "S", "seed of the random numbers", std::int64_t{1}},
      {"stream", Type::kInteger, "N", "one of the seed's independent streams", std::int64_t{0}},
  };
}

Context context_from(const Arguments& arguments) {
  return {.backend = arguments.choice("backend", kBackends),
          .device = arguments.optional_integer("device").value_or(0),
          .threads = arguments.optional_integer("threads").value_or(0),
          .seed = static_cast<std::uint64_t>(arguments.count("seed")),
          .stream = static_cast<std::uint32_t>(std::min<std::int64_t>(arguments.count("stream"), UINT32_MAX)),
          .memory_budget = arguments.has("memory") ? parse_bytes(arguments.text("memory")) : 0,
          .devices = arguments.has("device") ? 1 : 0};
}

struct GpuFaults::Store {
  std::mutex mutex;
  std::set<std::string> notices;
};

GpuFaults::GpuFaults(Context& context) : store_(std::make_shared<Store>()) {
  context.on_gpu_fault = [store = store_](const std::string& notice) {
    const std::lock_guard lock(store->mutex);
    store->notices.insert(notice);
  };
}

Texts GpuFaults::notices() const {
  const std::lock_guard lock(store_->mutex);
  return {store_->notices.begin(), store_->notices.end()};
}

Report run(const Command& command, const Arguments& arguments, Context& context) {
  Report report;
  const GpuFaults faults(context);
  explain_errors(command.parameters, [&] {
    check_context(context);
    arguments.require_complete();
    refuse_overwriting(arguments);
    const OutputPaths paths = checked_outputs(arguments);
    report = command.compute(arguments, context);
    report.warn(faults.notices());
    write_outputs(paths, command, arguments, report);
  });
  return report;
}

Json to_json(const Value& value) {
  return std::visit([](const auto& held) { return Json(held); }, value);
}

Json estimate_json(const char* name, const Estimate& estimate) {
  return {{name, estimate.value},
          {"std_error", estimate.std_error},
          {"lower", estimate.lower},
          {"upper", estimate.upper}};
}

Json object_with_room(std::size_t fields) {
  Json::object_t object;
  object.reserve(fields);
  return object;
}

Json document(const Command& command, const Arguments& arguments, const Report& report) {
  Json inputs = Json::object();
  for (const Parameter& parameter : command.parameters) {
    // These have no bearing on the result, whose bytes must not depend on them.
    if (parameter.type == Type::kOutput || parameter.name == "json" || parameter.name == "threads") continue;
    const std::optional<Value>& value = arguments.value(parameter.name);
    const Json absent = parameter.type == Type::kFlag ? Json(false) : Json();
    inputs[with_underscores(parameter.name)] = value ? to_json(*value) : absent;
  }
  constexpr std::size_t kOwnFields = 5;
  Json json = object_with_room(kOwnFields + report.result.size());
  json["schema"] = kSchema;
  json["command"] = command.name;
  json["backend"] = name_of(kBackends, report.backend);
  json["inputs"] = std::move(inputs);
  json.update(report.result);
  json["warnings"] = Json::array();
  for (const std::string& warning : report.warnings)
    json["warnings"].push_back(spelled(warning, Spelling::kFlags));
  return json;
}

std::string dump(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

table::Table result_table(const Report& report) {
  if (report.table) return columns_of_csv(report.table());
  if (report.rows.empty()) return table::table_of_object(report.result, table::Arrays::kNumbered);
  return table::table_of_rows(report.result.at(report.rows), table::Arrays::kNumbered);
}

}  // namespace restock::commands
