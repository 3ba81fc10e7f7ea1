// Which rows of a log are sales, by their status and by the user's conditions.
#pragma once

#include <map>

#include "io/log_layout.hpp"

namespace restock::io {

enum class Verdict { kSale, kNoSale, kUnknown };

/// What a status such as "Completed", "Card declined" or "Refill" says.
Verdict verdict_on(std::string_view status);

/// Whether a status that is no sale says that stock was put in.
bool is_refill_status(std::string_view status);

class RowFilter {
 public:
  /// A status column that has a condition is left to it.
  RowFilter(const Table& table, const std::vector<RowCondition>& conditions, const LogLayout& layout);

  /// The column by which the row fails a condition, or is no sale. The first is called for every row, in
  /// order.
  std::optional<std::size_t> failed_condition(const Table& table);
  std::optional<std::size_t> failed_status(const Table& table);

  /// On an order's later lines, that of its first.
  std::string_view cell(const Table& table, std::size_t column) const;
  /// Those that it looks at.
  std::vector<std::size_t> columns() const;

  /// Of the statuses that were kept without being known, and of conditions that met no row.
  void add_notes_to(const Table& table, Notes& notes) const;

 private:
  struct Condition {
    std::size_t column;
    std::string value;  ///< In lower case.
    bool keeps;
    bool was_met = false;
  };
  struct Status {
    std::size_t column;
    std::map<std::string, Verdict, std::less<>> seen;
  };

  void follow_order(const Table& table, std::size_t order_column);

  std::optional<std::size_t> order_column_;
  std::string order_;
  std::map<std::size_t, std::string> order_heads_;
  std::vector<Condition> conditions_;
  std::vector<Status> statuses_;
};

}  // namespace restock::io
