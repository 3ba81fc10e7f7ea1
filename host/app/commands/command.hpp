// One definition of each command: its parameters, and what it gives back.
#pragma once

#include <functional>
#include <nlohmann/json.hpp>

#include "commands/arguments.hpp"
#include "commands/case_steps.hpp"
#include "commands/remedies.hpp"
#include "restock/estimate.hpp"

namespace restock::commands {

using Json = nlohmann::ordered_json;

/// An empty object with room for `fields`. One that outgrows its room copies all its values, however large.
Json object_with_room(std::size_t fields = 32);

/// The forms other than JSON are made only if they are asked for, while the call's context still lives.
struct Report {
  Json result = object_with_room();
  Backend backend = Backend::kCpu;
  Texts warnings;
  std::string rows;  ///< The array in the result that --out writes as CSV, if there is one.
  /// Or else, CSV for --out. With neither, --out gets the result itself.
  std::function<std::string()> table;
  std::function<std::string()> text;
  std::function<std::string()> plot;  ///< SVG for --plot.
  std::function<std::string()> page;  ///< HTML for --report.
  std::string routes;                 ///< The instance for --routes.
  bool plot_later = false;            ///< Another shard or rank will draw the plot.
  bool silent = false;                ///< Another rank speaks for the job.
  int exit_status = 0;

  void warn(const Texts& more, const WarningRemedies& remedies = {}) {
    add_warnings(warnings, {more, remedies});
  }
  void warn(const Notes& notes) { add_warnings(warnings, notes); }
};

struct Call {
  Arguments arguments;
  Context context;
};

struct Command {
  std::string name;
  std::string summary;
  Parameters parameters;
  Report (*compute)(const Arguments&, const Context&);
  std::string example;
  CaseSteps steps{};  ///< If it has them, a sweep runs it on the engine.
  /// Makes many calls in a few launches of a GPU. Each function gives its call's report, or throws its error.
  std::vector<std::function<Report()>> (*compute_many)(std::span<const Call>, const Context&) = nullptr;
};

/// Back end, threads, seed, memory, --json, --out and --plot.
Parameters common_parameters();

/// The context that the common parameters describe.
Context context_from(const Arguments& arguments);

/// Collects the context's notices of GPUs that failed. Copies of the context report here too.
class GpuFaults {
 public:
  explicit GpuFaults(Context& context);
  Texts notices() const;

 private:
  struct Store;
  std::shared_ptr<Store> store_;
};

/// Runs the command, and writes the files that the arguments name. Its errors have their remedies in their
/// messages.
Report run(const Command& command, const Arguments& arguments, Context& context);

/// The JSON that --json prints: schema, back end, inputs, the result and its warnings.
Json document(const Command& command, const Arguments& arguments, const Report& report);
std::string dump(const Json& json, int indent = 2);

/// What --out writes as a table: the command's own, or its main array, or else the result as one row.
table::Table result_table(const Report& report);

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json to_json(const Value& value);

/// The value under `name`, then std_error, lower and upper.
Json estimate_json(const char* name, const Estimate& estimate);

}  // namespace restock::commands
