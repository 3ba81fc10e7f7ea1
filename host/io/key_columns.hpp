// The columns by which a table names its sites and items: its own names for them, or those of a log.
#pragma once

#include "io/table.hpp"
#include "restock/read.hpp"

namespace restock::io {

inline std::vector<std::string> with_key_names(std::vector<std::string> expected, const TableKeys& keys) {
  expected.insert(expected.end(), keys.item_columns.begin(), keys.item_columns.end());
  if (!keys.site_column.empty()) expected.push_back(keys.site_column);
  return expected;
}

inline std::optional<std::size_t> find_site_column(const Table& table, const std::string& name_in_log) {
  const std::optional<std::size_t> column = name_in_log.empty() ? std::nullopt : table.find(name_in_log);
  return column ? column : table.find("site");
}

/// Empty if it has none.
inline std::vector<std::size_t> find_item_columns(const Table& table,
                                                  const std::vector<std::string>& names_in_log) {
  std::vector<std::size_t> columns;
  for (const std::string& name : names_in_log) {
    if (const auto column = table.find(name)) columns.push_back(*column);
  }
  if (!columns.empty() && columns.size() == names_in_log.size()) return columns;
  std::optional<std::size_t> column = table.find("item");
  if (!column && !names_in_log.empty()) column = table.find(names_in_log.back());
  return column ? std::vector{*column} : std::vector<std::size_t>();
}

inline std::vector<std::size_t> require_item_columns(const Table& table,
                                                     const std::vector<std::string>& names_in_log) {
  const std::vector<std::size_t> columns = find_item_columns(table, names_in_log);
  return columns.empty() ? std::vector{table.require("item")} : columns;
}

}  // namespace restock::io
