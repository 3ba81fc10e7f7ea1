#include "backlog/runs.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/sound_answer.hpp"
#include "numerics/statistics.hpp"
#include "runtime/placement.hpp"

namespace restock::backlog {
namespace {

/// Rarer outcomes have no word of their own to be drawn by.
constexpr double kLeastDrawnChance = 1e-12;
constexpr double kMostRows = 1e8;
/// A thread takes each run, and fewer than this leave most of a card idle.
constexpr double kLeastRunsForGpu = 4096;
/// On one thread, from the benchmarks of `joint`.
constexpr double kSecondsPerDraw = 5e-9;
/// These bound the memory of the runs that are made at once, to 100 MB on the host and 250 MB on a device.
constexpr std::uint64_t kMostItemRuns = 4'000'000;
constexpr std::uint64_t kMostRowRuns = 64'000'000;

/// Returns where the table starts.
std::uint32_t append(std::vector<std::uint32_t>& words, const std::vector<std::uint32_t>& table) {
  words.insert(words.end(), table.begin(), table.end());
  return static_cast<std::uint32_t>(words.size() - table.size());
}

/// One item with single units has the same cost in every cycle, and then only rounding is left.
Estimate estimate_of(double value, double std_error, double runs) {
  return numerics::make_estimate(value, std::max(std_error, 1e-12 * std::abs(value)), runs);
}

double mean_of_first(const std::vector<double>& values, std::size_t count) {
  return std::accumulate(values.begin(), values.begin() + count, 0.0) / static_cast<double>(count);
}

double covariance(const std::vector<double>& a, const std::vector<double>& b) {
  const std::size_t count = std::min(a.size(), b.size());
  const double mean_a = mean_of_first(a, count);
  const double mean_b = mean_of_first(b, count);
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) sum += (a[i] - mean_a) * (b[i] - mean_b);
  return sum / static_cast<double>(count - 1);
}

}  // namespace

RunDemand::RunDemand(std::span<const demand::DemandLaw* const> laws, bool in_periods, double decay) {
  job_.rules.in_periods = in_periods;
  job_.rules.items = static_cast<std::uint32_t>(laws.size());
  if (decay > 0)
    job_.rules.restart_words =
        static_cast<std::uint32_t>(std::clamp(std::round(decay * 0x1p32), 1.0, 0x1p32 - 1));
  if (in_periods) {
    add_periods(laws);
  } else {
    add_customers(laws, decay);
  }
}

void RunDemand::add_periods(std::span<const demand::DemandLaw* const> laws) {
  std::vector<std::uint32_t> starts;
  std::vector<std::uint32_t> least_units;
  demand::Window period;
  for (const demand::DemandLaw* law : laws) {
    law->capped(1, demand::kUncapped, kLeastDrawnChance, period);
    starts.push_back(append(job_.words, kernels::AliasTable(period.mass).entries));
    least_units.push_back(period.first);
    if (static_cast<double>(job_.words.size()) > kMostRows) throw TooManyPositions();
  }
  starts.push_back(static_cast<std::uint32_t>(job_.words.size()));
  job_.rules.at.aliases = append(job_.words, starts);
  job_.rules.at.units = append(job_.words, least_units);
}

// Restarts are the customers of one more item, who take nothing.
void RunDemand::add_customers(std::span<const demand::DemandLaw* const> laws, double restart_rate) {
  std::vector<double> rates;
  std::vector<std::uint32_t> items;
  std::vector<std::uint32_t> units;
  const auto add = [&](std::size_t item, int size, double rate) {
    rates.push_back(rate);
    items.push_back(static_cast<std::uint32_t>(item));
    units.push_back(size);
    kinds_.push_back({items.back(), units.back(), rate});
  };
  for (std::size_t item = 0; item < laws.size(); ++item) {
    for (const int size : laws[item]->size_chances().sizes()) {
      const double chance = laws[item]->sizes()[size];
      if (chance > kLeastDrawnChance) add(item, size, laws[item]->customer_rate() * chance);
    }
    if (static_cast<double>(rates.size()) > kMostRows) throw TooManyPositions();
  }
  if (restart_rate > 0) add(job_.rules.items++, 0, restart_rate);
  steps_per_time_ = std::accumulate(rates.begin(), rates.end(), 0.0);
  const kernels::AliasTable table(rates);
  job_.rules.outcome_mask = table.view().mask;
  items.resize(table.entries.size());
  units.resize(table.entries.size());
  job_.rules.at.aliases = append(job_.words, table.entries);
  job_.rules.at.items_of_outcomes = append(job_.words, items);
  job_.rules.at.units = append(job_.words, units);
}

Replications::Replications(const RunDemand& demand, const RunRule& rule, RunLength length,
                           std::uint64_t first_run, Errors errors)
    : job_(demand.job()),
      values_(rule.items.front().values.size()),
      items_(rule.items.size()),
      kinds_(demand.kinds()),
      leap_time_(length.leap_time),
      steps_per_time_(leap_time_ > 0 ? 1 / leap_time_ : demand.steps_per_time()),
      fixed_cost_(rule.fixed_cost),
      first_run_(first_run) {
  pack(rule);
  kernels::JointRules& rules = job_.rules;
  constexpr double kMostWords = 3e9;  // A run's blocks of draws are counted in 32 bits.
  rules.length = static_cast<std::uint32_t>(
      std::clamp(length.steps, 1.0, std::min(length.most_steps(), kMostWords / rules.words_per_step())));
  rules.warm_up = length.warms_up ? rules.length / 4 + 1 : 0;
  rules.patience = 4 * rules.length;
  if (length.between_restarts > 0) {
    constexpr double kRestartsWaitedFor = 25;
    rules.ends_at_restarts = true;
    rules.warm_up = 1;
    rules.patience = static_cast<std::uint32_t>(
        std::min(kRestartsWaitedFor * length.between_restarts, 4 * length.most_steps()));
  }
  visits_.resize(rules.rows);
  if (errors == Errors::kUnwanted) return;
  job_.values.assign(rules.rows, 1.0);
  for (const std::vector<double>& table : values_)
    job_.values.insert(job_.values.end(), table.begin(), table.end());
}

// The kernel's risks count from the least that their sum can be. That of a row that starts an
// order exceeds any threshold.
void Replications::pack(const RunRule& rule) {
  double below_zero = 0;
  double minor_costs = 0;
  double rows = 0;
  for (const RunItem& item : rule.items) {
    below_zero -= *std::min_element(item.risks.begin(), item.risks.end());
    minor_costs += item.minor_cost;
    rows += static_cast<double>(item.risks.size());
  }
  if (rows > kMostRows) throw TooManyPositions();
  const double height = below_zero + rule.threshold;
  const double scale = height > 0 ? kernels::kRiskScale / height : 0;
  minor_cost_unit_ = minor_costs / 0x1p31;
  std::vector<std::uint32_t> first_rows, join_rows, start_rows, minor_units, risks;
  kernels::JointRules& rules = job_.rules;
  std::int64_t start_risk = 0;
  RunItem idle{.risks = {0.0}};
  idle.values.assign(values_.size(), {0.0});
  for (std::size_t i = 0; i < rules.items; ++i) {
    const RunItem& item = i < items_ ? rule.items[i] : idle;
    const auto first = static_cast<std::uint32_t>(risks.size());
    std::int32_t least = 0;
    for (const double risk : item.risks) {
      const double scaled = height > 0 || risk <= 0 ? std::round(risk * scale) : HUGE_VAL;
      const auto whole = static_cast<std::int32_t>(std::min(scaled, 2.0 * kernels::kRiskScale));
      least = std::min(least, whole);
      risks.push_back(static_cast<std::uint32_t>(whole));
    }
    risks.push_back(item.starts_orders ? 2 * kernels::kRiskScale : risks.back());
    const auto start = static_cast<std::uint32_t>(std::min<std::size_t>(item.start, item.risks.size()));
    first_rows.push_back(first);
    join_rows.push_back(first + item.join);
    start_rows.push_back(first + start);
    minor_units.push_back(
        minor_costs > 0 ? static_cast<std::uint32_t>(std::round(item.minor_cost / minor_cost_unit_)) : 0);
    rules.full_risk += static_cast<std::uint32_t>(-least);
    start_risk += static_cast<std::int32_t>(risks[first + start]);
    if (item.start >= item.join) rules.start_minor_cost += minor_units.back();
    for (std::size_t table = 0; table < values_.size(); ++table) {
      values_[table].insert(values_[table].end(), item.values[table].begin(), item.values[table].end());
      values_[table].push_back(item.values[table].back());
    }
  }
  rules.rows = static_cast<std::uint32_t>(risks.size());
  first_rows.push_back(rules.rows);
  rules.threshold = rules.full_risk + static_cast<std::uint32_t>(std::round(rule.threshold * scale));
  rules.start_risk = static_cast<std::uint32_t>(
      std::min<std::int64_t>(rules.full_risk + start_risk, 4 * kernels::kRiskScale));
  rules.at.first_row = append(job_.words, first_rows);
  rules.at.join_row = append(job_.words, join_rows);
  rules.at.start_row = append(job_.words, start_rows);
  rules.at.minor_cost = append(job_.words, minor_units);
  rules.at.risk = append(job_.words, risks);
  constexpr std::size_t kWidestVector = 16;
  job_.words.resize(job_.words.size() + kWidestVector);
}

void Replications::add(std::uint64_t runs, const Context& context) {
  kernels::JointRules& rules = job_.rules;
  rules.stream = runtime::stream_of(context);
  const std::uint64_t at_once = std::clamp<std::uint64_t>(
      std::min(kMostItemRuns / rules.items, leap_time_ > 0 ? kMostItemRuns : kMostRowRuns / rules.rows) / 32 *
          32,
      32, 1 << 16);
  const auto count = static_cast<double>(runs);
  const double seconds =
      count < kLeastRunsForGpu ? 0 : kSecondsPerDraw * count * rules.length * rules.words_per_step();
  const double run_bytes = 4.0 * (kernels::first_visit_word(rules) + rules.rows);
  const runtime::Demands demands{seconds, (leap_time_ > 0 ? 16 : 32) * run_bytes,
                                 std::min<double>(count + 32, at_once) * run_bytes, false};
  if (const auto shortfall = runtime::shortfall(context, demands))
    throw BudgetError("the simulation " + *shortfall, {remedy::raise(Setting::kMemoryBudget)});
  kernels::Executor executor =
      leap_time_ > 0 ? runtime::place_on_cpu(context) : runtime::place(context, demands);
  for (std::uint64_t done = 0; done < runs; done += at_once) {
    report_progress(context, static_cast<double>(done) / count);
    const kernels::JointCounts counts = runtime::with_cpu_fallback(context, [&](const Context& own) {
      if (leap_time_ > 0)
        return run_leaps(job_, kinds_, leap_time_, first_run_ + runs_, std::min(at_once, runs - done),
                         executor);
      if (own.backend == Backend::kCpu) executor.device.reset();
      return kernels::run_joint(job_, first_run_ + runs_, std::min(at_once, runs - done), executor);
    });
    for (std::size_t row = 0; row < visits_.size(); ++row) visits_[row] += counts.visits[row];
    for (const kernels::RunTotals& run : counts.runs) {
      kernels::require_number(run.steps);
      steps_ += run.steps;
      order_costs_ += order_costs(run);
    }
    runs_ += counts.runs.size();
    if (!job_.values.empty()) add_errors(counts);
  }
  if (executor.device) backend_ = Backend::kCuda;
}

double Replications::order_costs(const kernels::RunTotals& totals) const {
  return steps_per_time_ * (fixed_cost_ * totals.orders + minor_cost_unit_ * totals.minor_costs);
}

// Each mean is a ratio of two sums over the runs. To first order, a run adds to its error the run's own sum,
// less the ratio times the run's own count, over the mean count.
void Replications::add_errors(const kernels::JointCounts& counts) {
  const std::size_t runs = counts.runs.size();
  const std::size_t known = residuals_.size();
  const auto size = static_cast<double>(runs_);
  for (const kernels::RunTotals& run : counts.runs)
    residuals_.push_back((order_costs(run) - order_costs_ / steps_ * run.steps) * size / steps_);
  moments_.resize(values_.size() * items_);
  for (std::size_t table = 0; table < values_.size(); ++table) {
    for (std::size_t item = 0; item < items_; ++item) {
      const double* visits = &counts.sums[item * runs];
      const double* sums = &counts.sums[((table + 1) * job_.rules.items + item) * runs];
      const double mean = mean_of(table, item);
      const double weight = table == 0 ? size / std::max(1.0, visits_to(item)) : 0;
      Moments& moments = moments_[table * items_ + item];
      if (known == 0) moments.centre = mean;
      for (std::size_t run = 0; run < runs; ++run) {
        const double centred = sums[run] - moments.centre * visits[run];
        moments.value_squares += centred * centred;
        moments.products += centred * visits[run];
        moments.visit_squares += visits[run] * visits[run];
        residuals_[known + run] += weight * (sums[run] - mean * visits[run]);
      }
    }
  }
}

double Replications::visits_to(std::size_t item) const {
  return static_cast<double>(std::accumulate(visits_.begin() + first_row(item),
                                             visits_.begin() + first_row(item + 1), std::uint64_t{0}));
}

/// An item that no customer has come for is taken to be full.
std::vector<double> Replications::depths(std::size_t item) const {
  std::vector<double> shares(visits_.begin() + first_row(item), visits_.begin() + first_row(item + 1));
  const double total = visits_to(item);
  if (total == 0) shares[0] = 1;
  for (double& share : shares) share /= std::max(1.0, total);
  return shares;
}

double Replications::mean_of(std::size_t table, std::size_t item) const {
  const std::vector<double> shares = depths(item);
  return std::inner_product(shares.begin(), shares.end(), values_[table].begin() + first_row(item), 0.0);
}

double Replications::cost() const {
  double cost = order_costs_ / steps_;
  for (std::size_t item = 0; item < items_; ++item) cost += mean_of(0, item);
  return cost;
}

Estimate Replications::cost_estimate() const {
  const auto runs = static_cast<double>(runs_);
  return estimate_of(cost(), std::sqrt(covariance(residuals_, residuals_) / runs), runs);
}

Estimate Replications::mean_value(std::size_t table, std::size_t item) const {
  const auto runs = static_cast<double>(runs_);
  const Moments& moments = moments_[table * items_ + item];
  const double mean = mean_of(table, item);
  const double shift = mean - moments.centre;
  const double squares =
      moments.value_squares - 2 * shift * moments.products + shift * shift * moments.visit_squares;
  return estimate_of(mean, numerics::error_of_mean(squares, runs) * runs / std::max(1.0, visits_to(item)),
                     runs);
}

Estimate Replications::excess_of(const Replications& other) const {
  const auto runs = static_cast<double>(runs_);
  const auto other_runs = static_cast<double>(other.runs_);
  const double variance = covariance(residuals_, residuals_) / runs +
                          covariance(other.residuals_, other.residuals_) / other_runs -
                          2 * covariance(residuals_, other.residuals_) / std::max(runs, other_runs);
  return numerics::make_estimate(other.cost() - cost(), std::sqrt(std::max(0.0, variance)),
                                 std::min(runs, other_runs));
}

}  // namespace restock::backlog
