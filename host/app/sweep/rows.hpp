// Lays scenarios' inputs and results out as rows.
#pragma once

#include "commands/case_collector.hpp"
#include "sweep/records.hpp"
#include "sweep/study.hpp"

namespace restock::sweep {

/// A row starts with the scenario's number and inputs. A result with the name of an input gets "result."
/// before it.
class RowMaker {
 public:
  /// The study must outlive it.
  RowMaker(const Study& study, std::uint64_t seed);

  Outcomes of_calls(commands::CallResults results) const;
  /// The result's single values, once for each element of the study's array, or once if there is none.
  Outcomes of_report(std::uint64_t scenario, const commands::Report& report) const;
  Outcomes of_failure(std::uint64_t scenario, const std::exception_ptr& failure) const;

 private:
  table::Table with_inputs(std::span<const std::uint64_t> scenarios, table::Table results) const;

  const Study& study_;
  std::vector<VaryingKey> varying_;
};

}  // namespace restock::sweep
