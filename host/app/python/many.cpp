#include "python/many.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "commands/case_collector.hpp"
#include "commands/input_cache.hpp"
#include "commands/site_arguments.hpp"
#include "python/call.hpp"
#include "python/columns.hpp"
#include "python/conversions.hpp"
#include "restock/machine.hpp"
#include "sweep/study.hpp"

namespace py = pybind11;

namespace restock::python {
namespace {

/// The slots, rates and stockout costs of sites by items, where Python keeps them.
class SiteArrays {
 public:
  explicit SiteArrays(const py::list& arrays) {
    for (const py::handle& array : arrays) arrays_.push_back(array.cast<py::buffer>().request());
  }

  bool is_given() const { return !arrays_.empty(); }
  std::size_t size() const { return arrays_.front().shape[0]; }

  void give_site(std::size_t site, commands::CaseCollector& collector) {
    constexpr double kFarBeyondLimits = 1e9;
    read_row(0, site, rates_);
    slots_.resize(rates_.size());
    for (std::size_t i = 0; i < slots_.size(); ++i)
      slots_[i] = static_cast<int>(std::clamp(rates_[i], -kFarBeyondLimits, kFarBeyondLimits));
    read_row(1, site, rates_);
    read_row(2, site, costs_);
    collector.use_site(slots_, rates_, costs_);
  }

 private:
  void read_row(std::size_t which, std::size_t site, std::vector<double>& row) const {
    const py::buffer_info& array = arrays_[which];
    const char* cell =
        static_cast<const char*>(array.ptr) + static_cast<py::ssize_t>(site) * array.strides[0];
    const bool is_whole = array.item_type_is_equivalent_to<std::int64_t>();
    row.resize(array.shape[1]);
    for (double& number : row) {
      std::int64_t bits = 0;
      std::memcpy(&bits, cell, sizeof bits);
      number = is_whole ? static_cast<double>(bits) : std::bit_cast<double>(bits);
      cell += array.strides[1];
    }
  }

  std::vector<py::buffer_info> arrays_;
  std::vector<int> slots_;
  std::vector<double> rates_;
  std::vector<double> costs_;
};

std::vector<sweep::AxisKey> keys_of(const py::dict& by_case) {
  std::vector<sweep::AxisKey> keys;
  for (const auto& [name, column] : by_case) {
    sweep::AxisKey& key = keys.emplace_back(name.cast<std::string>());
    if (!py::isinstance<py::list>(column)) {
      key.numbers = copy_array<double>(column.cast<py::buffer>().request());
      continue;
    }
    for (const py::handle& value : column)
      key.values.push_back(value.is_none() ? std::nullopt : std::optional(to_value(value)));
  }
  return keys;
}

std::size_t count_cases(std::size_t sites, const std::vector<sweep::AxisKey>& keys) {
  const std::size_t count = sites == 1 && !keys.empty() ? keys.front().size() : sites;
  for (const sweep::AxisKey& key : keys) {
    if (key.size() != count)
      throw InputError(fmt::format("{} has {} values, for {} {}", key.name, key.size(), count,
                                   sites == 1 ? "cases" : "sites"));
  }
  if (count == 0) throw InputError("there is nothing to solve: the arrays are empty");
  return count;
}

table::Table answer_all(Call& call, SiteArrays& arrays, const std::vector<sweep::AxisKey>& keys) {
  constexpr std::size_t kCasesPerCheck = 1 << 12;
  commands::Arguments& arguments = call.arguments;
  arguments.cache = std::make_shared<commands::InputCache>(call.context.threads);
  const auto fleet = arrays.is_given() ? nullptr : commands::item_table_from(arguments);
  const std::size_t sites = fleet ? fleet->size() : arrays.size();
  const std::size_t count = count_cases(sites, keys);
  for (const char* name : {"fixed-cost", "lead-time"}) {
    const std::size_t index = arguments.index_of(name);
    const bool is_in_table = fleet && (index == arguments.index_of("fixed-cost") ? fleet->has_fixed_costs()
                                                                                 : fleet->has_lead_times());
    const auto is_this = [&](const sweep::AxisKey& key) { return arguments.index_of(key.name) == index; };
    if (!arguments.has(name) && !is_in_table && std::ranges::none_of(keys, is_this))
      commands::Arguments::missing(arguments.parameters()[index]);
  }
  if (!call.command.steps.options(arguments))
    throw InputError("many cases at once take only the exact methods");

  const commands::Texts all_columns;
  commands::CaseCollector collector(call.command, arguments, all_columns);
  std::vector<std::size_t> parameters;
  for (const sweep::AxisKey& key : keys) parameters.push_back(arguments.index_of(key.name));
  const std::size_t site_parameter = arguments.index_of("site");
  table::Column names("site", table::Type::kText);
  for (std::size_t i = 0; i < count; ++i) {
    if (i % kCasesPerCheck == 0) report_progress(call.context, std::nullopt);
    const std::size_t site = sites == 1 ? 0 : i;
    names.add(fleet ? table::Cell(std::string_view(fleet->name(site))) : static_cast<std::int64_t>(site));
    if (site == i && fleet) collector.set(site_parameter, fleet->name(site));
    if (site == i && !fleet) arrays.give_site(site, collector);
    try {
      for (std::size_t k = 0; k < keys.size(); ++k) collector.set(parameters[k], keys[k].at(i));
      collector.add(i, 0, call.context);
    } catch (const InputError&) {
      collector.add_failure(i, std::current_exception());
    }
  }
  table::Table columns = collector.take_sets().front()->answer(call.context).columns;
  columns.insert(columns.begin(), std::move(names));
  return columns;
}

}  // namespace

py::tuple run_many(const std::string& name, const py::dict& values, const py::dict& tables,
                   const py::list& arrays, const py::dict& by_case) {
  Call call(name, values, tables);
  SiteArrays site_arrays(arrays);
  const std::vector<sweep::AxisKey> keys = keys_of(by_case);
  const commands::GpuFaults faults(call.context);
  table::Table columns;
  call.perform([&] {
    commands::explain_errors(call.command.parameters, [&] {
      check_context(call.context);
      columns = answer_all(call, site_arrays, keys);
    });
  });
  py::list notices;
  for (const std::string& notice : faults.notices()) notices.append(to_python(notice));
  return py::make_tuple(Columns(std::move(columns)), notices);
}

}  // namespace restock::python
