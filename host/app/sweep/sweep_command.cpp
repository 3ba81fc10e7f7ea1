#include "sweep/sweep_command.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>

#include "commands/catalogue.hpp"
#include "report/layout.hpp"
#include "restock/error.hpp"
#include "restock/machine.hpp"
#include "sweep/results_chart.hpp"
#include "sweep/runner.hpp"

namespace restock::sweep {
namespace {

using namespace commands;
using Type = Parameter::Type;
using Clock = std::chrono::steady_clock;

constexpr int kScenarioFailed = 2;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

double peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

/// Times scenarios from all over the study, for a few seconds at most. It writes nothing.
Report dry_run(const ScenarioRunner& runner, Shard shard, const Context& context) {
  constexpr double kMostSeconds = 4;
  constexpr std::uint64_t kMostSamples = 24;
  const std::uint64_t count = (runner.count() + shard.count - 1 - shard.index) / shard.count;
  const double memory_before = peak_bytes();
  const Clock::time_point start = Clock::now();
  Context one = context;
  one.threads = 1;
  one.progress = [&](std::optional<double>) {
    return (!context.progress || context.progress(std::nullopt)) && seconds_since(start) < kMostSeconds;
  };
  Report report;
  std::uint64_t samples = 0;
  double row_bytes = 0;
  try {
    for (; samples < std::min(count, kMostSamples) && seconds_since(start) < kMostSeconds / 2; ++samples) {
      const std::uint64_t place =
          count <= kMostSamples ? samples : (count / 2 + samples * 0x9E3779B1ULL) % count;
      const std::uint64_t scenario = place * shard.count + shard.index;
      const Outcome outcome = runner.run({&scenario, 1}, one).front();
      row_bytes += static_cast<double>(outcome.cells.size());
      if (outcome.failed)
        report.warnings = {
            fmt::format("scenario {} fails: {}", outcome.scenario, split_fields(outcome.cells).back())};
    }
  } catch (const Cancelled&) {
    report_progress(context, std::nullopt);
    report.warnings.emplace_back(
        "a sample scenario did not finish in time, so the time and memory will be more than this");
  }
  const double threads = std::clamp<double>(static_cast<double>(count), 1, thread_count(context));
  const double scale = static_cast<double>(count) / std::max<double>(static_cast<double>(samples), 1);
  const double seconds = seconds_since(start) * scale / threads;
  const double memory = memory_before + threads * (peak_bytes() - memory_before);
  const double disk = 2 * row_bytes * scale;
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

/// Writes results.csv if every scenario is done, and says how things stand.
Report conclude(const Folder& folder, const Inventory& inventory, const Arguments& arguments,
                const Context& context) {
  Report report{.backend = folder.manifest().at("backend") == "cuda" ? Backend::kCuda : Backend::kCpu};
  const std::string results = folder.results();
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
      return fmt::format("{} of {} are done; results.csv is written once all are.\n", done, total);
    };
    report.plot_later = true;
    return report;
  }
  const MergeSummary summary = folder.merge(inventory, context);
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
  Study study = read_study(arguments.source("study"), rule_for_bad_rows(arguments));
  Context context = settle_context(study, arguments, given);
  if (arguments.given("stream")) study.fix("stream", arguments.count("stream"));
  check_context(context);
  const std::optional<std::string> shard_text =
      arguments.has("shard") ? std::optional(arguments.text("shard")) : std::nullopt;
  if (shard_text) choose_shard(shard_text, nullptr);  // A bad one must not leave a folder behind.
  const Launch launch = arguments.is_from_command_line ? detect_launch() : Launch();
  context = share_machine(context, launch, arguments.given("device"));
  const ScenarioRunner runner(std::move(study), context);
  if (arguments.flag("dry-run")) return dry_run(runner, choose_shard(shard_text, nullptr), context);

  const Folder folder(arguments.text("out"), runner.manifest(), runner.study().text);
  Shard shard = choose_shard(shard_text, &folder);
  // With --shard, each process has been given its own work.
  const std::unique_ptr<Ranks> ranks = shard_text ? nullptr : open_ranks(launch);
  if (!ranks && !shard_text) shard = shard.part(launch);
  RunSummary summary;
  try {
    summary = run_scenarios(runner, folder, shard, ranks.get(), context);
  } catch (const Cancelled&) {
    throw Cancelled("interrupted; the finished scenarios are stored, and the same command resumes");
  }
  if (ranks && ranks->rank > 0) return {.plot_later = true, .silent = true};
  const Inventory inventory = folder.take_inventory(context);
  if (shard.count == 1 && !inventory.complete())
    throw std::runtime_error("scenarios " + inventory.missing_text() +
                             " are still missing; the same command resumes");
  Report report = conclude(folder, inventory, arguments, context);
  report.result["computed"] = summary.computed;
  if (runner.batches_on_gpu()) report.backend = Backend::kCuda;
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

Parameters plot_parameters() {
  return {
      {"plot-column", Type::kText, "COLUMN", "the result that --plot draws (default: the first cost rate)"},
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
              plot_parameters() + common,
          compute_sweep, "sweep examples/studies/grid.toml --out grid-results"};
}

Command merge_command() {
  return {"merge", "Write a sweep's results.csv from its shards, or name the scenarios that are missing",
          Parameters{
              {"folder", Type::kFolder, "FOLDER", "the sweep's folder", {}, Parameter::Need::kPositional}} +
              plot_parameters() + common_parameters(),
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
