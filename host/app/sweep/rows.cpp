#include "sweep/rows.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "commands/chosen_columns.hpp"
#include "restock/error.hpp"
#include "table/json_table.hpp"

namespace restock::sweep {
namespace {

using table::Table;

void add_value(const Value& value, table::Column& column) {
  std::visit(
      [&]<class T>(const T& held) {
        if constexpr (std::is_same_v<T, commands::Texts>) {
          column.add(std::string_view(commands::to_text(value)));
        } else {
          column.add(held);
        }
      },
      value);
}

table::Column text_column(const std::string& name, std::string_view text, std::size_t rows) {
  table::Column column(name, table::Type::kText);
  while (column.size() < rows) column.add(text);
  return column;
}

Outcome failed_outcome(std::uint64_t scenario, std::size_t row, const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const BudgetError&) {
    return {scenario, Status::kShortOfMemory, row, 1, true};
  } catch (const LimitError&) {
    return {scenario, Status::kFailed, row, 1, true};
  } catch (const std::exception&) {
    return {scenario, Status::kFailed, row};
  }
}

}  // namespace

RowMaker::RowMaker(const Study& study, std::uint64_t seed) : study_(study), varying_(study.varying(seed)) {}

Table RowMaker::with_inputs(std::span<const std::uint64_t> scenarios, Table results) const {
  Table columns;
  table::Column& numbers = columns.emplace_back("scenario", table::Type::kInteger);
  for (const std::uint64_t scenario : scenarios) numbers.add(static_cast<std::int64_t>(scenario));
  for (const VaryingKey& key : varying_) {
    table::Column& column = columns.emplace_back(key.name);
    for (const std::uint64_t scenario : scenarios) {
      const std::optional<Value> value = key.value_in(scenario);
      value ? add_value(*value, column) : column.add({});
    }
  }
  for (const KeyValue& constant : study_.constants) {
    table::Column one(constant.key);
    add_value(constant.value, one);
    table::Column& column = columns.emplace_back(constant.key);
    while (column.size() < scenarios.size()) column.add(one[0]);
  }
  for (table::Column& column : results) {
    if (table::find_column(columns, column.name) != nullptr) column.name.insert(0, commands::kResultPrefix);
  }
  std::ranges::move(results, std::back_inserter(columns));
  return columns;
}

Outcomes RowMaker::of_calls(commands::CallResults results) const {
  Outcomes made;
  std::vector<std::uint64_t> scenarios;
  const table::Column& warnings = results.columns[results.columns.size() - 2];
  for (std::size_t row = 0; row < results.ends.size(); ++row) {
    const commands::CallEnd& end = results.ends[row];
    const Status status = warnings[row] == table::Cell() ? Status::kResult : Status::kWarned;
    made.outcomes.push_back(end.failure ? failed_outcome(end.id, row, end.failure)
                                        : Outcome{end.id, status, row, 1, !end.meets_tolerance});
    scenarios.push_back(end.id);
  }
  made.columns = with_inputs(scenarios, std::move(results.columns));
  return made;
}

Outcomes RowMaker::of_report(std::uint64_t scenario, const commands::Report& report) const {
  const commands::Json& result = report.result;
  const std::string array = study_.rows.value_or(report.rows);
  if (!array.empty() && !result.contains(array))
    throw InputError("rows: the result has no array named " + text::excerpt(array));
  Table results = table::table_of_object(result, table::Arrays::kLeftOut);
  std::erase_if(results, [&](const table::Column& column) { return column.name == array; });
  results.push_back(text_column("backend", commands::name_of(commands::kBackends, report.backend), 1));
  if (!array.empty() && result.at(array).is_array()) {
    for (table::Column& column : table::table_of_rows(result.at(array), table::Arrays::kLeftOut)) {
      column.name = array + '.' + column.name;
      results.push_back(std::move(column));
    }
  }
  Table known{table::Column(array)};  // It may have no elements, and so no columns.
  for (const table::Column& column : results) known.emplace_back(column.name, column.type());
  if (known.size() > 1 && known.back().name != "backend") known.erase(known.begin());
  commands::require_known_columns(study_.columns, known);
  results = commands::chosen_columns(study_.columns, std::move(results));

  std::size_t rows = 1;
  for (const table::Column& column : results) rows = std::max(rows, column.size());
  for (table::Column& column : results) {
    if (column.size() < rows) column = column.select(std::vector<std::size_t>(rows, 0));
  }
  const std::string warnings =
      commands::spelled(fmt::format("{}", fmt::join(report.warnings, "; ")), commands::Spelling::kFlags);
  results.push_back(text_column("warnings", warnings, rows));
  results.push_back(text_column("error", "", rows));
  const Status status = warnings.empty() ? Status::kResult : Status::kWarned;
  return {with_inputs(std::vector(rows, scenario), std::move(results)),
          {{scenario, status, 0, rows, !result.value("tolerance_met", true)}}};
}

Outcomes RowMaker::of_failure(std::uint64_t scenario, const std::exception_ptr& failure) const {
  const std::string message =
      commands::explained(failure, study_.command->parameters, commands::Spelling::kFlags);
  return {with_inputs({&scenario, 1}, {text_column("warnings", "", 1), text_column("error", message, 1)}),
          {failed_outcome(scenario, 0, failure)}};
}

}  // namespace restock::sweep
