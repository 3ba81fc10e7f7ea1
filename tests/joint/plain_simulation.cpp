#include "plain_simulation.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <random>

namespace restock::test {
namespace {

constexpr int kLargestDemand = 150;

struct Customers {
  double rate = 0;
  std::vector<double> sizes{0, 1};
};

Customers customers_of(const JointItem& item) {
  Customers customers;
  if (item.variance > item.rate) {
    const double q = 1 - item.rate / *item.variance;
    customers.sizes = {0};
    for (int k = 1; k < kLargestDemand; ++k) customers.sizes.push_back(-std::pow(q, k) / k / std::log(1 - q));
  } else if (!item.batches.sizes.empty()) {
    customers.sizes.assign(item.batches.sizes.back().units + 1, 0.0);
    for (const BatchSize& size : item.batches.sizes) customers.sizes[size.units] = size.probability;
  }
  double mean = 0;
  for (std::size_t k = 0; k < customers.sizes.size(); ++k)
    mean += static_cast<double>(k) * customers.sizes[k];
  customers.rate = item.rate / mean;
  return customers;
}

double expected_backlog(const std::vector<double>& law, int position) {
  double sum = 0;
  for (int k = 0; k < kLargestDemand; ++k) sum += law[k] * std::max(0, k - position);
  return sum;
}

class PlainRuns {
 public:
  PlainRuns(const JointProblem& problem, const JointRule& rule)
      : problem_(problem), rule_(rule), risks_(problem.items.size()) {
    std::vector<double> rates;
    for (const JointItem& item : problem.items) {
      const Customers customers = customers_of(item);
      rates.push_back(customers.rate);
      customer_rate_ += customers.rate;
      sizes_.emplace_back(customers.sizes.begin(), customers.sizes.end());
    }
    which_ = {rates.begin(), rates.end()};
  }

  double run(double length) {
    stocks_.assign(problem_.items.size(), {});
    now_ = 0;
    cost_ = 0;
    counted_from_ = problem_.discount ? 0 : length / 5;
    next_review_ = 0;
    demand_since_review_ = rule_.quantity.value_or(0);
    if (problem_.in_periods) {
      run_periods(length);
    } else {
      run_customers(length);
    }
    return problem_.discount ? cost_ : cost_ / (length - counted_from_);
  }

 private:
  struct Stock {
    int level = 0;
    int position = 0;
    std::deque<std::pair<double, int>> coming;
  };

  void pay(double cost) {
    cost_ += now_ >= counted_from_ ? cost * std::pow(problem_.discount.value_or(1), now_) : 0;
  }
  double wait() { return std::exponential_distribution(customer_rate_)(bits_); }

  double stock_cost() const {
    double cost = 0;
    for (std::size_t i = 0; i < stocks_.size(); ++i)
      cost += stocks_[i].level *
              (stocks_[i].level > 0 ? problem_.items[i].holding_cost : -problem_.items[i].shortage_cost);
    return cost;
  }

  double risk(std::size_t i) {
    const JointLevels& levels = rule_.levels[i];
    const int position = stocks_[i].position;
    if (!levels.base || position > std::min(levels.can_order, *levels.base)) return 0;
    const auto [entry, is_new] = risks_[i].try_emplace(position);
    if (is_new) {
      entry->second = plain_position_cost(problem_, problem_.items[i], position) -
                      plain_position_cost(problem_, problem_.items[i], *levels.base);
    }
    return entry->second;
  }

  bool is_due() {
    if (rule_.interval) return now_ >= next_review_;
    if (rule_.quantity) return demand_since_review_ >= *rule_.quantity;
    double sum = 0;
    for (std::size_t i = 0; i < stocks_.size(); ++i) {
      if (stocks_[i].position <= rule_.levels[i].must_order) return true;
      sum += risk(i);
    }
    return rule_.threshold && sum > *rule_.threshold;
  }

  void decide_and_receive() {
    const bool orders = is_due();
    if (orders) {
      pay(problem_.fixed_cost);
      next_review_ += rule_.interval.value_or(0);
      demand_since_review_ = 0;
    }
    for (std::size_t i = 0; i < stocks_.size(); ++i) {
      Stock& stock = stocks_[i];
      if (orders && stock.position <= rule_.levels[i].can_order) {
        const int units = rule_.levels[i].order_up_to - stock.position;
        pay(problem_.items[i].minor_cost + units * problem_.items[i].unit_cost);
        stock.position += units;
        stock.coming.emplace_back(now_ + problem_.items[i].lead_time, units);
      }
      for (; !stock.coming.empty() && stock.coming.front().first <= now_; stock.coming.pop_front())
        stock.level += stock.coming.front().second;
    }
  }

  void serve_customer() {
    const int i = which_(bits_);
    const int units = sizes_[i](bits_);
    pay(problem_.items[i].penalty * (units - std::clamp(stocks_[i].level, 0, units)));
    stocks_[i].level -= units;
    stocks_[i].position -= units;
    demand_since_review_ += problem_.in_periods ? units : 1;
  }

  void run_periods(double length) {
    for (double customer = wait(); now_ < length; ++now_) {
      decide_and_receive();
      for (; customer < now_ + 1; customer += wait()) serve_customer();
      pay(stock_cost());
    }
  }

  void run_customers(double length) {
    const double decay = -std::log(problem_.discount.value_or(1));
    for (double customer = wait(); now_ < length;) {
      decide_and_receive();
      double next = std::min({customer, length, rule_.interval ? next_review_ : length,
                              now_ < counted_from_ ? counted_from_ : length});
      for (const Stock& stock : stocks_)
        next = stock.coming.empty() ? next : std::min(next, stock.coming.front().first);
      pay(stock_cost() * (decay > 0 ? -std::expm1(-decay * (next - now_)) / decay : next - now_));
      now_ = next;
      if (now_ < customer) continue;
      serve_customer();
      customer += wait();
    }
  }

  const JointProblem& problem_;
  const JointRule& rule_;
  std::vector<std::map<int, double>> risks_;
  std::mt19937_64 bits_{7};
  std::discrete_distribution<int> which_;
  std::vector<std::discrete_distribution<int>> sizes_;
  double customer_rate_ = 0;
  std::vector<Stock> stocks_;
  double now_ = 0;
  double cost_ = 0;
  double counted_from_ = 0;
  double next_review_ = 0;
  std::int64_t demand_since_review_ = 0;
};

}  // namespace

std::vector<double> plain_demand_law(const JointItem& item, double time) {
  const Customers customers = customers_of(item);
  std::vector<double> law(kLargestDemand, 0.0);
  std::vector<double> term = law;
  term[0] = std::exp(-customers.rate * time);
  for (int count = 1; count < 60; ++count) {
    std::vector<double> next(kLargestDemand, 0.0);
    for (std::size_t units = 0; units < law.size(); ++units) {
      law[units] += term[units];
      for (std::size_t size = 1; size < customers.sizes.size() && units + size < law.size(); ++size)
        next[units + size] += term[units] * customers.sizes[size] * customers.rate * time / count;
    }
    term = next;
  }
  return law;
}

double plain_position_cost(const JointProblem& problem, const JointItem& item, int position) {
  const double discount = problem.discount.value_or(1);
  const std::vector<double> early = plain_demand_law(item, item.lead_time);
  const double horizon = item.lead_time + (problem.in_periods ? 1 : 0);
  const double backlog = expected_backlog(plain_demand_law(item, horizon), position);
  double units_short = backlog - expected_backlog(early, position);
  const Customers customers = customers_of(item);
  for (int size = 1; !problem.in_periods && size < static_cast<int>(customers.sizes.size()); ++size)
    units_short +=
        customers.rate * customers.sizes[size] * (expected_backlog(early, position - size) - backlog);
  const double stock = position - item.rate * horizon + backlog;
  return std::pow(discount, item.lead_time) *
             (item.holding_cost * stock + item.shortage_cost * backlog + item.penalty * units_short) +
         (problem.in_periods ? 1 - discount : -std::log(discount)) * item.unit_cost * position;
}

Estimate simulate_plainly(const JointProblem& problem, const JointRule& rule, int runs, double length) {
  PlainRuns plain(problem, rule);
  double sum = 0;
  double squares = 0;
  for (int run = 0; run < runs; ++run) {
    const double cost = plain.run(length);
    sum += cost;
    squares += cost * cost;
  }
  return {sum / runs, std::sqrt((squares - sum * sum / runs) / runs / (runs - 1))};
}

}  // namespace restock::test
