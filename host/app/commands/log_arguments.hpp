// The parameters that `fit` and `replay` share, and the account that both give of what they read.
#pragma once

#include "commands/command.hpp"
#include "restock/files.hpp"
#include "restock/read.hpp"

namespace restock::commands {

/// The log itself, and then how to read it.
Parameters log_parameters();

/// For a command whose item table may be a log instead, which --slots then says. They go with
/// `site_parameters`.
Parameters optional_log_parameters();

/// A date, with or without a time.
double moment_from(const Arguments& arguments, const std::string& name);

class LogInput {
 public:
  /// `command` is for the message that says what to run, and `parameter` names the log.
  LogInput(std::string_view command, const Arguments& arguments, const Context& context,
           const std::string& parameter = "log", bool keeps_refills = false);
  LogInput(const LogInput&) = delete;
  LogInput& operator=(const LogInput&) = delete;

  const LogFile& log() const { return log_; }
  FitOptions fit_options() const;

  /// Adds the columns, the rows left out and the warnings to the report, and returns the same for a person.
  /// The fits' own warnings are among those.
  std::string account(const std::vector<Fit>& fits, Report& report);

 private:
  void leave_out(const LeftOutRow& row);
  void report_left_out(const LogAccount& read, Report& report) const;

  const Arguments& arguments_;
  std::optional<OutputFile> left_out_file_;
  LogFile log_;
  std::vector<LeftOutRow> first_left_out_;
};

}  // namespace restock::commands
