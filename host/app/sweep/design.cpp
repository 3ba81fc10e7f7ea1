#include "sweep/design.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "commands/site_arguments.hpp"
#include "restock/error.hpp"
#include "table/parquet.hpp"

namespace restock::sweep {
namespace {

using commands::Parameter;

/// pandas gives the first to its index in Parquet, and the second to one that it has read back from CSV.
bool is_index(const std::string& name) {
  return name.empty() || name == "__index_level_0__" || name == "Unnamed: 0";
}

const Parameter& parameter_of_column(const std::string& column, const commands::Parameters& parameters,
                                     const commands::Texts& names, const std::string& file) {
  const auto found = std::ranges::find(parameters, text::name_key(column), [](const Parameter& parameter) {
    return text::name_key(parameter.name);
  });
  if (found != parameters.end()) return *found;
  throw InputError(fmt::format("{} has the column {}, which is no key of this command; the nearest is '{}'",
                               file, text::excerpt(column), text::nearest(column, names)));
}

std::vector<std::optional<Value>> checked_cells(const commands::Texts& cells, const Parameter& parameter,
                                                commands::Arguments arguments, const std::string& file) {
  std::vector<std::optional<Value>> values;
  values.reserve(cells.size());
  for (const std::string& cell : cells) {
    if (cell.empty()) {
      values.emplace_back();
      continue;
    }
    try {
      // Spreadsheets and pandas write flags in capitals.
      arguments.set(parameter.name, parameter.type == Parameter::Type::kFlag ? text::lower(cell) : cell);
    } catch (const InputError& error) {
      error.rethrow_at(fmt::format("{}, row {} below the header", file, values.size() + 1));
    }
    values.push_back(arguments.value(parameter.name));
  }
  return values;
}

}  // namespace

Axis read_design(const Source& source, const commands::Arguments& arguments, Notes& notes) {
  commands::Texts names;
  commands::Texts numeric;
  for (const Parameter& parameter : arguments.parameters()) {
    names.push_back(parameter.name);
    if (parameter.type == Parameter::Type::kNumber) numeric.push_back(parameter.name);
  }
  const TableFormat format = arguments.accepts("decimal") ? commands::format_from(arguments) : TableFormat();
  Axis axis{.is_design = true};
  for (TableColumn& column : read_columns(table::with_parquet_read(source), names, numeric,
                                          {format.encoding, format.decimal}, &notes)) {
    if (is_index(column.name)) continue;
    const Parameter& parameter = parameter_of_column(column.name, arguments.parameters(), names, source.name);
    AxisKey& key = axis.keys.emplace_back(parameter.name);
    if (auto* numbers = std::get_if<std::vector<double>>(&column.cells)) {
      key.numbers = std::move(*numbers);
    } else {
      key.values = checked_cells(std::get<commands::Texts>(column.cells), parameter, arguments, source.name);
    }
  }
  if (axis.keys.empty() || axis.size() == 0) throw InputError(source.name + " has no scenarios");
  return axis;
}

}  // namespace restock::sweep
