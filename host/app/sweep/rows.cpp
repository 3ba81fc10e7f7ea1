#include "sweep/rows.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "restock/error.hpp"
#include "restock/text.hpp"

namespace restock::sweep {
namespace {

std::string cell_of(const Value& value) {
  const bool is_text =
      std::holds_alternative<std::string>(value) || std::holds_alternative<commands::Texts>(value);
  return is_text ? text::csv_field(commands::to_text(value)) : commands::to_text(value);
}

/// As `flatten_as_csv` writes them.
struct CellWriter {
  std::string& cells;

  void operator()(std::monostate /*null*/) const { add_field("", cells); }
  void operator()(bool flag) const { add_field(flag ? "true" : "false", cells); }
  void operator()(std::uint64_t count) const { add_field(fmt::format_int(count).c_str(), cells); }
  void operator()(std::string_view words) const { add_field(text::csv_field(words), cells); }
  void operator()(double number) const {
    char digits[32];
    const char* end = std::isfinite(number) ? fmt::format_to(digits, FMT_COMPILE("{}"), number) : digits;
    add_field({digits, static_cast<std::size_t>(end - digits)}, cells);
  }
};

}  // namespace

Row::Row(std::uint64_t scenario, const std::vector<KeyValue>& varying,
         const std::vector<KeyValue>& constants) {
  constexpr std::size_t kUsualLength = 900;
  outcome_.scenario = scenario;
  outcome_.columns.reserve(kUsualLength);
  outcome_.cells.reserve(kUsualLength);
  add_field("scenario", outcome_.columns);
  add_field(std::to_string(scenario), outcome_.cells);
  for (const auto* list : {&varying, &constants}) {
    for (const KeyValue& setting : *list) {
      add_field(setting.key, outcome_.columns);
      add_field(cell_of(setting.value), outcome_.cells);
    }
  }
  input_columns_end_ = outcome_.columns.size();
  input_cells_end_ = outcome_.cells.size();
}

void Row::add_column(std::string_view group, std::string_view name) {
  std::string& columns = outcome_.columns;
  if (group.empty() && has_field(std::string_view(columns).substr(0, input_columns_end_), name))
    group = "result";
  if (group.empty()) return add_field(name, columns);
  add_field(group, columns);
  columns += '.';
  columns += name;
}

void Row::put(std::string_view group, std::string_view name, const Cell& cell) {
  add_column(group, name);
  std::visit(CellWriter{outcome_.cells}, cell);
}

void Row::add_messages(Backend backend, const commands::Texts& warnings) {
  add_field("backend", outcome_.columns);
  add_field(commands::name_of(commands::kBackends, backend), outcome_.cells);
  add_field("warnings", outcome_.columns);
  add_field(text::csv_field(fmt::format("{}", fmt::join(warnings, "; "))), outcome_.cells);
}

Outcome Row::finish(Backend backend, const commands::Texts& warnings) {
  add_messages(backend, warnings);
  return std::move(outcome_);
}

Outcome Row::fail(std::string_view error) {
  outcome_.failed = true;
  outcome_.columns.resize(input_columns_end_);
  outcome_.cells.resize(input_cells_end_);
  add_field("error", outcome_.columns);
  add_field(text::csv_field(error), outcome_.cells);
  return std::move(outcome_);
}

Outcome Row::finish(const commands::Report& report, const std::string& rows) {
  const commands::Json& result = report.result;
  if (!rows.empty() && !result.contains(rows))
    throw InputError("rows: the result has no array named " + text::excerpt(rows));
  for (const auto& [name, cell] : commands::flatten_as_csv(result, false)) {
    if (name == rows) continue;
    add_column("", name);
    add_field(cell, outcome_.cells);
  }
  add_messages(report.backend, report.warnings);
  if (rows.empty() || !result.at(rows).is_array() || result.at(rows).empty()) return std::move(outcome_);

  const auto first = commands::flatten_as_csv(result.at(rows).front(), false);
  for (const auto& [name, cell] : first) add_column(rows, name);
  std::string cells;
  for (const commands::Json& element : result.at(rows)) {
    const auto own = commands::flatten_as_csv(element, false);
    if (own.size() != first.size()) throw InputError("the elements of '" + rows + "' differ in their fields");
    cells += outcome_.cells;
    for (const auto& [name, cell] : own) add_field(cell, cells);
  }
  outcome_.cells = std::move(cells);
  return std::move(outcome_);
}

}  // namespace restock::sweep
