#include "runtime/resources.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string>

namespace restock::runtime {
namespace {

namespace fs = std::filesystem;
constexpr double kUnlimited = std::numeric_limits<double>::infinity();
constexpr double kMebibyte = 1 << 20;

/// Kernel files and Slurm write "max", -1 or 0 for no limit.
double as_limit(const std::string& text) {
  const double value = std::strtod(text.c_str(), nullptr);
  return value > 0 ? value : kUnlimited;
}

double limit_in_file(const fs::path& file, int word = 0) {
  std::ifstream stream(file);
  std::string text;
  for (int i = 0; i <= word; ++i) stream >> text;
  return as_limit(text);
}

double limit_in_environment(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? kUnlimited : as_limit(text);
}

struct Limits {
  double cpus = kUnlimited;
  double bytes = kUnlimited;

  void add_quota(double quota, double period) {
    if (std::isfinite(quota) && std::isfinite(period)) cpus = std::min(cpus, quota / period);
  }

  void add_cgroup(const fs::path& folder) {
    add_quota(limit_in_file(folder / "cpu.max"), limit_in_file(folder / "cpu.max", 1));
    add_quota(limit_in_file(folder / "cpu.cfs_quota_us"), limit_in_file(folder / "cpu.cfs_period_us"));
    bytes = std::min(
        {bytes, limit_in_file(folder / "memory.max"), limit_in_file(folder / "memory.limit_in_bytes")});
  }
};

/// Lines read "id:controllers:path", with no controllers in version 2. Every ancestor's limit binds too.
Limits cgroup_limits(const fs::path& root) {
  Limits limits;
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    fs::path folder = root / "sys/fs/cgroup" / line.substr(first + 1, second - first - 1);
    limits.add_cgroup(folder);
    for (const fs::path& part : fs::path(line.substr(second + 1)).relative_path())
      limits.add_cgroup(folder /= part);
  }
  return limits;
}

double affinity_cpus() {
  cpu_set_t set;
  if (sched_getaffinity(0, sizeof(set), &set) == 0) return CPU_COUNT(&set);
  return static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN));
}

double address_space_limit() {
  rlimit limit{};
  const bool limited = getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  return limited ? static_cast<double>(limit.rlim_cur) : kUnlimited;
}

}  // namespace

Resources detect_resources(const fs::path& root, int processes) {
  const Limits cgroup = cgroup_limits(root);
  double granted = kUnlimited;  // By Slurm, Grid Engine, PBS, Torque or LSF.
  for (const char* name :
       {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NSLOTS", "NCPUS", "PBS_NUM_PPN", "LSB_DJOB_NUMPROC"})
    granted = std::min(granted, limit_in_environment(name));
  const double cpus = std::ceil(std::min({affinity_cpus(), cgroup.cpus, granted}));
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  const double shared =
      std::min({installed, cgroup.bytes, limit_in_environment("SLURM_MEM_PER_NODE") * kMebibyte});
  // Memory by the CPU is already the process's own, unless the processes all see the same CPUs.
  const double own_cpus = std::min(cpus, limit_in_environment("SLURM_CPUS_ON_NODE") / processes);
  const double bytes = std::min({shared / processes, address_space_limit(),
                                 limit_in_environment("SLURM_MEM_PER_CPU") * kMebibyte * own_cpus});
  return {std::max(1, static_cast<int>(cpus)), static_cast<std::size_t>(bytes)};
}

const Resources& process_resources() {
  static const Resources resources = detect_resources();
  return resources;
}

}  // namespace restock::runtime
