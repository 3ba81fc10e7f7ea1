#include "sweep/runner.hpp"

#include <atomic>
#include <shared_mutex>
#include <thread>

#include "restock/error.hpp"
#include "restock/machine.hpp"
#include "sweep/backlog.hpp"

namespace restock::sweep {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

/// How much a worker takes at a time. What it has taken is lost if the process is killed, and may keep it
/// busy after the others have ended, so the amount grows only while its steps are quick.
class Pace {
 public:
  /// A GPU needs thousands of curves or simulations in a launch.
  static constexpr std::size_t kGpuGroups = 4096;
  static constexpr std::size_t kGpuLeftovers = 1024;

  explicit Pace(const ScenarioRunner& runner) : runner_(runner) {}

  std::size_t groups(std::uint64_t fair_share) const {
    if (runner_.starts_on_gpu()) return kGpuGroups;
    return runner_.finishes_on_gpu() ? kGpuLeftovers : std::clamp<std::uint64_t>(fair_share, 1, groups_);
  }
  std::size_t scenarios() const { return runner_.starts_on_gpu() ? kGpuScenarios : kCpuScenarios; }
  std::size_t leftovers() const { return runner_.finishes_on_gpu() ? kGpuLeftovers : leftovers_; }

  void note_start(Clock::duration time, bool has_left_most) {
    groups_ = has_left_most          ? leftovers_
              : time > kLongestStart ? std::max<std::size_t>(1, groups_ / 2)
                                     : std::min(2 * groups_, kMostGroups);
  }
  void note_finish(Clock::duration time) {
    leftovers_ = time > kLongestFinish ? 1 : std::min(2 * leftovers_, kMostLeftovers);
  }

 private:
  static constexpr std::size_t kGpuScenarios = 1 << 17;
  static constexpr std::size_t kCpuScenarios = 1 << 11;
  static constexpr std::size_t kMostGroups = 512;
  static constexpr std::size_t kMostLeftovers = 32;
  static constexpr Clock::duration kLongestStart = 100ms;
  static constexpr Clock::duration kLongestFinish = 20ms;

  const ScenarioRunner& runner_;
  std::size_t groups_ = 1;
  std::size_t leftovers_ = 1;
};

class Crew {
 public:
  /// `old_failures` are the scenarios that failed in format 1, and are tried once more to learn why.
  Crew(const ScenarioRunner& runner, const Folder& folder, Backlog& backlog, std::uint64_t scenarios,
       std::set<std::uint64_t> old_failures, const Context& context)
      : runner_(runner),
        backlog_(backlog),
        old_failures_(std::move(old_failures)),
        writer_(folder.parts()),
        alone_(context) {
    const std::uint64_t steps = (scenarios + least_step() - 1) / least_step();
    working_ = size_ = static_cast<int>(std::min<std::uint64_t>(thread_count(context), steps));
    alone_.shared = make_shared_work();
    alone_.progress = [this](std::optional<double>) { return !stopping_; };
    beside_others_ = divide_context(alone_, std::max(size_, 1));
    for (int i = 0; i < size_; ++i) threads_.emplace_back([this] { work(); });
  }
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  ~Crew() {
    stop(nullptr);
    for (std::thread& thread : threads_) thread.join();
  }

  /// Whether all workers have ended, after waiting up to `patience` for that.
  bool wait(Clock::duration patience) {
    std::unique_lock lock(mutex_);
    return ended_.wait_for(lock, patience, [&] { return working_ == 0; });
  }

  void stop(const std::exception_ptr& cause) {
    const std::lock_guard lock(mutex_);
    if (!stopping_.exchange(true)) failure_ = cause;
    backlog_.abandon();
  }

  void sync() { writer_.sync(); }
  int size() const { return size_; }
  std::size_t least_step() const { return Pace(runner_).groups(1); }
  std::uint64_t computed() const { return computed_; }
  /// Once the workers have ended.
  std::exception_ptr failure() const { return failure_; }

 private:
  void work() {
    try {
      Pace pace(runner_);
      while (true) {
        const std::size_t groups = pace.groups(backlog_.groups_left() / (2 * size_));
        const Work work = backlog_.take(groups, pace.scenarios(), pace.leftovers());
        const Clock::time_point start = Clock::now();
        if (!work.to_start.empty()) {
          const std::size_t left = start_groups(work.to_start);
          pace.note_start(Clock::now() - start, 2 * left > work.to_start.size());
        } else if (!work.to_finish.empty()) {
          finish(work.to_finish);
          pace.note_finish(Clock::now() - start);
        } else {
          break;
        }
      }
    } catch (...) {
      stop(std::current_exception());
    }
    const std::lock_guard lock(mutex_);
    --working_;
    ended_.notify_all();
  }

  std::shared_lock<std::shared_mutex> join_others() {
    const std::lock_guard turn(turnstile_);
    return std::shared_lock(room_);
  }

  /// Returns how many scenarios it left over.
  std::size_t start_groups(std::span<const Planned> planned) {
    std::vector<Leftover> leftovers;
    try {
      const std::shared_lock together = join_others();
      leftovers = runner_.start(planned, beside_others_, [&](const Outcomes& outcomes) { store(outcomes); });
    } catch (...) {
      backlog_.leave({});
      throw;
    }
    const std::size_t left = leftovers.size();
    backlog_.leave(std::move(leftovers));
    return left;
  }

  /// A scenario that its share of the memory holds back runs again with all of it, so the threads never
  /// change a result.
  void finish(std::span<const Leftover> leftovers) {
    std::vector<Leftover> held_back;
    std::shared_lock together = join_others();
    runner_.finish(leftovers, beside_others_, [&](Outcomes found) {
      std::erase_if(found.outcomes, [&](const Outcome& outcome) {
        const bool runs_again = outcome.may_lack_memory && size_ > 1;
        if (runs_again)
          held_back.push_back(*std::ranges::find(leftovers, outcome.scenario, &Leftover::scenario));
        return runs_again;
      });
      store(found);
    });
    together.unlock();
    for (const Leftover& leftover : held_back) {
      const std::lock_guard turn(turnstile_);  // Keeps newcomers out while the others finish.
      const std::lock_guard alone(room_);
      runner_.finish({&leftover, 1}, alone_, [&](const Outcomes& outcomes) { store(outcomes); });
    }
  }

  void store(const Outcomes& outcomes) {
    writer_.append(outcomes);
    computed_ += std::ranges::count_if(outcomes.outcomes, [&](const Outcome& outcome) {
      return !has_failed(outcome.status) || !old_failures_.contains(outcome.scenario);
    });
  }

  const ScenarioRunner& runner_;
  Backlog& backlog_;
  const std::set<std::uint64_t> old_failures_;
  PartWriter writer_;
  Context alone_;
  Context beside_others_;
  int size_ = 0;
  std::mutex turnstile_;
  std::shared_mutex room_;
  std::mutex mutex_;
  std::condition_variable ended_;
  int working_ = 0;
  std::atomic<bool> stopping_ = false;
  std::atomic<std::uint64_t> computed_ = 0;
  std::exception_ptr failure_;
  std::vector<std::thread> threads_;
};

/// Rank 0 grants ranges of its backlog; the others ask for about a tenth of a second's work, one range ahead.
class Dealer {
 public:
  Dealer(Ranks* ranks, Backlog& backlog, int device)
      : ranks_(ranks),
        backlog_(backlog),
        unfinished_(leads() && ranks != nullptr ? ranks->size - 1 : 0),
        summary_{0, std::vector<int>(unfinished_ + 1, device)} {}

  bool leads() const { return ranks_ == nullptr || ranks_->rank == 0; }
  bool idle() const { return unfinished_ == 0 && !asked_; }

  void exchange(const Crew& crew) {
    if (ranks_ == nullptr) return;
    while (const std::optional<Message> message = ranks_->receive()) {
      if (message->kind == Message::kWant) {
        const auto [first, end] = backlog_.give_away(message->first);
        ranks_->send(static_cast<int>(message->sender),
                     {Message::kGrant, static_cast<std::int64_t>(first), static_cast<std::int64_t>(end)});
      } else if (message->kind == Message::kGrant) {
        backlog_.add({message->first, message->second}, message->first == message->second);
        asked_ = false;
      } else {
        --unfinished_;
        summary_.computed += message->first;
        summary_.devices[message->sender] = static_cast<int>(message->second);
      }
    }
    if (leads() || asked_ || !backlog_.runs_low()) return;
    const double per_second =
        static_cast<double>(crew.computed()) / std::chrono::duration<double>(Clock::now() - start_).count();
    ranks_->send(0, {Message::kWant,
                     std::max<std::int64_t>({1, crew.size() * static_cast<std::int64_t>(crew.least_step()),
                                             static_cast<std::int64_t>(per_second / 10)})});
    asked_ = true;
  }

  RunSummary finish(const Crew& crew) {
    if (!leads())
      ranks_->send(0, {Message::kFinished, static_cast<std::int64_t>(crew.computed()), summary_.devices[0]});
    summary_.computed += crew.computed();
    return summary_;
  }

 private:
  Ranks* ranks_;
  Backlog& backlog_;
  int unfinished_;
  RunSummary summary_;
  bool asked_ = false;
  Clock::time_point start_ = Clock::now();
};

}  // namespace

RunSummary run_scenarios(const ScenarioRunner& runner, const Folder& folder, Share share, Ranks* ranks,
                         const Context& context) {
  Inventory inventory = folder.take_inventory(context);
  const std::uint64_t open =
      std::min(runner.count() - inventory.settled_count, runner.count() / share.parts() + 1);
  Backlog backlog(runner.schedule(), std::move(inventory.settled), share, ranks != nullptr ? ranks->size : 1);
  Dealer dealer(ranks, backlog, context.device);
  if (dealer.leads()) backlog.add({0, runner.count()}, true);
  Crew crew(runner, folder, backlog, open, std::move(inventory.failed_in_format_1), context);
  if (crew.size() == 0) backlog.abandon();

  const Clock::duration tick = ranks != nullptr ? 2ms : 50ms;
  Clock::time_point next_sync = Clock::now() + 10s;
  for (bool ended = false; !ended || !dealer.idle(); ended = crew.wait(tick)) {
    if (ended) std::this_thread::sleep_for(tick);
    dealer.exchange(crew);
    const auto done = dealer.leads() ? std::optional(backlog.share_taken()) : std::nullopt;
    if (context.progress && !context.progress(done)) crew.stop(std::make_exception_ptr(Cancelled()));
    if (Clock::now() < next_sync) continue;
    crew.sync();
    next_sync = Clock::now() + 10s;
  }
  crew.sync();
  RunSummary summary = dealer.finish(crew);
  if (ranks != nullptr) ranks->close();
  if (crew.failure()) std::rethrow_exception(crew.failure());
  return summary;
}

}  // namespace restock::sweep
