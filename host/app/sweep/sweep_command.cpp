#include "sweep/sweep_command.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>

#include "commands/catalogue.hpp"
#include "report/layout.hpp"
#include "restock/error.hpp"
#include "restock/machine.hpp"
#include "sweep/merge.hpp"
#include "sweep/results_chart.hpp"
#include "sweep/runner.hpp"
#include "table/csv.hpp"
#include "table/parquet.hpp"

namespace restock::sweep {
namespace {

using namespace commands;
using Type = Parameter::Type;
using Clock = std::chrono::steady_clock;

constexpr int kScenarioFailed = 2;
constexpr const char* kParquet = "parquet";

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

/// What some groups took.
struct Sample {
  double scenarios = 0;
  double seconds = 0;
  double bytes = 0;
  Texts warnings;
};

/// Of the scenarios that the group's curve leaves, one stands for all.
void sample_group(const ScenarioRunner& runner, std::uint64_t group, const Context& context, Sample& sample) {
  const Schedule& schedule = runner.schedule();
  std::vector<Planned> planned;
  for (std::uint64_t position = schedule.start_of(group); position < schedule.start_of(group + 1); ++position)
    planned.push_back({schedule.scenario_at(position), group});
  double weight = 1;
  const auto count = [&](const Outcomes& found) {
    sample.bytes +=
        weight * static_cast<double>(encode_block(found).size() + table::csv_rows(found.columns).size());
    for (const Outcome& outcome : found.outcomes) {
      if (!has_failed(outcome.status)) continue;
      sample.warnings = {fmt::format("scenario {} fails: ", outcome.scenario)};
      table::spell(found.columns.back()[outcome.first_row], sample.warnings.back());
    }
  };
  Clock::time_point start = Clock::now();
  const std::vector<Leftover> leftovers = runner.start(planned, context, count);
  sample.seconds += seconds_since(start);
  if (!leftovers.empty()) {
    weight = static_cast<double>(leftovers.size());
    start = Clock::now();
    runner.finish({&leftovers[leftovers.size() / 2], 1}, context, count);
    sample.seconds += weight * seconds_since(start);
  }
  sample.scenarios += static_cast<double>(planned.size());
}

std::uint64_t scenarios_in(const Schedule& schedule, const Share& share) {
  const std::uint64_t index = share.shard.index;
  const std::uint64_t count = share.shard.count;
  if (!share.deals_groups() || count == 1) return (schedule.count() + count - 1 - index) / count;
  std::uint64_t scenarios = 0;
  for (std::uint64_t group = index; group < schedule.groups(); group += count)
    scenarios += schedule.start_of(group + 1) - schedule.start_of(group);
  return scenarios;
}

/// Times groups from all over the study, for a few seconds at most. It writes nothing.
Report dry_run(const ScenarioRunner& runner, Shard shard, const Context& context) {
  constexpr double kMostSeconds = 4;
  constexpr std::uint64_t kMostSamples = 24;
  const std::uint64_t groups = runner.schedule().groups();
  const std::uint64_t count = scenarios_in(runner.schedule(), {groups, shard});
  const double memory_before = peak_bytes();
  const Clock::time_point start = Clock::now();
  Context one = context;
  one.threads = 1;
  one.progress = [&](std::optional<double>) {
    return (!context.progress || context.progress(std::nullopt)) && seconds_since(start) < kMostSeconds;
  };
  Sample sample;
  try {
    for (std::uint64_t i = 0; i < std::min(groups, kMostSamples) && seconds_since(start) < kMostSeconds / 2;
         ++i)
      sample_group(runner, groups <= kMostSamples ? i : (groups / 2 + i * 0x9E3779B1ULL) % groups, one,
                   sample);
  } catch (const Cancelled&) {
    report_progress(context, std::nullopt);
    sample.seconds = std::max(sample.seconds, kMostSeconds);
    sample.warnings.emplace_back(
        "a sample scenario did not finish in time, so the time and memory will be more than this");
  }
  Report report{.warnings = sample.warnings};
  const auto samples = static_cast<std::uint64_t>(sample.scenarios);
  const double threads = std::clamp<double>(static_cast<double>(count), 1, thread_count(context));
  const double scale = static_cast<double>(count) / std::max(sample.scenarios, 1.0);
  const double seconds = sample.seconds * scale / threads;
  const double memory = memory_before + threads * (peak_bytes() - memory_before);
  const double disk = sample.bytes * scale;
  report.result = {
      {"scenarios", runner.count()},  {"scenarios_in_shard", count},      {"sampled", samples},
      {"estimated_seconds", seconds}, {"estimated_memory_bytes", memory}, {"estimated_disk_bytes", disk}};
  report.text = [=, total = runner.count()] {
    return fmt::format("{}{}.\nEstimated from a sample of {}: {} s on {}, {} of memory and {} of disk.\n",
                       counted(static_cast<double>(total), "scenario"),
                       count < total ? fmt::format(", {} in this shard", count) : "", samples,
                       figure(seconds, 2), counted(threads, "thread"), text::format_bytes(memory),
                       text::format_bytes(disk));
  };
  return report;
}

/// Writes the results if every scenario is done, and says how things stand.
Report conclude(const Folder& folder, const Inventory& inventory, const Arguments& arguments,
                const Context& context) {
  Report report{.backend = folder.manifest().at("backend") == "cuda" ? Backend::kCuda : Backend::kCpu};
  const std::string format = arguments.text("format");
  const std::string results = folder.results(format);
  const std::string total = counted(static_cast<double>(inventory.done.size()), "scenario");
  report.result = {{"scenarios", inventory.done.size()},
                   {"done", inventory.done_count},
                   {"complete", inventory.complete()},
                   {"errors", nullptr},
                   {"results", nullptr}};
  if (inventory.versions.size() > 1)
    report.warnings.push_back(fmt::format("the results come from several versions of restock: {}",
                                          fmt::join(inventory.versions, ", ")));
  if (!inventory.complete()) {
    report.text = [=, done = inventory.done_count] {
      return fmt::format("{} of {} are done; results.{} is written once all are.\n", done, total, format);
    };
    report.plot_later = true;
    return report;
  }
  const MergeSummary summary =
      (format == kParquet ? merge_to_parquet : merge_to_csv)(inventory, results, context);
  report.result["errors"] = summary.errors;
  report.result["results"] = results;
  if (summary.warnings > 0)
    report.warnings.push_back(
        fmt::format("{} of {} have an entry in the warnings column", summary.warnings, total));
  if (summary.errors > 0) {
    report.warnings.push_back(fmt::format("{} of {} failed; see the error column. The first is {}",
                                          summary.errors, total, summary.first_error));
    report.exit_status = kScenarioFailed;
  }
  report.text = [=] { return fmt::format("All of {} are done: {}\n", total, results); };
  const auto text = [&](const char* name) {
    return arguments.has(name) ? std::optional(arguments.text(name)) : std::nullopt;
  };
  report.plot = [=, varying = folder.manifest().at("varying").get<Texts>(),
                 request = ChartRequest{text("plot-column"), text("plot-x"), text("plot-y"),
                                        arguments.flag("plot-lines")}] {
    return plot::render({results_chart(results, varying, request)});
  };
  return report;
}

/// The command line's seed and back end if it gives them, or else the study's.
Context settle_context(const Study& study, Arguments arguments, Context context) {
  for (const char* key : {"seed", "backend"}) {
    if (const Value* value = study.constant(key); value != nullptr && !arguments.given(key))
      arguments.set(key, *value);
  }
  context.seed = context_from(arguments).seed;
  context.backend = context_from(arguments).backend;
  return context;
}

/// A folder's scenarios keep the numbers that they had when it was made.
BadRows rule_for_bad_rows(const Arguments& arguments) {
  std::error_code ignored;
  if (!arguments.has("out") ||
      !std::filesystem::exists(std::filesystem::path(arguments.text("out")) / "manifest.json", ignored)) {
    return BadRows::kFailTheirSite;
  }
  const std::string version = Folder(arguments.text("out")).manifest().value("version", "");
  return version.starts_with("0.1.") ? BadRows::kFailTheirTable : BadRows::kFailTheirSite;
}

Report compute_sweep(const Arguments& arguments, const Context& given) {
  if (arguments.text("format") == kParquet) table::require_parquet();
  const Launch launch = arguments.is_from_command_line ? detect_launch() : Launch();
  Context reading = given;
  reading.backend = Backend::kCpu;
  Study study = read_study(arguments.source("study"), rule_for_bad_rows(arguments),
                           share_machine(reading, launch, false));
  Context context = settle_context(study, arguments, given);
  if (arguments.given("stream")) study.fix("stream", arguments.count("stream"));
  check_context(context);
  const std::optional<std::string> shard_text =
      arguments.has("shard") ? std::optional(arguments.text("shard")) : std::nullopt;
  if (shard_text) choose_shard(shard_text, nullptr);  // A bad one must not leave a folder behind.
  context = share_machine(context, launch, arguments.given("device"));
  const ScenarioRunner runner(std::move(study), context);
  if (arguments.flag("dry-run")) return dry_run(runner, choose_shard(shard_text, nullptr), context);

  const Folder folder(arguments.text("out"), runner.manifest(), runner.study().text);
  Share share{folder.groups(), choose_shard(shard_text, &folder)};
  // With --shard, each process has been given its own work.
  const std::unique_ptr<Ranks> ranks = shard_text ? nullptr : open_ranks(launch);
  if (!ranks && !shard_text)
    share.of_shard = {static_cast<std::uint64_t>(launch.rank), static_cast<std::uint64_t>(launch.size),
                      launch.size_variable};
  RunSummary summary;
  try {
    summary = run_scenarios(runner, folder, share, ranks.get(), context);
    if (launch.may_be_alone && !shard_text) {
      share.of_shard = {};
      summary.computed += run_scenarios(runner, folder, share, nullptr, context).computed;
    }
  } catch (const Cancelled&) {
    throw Cancelled("interrupted; the finished scenarios are stored, and the same command resumes");
  }
  if (ranks && ranks->rank > 0) return {.plot_later = true, .silent = true};
  const Inventory inventory = folder.take_inventory(context);
  mark_if_finished(share, runner.schedule(), inventory, folder);
  if (share.parts() == 1 && !inventory.complete())
    throw std::runtime_error("scenarios " + inventory.missing_text() +
                             " are still missing; the same command resumes");
  Report report = conclude(folder, inventory, arguments, context);
  report.result["computed"] = summary.computed;
  report.warn(runner.study().warnings);
  report.warn(share_warnings(share, shard_text.has_value()));
  if (shard_text && !inventory.complete()) {
    report.text = [rest = report.text, shard = *shard_text] {
      return fmt::format("This process was given the shard {}. {}", shard, rest());
    };
  }
  if (runner.starts_on_gpu()) report.backend = Backend::kCuda;
  report.result["devices"] = report.backend == Backend::kCuda ? Json(summary.devices) : Json();
  return report;
}

Report compute_merge(const Arguments& arguments, const Context& context) {
  const Folder folder(arguments.text("folder"));
  const Inventory inventory = folder.take_inventory(context);
  if (!inventory.complete()) {
    const std::optional<std::string> tasks = unfinished_tasks(folder, inventory);
    throw InputError(fmt::format("{} of {} scenarios are missing: {}. {}Run the sweep again to finish them",
                                 inventory.done.size() - inventory.done_count, inventory.done.size(),
                                 inventory.missing_text(),
                                 tasks ? "They belong to the shards or array tasks " + *tasks + ". " : ""));
  }
  return conclude(folder, inventory, arguments, context);
}

Parameters results_parameters() {
  return {
      {"format", Type::kText, "NAME", "of the results' file", "csv", {}, {"csv", kParquet}},
      {"plot-column", Type::kText, "COLUMN",
       "the result that " RESTOCK_FLAG("plot") " draws (default: the first cost rate)"},
      {"plot-x", Type::kText, "COLUMN", "its horizontal axis (default: the first key that varies)"},
      {"plot-y", Type::kText, "COLUMN", "its second axis (default: the next such key)"},
      {"plot-lines", Type::kFlag, "", "draw a line for each value of the second axis, instead of a heatmap"}};
}

Command sweep_command() {
  Parameters common = common_parameters();
  std::erase_if(common, [](const Parameter& parameter) { return parameter.name == "out"; });
  return {"sweep", "Run a command over a grid, random draws or a fleet of sites; it resumes after any stop",
          Parameters{{"study",
                      Type::kInput,
                      "STUDY.toml",
                      "the command and its scenarios",
                      {},
                      Parameter::Need::kPositional},
                     {"out", Type::kFolder, "FOLDER", "where the results go"},
                     {"shard", Type::kText, "I/N",
                      "run only part I, from 0, of N (default: this task of a Slurm array, or everything)"},
                     {"dry-run", Type::kFlag, "", "only count the scenarios, and estimate time and memory"}} +
              results_parameters() + common,
          compute_sweep, "sweep examples/studies/grid.toml --out grid-results"};
}

Command merge_command() {
  return {"merge", "Write a sweep's results from its shards, or name the scenarios that are missing",
          Parameters{
              {"folder", Type::kFolder, "FOLDER", "the sweep's folder", {}, Parameter::Need::kPositional}} +
              results_parameters() + common_parameters(),
          compute_merge, "merge grid-results --plot grid.svg"};
}

}  // namespace

const std::vector<Command>& all_commands() {
  static const std::vector<Command> commands = [] {
    std::vector<Command> all = computing_commands();
    all.insert(all.end(), {sweep_command(), merge_command(), info_command()});
    return all;
  }();
  return commands;
}

}  // namespace restock::sweep
