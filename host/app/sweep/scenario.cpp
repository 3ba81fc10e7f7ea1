#include "sweep/scenario.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "restock/batch.hpp"
#include "restock/error.hpp"
#include "sweep/batch.hpp"
#include "sweep/folder.hpp"
#include "sweep/hash.hpp"

namespace restock::sweep {
namespace {

namespace fs = std::filesystem;
using commands::Json;

std::pair<std::uintmax_t, fs::file_time_type> stamp_of(const fs::path& file) {
  std::error_code ignored;
  return {fs::file_size(file, ignored), fs::last_write_time(file, ignored)};
}

void add_input_files(const commands::Arguments& arguments, std::set<std::string>& files) {
  for (const commands::Parameter& parameter : arguments.parameters()) {
    if (parameter.type == commands::Parameter::Type::kInput && arguments.has(parameter.name))
      files.insert(arguments.text(parameter.name));
  }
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
  base_.cache = study_.cache;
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
  batches_on_gpu_ = has_batches() && backend_ != Backend::kCpu && judge_gpu(context);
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

void ScenarioRunner::require_unchanged(const std::string& file) const {
  const auto input = inputs_.find(file);
  if (input == inputs_.end()) return;
  const fs::path path = study_.folder / file;
  if (stamp_of(path) == input->second.stamp || hash_file(path) == input->second.hash) return;
  throw InputError(fmt::format(
      "the input {} has changed during the sweep; undo that to resume, or choose another --out", file));
}

void ScenarioRunner::apply(std::uint64_t scenario, const std::vector<KeyValue>& settings,
                           commands::Arguments& arguments, Context& context) const {
  for (const KeyValue& setting : settings) {
    if (setting.key != kDrawKey) arguments.set(setting.key, setting.value);
  }
  context.stream = arguments.given("stream") ? commands::context_from(arguments).stream
                                             : static_cast<std::uint32_t>(scenario);
  context.seed = arguments.given("seed") ? arguments.count("seed") : seed_;
}

bool ScenarioRunner::judge_gpu(const Context& context) const {
  constexpr std::uint64_t kSamples = 16;
  std::vector<Site> sample;
  SolveOptions options;
  for (std::uint64_t i = 0; i < std::min(kSamples, count_); ++i) {
    const std::uint64_t scenario = i * count_ / std::min(kSamples, count_);
    commands::Arguments arguments = base_;
    Context own = context;
    try {
      apply(scenario, study_.scenario(scenario, seed_), arguments, own);
      std::optional<commands::SiteJob> job = study_.command->steps.prepare(arguments, own);
      if (!job) return false;
      options = job->options;
      if (options.method != Method::kAuto && options.method != Method::kTransform &&
          options.method != Method::kEnumerate)
        return false;
      if (job->policy) options.approximations = false;
      check_site(job->site);
      sample.push_back(std::move(job->site));
    } catch (const InputError&) {
      continue;  // Its row will say why.
    }
  }
  if (backend_ == Backend::kCuda) return true;
  try {
    return !sample.empty() && gpu_would_pay(sample, static_cast<double>(count_), options, context);
  } catch (const InputError&) {
    return false;  // Bad options, which the rows will report.
  }
}

std::vector<Outcome> ScenarioRunner::run(std::span<const std::uint64_t> scenarios,
                                         const Context& context) const {
  const commands::Command& command = *study_.command;
  std::vector<Outcome> outcomes;
  std::set<std::string> files;
  Batch batch(command);
  Context for_batch = context;
  if (batches_on_gpu_) for_batch.backend = Backend::kCuda;
  for_batch.may_use_cpu = backend_ == Backend::kAuto;
  // Every scenario sets the same keys, so these serve them all.
  commands::Arguments arguments = base_;
  Context own = context;
  for (const std::uint64_t scenario : scenarios) {
    const std::vector<KeyValue> settings = study_.scenario(scenario, seed_);
    Row row(scenario, settings, study_.constants);
    std::optional<commands::SiteJob> job;
    try {
      apply(scenario, settings, arguments, own);
      add_input_files(arguments, files);
      if (has_batches()) job = command.steps.prepare(arguments, own);
      if (!job) {
        const commands::Report report = command.compute(arguments, own);
        outcomes.push_back(row.finish(report, study_.rows.value_or(report.rows)));
        outcomes.back().short_of_memory = !report.result.value("tolerance_met", true);
      }
    } catch (const std::exception&) {
      outcomes.push_back(failed_outcome(row, command.parameters));
      continue;
    }
    if (job) batch.add(std::move(*job), std::move(row));
    if (batch.is_full()) batch.run(for_batch, outcomes);
  }
  batch.run(for_batch, outcomes);
  for (const std::string& file : files) require_unchanged(file);
  return outcomes;
}

}  // namespace restock::sweep
