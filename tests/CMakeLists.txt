find_package(Catch2 REQUIRED)

# The emulator stands in for the shared runtime of CUDA 13, which a release build does not use.
set(emulator none)
if(RESTOCK_WITH_CUDA AND NOT RESTOCK_RELEASE AND CMAKE_CUDA_COMPILER_VERSION MATCHES "^13\\.")
  add_subdirectory(emulator)
  set(emulator ${PROJECT_BINARY_DIR}/ptxsim/run)
endif()

add_executable(restock_tests support/main.cpp)
add_unit(restock_tests library_tests
  support/brute_force.cpp
  support/fixtures.cpp
  core/expect_test.cpp
  core/quadrature_test.cpp
  core/resources_test.cpp
  io/columns_test.cpp
  io/fleet_file_test.cpp
  io/item_table_test.cpp
  io/log_test.cpp
  io/readers_test.cpp
  io/workbook_test.cpp
  vending/agreement_test.cpp
  vending/many_test.cpp
  vending/batches_test.cpp
  vending/cases_test.cpp
  vending/extremes_test.cpp
  vending/limits_test.cpp
  vending/logs_test.cpp
  vending/paper_test.cpp
  vending/planning_test.cpp
  vending/simulate_test.cpp
  vending/study_test.cpp
  vending/transform_test.cpp
  newsvendor/per_test.cpp
  kernels/fine_pass_test.cpp
  kernels/lattice_test.cpp
  kernels/random_test.cpp
  kernels/states_test.cpp)
add_unit(restock_tests daily_tests
  app/cli/flags_test.cpp
  vending/awkward_test.cpp
  vending/longest_test.cpp
  vending/today_test.cpp)
add_unit(restock_tests program_tests
  can_order/can_order_test.cpp
  game/game_test.cpp
  joint/joint_test.cpp
  joint/plain_simulation.cpp
  periodic/periodic_test.cpp
  vending/dispatch_test.cpp
  vending/review_test.cpp
  app/cli/claims_test.cpp
  app/cli/device_test.cpp
  app/cli/exports_test.cpp
  app/cli/logs_test.cpp
  app/cli/random_flags_test.cpp
  app/cli/simulate_test.cpp
  app/cli/solve_test.cpp
  app/sweep/cluster_test.cpp
  app/sweep/fleet_test.cpp
  app/sweep/study_test.cpp
  app/sweep/sweep_test.cpp
  app/sweep/tables_test.cpp)
target_include_directories(restock_tests PRIVATE .)
target_compile_options(restock_tests PRIVATE $<$<CONFIG:Release>:-O1>)  # Half the compile time.
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -O0)
target_compile_definitions(restock_tests PRIVATE
  RESTOCK_CATCH_VERSION=${Catch2_VERSION_MAJOR}
  RESTOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  RESTOCK_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(restock_tests PRIVATE restock_app restock_internals Catch2::Catch2)
add_library(stale_names MODULE support/stale_names.cpp)
add_dependencies(restock_tests restock_cli stale_names)
if(TARGET restock_mpi)
  add_dependencies(restock_tests restock_mpi)
  add_test(NAME mpi COMMAND restock_tests "[mpi]")
endif()

foreach(area cli dispatch exports extremes flags io joint kernels newsvendor numerics planning related review runtime simulate sweep today vending)
  add_test(NAME ${area} COMMAND restock_tests "[${area}]")
endforeach()

set_tests_properties(exports numerics runtime kernels PROPERTIES LABELS quick)  # Even with no optimisation.

add_test(NAME install COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/check-install ${PROJECT_BINARY_DIR})
if(RESTOCK_WITH_CUDA)
  add_test(NAME toolchains COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/check-toolchains ${CMAKE_CUDA_COMPILER})
endif()
add_test(NAME symbols COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/install/check_exports.py $<TARGET_FILE:restock>)
add_test(NAME layers COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/install/check_layers.py ${PROJECT_BINARY_DIR}/layers/$<CONFIG>)
add_test(NAME released COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/released/check_promises.py
         $<TARGET_FILE:restock_cli> $<TARGET_FILE:restock> ${CMAKE_CXX_COMPILER})
add_test(NAME docs COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/docs/run_examples.py ${PROJECT_BINARY_DIR})
add_test(NAME claims COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/docs/check_claims.py $<TARGET_FILE:restock_cli>)

function(add_gpu_test name tags)
  add_test(NAME gpu.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/on-gpu ${emulator} $<TARGET_FILE:restock_tests> ${tags})
  set(settings PTXSIM_DEFER=1 PTXSIM_RACES=1 ${ARGN})
  set_tests_properties(gpu.${name} PROPERTIES LABELS gpu SKIP_RETURN_CODE 77 ENVIRONMENT "${settings}")
endfunction()
foreach(area dispatch joint kernels newsvendor planning related review simulate vending)
  add_gpu_test(${area} "[${area}][backends]")
endforeach()
add_gpu_test(sweep "[gpu-sweep]")
add_gpu_test(shuffled "[kernels][backends],[simulate][backends]" PTXSIM_SHUFFLE=1 RESTOCK_TEST_NEEDS_EMULATOR=1)
add_gpu_test(counters "[emulator]" RESTOCK_TEST_NEEDS_EMULATOR=1)
add_gpu_test(two-cards "[two-cards]" PTXSIM_DEVICES=2 RESTOCK_TEST_NEEDS_EMULATOR=1)
if(TARGET restock_mpi)
  add_gpu_test(ranks "[gpu-ranks]" RESTOCK_TEST_NEEDS_EMULATOR=1)
endif()
