#pragma once

#include <fmt/core.h>

#include <cmath>

#include "numerics/statistics.hpp"
#include "restock/error.hpp"
#include "simulate/simulate.hpp"
#include "vending/simulate/rare_losses.hpp"

namespace restock::vending {

using kernels::kColumns;
using kernels::kCost;
using kernels::kLength;
using kernels::Product;

/// The sums over cycles from which every estimate follows, by the delta method.
class CycleSums {
 public:
  CycleSums(int policies, double fixed_cost)
      : columns_(policies * kColumns), fixed_cost_(fixed_cost), events_(policies, 0) {
    for (int left = 0; left < columns_; ++left) {
      products_.push_back({left, Product::kOne});
      for (int right = 0; right <= left; ++right) {
        if (left % kColumns != kernels::kEvents && right % kColumns != kernels::kEvents)
          products_.push_back({left, right});
      }
    }
    sums_.assign(columns_ * (columns_ + 1), 0.0);
  }

  const std::vector<Product>& products() const { return products_; }
  std::uint64_t cycles() const { return cycles_; }
  std::uint64_t events(int policy) const { return events_[policy]; }

  void add(const std::vector<double>& more, std::uint64_t cycles) {
    for (std::size_t i = 0; i < more.size(); ++i) {
      if (std::isnan(more[i])) {
        throw LimitError(fmt::format("a cycle had no call after {} customers; use evaluate for this policy",
                                     kernels::kMostEventsPerCycle));
      }
      const auto [left, right] = products_[i];
      sums_[index(left, right)] += more[i];
      if (left % kColumns == kernels::kEvents)
        events_[left / kColumns] += static_cast<std::uint64_t>(more[i]);
    }
    cycles_ += cycles;
  }

  double mean(int policy, int column) const {
    return sums_[index(policy * kColumns + column, Product::kOne)] / count();
  }
  double cost_rate(int policy) const { return (fixed_cost_ + mean(policy, kCost)) / mean(policy, kLength); }

  /// The estimate `value`, which changes by `a` times policy p's cost rate and `b` times policy q's.
  Estimate estimate(double value, int p, double a, int q, double b) const {
    const double squares =
        a * a * residual_product(p, p) + 2 * a * b * residual_product(p, q) + b * b * residual_product(q, q);
    return numerics::make_estimate(value, numerics::error_of_mean(squares, count()), count());
  }

  Estimate estimate(int policy) const { return estimate(cost_rate(policy), policy, 1, policy, 0); }

  CycleSample sample(int policy) const {
    const int column = policy * kColumns + kLength;
    const double length = mean(policy, kLength);
    return {length, std::sqrt(std::max(0.0, sums_[index(column, column)] / count() - length * length)),
            estimate(policy).std_error * std::sqrt(count()) * length, fixed_cost_ + mean(policy, kCost)};
  }

 private:
  double count() const { return static_cast<double>(cycles_); }
  std::size_t index(int left, int right) const {
    return std::max(left, right) * (columns_ + 1) + std::min(left, right) + 1;
  }

  /// Σ e_p·e_q, where e = (cost − rate·length) / mean length.
  double residual_product(int p, int q) const {
    const auto centred = [&](int p_column, int q_column) {
      const double product = count() * mean(p, p_column) * mean(q, q_column);
      const double excess = sums_[index(p * kColumns + p_column, q * kColumns + q_column)] - product;
      return std::abs(excess) < 1e-13 * product ? 0.0 : excess;  // A constant column leaves only rounding.
    };
    return (centred(kCost, kCost) - cost_rate(p) * centred(kLength, kCost) -
            cost_rate(q) * centred(kCost, kLength) +
            cost_rate(p) * cost_rate(q) * centred(kLength, kLength)) /
           (mean(p, kLength) * mean(q, kLength));
  }

  int columns_;
  double fixed_cost_;
  std::vector<Product> products_;
  std::vector<double> sums_;
  std::vector<std::uint64_t> events_;
  std::uint64_t cycles_ = 0;
};

}  // namespace restock::vending
