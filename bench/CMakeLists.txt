find_package(benchmark REQUIRED)

add_executable(restock_bench bounds_bench.cpp)  # Highway includes it once for every instruction set.
add_unit(restock_bench bench
  calibration_bench.cpp
  fleet_bench.cpp
  harness.cpp
  related_bench.cpp
  simulate_bench.cpp
  solve_bench.cpp
  study_bench.cpp
  sweep_bench.cpp)
target_compile_definitions(restock_bench PRIVATE
  RESTOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  RESTOCK_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_include_directories(restock_bench PRIVATE .)
target_link_libraries(restock_bench PRIVATE restock_internals benchmark::benchmark)
add_dependencies(restock_bench restock_cli)

# against_release.py builds these itself. Here they meet the warnings and the linter.
add_library(restock_bench_helpers OBJECT hold_to_avx2.cpp time_solve.cpp)
target_link_libraries(restock_bench_helpers PRIVATE restock_internals)
