// A log as a stream of sales. Its memory grows with the items, not the rows.
#pragma once

#include "io/known_rows.hpp"
#include "io/log_items.hpp"
#include "io/suspects.hpp"

namespace restock::io {

class SalesLogReader {
 public:
  using Take = std::function<void(const Sale&)>;

  SalesLogReader(const Source& source, LogOptions options);
  SalesLogReader(const SalesLogReader&) = delete;
  SalesLogReader& operator=(const SalesLogReader&) = delete;

  /// In the order of the rows, on the caller's thread.
  void scan(const Take& take, const Context& context);
  std::vector<SiteItems> sites() const { return items_.all(); }
  const LogAccount& account() const { return account_; }

 private:
  /// What one scan has met.
  struct Tally {
    std::uint64_t rows = 0;
    std::uint64_t entries = 0;
    std::uint64_t sales = 0;
    std::uint64_t fractions = 0;
  };

  struct Stretch;

  const LogColumns& name_columns();
  void scan_until(std::uint64_t end, Table& table, const Take& take, const Context& context);
  /// Takes an entry of the table's present row, and returns what it said.
  KnownRow take_entry(Table& table, std::size_t column, const Take& take);
  void take_known(const KnownRow& row, const Sale& sale, std::uint64_t line, const Take& take);
  std::optional<Omission> read_entry(Table& table, std::size_t column, Sale& sale);
  bool keeps(const std::optional<Omission>& omission) const;
  void keep_refill(const Table& table, const Sale& sale);
  void require_few_bad_cells(double most_share) const;
  void leave_out(std::uint64_t line, const Omission& omission);
  void close_account();

  // In sales_log_ahead.cpp.
  void scan_ahead(Table& table, const Take& take, const Context& context);
  void take_stretch(const Stretch& stretch, Table& table, const Take& take);

  LogOptions options_;
  Table table_;
  LogAccount account_;
  LogLayout layout_;
  LogItems items_;
  LogSurvey survey_;
  LogRows rows_;
  std::vector<std::size_t> quantity_columns_;
  KnownRows known_rows_;
  Tally tally_;
  std::optional<SuspectWatch> watch_;                 ///< Only during the first scan.
  std::map<std::string, std::size_t> blank_columns_;  ///< By the reason that they gave.
};

}  // namespace restock::io
