#include "backlog/leaps.hpp"

#include <algorithm>
#include <bit>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <mutex>

#include "numerics/random.hpp"

namespace restock::backlog {
namespace {

/// Boost's samplers take their bits from this.
struct Bits {
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  result_type operator()() { return random.bits(); }

  numerics::Random random;
};

std::int64_t heads_of(std::int64_t tosses, Bits& bits) {
  constexpr int kWordBits = 64;
  if (tosses > kWordBits) return boost::random::binomial_distribution<std::int64_t>(tosses)(bits);
  return std::popcount(bits() >> (kWordBits - tosses));
}

/// What all runs read.
struct LeapTables {
  LeapTables(const kernels::JointJob& given, std::span<const CustomerKind> customers, double time)
      : job(given), kinds(customers), leap_time(time), rises(job.rules.rows) {
    for (const CustomerKind& kind : kinds) counts.emplace_back(kind.rate * leap_time);
    for (std::uint32_t row = 1; row < job.rules.rows; ++row)
      rises[row] = rises[row - 1] + std::max<std::int64_t>(0, risk(row) - risk(row - 1));
  }

  std::uint32_t at(std::uint32_t table, std::size_t index) const { return job.words[table + index]; }
  std::int64_t risk(std::uint32_t row) const { return static_cast<std::int32_t>(at(job.rules.at.risk, row)); }

  const kernels::JointJob& job;
  std::span<const CustomerKind> kinds;
  double leap_time;
  std::vector<std::int64_t> rises;  ///< U
  std::vector<boost::random::poisson_distribution<std::int64_t>> counts;
};

class LeapingRun {
 public:
  LeapingRun(const LeapTables& tables, std::uint64_t run)
      : tables_(tables),
        rules_(tables.job.rules),
        // The halves have numbers of their own, so that all rules see the same leaps.
        leaps_{{rules_.stream, run}},
        halves_{{rules_.stream, ~run}} {
    std::vector<std::uint32_t> memory(kernels::first_visit_word(rules_));
    kernels::start_run(rules_, tables.job.words.data(), run, memory.data(), 1);
    phase_ = memory[kernels::kPhase];
    rows_.assign(&memory[kernels::kRunWords], &memory[kernels::kRunWords + rules_.items]);
  }

  /// Calls `visit(item, row)` for each row that it counts.
  template <class Visit>
  kernels::RunTotals run(Visit visit) {
    const double first_share = leaps_.random.uniform();
    for (; phase_ != kernels::kFinished; ++step_) {
      for (std::size_t kind = 0; kind < tables_.kinds.size(); ++kind) {
        const auto& law = tables_.counts[kind];
        const std::int64_t count =
            step_ > 1 ? law(leaps_)
                      : boost::random::poisson_distribution<std::int64_t>(first_share * law.mean())(leaps_);
        if (count > 0) stack_.push_back({&tables_.kinds[kind], count});
      }
      take_from(0);
      turn_phase(false);
      if (phase_ != kernels::kCounting) continue;
      ++totals_.steps;
      for (std::uint32_t item = 0; item < rules_.items; ++item) visit(item, rows_[item]);
    }
    return totals_;
  }

 private:
  struct Group {
    const CustomerKind* kind;
    std::int64_t customers;
  };

  /// Takes the groups from this place of the stack on, which come in one stretch of time.
  void take_from(std::size_t first) {
    while (first < stack_.size() && !take_at_once(first)) {
      const std::size_t end = stack_.size();
      std::size_t later = first;
      for (std::size_t i = first; i < end; ++i) {
        const Group group = stack_[i];
        const std::int64_t early = heads_of(group.customers, halves_);
        if (early > 0) stack_.push_back({group.kind, early});
        if (early < group.customers) stack_[later++] = {group.kind, group.customers - early};
      }
      take_from(end);
      stack_.resize(later);
    }
    stack_.resize(first);
  }

  /// False, with nothing changed, if the order of these customers may matter.
  bool take_at_once(std::size_t first) {
    const bool is_one = first + 1 == stack_.size() && stack_[first].customers == 1;
    bool restarts = false;
    std::int64_t risk = risk_;
    std::int64_t most_risk = risk_;
    next_rows_ = rows_;
    for (const auto& [kind, customers] : std::span(stack_).subspan(first)) {
      restarts = restarts || kind->units == 0;
      const std::uint32_t from = next_rows_[kind->item];
      const auto to = static_cast<std::uint32_t>(std::min<std::int64_t>(
          from + customers * kind->units, tables_.at(rules_.at.first_row, kind->item + 1) - 1));
      next_rows_[kind->item] = to;
      risk += tables_.risk(to) - tables_.risk(from);
      most_risk += tables_.rises[to] - tables_.rises[from];
    }
    if (!is_one && (restarts || most_risk > rules_.threshold)) return false;
    rows_.swap(next_rows_);
    risk_ = restarts ? rules_.start_risk : risk;
    if (restarts) std::copy_n(&tables_.job.words[rules_.at.start_row], rules_.items, rows_.begin());
    const bool orders = risk_ > rules_.threshold;
    if (orders) order();
    if (rules_.ends_at_restarts ? restarts : orders) turn_phase(true);
    return true;
  }

  void order() {
    const double counts = phase_ == kernels::kCounting ? 1 : 0;
    totals_.orders += counts;
    for (std::uint32_t item = 0; item < rules_.items; ++item) {
      if (rows_[item] < tables_.at(rules_.at.join_row, item)) continue;
      rows_[item] = tables_.at(rules_.at.first_row, item);
      totals_.minor_costs += counts * tables_.at(rules_.at.minor_cost, item);
    }
    risk_ = rules_.full_risk;
  }

  void turn_phase(bool at_end) {
    const std::uint32_t due = rules_.warm_up + phase_ * rules_.length;
    if (phase_ != kernels::kFinished && step_ >= due + (at_end ? 0 : rules_.patience)) ++phase_;
  }

  const LeapTables& tables_;
  const kernels::JointRules& rules_;
  Bits leaps_;
  Bits halves_;
  std::uint32_t step_ = 1;
  std::uint32_t phase_ = 0;
  std::int64_t risk_ = rules_.full_risk;
  std::vector<std::uint32_t> rows_;
  std::vector<std::uint32_t> next_rows_;
  std::vector<Group> stack_;  ///< Of the stretches that are still to come, the earliest on top.
  kernels::RunTotals totals_{};
};

}  // namespace

kernels::JointCounts run_leaps(const kernels::JointJob& job, std::span<const CustomerKind> kinds,
                               double leap_time, std::uint64_t first_run, std::size_t runs,
                               const kernels::Executor& executor) {
  const kernels::JointRules& rules = job.rules;
  const LeapTables tables(job, kinds, leap_time);
  kernels::JointCounts counts;
  counts.runs.resize(runs);
  counts.visits.resize(rules.rows);
  counts.sums.resize(job.tables() * rules.items * runs);
  std::mutex mutex;
  executor.for_each(runs, [&](std::size_t run) {
    std::vector<std::uint32_t> visited;
    std::vector<double> sums(job.tables() * rules.items);
    counts.runs[run] = LeapingRun(tables, first_run + run).run([&](std::uint32_t item, std::uint32_t row) {
      visited.push_back(row);
      for (std::size_t table = 0; table * rules.items < sums.size(); ++table)
        sums[table * rules.items + item] += job.values[table * rules.rows + row];
    });
    const std::lock_guard lock(mutex);
    for (const std::uint32_t row : visited) ++counts.visits[row];
    for (std::size_t i = 0; i < sums.size(); ++i) counts.sums[i * runs + run] = sums[i];
  });
  return counts;
}

}  // namespace restock::backlog
