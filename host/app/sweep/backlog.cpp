#include "sweep/backlog.hpp"

#include <algorithm>

namespace restock::sweep {

Backlog::Backlog(const Schedule& schedule, std::vector<bool> settled, Share share, int ranks)
    : schedule_(schedule), settled_(std::move(settled)), share_(share), ranks_(ranks) {}

Work Backlog::take(std::size_t groups, std::size_t scenarios, std::size_t leftovers) {
  Work work;
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock,
                  [&] { return !leftovers_.empty() || !ranges_.empty() || (closed_ && starting_ == 0); });
    for (; !leftovers_.empty() && work.to_finish.size() < leftovers; leftovers_.pop_front())
      work.to_finish.push_back(std::move(leftovers_.front()));
    if (!work.to_finish.empty() || ranges_.empty()) return work;
    ++starting_;
    // A group that is cut by a range's end must not come twice in one step, so that ends the step.
    for (bool is_cut = false;
         !is_cut && groups > 0 && work.to_start.size() < scenarios && !ranges_.empty();) {
      const Range range = take_range(groups, scenarios - work.to_start.size());
      lock.unlock();
      groups -= plan(range, work.to_start);
      is_cut = !work.to_start.empty() && range.second != schedule_.start_of(schedule_.group_at(range.second));
      lock.lock();
    }
    if (!work.to_start.empty()) return work;
    --starting_;
    changed_.notify_all();
  }
}

std::uint64_t Backlog::fair_length(const Range& range) const {
  constexpr std::uint64_t kTurnsPerRank = 4;
  return (range.second - range.first) / (kTurnsPerRank * ranks_) + 1;
}

Backlog::Range Backlog::take_range(std::size_t groups, std::size_t scenarios) {
  Range& front = ranges_.front();
  const std::uint64_t last_group =
      std::min(schedule_.group_at(front.first) + groups - 1, schedule_.group_at(front.first + scenarios - 1));
  Range taken{front.first, std::min(front.second, schedule_.start_of(last_group + 1))};
  // The rank that deals must not keep one of only a few groups for itself.
  if (ranks_ > 1 && front.second == schedule_.count() && !are_plentiful(schedule_.groups(), ranks_))
    taken.second = std::min(taken.second, front.first + fair_length(front));
  front.first = taken.second;
  if (front.first == front.second) ranges_.pop_front();
  return taken;
}

std::size_t Backlog::plan(Range range, std::vector<Planned>& planned) const {
  std::size_t groups = 0;
  for (std::uint64_t group = schedule_.group_at(range.first); schedule_.start_of(group) < range.second;
       ++group) {
    if (!share_.may_hold(group)) continue;
    const std::size_t before = planned.size();
    bool has_wanted = false;
    const std::uint64_t end = schedule_.start_of(group + 1);
    for (std::uint64_t position = schedule_.start_of(group); position < end; ++position) {
      const std::uint64_t scenario = schedule_.scenario_at(position);
      planned.push_back({scenario, group,
                         position >= range.first && position < range.second && is_wanted(scenario, group)});
      has_wanted = has_wanted || planned.back().is_wanted;
    }
    if (!has_wanted) planned.resize(before);
    groups += has_wanted ? 1 : 0;
  }
  return groups;
}

void Backlog::leave(std::vector<Leftover> leftovers) {
  const std::lock_guard lock(mutex_);
  if (!abandoned_) std::ranges::move(leftovers, std::back_inserter(leftovers_));
  --starting_;
  changed_.notify_all();
}

Backlog::Range Backlog::give_away(std::uint64_t count) {
  const std::lock_guard lock(mutex_);
  if (ranges_.empty()) return {0, 0};
  Range& front = ranges_.front();
  const std::uint64_t start = front.first;
  for (count = std::min(count, fair_length(front)); count > 0 && front.first < front.second; ++front.first)
    count -= is_wanted(schedule_.scenario_at(front.first), schedule_.group_at(front.first)) ? 1 : 0;
  if (are_plentiful(schedule_.groups(), ranks_))
    front.first = schedule_.start_of(schedule_.group_at(front.first - 1) + 1);
  const Range given{start, front.first};
  if (front.first == front.second) ranges_.pop_front();
  changed_.notify_all();
  return given;
}

void Backlog::add(Range range, bool is_last) {
  const std::lock_guard lock(mutex_);
  if (!closed_ && range.first < range.second) ranges_.push_back(range);
  closed_ = closed_ || is_last;
  changed_.notify_all();
}

void Backlog::abandon() {
  const std::lock_guard lock(mutex_);
  ranges_.clear();
  leftovers_.clear();
  closed_ = abandoned_ = true;
  changed_.notify_all();
}

bool Backlog::runs_low() {
  const std::lock_guard lock(mutex_);
  return !closed_ && ranges_.empty();
}

double Backlog::share_taken() {
  const std::lock_guard lock(mutex_);
  const std::uint64_t taken = ranges_.empty() ? schedule_.count() : ranges_.front().first;
  return static_cast<double>(taken - std::min<std::uint64_t>(taken, leftovers_.size())) /
         static_cast<double>(schedule_.count());
}

std::uint64_t Backlog::groups_left() {
  const std::lock_guard lock(mutex_);
  return ranges_.empty() ? 0
                         : (schedule_.groups() - schedule_.group_at(ranges_.front().first)) / share_.parts();
}

}  // namespace restock::sweep
