// A log's layout while its columns are being given their roles.
#pragma once

#include "io/column_evidence.hpp"
#include "io/log_layout.hpp"
#include "io/log_words.hpp"

namespace restock::io {

using Column = std::optional<std::size_t>;

inline bool holds_numbers(const ColumnProfile& profile) { return profile.filled == 0 || profile.numbers > 0; }

struct LayoutDraft {
  std::size_t take(std::size_t column, const char* role) {
    is_taken[column] = true;
    layout.uses[column] = role;
    return column;
  }

  /// The first reason that is given stands.
  void pass_over(std::size_t column, const std::string& reason) {
    if (layout.uses[column].empty()) layout.uses[column] = "not used: " + reason;
  }

  template <class Fits>
  std::vector<std::size_t> all_that(Fits fits) const {
    std::vector<std::size_t> columns;
    for (const ColumnProfile& profile : profiles) {
      if (!is_taken[profile.column] && fits(profile)) columns.push_back(profile.column);
    }
    return columns;
  }

  template <class Fits>
  Column first_that(Fits fits) const {
    const std::vector<std::size_t> columns = all_that(fits);
    return columns.empty() ? Column() : columns.front();
  }

  template <class Fits>
  Column only_that(Fits fits) const {
    const std::vector<std::size_t> columns = all_that(fits);
    return columns.size() == 1 ? columns.front() : Column();
  }

  template <class Fits>
  Column first_named(const Names& names, Fits fits) const {
    for (const std::string& name : names) {
      const Column column = table.find(name);
      if (column && !is_taken[*column] && fits(profiles[*column])) return column;
    }
    return std::nullopt;
  }

  /// Whether any row of the whole table has a cell there that is neither blank nor `usual`.
  bool has_other_than(std::size_t column, std::string_view usual) const {
    for (Table scan = table.restarted(); scan.next_unchecked();) {
      if (!scan.is_blank(column) && scan.cell(column) != usual && !scan.is_total_row()) return true;
    }
    return false;
  }
  bool is_filled(const ColumnProfile& profile) const {
    return profile.filled > 0 || has_other_than(profile.column, "");
  }
  bool varies(const ColumnProfile& profile) const {
    return profile.values.size() > 1 ||
           (profile.filled > 0 && has_other_than(profile.column, *profile.values.begin()));
  }

  const Table& table;
  const LogOptions& options;
  bool has_header;
  Notes& notes;
  std::vector<ColumnProfile> profiles = profile_columns(table);
  std::vector<bool> is_taken = std::vector<bool>(profiles.size());
  LogLayout layout{.uses = Names(profiles.size())};
};

/// Whether it could hold the names of items or machines.
bool can_name(const ColumnProfile& profile);
bool holds_statuses(const ColumnProfile& profile);
/// Whether its name says what it is, other than a number or a code.
bool has_telling_name(const ColumnProfile& profile);
/// Small whole numbers, under a name that says nothing else.
bool could_be_count(const ColumnProfile& profile);

// The steps after the time and the item, in their order.
void choose_quantity(LayoutDraft& draft, const Evidence& evidence);
void choose_price(LayoutDraft& draft, const Evidence& evidence);
void judge_unused_columns(LayoutDraft& draft, const Evidence& evidence);

}  // namespace restock::io
