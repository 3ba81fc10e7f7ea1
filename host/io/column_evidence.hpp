// What a log's first rows show of a column, in any language, by how it moves with the time, the item and the
// other columns. Each finding needs enough rows, so a short log has none.
#pragma once

#include "io/column_profile.hpp"

namespace restock::io {

class Evidence {
 public:
  using Profile = const ColumnProfile&;

  Evidence(const Table& table, const std::vector<ColumnProfile>& profiles,
           const std::vector<std::size_t>& time);

  /// The date alone fixes it, as it does a weekday or a season.
  bool follows_date(Profile column) const;
  /// Each value belongs to one moment, as an order's number does.
  bool names_orders(Profile column) const;
  /// It is filled on the first line of an order, and mostly blank on the others.
  static bool heads_orders(Profile column, Profile order);

  /// The findings below compare each row with the next one of its item.
  void follow_items(const std::vector<std::size_t>& item_columns);

  /// As a pack's size does, or, with the smaller share, a price.
  bool follows_item(Profile column, double share = 0.99) const;
  /// It only rises, in the whole log or for each item.
  bool is_running(Profile column) const;
  /// A few long numbers of one length.
  static bool is_code(Profile column);
  bool is_stock(Profile column) const { return is_stock_[column.column]; }
  /// It is what a stock level falls by.
  bool balances_stock(Profile column) const { return balances_stock_[column.column]; }
  /// It lies near the other, and moves far less.
  bool is_mean_of(Profile mean, Profile column) const;
  /// Where an item's quantity changes, it changes in proportion, or it stays.
  bool grows_with(Profile total, Profile quantity) const;
  bool ignores(Profile price, Profile quantity) const;
  /// It is the same on all lines of a receipt. A price can be so too, where all items cost the same.
  bool repeats_on_receipts(Profile column, bool is_named_as_total) const;

 private:
  struct Step {
    std::size_t from;
    std::size_t to;
  };
  using Steps = std::vector<Step>;

  /// From each row to the next in time that has the same key.
  template <class Key>
  Steps steps_within(Key key) const;
  Steps steps_where_it_changes(Profile quantity) const;
  void find_stock();
  bool carries_over(Profile closing, Profile opening) const;
  bool is_difference(Profile quantity, Profile opening, Profile closing,
                     const std::vector<const ColumnProfile*>& counts) const;
  bool falls_by(Profile level, const std::vector<double>& quantities) const;

  const std::vector<ColumnProfile>& profiles_;
  std::vector<double> times_;       ///< By row; NaN where there is none.
  std::vector<std::size_t> dated_;  ///< The rows that have one, in order of time.
  std::vector<std::string> items_;
  Steps item_steps_;
  std::vector<bool> is_stock_;
  std::vector<bool> balances_stock_;
};

}  // namespace restock::io
