// One thread's jumps under one rule.
#pragma once

#include "simulate/walker_cpu.hpp"

namespace restock::kernels {

struct CpuJump {
  /// The rule must have landings, and both must outlive this.
  CpuJump(const CycleJob& cycle_job, const CpuRule& cpu_rule);

  /// Unless the rule has called, `rungs` gets the rung on which each item lands.
  JumpEnd run(std::uint64_t replication, std::uint32_t* rungs);

  const CycleJob* job;
  const WalkRule* rule;
  const std::uint32_t* first_rungs;
  HostBuffer<std::uint32_t> counts;
  HostBuffer<std::uint32_t> cells;
  HostBuffer<std::uint32_t> line;  ///< For the steps back.
};

}  // namespace restock::kernels
