// The rows of a vending item table. Each is parsed by itself, so that any thread can take any stretch of a
// file; what rests on a site's other rows is checked when the site is put together.
#pragma once

#include <exception>
#include <span>

#include "io/item_table.hpp"

namespace restock::io {

struct ItemRow {
  static constexpr std::uint32_t kNoExtras = UINT32_MAX;

  double rate = 0;
  double stockout_cost = 0;
  std::uint64_t line = 0;
  std::uint32_t name_start = 0;
  std::uint32_t name_size = 0;
  std::uint32_t extras = kNoExtras;
 int slots : 31 = 0;
  bool in_days : 1 = false;
};

/// What few rows have.
struct RowExtras {
  Batches batches;
  SlotLimits slot_limits;
  int pack = 1;
  SiteSetting fixed_cost;
  SiteSetting lead_time;
  SiteSetting longest_cycle;
  std::exception_ptr fault;
  /// A product may be called Total. A row of that name is a total if a cell is blank, or if its slots are
  /// those above it together.
  bool is_total = false;
  std::optional<double> slots_of_total;
};

/// Parsed rows, in the order of the file.
struct ItemRows {
  std::vector<ItemRow> rows;
  std::string names;
  std::vector<RowExtras> extras;
};

Table open_item_table(const Source& source, const TableFormat& format);

class ItemColumns {
 public:
  explicit ItemColumns(Table& table);

  bool names_sites() const { return site_.has_value(); }
  bool has_fixed_costs() const { return fixed_cost_.has_value(); }
  bool has_lead_times() const { return lead_time_.has_value(); }

  /// For one site's items.
  ItemNames fresh_names() const { return names_; }

  /// Empty if there is no `site` column.
  std::string_view site(const Table& table) const { return site_ ? table.text(*site_) : ""; }

  /// A total over all sites, which has no site of its own.
  bool is_fleet_total(const Table& table) const;

  /// Adds the table's present row, with its fault if it has one.
  void parse(Table& table, ItemRows& parsed) const;

  /// Adds some of a site's rows to it, or throws the first fault among them.
  void add_to_site(const Table& table, const ItemRows& parsed, std::span<const ItemRow> rows,
                   ItemNames& names, SiteItems& site) const;

 private:
  void parse_total(Table& table, RowExtras& extras) const;
  void parse_extras(Table& table, RowExtras& extras) const;

  ItemNames names_;
  std::size_t item_;
  std::size_t slots_;
  std::size_t rate_;
  std::size_t cost_;
  std::optional<std::size_t> site_;
  std::optional<std::size_t> least_;
  std::optional<std::size_t> most_;
  std::optional<std::size_t> pack_;
  std::optional<std::size_t> time_unit_;
  std::optional<std::size_t> fixed_cost_;
  std::optional<std::size_t> lead_time_;
  std::optional<std::size_t> longest_cycle_;
  BatchColumns batches_;
  bool has_extras_;
};

}  // namespace restock::io
