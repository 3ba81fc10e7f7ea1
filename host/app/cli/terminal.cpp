#include "cli/terminal.hpp"

#include <fmt/core.h>
#include <sys/time.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <string_view>

namespace restock::cli {
namespace {

using namespace std::chrono_literals;

// A handler can reach nothing but globals.
std::atomic<int> caught_signal{0};

// A job stops by itself at its next report of progress. One that is blocked on a pipe or another rank, or is
// deep in one step, gets this long. A sweep's finished scenarios are already written, and outputs get their
// names only when whole.
constexpr suseconds_t kGraceMicroseconds = 700'000;

void stop_at_once(int /*number*/) {
  constexpr std::string_view kMessage = "restock: interrupted\n";
  [[maybe_unused]] const ssize_t ignored = write(STDERR_FILENO, kMessage.data(), kMessage.size());
  _exit(1);
}

// Schedulers and launchers often send a signal twice.
void note_signal(int number) {
  if (caught_signal.exchange(number) != 0) return;
  const itimerval once{{0, 0}, {0, kGraceMicroseconds}};
  setitimer(ITIMER_REAL, &once, nullptr);
}

std::string duration_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGUSR1}) sigaction(number, &action, nullptr);
  std::signal(SIGALRM, stop_at_once);
  std::signal(SIGXFSZ, SIG_IGN);  // A file-size limit is then a failed write, with a message.
}

int stop_signal() { return caught_signal; }

ProgressLine::ProgressLine() : on_terminal_(isatty(STDERR_FILENO) == 1), next_update_(Clock::now() + 700ms) {}

bool ProgressLine::update(std::optional<double> share) {
  if (!on_terminal_) return stop_signal() == 0;
  const Clock::time_point now = Clock::now();
  if (share && (!share_ || *share < *share_)) {
    first_time_ = now;
    first_share_ = *share;
  }
  if (share) share_ = share;
  if (now >= next_update_) {
    next_update_ = now + 200ms;
    std::string line = share_ ? fmt::format("{:.1f}% done", 100 * *share_) : "working";
    if (share_ && *share_ > first_share_) {
      const double elapsed = std::chrono::duration<double>(now - first_time_).count();
      line += ", about " + duration_text(elapsed * (1 - *share_) / (*share_ - first_share_)) + " left";
    }
    std::fputs(("\r\033[K" + line).c_str(), stderr);
    shown_ = true;
  }
  return stop_signal() == 0;
}

void ProgressLine::clear() {
  if (shown_) std::fputs("\r\033[K", stderr);
  shown_ = false;
}

}  // namespace restock::cli
