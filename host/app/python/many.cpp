#include "python/many.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "commands/input_cache.hpp"
#include "commands/site_arguments.hpp"
#include "python/call.hpp"
#include "python/conversions.hpp"
#include "python/keywords.hpp"
#include "restock/batch.hpp"
#include "restock/machine.hpp"

namespace py = pybind11;

namespace restock::python {
namespace {

/// Each site's fields come in the same order, so the next column is nearly always the one after the last.
class Columns final : public commands::Fields {
 public:
  explicit Columns(std::size_t sites) : sites_(sites) {}

  void move_to(std::size_t site) { site_ = site; }

  void put(std::string_view group, std::string_view name, const Cell& cell) override {
    Column& column = find(group, name);
    if (const auto* words = std::get_if<std::string_view>(&cell)) {
      column.texts.resize(sites_);
      column.texts[site_] = *words;
    }
    if (const auto* number = std::get_if<double>(&cell)) column.numbers[site_] = *number;
    if (const auto* count = std::get_if<std::uint64_t>(&cell))
      column.numbers[site_] = static_cast<double>(*count);
    if (const auto* flag = std::get_if<bool>(&cell)) column.numbers[site_] = *flag ? 1 : 0;
  }

  void leave_out(std::string_view /*group*/) override {}

  py::dict to_dict() const {
    py::dict result;
    for (const Column& column : columns_) {
      const py::str key = to_python(column.group.empty() ? column.name : column.group + '.' + column.name);
      if (column.texts.empty()) {
        result[key] =
            py::bytes(reinterpret_cast<const char*>(column.numbers.data()), sites_ * sizeof(double));
        continue;
      }
      py::list texts;
      for (const std::optional<std::string>& text : column.texts)
        texts.append(text ? py::object(to_python(*text)) : py::none());
      result[key] = texts;
    }
    return result;
  }

 private:
  struct Column {
    std::string group;
    std::string name;
    std::vector<double> numbers;
    std::vector<std::optional<std::string>> texts;
  };

  Column& find(std::string_view group, std::string_view name) {
    for (std::size_t tried = 0; tried < columns_.size(); ++tried) {
      last_ = (last_ + 1) % columns_.size();
      if (columns_[last_].name == name && columns_[last_].group == group) return columns_[last_];
    }
    last_ = columns_.size();
    return columns_.emplace_back(
        Column{std::string(group), std::string(name), std::vector<double>(sites_, NAN)});
  }

  std::size_t sites_;
  std::size_t site_ = 0;
  std::size_t last_ = 0;
  std::vector<Column> columns_;
};

using BySite = std::vector<std::pair<std::string, std::vector<std::optional<commands::Value>>>>;

class FleetRun {
 public:
  FleetRun(Call& call, const FleetFile& fleet, const BySite& by_site)
      : call_(call), fleet_(fleet), by_site_(by_site), columns_(fleet.size()) {
    for (const auto& [key, values] : by_site) {
      if (values.size() == fleet.size()) continue;
      throw InputError(fmt::format("{} has {} values, for {} sites", key, values.size(), fleet.size()));
    }
  }

  Columns run() {
    constexpr std::size_t kMostItemsHeld = 1 << 18;
    std::size_t items = 0;
    for (std::size_t site = 0; site < fleet_.size(); ++site) {
      items += prepare(site);
      if (items < kMostItemsHeld && site + 1 < fleet_.size()) continue;
      report_progress(call_.context, std::nullopt);
      run_batch();
      items = 0;
    }
    return std::move(columns_);
  }

 private:
  template <class Step>
  void for_site(std::size_t site, Step step) {
    columns_.move_to(site);
    try {
      commands::explain_errors(call_.command.parameters, step);
    } catch (const InputError& error) {
      columns_.put("", "error", with_keywords(error.what(), call_.command.parameters));
    }
  }

  /// Returns the items that it added.
  std::size_t prepare(std::size_t site) {
    std::size_t items = 0;
    for_site(site, [&] {
      columns_.put("", "site", fleet_.name(site));
      commands::Arguments arguments = call_.arguments;
      arguments.set("site", fleet_.name(site));
      for (const auto& [key, values] : by_site_) {
        if (values[site]) arguments.set(key, *values[site]);
      }
      std::optional<commands::SiteJob> job = call_.command.steps.prepare(arguments, call_.context);
      if (!job) throw std::invalid_argument("a batch takes only exact methods");
      check_site(job->site);
      items = job->site.items.size();
      options_ = job->options;
      numbers_.push_back(site);
      sites_.push_back(std::move(job->site));
      warnings_.push_back(std::move(job->warnings));
      if (job->policy) policies_.push_back(std::move(*job->policy));
    });
    return items;
  }

  /// `auto` is judged once, from the first batch, so that all results come from one back end.
  void settle_backend() {
    Context& context = call_.context;
    if (is_settled_) return;
    is_settled_ = true;
    context.shared = make_shared_work();
    SolveOptions judged = options_;
    if (!policies_.empty()) judged.approximations = false;
    if (context.backend != Backend::kAuto) return;
    context.may_use_cpu = true;
    context.backend = gpu_would_pay(sites_, static_cast<double>(fleet_.size()), judged, context)
                          ? Backend::kCuda
                          : Backend::kCpu;
  }

  template <class Result, class Write>
  void store(const std::vector<Attempt<Result>>& attempts, Write write) {
    for (std::size_t i = 0; i < attempts.size(); ++i) {
      for_site(numbers_[i], [&] {
        const Result& result = attempts[i].value();
        write(sites_[i], result, columns_);
        columns_.put("", "backend", commands::name_of(commands::kBackends, result.provenance.backend));
        commands::add_warnings(warnings_[i], {result.provenance.warnings, {}});
        commands::add_warnings(warnings_[i], {faults_.notices(), {}});
        if (warnings_[i].empty()) return;
        columns_.put(
            "", "warnings",
            with_keywords(fmt::format("{}", fmt::join(warnings_[i], "; ")), call_.command.parameters));
      });
    }
  }

  void run_batch() {
    if (sites_.empty()) return;
    settle_backend();
    const commands::SiteSteps& steps = call_.command.steps;
    if (policies_.empty()) {
      store(solve_many(sites_, options_, call_.context), steps.write_solution);
    } else {
      store(evaluate_many(sites_, policies_, options_, call_.context),
            [&](const Site&, const Evaluation& evaluation, Columns& columns) {
              steps.write_evaluation(evaluation, columns);
            });
    }
    numbers_.clear();
    sites_.clear();
    policies_.clear();
    warnings_.clear();
  }

  Call& call_;
  const FleetFile& fleet_;
  const BySite& by_site_;
  Columns columns_;
  commands::GpuFaults faults_{call_.context};
  bool is_settled_ = false;
  SolveOptions options_;
  // Of the batch at hand.
  std::vector<std::size_t> numbers_;
  std::vector<Site> sites_;
  std::vector<Policy> policies_;
  std::vector<commands::Texts> warnings_;
};

}  // namespace

py::dict run_many(const std::string& name, const py::dict& values, const py::dict& tables,
                  const py::dict& by_site) {
  Call call(name, values, tables);
  BySite own_values;
  for (const auto& [key, list] : by_site) {
    auto& column = own_values.emplace_back(key.cast<std::string>(), 0).second;
    for (const py::handle& value : list)
      column.push_back(value.is_none() ? std::nullopt : std::optional(to_value(value)));
  }
  std::optional<Columns> columns;
  call.perform([&] {
    commands::Arguments& arguments = call.arguments;
    arguments.cache = std::make_shared<commands::InputCache>();
    commands::explain_errors(call.command.parameters, [&] {
      check_context(call.context);
      const auto table = arguments.cache->open(arguments.source("items"), commands::format_from(arguments));
      if (!table->fleet) throw InputError("the table has no site column");
      columns.emplace(FleetRun(call, *table->fleet, own_values).run());
    });
  });
  return columns->to_dict();
}

}  // namespace restock::python
