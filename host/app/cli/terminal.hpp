// Signals and progress, for the program alone.
#pragma once

#include <chrono>
#include <optional>

namespace restock::cli {

/// Makes SIGINT, SIGTERM and SIGUSR1 ask for a clean stop. Another SIGINT, some seconds later, ends the
/// process at once.
void catch_stop_signals();

/// The signal that asked to stop, or 0.
int stop_signal();

/// A line on standard error, if that is a terminal and the job has run for a while.
class ProgressLine {
 public:
  ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine() { clear(); }

  /// False once a signal has asked to stop.
  bool update(std::optional<double> share);
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  bool on_terminal_;
  bool shown_ = false;
  Clock::time_point next_update_;
  std::optional<double> share_;
  Clock::time_point first_time_;  ///< When `first_share_` was reported: a resumed job does not start at 0.
  double first_share_ = 0;
};

}  // namespace restock::cli
