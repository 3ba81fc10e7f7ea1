// The parameters that `fit` and `replay` share, and the account that both give of what they read.
#pragma once

#include "commands/command.hpp"
#include "io/output_file.hpp"
#include "io/sales_log.hpp"

namespace restock::commands {

Parameters log_parameters();

class LogInput {
 public:
  LogInput(const Arguments& arguments, const Context& context);

  const SalesLog& log() const { return log_; }
  FitOptions fit_options() const;

  /// Adds the columns, the rows left out and the warnings to the report, and returns the same for a person.
  std::string account(const Fit& fit, Report& report);

 private:
  void leave_out(const io::LeftOutRow& row);

  const Arguments& arguments_;
  io::SalesLogReader reader_;
  std::optional<io::OutputFile> left_out_file_;
  SalesLog log_;
  std::vector<io::LeftOutRow> first_left_out_;
  std::map<std::string, std::uint64_t> left_out_counts_;
};

}  // namespace restock::commands
