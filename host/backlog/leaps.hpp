// The runs of joint/joint.hpp, for customers who are too many to draw one by one.
//
// A step is now a *leap* in time, which draws how many customers of each kind it holds. Let U(row) be the sum
// of an item's rises in risk up to that row. In whatever order the customers come, the summed risk stays
// below its value at the start plus the growth of Σ U. If that is within the threshold, the leap has no order
// in it. Otherwise it is halved, each customer falling in either half with an even chance, and so on down to
// single customers. So each order comes at its true customer, for work that grows with the logarithm of the
// rates.
//
// The rows are counted where leaps end. The first leap is cut short at random, so those times are a fair
// sample of any cycle's.
#pragma once

#include <span>

#include "joint/joint.hpp"

namespace restock::backlog {

/// The customers who take so many units of an item. With no units they are restarts.
struct CustomerKind {
  std::uint32_t item;
  std::uint32_t units;
  double rate;
};

/// As `kernels::run_joint`, with steps that last so long.
kernels::JointCounts run_leaps(const kernels::JointJob& job, std::span<const CustomerKind> kinds,
                               double leap_time, std::uint64_t first_run, std::size_t runs,
                               const kernels::Executor& executor);

}  // namespace restock::backlog
