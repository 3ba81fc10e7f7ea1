// Timed jobs, and targets that compare two of them from the same run.
#pragma once

#include <functional>
#include <string>

#include "restock/context.hpp"
#include "restock/site.hpp"

namespace restock::bench {

/// `run` returns how many units of work it did (cycles, rows, or 1); the best time per unit is kept.
void add_job(const std::string& name, int repetitions, std::function<double()> run);

/// A time that was worked out and not measured, to serve as a baseline.
void add_estimate(const std::string& name, double seconds);

/// Reports how many times faster `job` is than `baseline`, for each unit of work. A least ratio of 0 sets no
/// target.
void add_target(const std::string& job, const std::string& baseline, double least_ratio);

/// Reports the peak memory of `restock ARGUMENTS`, if `job` ran.
void add_memory_target(const std::string& job, const std::string& arguments, double most_megabytes);

/// Throws if a job's answer is wrong: a time for a wrong answer means nothing.
void require_near(double value, double wanted, double relative);

/// Runs a shell command in the project's folder, with `restock` on the path, and returns its peak megabytes.
double run_program(const std::string& command);

/// A new name in a folder that is removed at exit.
std::string scratch_path(const std::string& name);

Site example_site(const std::string& name, double fixed_cost, double lead_time,
                  std::optional<int> floor = {});

/// The CPU, unless RESTOCK_BENCH_BACKEND is cuda.
Context on_threads(int threads);

inline constexpr const char* kYardstick = "yardstick B";

void add_solve_jobs();
void add_simulate_jobs();
void add_sweep_jobs();
void add_fleet_jobs();
void add_study_jobs();
void add_related_jobs();
void add_bound_jobs();
void add_calibration_jobs();

}  // namespace restock::bench
