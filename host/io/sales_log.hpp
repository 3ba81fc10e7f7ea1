// A log as a stream of sales. Its memory grows with the items, not the rows.
#pragma once

#include "io/log_items.hpp"
#include "io/log_survey.hpp"

namespace restock::io {

class SalesLogReader {
 public:
  SalesLogReader(const Source& source, LogOptions options);
  SalesLogReader(const SalesLogReader&) = delete;
  SalesLogReader& operator=(const SalesLogReader&) = delete;

  void scan(const std::function<void(const Sale&)>& take, const Context& context);
  std::vector<SiteItems> sites() const { return items_.all(); }
  const LogAccount& account() const { return account_; }

 private:
  /// Why a row, or a cell of a wide table, is no sale.
  struct Omission {
    const char* reason;
    std::string detail;
    bool is_dated = true;  ///< It still counts for the log's length.
    bool is_refill = false;
  };

  /// What one scan has met.
  struct Tally {
    std::uint64_t rows = 0;
    std::uint64_t entries = 0;
    std::uint64_t sales = 0;
    std::uint64_t bad_cells = 0;
    std::uint64_t bad_prices = 0;
    std::uint64_t unprofitable = 0;
    std::uint64_t fractions = 0;
    std::optional<InputError> first_fault;
  };

  const LogColumns& name_columns();
  std::optional<Omission> read_entry(Table& table, std::size_t column, Sale& sale);
  std::optional<Omission> read_time(Table& table, std::size_t column, Sale& sale);
  std::optional<Omission> read_amounts(Table& table, std::size_t column, Sale& sale);
  std::optional<double> read_price(Table& table, std::size_t column);
  void take_off_unit_cost(Table& table, Sale& sale);
  void keep_refill(const Table& table, const Sale& sale);
  std::optional<Omission> check_names(const Table& table, const Sale& sale) const;
  Omission bad_cell(const char* reason, const InputError& error);
  void require_few_bad_cells(double most_share) const;
  void watch_suspects(const Table& table);
  void leave_out(const Table& table, std::size_t column, const Omission& omission);
  void close_account();

  LogOptions options_;
  Table table_;
  LogAccount account_;
  LogLayout layout_;
  RowFilter filter_;
  LogItems items_;
  LogSurvey survey_;
  std::optional<DateColumn> dates_;
  Tally tally_;
  std::vector<std::pair<Suspect, std::string>> unproven_;  ///< With the first value of each.
};

}  // namespace restock::io
