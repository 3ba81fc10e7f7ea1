#include "sweep/runner.hpp"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <shared_mutex>
#include <thread>

#include "restock/error.hpp"
#include "restock/machine.hpp"

namespace restock::sweep {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

/// A GPU needs thousands of sites in a launch. On the CPU a batch only saves some calls, and it is lost if
/// the process is killed, so it is small, and shrinks if it takes long.
constexpr std::size_t kGpuBatch = 4096;
constexpr std::size_t kLargestCpuBatch = 32;
constexpr Clock::duration kLongestCpuBatch = 20ms;

/// The scenarios still to do, handed out in order.
class Backlog {
 public:
  Backlog(std::vector<bool> done, Shard shard) : skipped_(std::move(done)) {
    for (std::uint64_t i = 0; i < skipped_.size(); ++i) {
      skipped_[i] = skipped_[i] || i % shard.count != shard.index;
      total_ += skipped_[i] ? 0 : 1;
    }
  }

  std::uint64_t total() const { return total_; }

  /// Up to `most` scenarios for a worker, and none at the end. It waits while there are none, but more may be
  /// granted.
  std::vector<std::uint64_t> take(std::size_t most) {
    std::vector<std::uint64_t> scenarios;
    std::unique_lock lock(mutex_);
    while (scenarios.size() < most) {
      if (ranges_.empty()) {
        if (closed_ || !scenarios.empty()) break;
        changed_.wait(lock);
        continue;
      }
      auto& [first, end] = ranges_.front();
      for (; first < end && scenarios.size() < most; ++first) {
        if (!skipped_[first]) scenarios.push_back(first);
      }
      if (scenarios.size() < most) ranges_.pop_front();
    }
    taken_ += scenarios.size();
    return scenarios;
  }

  /// A range that holds up to `count` scenarios, for another rank; near the end, fewer.
  std::pair<std::uint64_t, std::uint64_t> give_away(std::uint64_t count, int ranks) {
    const std::lock_guard lock(mutex_);
    if (ranges_.empty()) return {0, 0};
    auto& [first, end] = ranges_.front();
    const std::uint64_t start = first;
    count = std::min(count, (total_ - taken_) / (4 * ranks) + 1);
    for (; count > 0 && first < end; ++first) {
      if (skipped_[first]) continue;
      --count;
      ++taken_;
    }
    return {start, first};
  }

  void add(std::uint64_t first, std::uint64_t end, bool is_last) {
    const std::lock_guard lock(mutex_);
    if (!closed_) ranges_.emplace_back(first, end);
    closed_ = closed_ || is_last;
    changed_.notify_all();
  }

  void abandon() {
    const std::lock_guard lock(mutex_);
    ranges_.clear();
    closed_ = true;
    changed_.notify_all();
  }

  /// Whether the last range that was granted has been started on.
  bool runs_low() {
    const std::lock_guard lock(mutex_);
    return !closed_ && ranges_.size() <= 1;
  }

  std::uint64_t taken() const { return taken_; }

 private:
  std::vector<bool> skipped_;
  std::uint64_t total_ = 0;
  std::atomic<std::uint64_t> taken_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::pair<std::uint64_t, std::uint64_t>> ranges_;
  bool closed_ = false;
};

class Crew {
 public:
  Crew(const ScenarioRunner& runner, const Folder& folder, Backlog& backlog, const Context& context)
      : runner_(runner), backlog_(backlog), writer_(folder.parts()), alone_(context) {
    const std::uint64_t batches = (backlog.total() + least_batch() - 1) / least_batch();
    working_ = size_ = static_cast<int>(std::min<std::uint64_t>(thread_count(context), batches));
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
  std::size_t least_batch() const { return runner_.batches_on_gpu() ? kGpuBatch : 1; }
  std::uint64_t computed() const { return computed_; }
  /// Once the workers have ended.
  std::exception_ptr failure() const { return failure_; }

 private:
  void work() {
    try {
      const std::size_t largest = std::max(least_batch(), runner_.has_batches() ? kLargestCpuBatch : 1);
      for (std::size_t size = least_batch();;) {
        const std::vector<std::uint64_t> scenarios = backlog_.take(size);
        if (scenarios.empty()) break;
        const Clock::time_point start = Clock::now();
        compute(scenarios);
        size = Clock::now() - start > kLongestCpuBatch ? least_batch() : std::min(2 * size, largest);
      }
    } catch (...) {
      stop(std::current_exception());
    }
    const std::lock_guard lock(mutex_);
    --working_;
    ended_.notify_all();
  }

  /// A scenario that its share of the memory holds back runs again with all of it, so the threads never
  /// change a result.
  void compute(const std::vector<std::uint64_t>& scenarios) {
    std::vector<Outcome> outcomes = run_beside_others(scenarios);
    std::vector<std::uint64_t> held_back;
    std::erase_if(outcomes, [&](const Outcome& outcome) {
      const bool runs_again = outcome.short_of_memory && size_ > 1;
      if (runs_again) held_back.push_back(outcome.scenario);
      return runs_again;
    });
    store(outcomes);
    for (const std::uint64_t scenario : held_back) store(run_alone(scenario));
  }

  std::vector<Outcome> run_beside_others(const std::vector<std::uint64_t>& scenarios) {
    std::unique_lock turn(turnstile_);
    const std::shared_lock together(room_);
    turn.unlock();
    return runner_.run(scenarios, beside_others_);
  }

  std::vector<Outcome> run_alone(std::uint64_t scenario) {
    const std::lock_guard turn(turnstile_);  // Keeps newcomers out while the others finish.
    const std::lock_guard alone(room_);
    return runner_.run({&scenario, 1}, alone_);
  }

  void store(const std::vector<Outcome>& outcomes) {
    writer_.append(outcomes);
    computed_ += outcomes.size();
  }

  const ScenarioRunner& runner_;
  Backlog& backlog_;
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
        const auto [first, end] = backlog_.give_away(message->first, ranks_->size);
        ranks_->send(static_cast<int>(message->sender),
                     {Message::kGrant, static_cast<std::int64_t>(first), static_cast<std::int64_t>(end)});
      } else if (message->kind == Message::kGrant) {
        backlog_.add(message->first, message->second, message->first == message->second);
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
                     std::max<std::int64_t>({1, crew.size() * static_cast<std::int64_t>(crew.least_batch()),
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

RunSummary run_scenarios(const ScenarioRunner& runner, const Folder& folder, Shard shard, Ranks* ranks,
                         const Context& context) {
  Backlog backlog(folder.take_inventory(context).settled, shard);
  Dealer dealer(ranks, backlog, context.device);
  if (dealer.leads()) backlog.add(0, runner.count(), true);
  Crew crew(runner, folder, backlog, context);
  if (crew.size() == 0) backlog.abandon();

  const Clock::duration tick = ranks != nullptr ? 2ms : 50ms;
  Clock::time_point next_sync = Clock::now() + 10s;
  for (bool ended = false; !ended || !dealer.idle(); ended = crew.wait(tick)) {
    if (ended) std::this_thread::sleep_for(tick);
    dealer.exchange(crew);
    const auto done = static_cast<double>(ranks != nullptr ? backlog.taken() : crew.computed());
    const auto share = dealer.leads() && backlog.total() > 0
                           ? std::optional(done / static_cast<double>(backlog.total()))
                           : std::nullopt;
    if (context.progress && !context.progress(share)) crew.stop(std::make_exception_ptr(Cancelled()));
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
