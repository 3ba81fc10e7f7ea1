# The models, with no input or output.
add_library(restock_models OBJECT
  can_order/coupled.cpp
  can_order/family.cpp
  can_order/item_model.cpp
  core/demand/batch_sizes.cpp
  core/demand/demand_law.cpp
  core/demand/loss_table.cpp
  core/demand/poisson_law.cpp
  game/opponents.cpp
  game/play.cpp
  game/regression.cpp
  game/stage.cpp
  newsvendor/moments.cpp
  newsvendor/per.cpp
  newsvendor/plans.cpp
  core/numerics/quadrature.cpp
  core/numerics/special.cpp
  core/numerics/statistics.cpp
  periodic/brownian.cpp
  periodic/joint.cpp
  periodic/optimum.cpp
  periodic/qr.cpp
  periodic/review.cpp
  periodic/serial.cpp
  periodic/simulate.cpp
  core/runtime/checks.cpp
  core/runtime/placement.cpp
  core/runtime/resources.cpp
  core/runtime/shared_work.cpp
  vending/allocate/allocate.cpp
  vending/approximations.cpp
  vending/cost_map.cpp
  vending/allocate/cycle_allocation.cpp
  vending/simulate/cycle_job.cpp
  vending/decide.cpp
  vending/logs/fit.cpp
  vending/fixed_cycle.cpp
  vending/exact/lattice_curve.cpp
  vending/exact/linear_program.cpp
  vending/exact/method_choice.cpp
  vending/model.cpp
  vending/exact/occupation.cpp
  vending/exact/optimum.cpp
  vending/policy.cpp
  vending/exact/ranked_states.cpp
  vending/exact/reorder_search.cpp
  vending/logs/replay.cpp
  vending/resolve.cpp
  vending/exact/simple_rules.cpp
  vending/simulate/simulate.cpp
  vending/allocate/slot_values.cpp
  vending/exact/solve.cpp
  vending/simulate/solve_by_simulation.cpp
  vending/exact/state_curve.cpp
  vending/exact/state_space.cpp
  vending/survival.cpp
  vending/logs/timeline.cpp
  vending/trial.cpp)
target_include_directories(restock_models PUBLIC ${PROJECT_SOURCE_DIR}/include . core app)
target_compile_definitions(restock_models PUBLIC RESTOCK_WITH_CLP=$<BOOL:${Clp_FOUND}>)
target_link_libraries(restock_models PUBLIC restock_kernels fmt::fmt PRIVATE Boost::headers)
if(Clp_FOUND)
  target_link_libraries(restock_models PRIVATE PkgConfig::Clp)
endif()

# The public library. It is shared, so that a consumer needs none of its dependencies, and no CUDA toolkit.
add_library(restock SHARED)
add_library(restock::restock ALIAS restock)
target_link_libraries(restock PRIVATE restock_models)
target_compile_features(restock PUBLIC cxx_std_20)
target_include_directories(restock PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                          $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(restock PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

# Files, plots, the commands' definitions and sweeps.
add_library(restock_commands STATIC
  app/commands/arguments.cpp
  app/commands/can_order_command.cpp
  app/commands/catalogue.cpp
  app/commands/command.cpp
  app/commands/game_command.cpp
  app/commands/info_command.cpp
  app/report/layout.cpp
  app/commands/log_arguments.cpp
  app/commands/log_command.cpp
  app/report/page.cpp
  app/commands/per_command.cpp
  app/commands/periodic_command.cpp
  app/commands/planning_command.cpp
  app/commands/ranges.cpp
  app/commands/simulate_command.cpp
  app/commands/site_arguments.cpp
  app/report/site_charts.cpp
  app/report/solution_page.cpp
  app/report/solution_text.cpp
  app/commands/solve_command.cpp
  app/commands/trial_command.cpp
  io/date_column.cpp
  io/date_text.cpp
  io/family_table.cpp
  io/file.cpp
  io/item_table.cpp
  io/levels_table.cpp
  io/number_text.cpp
  io/output_file.cpp
  io/record_reader.cpp
  io/sales_log.cpp
  io/table.cpp
  io/text.cpp
  io/text_source.cpp
  app/report/bar_chart.cpp
  app/report/canvas.cpp
  app/report/heatmap.cpp
  app/report/line_chart.cpp
  app/sweep/folder.cpp
  app/sweep/hash.cpp
  app/sweep/merge.cpp
  app/sweep/ranks.cpp
  app/sweep/records.cpp
  app/sweep/results_chart.cpp
  app/sweep/runner.cpp
  app/sweep/scenario.cpp
  app/sweep/shards.cpp
  app/sweep/study.cpp
  app/sweep/study_file.cpp
  app/sweep/sweep_command.cpp)

target_compile_definitions(restock_commands PUBLIC RESTOCK_VERSION="${PROJECT_VERSION}")
target_link_libraries(restock_commands PUBLIC restock_models nlohmann_json::nlohmann_json
                      PRIVATE date::date Threads::Threads ${CMAKE_DL_LIBS})
target_include_directories(restock_commands SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR})
set_source_files_properties(app/sweep/ranks.cpp PROPERTIES COMPILE_DEFINITIONS RESTOCK_MODULE_FOLDER="${RESTOCK_MODULE_FOLDER}")
list(JOIN CMAKE_CUDA_ARCHITECTURES " " architectures)
set_property(SOURCE app/commands/info_command.cpp PROPERTY COMPILE_DEFINITIONS
  RESTOCK_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
  RESTOCK_BUILD_TYPE="$<CONFIG>"
  RESTOCK_CUDA_BUILD="${CMAKE_CUDA_COMPILER_VERSION} for ${architectures} on the ${CMAKE_CUDA_RUNTIME_LIBRARY} runtime"
  RESTOCK_WITH_MPI=$<BOOL:${MPI_CXX_FOUND}>)

if(MPI_CXX_FOUND)
  add_library(restock_mpi MODULE app/sweep/ranks_mpi.cpp)
  target_include_directories(restock_mpi PRIVATE app)
  target_link_libraries(restock_mpi PRIVATE MPI::MPI_CXX)
  set_target_properties(restock_mpi PROPERTIES PREFIX "" OUTPUT_NAME restock-mpi
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

add_executable(restock_cli app/cli/command_line.cpp app/cli/main.cpp app/cli/manual.cpp app/cli/terminal.cpp)
target_link_libraries(restock_cli PRIVATE restock_commands CLI11::CLI11)
set_target_properties(restock_cli PROPERTIES OUTPUT_NAME restock RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(SKBUILD)
  set_target_properties(restock PROPERTIES EXCLUDE_FROM_ALL ON)
  add_subdirectory(app/python)
endif()
