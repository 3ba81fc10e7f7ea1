// The parameters that `fit` and `replay` share, and the account that both give of what they read.
#pragma once

#include "commands/command.hpp"
#include "restock/files.hpp"
#include "restock/read.hpp"

namespace restock::commands {

Parameters log_parameters();

class LogInput {
 public:
  LogInput(const Arguments& arguments, const Context& context);
  LogInput(const LogInput&) = delete;
  LogInput& operator=(const LogInput&) = delete;

  const SalesLog& log() const { return log_; }
  FitOptions fit_options() const;

  /// Adds the columns, the rows left out and the warnings to the report, and returns the same for a person.
  std::string account(const Fit& fit, Report& report);

 private:
  void leave_out(const LeftOutRow& row);

  const Arguments& arguments_;
  std::optional<OutputFile> left_out_file_;
  LogFile log_;
  std::vector<LeftOutRow> first_left_out_;
};

}  // namespace restock::commands
