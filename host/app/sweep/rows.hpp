// Lays a scenario's inputs and results out as rows of results.csv.
#pragma once

#include "commands/command.hpp"
#include "sweep/records.hpp"
#include "sweep/study.hpp"

namespace restock::sweep {

/// It starts with the scenario's number and inputs. A result with the name of an input gets "result." before
/// it.
class Row final : public commands::Fields {
 public:
  Row(std::uint64_t scenario, const std::vector<KeyValue>& varying, const std::vector<KeyValue>& constants);

  void put(std::string_view group, std::string_view name, const Cell& cell) override;
  void leave_out(std::string_view /*group*/) override {}

  /// Each of these ends the row.
  Outcome finish(Backend backend, const commands::Texts& warnings);
  Outcome fail(std::string_view error);
  /// The result's single values, once for each element of the array `rows`, or once if there is none.
  Outcome finish(const commands::Report& report, const std::string& rows);

 private:
  void add_column(std::string_view group, std::string_view name);
  void add_messages(Backend backend, const commands::Texts& warnings);

  Outcome outcome_;
  std::size_t input_columns_end_ = 0;
  std::size_t input_cells_end_ = 0;
};

}  // namespace restock::sweep
