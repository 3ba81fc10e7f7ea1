#include "sweep/scenario.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "commands/chosen_columns.hpp"
#include "restock/error.hpp"
#include "restock/many.hpp"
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

Study without_run_keys(Study study) {
  std::erase_if(study.constants,
                [](const KeyValue& setting) { return setting.key == "seed" || setting.key == "backend"; });
  return study;
}

commands::Arguments constant_arguments(const Study& study) {
  commands::Arguments arguments(study.command->parameters);
  arguments.cache = study.cache;
  arguments.folder = study.folder;
  for (const KeyValue& setting : study.constants) arguments.set(setting.key, setting.value);
  return arguments;
}

/// The exception at hand, if it is a scenario's own. A fault of the machine and a cancellation are thrown on.
std::exception_ptr own_failure() {
  try {
    throw;
  } catch (const Cancelled&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const DeviceError&) {
    throw;
  } catch (const std::exception&) {
    return std::current_exception();
  }
}

}  // namespace

class ScenarioRunner::Walk {
 public:
  explicit Walk(const ScenarioRunner& runner) : seed_(runner.seed_) {
    const commands::Arguments& base = runner.base_;
    for (const VaryingKey& key : runner.study_.varying(runner.seed_)) {
      if (key.name == kDrawKey) continue;
      const std::size_t parameter = base.index_of(key.name);
      keys_.push_back(
          {key, parameter, base.parameters()[parameter].type == commands::Parameter::Type::kInput});
    }
    for (const commands::Parameter& parameter : base.parameters()) {
      if (parameter.type == commands::Parameter::Type::kInput && base.has(parameter.name))
        files.insert(base.text(parameter.name));
    }
  }

  /// Calls `set(parameter, value)` for each key whose point differs from the last scenario's.
  template <class Set>
  void move_to(std::uint64_t scenario, Set set) {
    for (Key& key : keys_) {
      const std::uint32_t point = key.varying.point_in(scenario);
      if (point == key.point) continue;
      const std::optional<Value> value = key.varying.value_at(point);
      key.point = kNoPoint;  // In case it does not fit.
      set(key.parameter, value);
      key.point = point;
      if (key.is_file && value) files.insert(commands::to_text(*value));
    }
  }

  /// Gives the context a scenario's seed and stream.
  void choose_numbers(std::uint64_t scenario, const commands::Arguments& arguments, Context& context) const {
    context.stream = arguments.given("stream") ? commands::context_from(arguments).stream
                                               : static_cast<std::uint32_t>(scenario);
    context.seed = arguments.given("seed") ? arguments.count("seed") : seed_;
  }

  /// False if the scenario is left to the command, which then also names any fault of its keys.
  bool add(const Planned& planned, commands::CaseCollector& collector, bool draws, Context& context) {
    try {
      move_to(planned.scenario,
              [&](std::size_t parameter, const auto& value) { collector.set(parameter, value); });
      if (draws) choose_numbers(planned.scenario, collector.arguments(), context);
    } catch (const InputError&) {
      return false;
    }
    return collector.add(planned.scenario, planned.group, context);
  }

  std::set<std::string> files;

 private:
  static constexpr std::uint32_t kNoPoint = UINT32_MAX;

  struct Key {
    VaryingKey varying;
    std::size_t parameter;
    bool is_file;
    std::uint32_t point = kNoPoint;
  };

  std::uint64_t seed_;
  std::vector<Key> keys_;
};

ScenarioRunner::ScenarioRunner(Study study, const Context& context)
    : study_(without_run_keys(std::move(study))),
      seed_(context.seed),
      backend_(context.backend),
      base_(constant_arguments(study_)),
      schedule_(study_, seed_,
                has_cases() && study_.command->steps.draw_site == nullptr &&
                    (base_.text("method") == "auto" || base_.text("method") == "transform")),
      rows_(study_, seed_) {
  for (const std::string& file : study_.input_files()) {
    const fs::path path = study_.folder / file;
    if (!fs::is_regular_file(path))
      throw InputError(fmt::format("the study's input {} is not a file (paths start at the study's folder)",
                                   path.string()));
    inputs_[file].stamp = stamp_of(path);
    inputs_[file].hash = hash_file(path);
  }
  if (!has_cases()) return;
  check_columns();
  starts_on_gpu_ = backend_ != Backend::kCpu && judge_gpu(context);
}

void ScenarioRunner::check_columns() const {
  const bool approximates = !base_.accepts("no-approximations") || !base_.flag("no-approximations");
  table::Table known = study_.command->steps.tabulate(
      commands::placeholder_answers(*study_.command, {{.approximations = approximates}}), {0});
  known.emplace_back("backend", table::Type::kText);
  commands::require_known_columns(study_.columns, known);
}

Json ScenarioRunner::manifest() const {
  Json inputs = Json::array();
  for (const auto& [file, input] : inputs_) inputs.push_back({{"file", file}, {"xxh128", input.hash}});
  return {{"format", kFolderFormat},
          {"version", RESTOCK_VERSION},
          {"command", study_.command->name},
          {"scenarios", count()},
          {"groups", schedule_.groups()},
          {"varying", study_.varying_keys()},
          {"seed", seed_},
          {"backend", commands::name_of(commands::kBackends, backend_)},
          {"fingerprint", study_.fingerprint()},
          {"inputs", std::move(inputs)},
          {"study", study_.text}};
}

void ScenarioRunner::require_unchanged(const std::set<std::string>& files) const {
  for (const std::string& file : files) {
    const auto input = inputs_.find(file);
    if (input == inputs_.end()) continue;
    const fs::path path = study_.folder / file;
    if (stamp_of(path) == input->second.stamp || hash_file(path) == input->second.hash) continue;
    throw InputError(fmt::format(
        "the input {} has changed during the sweep; undo that to resume, or choose another " RESTOCK_FLAG(
            "out"),
        file));
  }
}

bool ScenarioRunner::judge_gpu(const Context& context) const {
  const std::uint64_t samples = std::min<std::uint64_t>(16, count());
  commands::CaseCollector collector(*study_.command, base_, study_.columns);
  Walk walk(*this);
  Context own = context;
  for (std::uint64_t i = 0; i < samples; ++i) {
    if (!walk.add({i * count() / samples, i}, collector, true, own)) return false;
  }
  std::vector<Site> sample;
  SolveOptions options;
  for (const std::shared_ptr<commands::CaseSet>& set : collector.take_sets()) {
    options = set->query().options;
    if (options.method != Method::kAuto && options.method != Method::kTransform &&
        options.method != Method::kEnumerate)
      return false;
    if (!set->query().policies.empty()) options.approximations = false;
    for (std::size_t row = 0; row < set->cases().size(); ++row) {
      try {
        const Site site = site_of_case(set->sites(), set->cases()[row]);
        check_site(site);
        sample.push_back(site);
      } catch (const InputError&) {
        continue;  // Its row will say why.
      }
    }
  }
  if (backend_ == Backend::kCuda) return true;
  try {
    return gpu_would_pay(sample, static_cast<double>(schedule_.groups()), options, context);
  } catch (const InputError&) {
    return false;  // Bad options, which the rows will report.
  }
}

Context ScenarioRunner::for_cases(Context context) const {
  if (starts_on_gpu_) context.backend = Backend::kCuda;
  context.may_use_cpu = backend_ == Backend::kAuto;
  return context;
}

std::vector<Leftover> ScenarioRunner::start(std::span<const Planned> planned, const Context& context,
                                            const Store& store) const {
  constexpr std::size_t kMostItemsHeld = 1 << 18;
  std::vector<Leftover> leftovers;
  if (!has_cases()) {
    for (const Planned& one : planned) leftovers.push_back({one.scenario});
    return leftovers;
  }
  std::vector<std::uint64_t> unwanted;
  for (const Planned& one : planned) {
    if (!one.is_wanted) unwanted.push_back(one.scenario);
  }
  std::ranges::sort(unwanted);
  commands::CaseCollector collector(*study_.command, base_, study_.columns);
  Walk walk(*this);
  Context own = context;
  const bool draws = study_.command->steps.draw_site != nullptr;
  for (std::size_t i = 0; i < planned.size(); ++i) {
    if (!walk.add(planned[i], collector, draws, own) && planned[i].is_wanted)
      leftovers.push_back({planned[i].scenario});
    const bool is_last = i + 1 == planned.size();
    if (is_last || (collector.items() >= kMostItemsHeld && planned[i + 1].group != planned[i].group))
      answer_collected(collector, walk, unwanted, context, store, leftovers);
  }
  return leftovers;
}

void ScenarioRunner::answer_collected(commands::CaseCollector& collector, const Walk& walk,
                                      const std::vector<std::uint64_t>& unwanted, const Context& context,
                                      const Store& store, std::vector<Leftover>& leftovers) const {
  Context placed = for_cases(context);
  if (!starts_on_gpu_ && backend_ == Backend::kAuto) placed.backend = Backend::kCpu;
  const auto is_wanted = [&](std::uint64_t scenario) {
    return !std::ranges::binary_search(unwanted, scenario);
  };
  for (const std::shared_ptr<commands::CaseSet>& set : collector.take_sets()) {
    std::vector<std::size_t> left;
    commands::CallResults results = set->start(placed, is_wanted, left);
    require_unchanged(walk.files);
    store(rows_.of_calls(std::move(results)));
    for (const std::size_t place : left) leftovers.push_back({set->id_at(place), set, place});
  }
}

void ScenarioRunner::finish(std::span<const Leftover> leftovers, const Context& context,
                            const Store& store) const {
  while (!leftovers.empty()) {
    const commands::CaseSet* set = leftovers.front().set.get();
    const auto end =
        std::ranges::find_if(leftovers, [&](const Leftover& other) { return other.set.get() != set; });
    const std::span<const Leftover> alike(leftovers.begin(), end);
    leftovers = {end, leftovers.end()};
    if (set == nullptr) {
      call_command(alike, context, store);
      continue;
    }
    std::vector<std::size_t> places;
    for (const Leftover& leftover : alike) places.push_back(leftover.place);
    commands::CallResults results;
    try {
      results = set->finish(places, for_cases(context));
    } catch (const std::exception&) {
      // A method broke down. That is one scenario's failure, so each is tried by itself.
      const std::exception_ptr failure = own_failure();
      if (alike.size() == 1) store(rows_.of_failure(alike.front().scenario, failure));
      for (std::size_t i = 0; alike.size() > 1 && i < alike.size(); ++i)
        finish(alike.subspan(i, 1), context, store);
      continue;
    }
    store(rows_.of_calls(std::move(results)));
  }
}

void ScenarioRunner::call_command(std::span<const Leftover> leftovers, const Context& context,
                                  const Store& store) const {
  const commands::Command& command = *study_.command;
  Walk walk(*this);
  commands::Call call{base_, context};
  std::vector<commands::Call> together;
  std::vector<std::uint64_t> scenarios_together;
  const auto store_outcome = [&](std::uint64_t scenario, const std::function<commands::Report()>& compute) {
    Outcomes outcomes;
    try {
      outcomes = rows_.of_report(scenario, compute());
    } catch (const std::exception&) {
      outcomes = rows_.of_failure(scenario, own_failure());
    }
    require_unchanged(walk.files);
    store(std::move(outcomes));
  };
  for (const Leftover& leftover : leftovers) {
    try {
      walk.move_to(leftover.scenario, [&](std::size_t parameter, const auto& value) {
        call.arguments.set_at(parameter, value);
      });
      walk.choose_numbers(leftover.scenario, call.arguments, call.context);
      call.arguments.require_complete();
    } catch (const InputError&) {
      store(rows_.of_failure(leftover.scenario, std::current_exception()));
      continue;
    }
    if (finishes_on_gpu()) {
      together.push_back(call);
      scenarios_together.push_back(leftover.scenario);
    } else {
      store_outcome(leftover.scenario, [&] { return command.compute(call.arguments, call.context); });
    }
  }
  if (together.empty()) return;
  const std::vector<std::function<commands::Report()>> reports = command.compute_many(together, context);
  for (std::size_t i = 0; i < reports.size(); ++i) store_outcome(scenarios_together[i], reports[i]);
}

}  // namespace restock::sweep
