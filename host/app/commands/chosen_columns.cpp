#include "commands/chosen_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "restock/error.hpp"

namespace restock::commands {
namespace {

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.starts_with(kResultPrefix) ? kResultPrefix.size() : 0);
}

bool is_within(std::string_view name, std::string_view group) {
  name = without_prefix(name);
  group = without_prefix(group);
  return name.starts_with(group) && (name.size() == group.size() || name[group.size()] == '.');
}

}  // namespace

bool needs_group(const Texts& chosen, std::string_view group) {
  return chosen.empty() ||
         std::ranges::any_of(chosen, [&](const std::string& name) { return is_within(name, group); });
}

void require_known_columns(const Texts& chosen, const table::Table& known) {
  for (const std::string& name : chosen) {
    // A group that does not exist for a case is one column with no type.
    const auto matches = [&](const table::Column& column) {
      return is_within(column.name, name) ||
             (column.type() == table::Type::kNone && is_within(name, column.name));
    };
    if (std::ranges::any_of(known, matches)) continue;
    Texts names;
    for (const table::Column& column : known) names.push_back(column.name);
    throw InputError(fmt::format("columns: the result has no {}; the nearest is '{}'", text::excerpt(name),
                                 text::nearest(name, names)));
  }
}

table::Table chosen_columns(const Texts& chosen, table::Table columns) {
  if (chosen.empty()) return columns;
  table::Table kept;
  for (const std::string& name : chosen) {
    const auto rest = std::stable_partition(columns.begin(), columns.end(), [&](const table::Column& column) {
      return !is_within(column.name, name);
    });
    std::move(rest, columns.end(), std::back_inserter(kept));
    columns.erase(rest, columns.end());
  }
  return kept;
}

}  // namespace restock::commands
