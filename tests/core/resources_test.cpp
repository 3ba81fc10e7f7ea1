#include "runtime/resources.hpp"

#include <cstdlib>

#include "support/catch.hpp"
#include "support/fixtures.hpp"

using namespace restock::runtime;
using namespace restock::test;

TEST_CASE("Default threads and memory keep within cgroups and Slurm", "[runtime]") {
  const TempFolder root;
  SECTION("version 2, limited by an ancestor") {
    root.write("proc/self/cgroup", "0::/job/step\n");
    root.write("sys/fs/cgroup/job/cpu.max", "50000 100000\n");
    root.write("sys/fs/cgroup/job/memory.max", "104857600\n");
    root.write("sys/fs/cgroup/job/step/memory.max", "max\n");
  }
  SECTION("version 1") {
    root.write("proc/self/cgroup", "4:memory:/job\n3:cpu,cpuacct:/job\n");
    root.write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "100000\n");
    root.write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
    root.write("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "104857600\n");
  }
  SECTION("Slurm") {
    setenv("SLURM_CPUS_PER_TASK", "1", 1);
    setenv("SLURM_MEM_PER_CPU", "100", 1);
  }
  const Resources resources = detect_resources(root.path());
  unsetenv("SLURM_CPUS_PER_TASK");
  unsetenv("SLURM_MEM_PER_CPU");
  CHECK(resources.threads == 1);
  CHECK(resources.memory_bytes == 104857600);
}

TEST_CASE("Slurm's memory by the CPU is divided among ranks only once", "[runtime]") {
  const TempFolder root;
  setenv("SLURM_CPUS_ON_NODE", "4", 1);
  setenv("SLURM_CPUS_PER_TASK", "1", 1);
  setenv("SLURM_MEM_PER_CPU", "100", 1);
  const Resources one_each = detect_resources(root.path(), 4);
  const Resources crowded = detect_resources(root.path(), 8);
  for (const char* name : {"SLURM_CPUS_ON_NODE", "SLURM_CPUS_PER_TASK", "SLURM_MEM_PER_CPU"}) unsetenv(name);
  CHECK(one_each.memory_bytes == 100 << 20);
  CHECK(crowded.memory_bytes == 50 << 20);
}
