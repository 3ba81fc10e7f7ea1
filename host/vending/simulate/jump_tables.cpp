#include "vending/simulate/jump_tables.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace restock::vending {
namespace {

using kernels::kItemsPerGroup;
using kernels::kRowsPerTurn;

/// How often the cheapest jump goes too far. On `plant316.csv` the time is flat from 0.15 to 0.35.
constexpr double kShareThatStepsBack = 0.25;
/// These keep exp(−mean) within a double, a count within its bits, and the tables small. No word gives a
/// count above 700.
constexpr double kMostMeanOfItem = 512;
constexpr double kMostMeanOfSite = 1 << 20;
/// What a jump costs, in customers walked.
constexpr double kCustomersPerJump = 50;
constexpr double kCustomersPerItem = 1;

constexpr std::uint32_t kLargestWord = std::numeric_limits<std::uint32_t>::max();
constexpr std::uint32_t kLargestUsualWord = kLargestWord - kLargestWord / 128;

/// The chance that the rule has not called by `time`, with the sum of the rises taken as normal. It only
/// tunes the work.
double rough_survival(const Model& model, const kernels::WalkRule& rule, double time) {
  constexpr double kNegligible = 1e-9;
  double none_calls = 1;
  double mean = 0;
  double variance = 0;
  for (std::size_t i = 0; i < model.items.size(); ++i) {
    const double customers = model.items[i].demand.customer_rate() * time;
    double mass = std::exp(-customers);
    double left = 1;
    double first_moment = 0;
    double second_moment = 0;
    for (std::uint32_t rung = rule.first[i]; left > kNegligible; ++rung) {
      if (rule.rise[rung] == kernels::kCallingRise) {
        none_calls *= 1 - left;
        break;
      }
      const auto rise = static_cast<double>(rule.rise[rung]);
      const double chance = rung == rule.last[i] ? left : mass;
      first_moment += chance * rise;
      second_moment += chance * rise * rise;
      left -= chance;
      mass *= customers / (rung - rule.first[i] + 1);
    }
    mean += first_moment;
    variance += second_moment - first_moment * first_moment;
  }
  const double room = static_cast<double>(rule.shape.threshold) - mean;
  return none_calls * std::erfc(-room / std::sqrt(2 * std::max(variance, 1.0))) / 2;
}

double jump_time(const Model& model, const kernels::CycleJob& job) {
  constexpr int kBisections = 8;
  double time = std::min(kMostMeanOfSite, job.expected_events) / model.customer_rate;
  for (const ModelItem& item : model.items)
    time = std::min(time, kMostMeanOfItem / item.demand.customer_rate());
  for (const kernels::WalkRule& rule : job.rules) {
    if (rule.shape.wait == kernels::RuleShape::Wait::kForCount)
      time = std::min(time, rule.shape.counted_time);
    const auto too_far = [&](double end) {
      return rough_survival(model, rule, end) < 1 - kShareThatStepsBack;
    };
    if (rule.shape.wait != kernels::RuleShape::Wait::kForThreshold || !too_far(time)) continue;
    double high = std::exchange(time, 0.0);
    for (int step = 0; step < kBisections; ++step) {
      const double middle = (time + high) / 2;
      (too_far(middle) ? high : time) = middle;
    }
  }
  return time;
}

/// For each count, the last word that gives no more than it.
std::vector<std::uint32_t> last_words(double mean) {
  std::vector<std::uint32_t> words;
  double mass = std::exp(-mean);
  for (double below = mass; words.empty() || words.back() < kLargestWord; below += mass) {
    words.push_back(static_cast<std::uint32_t>(std::clamp(std::round(below * 0x1p32), 1.0, 0x1p32) - 1));
    mass *= mean / static_cast<double>(words.size());
  }
  return words;
}

/// Calls `visit(item, first cell, rows)` for each item.
template <class Visit>
void for_each_column(const kernels::JumpLaws& laws, std::size_t items, Visit visit) {
  for (std::size_t item = 0; item < items; ++item) {
    const std::size_t group = item / kItemsPerGroup;
    visit(item, std::size_t{laws.first_row[group]} * kItemsPerGroup + item % kItemsPerGroup,
          laws.first_row[group + 1] - laws.first_row[group]);
  }
}

kernels::JumpLaws tabulate_laws(const Model& model, double time) {
  std::vector<std::vector<std::uint32_t>> words;
  kernels::JumpLaws laws{.first_row = {0}};
  for (const ModelItem& item : model.items) {
    if (words.size() % kItemsPerGroup == 0) {
      laws.first_row.push_back(laws.first_row.back());
      laws.usual_rows.push_back(0);
    }
    const auto& own = words.emplace_back(last_words(item.demand.customer_rate() * time));
    const auto usual =
        static_cast<std::uint32_t>(std::ranges::lower_bound(own, kLargestUsualWord) - own.begin());
    laws.usual_rows.back() =
        std::max(laws.usual_rows.back(), kernels::divide_up(usual, kRowsPerTurn) * kRowsPerTurn);
    const std::uint32_t rows = std::max<std::uint32_t>(own.size(), laws.usual_rows.back() + 1);
    laws.first_row.back() = std::max(laws.first_row.back(), laws.first_row.end()[-2] + rows);
  }
  laws.cumulative = {std::size_t{laws.first_row.back()} * kItemsPerGroup, kLargestWord};
  for_each_column(laws, words.size(), [&](std::size_t item, std::size_t cell, std::size_t) {
    for (std::size_t count = 0; count < words[item].size(); ++count)
      laws.cumulative[cell + count * kItemsPerGroup] = words[item][count];
  });
  return laws;
}

void tabulate_landings(const kernels::JumpLaws& laws, kernels::WalkRule& rule) {
  rule.landings.assign(laws.cumulative.size(), {0, 0});
  for_each_column(laws, rule.first.size(), [&](std::size_t item, std::size_t cell, std::size_t rows) {
    double sum = 0;
    for (std::size_t count = 0; count < rows; ++count) {
      const std::int64_t rise = rule.rise[std::min<std::size_t>(rule.first[item] + count, rule.last[item])];
      sum += static_cast<double>(rise);
      rule.landings[cell + count * kItemsPerGroup] = {rise,
                                                      std::llround(sum / static_cast<double>(count + 1))};
    }
  });
}

}  // namespace

double add_jump(const Model& model, kernels::CycleJob& job) {
  const double time = jump_time(model, job);
  const double cost = kCustomersPerJump + kCustomersPerItem * static_cast<double>(model.items.size());
  if (time * model.customer_rate < cost) return 0;
  job.jump = tabulate_laws(model, time);
  for (kernels::WalkRule& rule : job.rules) {
    if (rule.shape.wait != kernels::RuleShape::Wait::kNone) tabulate_landings(job.jump, rule);
  }
  return time;
}

}  // namespace restock::vending
