#include <cmath>
#include <deque>
#include <utility>

#include "numerics/random.hpp"
#include "numerics/statistics.hpp"
#include "periodic/review.hpp"
#include "periodic/serial.hpp"
#include "restock/error.hpp"
#include "runtime/checks.hpp"
#include "runtime/placement.hpp"

namespace restock {
namespace {

using numerics::Random;

/// The mean of `run` over the replications, summed in fixed chunks.
Estimate replicate(std::uint64_t replications, double events_each, const Context& context,
                   const std::function<double(Random&)>& run) {
  if (replications < 2) throw InputError("a standard error needs at least 2 replications");
  if (events_each > 1e9) throw LimitError("one replication would have over 1e9 customers, the limit");
  const auto chunk = static_cast<std::size_t>(std::clamp(1e5 / events_each, 1.0, 4096.0));
  double sum = 0;
  double squares = 0;
  for (std::uint64_t first = 0; first < replications; first += 256 * chunk) {
    report_progress(context, static_cast<double>(first) / static_cast<double>(replications));
    std::vector<std::pair<double, double>> parts(256);
    runtime::place_on_cpu(context).for_chunks(
        std::min<std::uint64_t>(256 * chunk, replications - first), chunk,
        [&](std::size_t part, std::size_t begin, std::size_t end) {
          for (std::size_t i = begin; i < end; ++i) {
            Random random(runtime::stream_of(context), first + i);
            const double value = run(random);
            parts[part] = {parts[part].first + value, parts[part].second + value * value};
          }
        });
    for (const auto& part : parts) {
      sum += part.first;
      squares += part.second;
    }
  }
  const auto count = static_cast<double>(replications);
  return numerics::make_estimate(sum / count, numerics::error_of_mean(squares - sum * sum / count, count),
                                 count);
}

struct Customers {
  explicit Customers(const PeriodicItem& item) : law(item.rate, item.batches), sizes(0, law.sizes()) {}

  double gap(Random& random) const { return random.exponential(law.customer_rate()); }
  double size(Random& random) const { return law.has_batches() ? sizes.view()(random.bits()) : 1; }

  demand::DemandLaw law;
  kernels::InverseTable sizes;
};

/// Both stages' stock and orders. The depot orders at multiples of n·T₁, and the store at L₂ plus multiples
/// of T₁.
class SerialRun {
 public:
  SerialRun(const SerialSystem& system, const SerialPolicy& policy)
      : system_(system),
        policy_(policy),
        store_net_(std::min(policy.store_up_to, policy.depot_up_to)),
        depot_stock_(policy.depot_up_to - store_net_) {}

  /// The mean inventory cost from `from` to `to`.
  double run(const Customers& customers, Random& random, double from, double to) {
    double cost = 0;
    double now = 0;
    double customer = customers.gap(random);
    while (now < to) {
      const double depot_order = static_cast<double>(depot_orders_ * policy_.multiple) * policy_.interval;
      const double store_order =
          system_.depot_lead_time + static_cast<double>(store_orders_) * policy_.interval;
      const double delivery = to_store_.empty() ? HUGE_VAL : to_store_.front().first;
      const double next = std::min({customer, depot_order, store_order, delivery, to});
      cost += cost_rate() * std::max(0.0, next - std::max(now, from));
      now = next;
      if (now == customer) {
        const double size = customers.size(random);
        store_net_ -= size;
        sold_since_order_ += size;
        customer += customers.gap(random);
      } else if (now == depot_order) {
        to_depot_.push_back(std::exchange(sold_since_order_, 0.0));
        ++depot_orders_;
      } else if (now == store_order) {
        supply_store(now);
      } else if (now == delivery) {
        store_net_ += to_store_.front().second;
        in_transit_ -= to_store_.front().second;
        to_store_.pop_front();
      }
    }
    return cost / (to - from);
  }

 private:
  double cost_rate() const {
    const double on_shelf = std::max(store_net_, 0.0);
    return system_.depot_holding_cost * (depot_stock_ + in_transit_ + on_shelf) +
           system_.store.holding_cost * on_shelf + system_.store.shortage_cost * (on_shelf - store_net_);
  }

  void supply_store(double now) {
    if (store_orders_++ % policy_.multiple == 0) {
      depot_stock_ += to_depot_.front();
      to_depot_.pop_front();
    }
    const double shipped = std::min(depot_stock_, policy_.store_up_to - store_net_ - in_transit_);
    depot_stock_ -= shipped;
    in_transit_ += shipped;
    to_store_.emplace_back(now + system_.store.lead_time, shipped);
  }

  const SerialSystem& system_;
  const SerialPolicy& policy_;
  double store_net_;
  double depot_stock_;
  double in_transit_ = 0;
  double sold_since_order_ = 0;
  std::deque<double> to_depot_;
  std::deque<std::pair<double, double>> to_store_;
  std::int64_t depot_orders_ = 0;
  std::int64_t store_orders_ = 0;
};

}  // namespace

// A replication follows one order: it raises the position to R, and decides the stock from L to L + T later.
Estimate simulate_periodic(const PeriodicItem& item, const PeriodicPolicy& policy, std::uint64_t replications,
                           const Context& context) {
  periodic::check_item(item);
  const Customers customers(item);
  const double from = item.lead_time;
  const double to = from + policy.interval;
  const double setups = item.fixed_cost > 0 ? item.fixed_cost / policy.interval : 0.0;
  const auto cost_of = [&](double net) {
    return std::max(item.holding_cost * net, -item.shortage_cost * net);
  };
  return replicate(replications, item.sigma ? 1 : 1 + customers.law.customer_rate() * to, context,
                   [&](Random& random) {
                     if (item.sigma) {
                       const double time = from + policy.interval * random.uniform();
                       return setups + cost_of(policy.order_up_to - item.rate * time -
                                               *item.sigma * std::sqrt(time) * random.normal());
                     }
                     double net = policy.order_up_to;
                     double cost = 0;
                     for (double now = 0; true; net -= customers.size(random)) {
                       const double next = now + customers.gap(random);
                       cost += cost_of(net) * std::max(0.0, std::min(next, to) - std::max(now, from));
                       if (next >= to)
                         return setups + (policy.interval > 0 ? cost / policy.interval : cost_of(net));
                       now = next;
                     }
                   });
}

// The items' demands are independent, so each is simulated on a seed of its own and the variances add.
Estimate simulate_joint_plan(const std::vector<PeriodicItem>& items, const JointPlan& plan, double joint_cost,
                             std::uint64_t replications, const Context& context) {
  constexpr std::uint64_t kSeedStep = 0x9E3779B97F4A7C15;  // 2^64 over the golden ratio: no seed comes twice.
  if (plan.items.size() != items.size()) throw InputError("the plan must have one policy for each item");
  runtime::require_positive("the base interval", plan.base_interval);
  double cost = joint_cost / plan.base_interval;
  double std_error = 0;
  double half_width = 0;
  Context own_context = context;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (items[i].rate == 0) continue;
    const Estimate own = simulate_periodic(items[i], plan.items[i], replications, own_context);
    cost += own.value;
    std_error = std::hypot(std_error, own.std_error);
    half_width = std::hypot(half_width, own.upper - own.value);
    own_context.seed += kSeedStep;
  }
  return {cost, std_error, cost - half_width, cost + half_width};
}

Estimate simulate_serial(const SerialSystem& system, const SerialPolicy& policy, std::uint64_t replications,
                         const Context& context) {
  periodic::check_serial(system);
  periodic::check_serial_policy(policy);
  const Customers customers(system.store);
  const double cycle = policy.multiple * policy.interval;
  // Once the first orders have passed through both lead times, the start is forgotten.
  const double from = system.depot_lead_time + system.store.lead_time + cycle;
  const double setups = system.store.fixed_cost / policy.interval + system.depot_fixed_cost / cycle;
  return replicate(replications, (from + cycle) * (customers.law.customer_rate() + 3 / policy.interval),
                   context, [&](Random& random) {
                     return setups + SerialRun(system, policy).run(customers, random, from, from + cycle);
                   });
}

}  // namespace restock
