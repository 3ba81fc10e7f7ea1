// One thread's walks under one rule.
#pragma once

#include "core/draws_cpu.hpp"
#include "core/host_buffer.hpp"
#include "simulate/simulate.hpp"

namespace restock::kernels {

/// What the walks of a rule read, padded to whole vectors.
struct CpuRule {
  CpuRule(const CycleJob& job, const WalkRule& rule);

  const WalkRule* source;
  std::size_t padded_items;
  HostBuffer<std::uint32_t> first;
  HostBuffer<std::int32_t> slots;
  HostBuffer<double> stockout_cost;
  std::vector<std::int64_t> step;  ///< The rise that one more unit adds, by rung.
};

/// Units by item, as doubles: exact while they are below 2^53.
struct CpuTally {
  HostBuffer<double> demanded;
  HostBuffer<double> lost;
};

/// Walks `count` replications, and writes their records with the columns `count` apart.
void walk_cycles(const CycleJob& job, const CpuRule& rule, std::uint64_t first_replication, std::size_t count,
                 double* records, CpuTally& tally);

}  // namespace restock::kernels
