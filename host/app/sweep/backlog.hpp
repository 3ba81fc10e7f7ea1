// The scenarios that a process still has to do, for its threads and for the ranks that it deals to.
#pragma once

#include <condition_variable>
#include <deque>

#include "sweep/scenario.hpp"
#include "sweep/shards.hpp"

namespace restock::sweep {

/// A worker's next step. It has neither list at the end.
struct Work {
  std::vector<Planned> to_start;
  std::vector<Leftover> to_finish;
};

/// It holds ranges of the schedule's positions, and what their curves have left over.
class Backlog {
 public:
  using Range = std::pair<std::uint64_t, std::uint64_t>;

  Backlog(const Schedule& schedule, std::vector<bool> settled, Share share, int ranks);

  /// Up to `leftovers` if there are any; or else up to so many groups, or a little over so many scenarios. It
  /// waits while there is nothing, but more may come. A worker that gets groups must then call `leave`.
  Work take(std::size_t groups, std::size_t scenarios, std::size_t leftovers);
  void leave(std::vector<Leftover> leftovers);

  /// A range that holds up to `count` wanted scenarios, for another rank; near the end, fewer.
  Range give_away(std::uint64_t count);

  void add(Range range, bool is_last);
  void abandon();

  /// Whether the last range that was granted has been started on.
  bool runs_low();
  /// Of all positions, on the rank that deals them.
  double share_taken();
  std::uint64_t groups_left();

 private:
  bool is_wanted(std::uint64_t scenario, std::uint64_t group) const {
    return !settled_[scenario] && share_.holds(scenario, group);
  }
  /// The most positions that one rank may take from the front of a range.
  std::uint64_t fair_length(const Range& range) const;
  Range take_range(std::size_t groups, std::size_t scenarios);
  /// Adds the groups that have a wanted scenario in the range, and returns how many they are.
  std::size_t plan(Range range, std::vector<Planned>& planned) const;

  const Schedule& schedule_;
  const std::vector<bool> settled_;
  const Share share_;
  const int ranks_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Range> ranges_;
  std::deque<Leftover> leftovers_;
  int starting_ = 0;     ///< The workers that may yet leave some.
  bool closed_ = false;  ///< No more ranges will come.
  bool abandoned_ = false;
};

}  // namespace restock::sweep
