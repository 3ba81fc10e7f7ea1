# The models, with no input or output.
add_library(restock_models OBJECT
  can_order/coupled.cpp
  can_order/family.cpp
  can_order/item_model.cpp
  demand/batch_sizes.cpp
  demand/demand_law.cpp
  demand/loss_table.cpp
  demand/poisson_law.cpp
  game/opponents.cpp
  game/play.cpp
  game/regression.cpp
  game/stage.cpp
  newsvendor/moments.cpp
  newsvendor/per.cpp
  newsvendor/plans.cpp
  numerics/quadrature.cpp
  numerics/special.cpp
  numerics/statistics.cpp
  periodic/brownian.cpp
  periodic/joint.cpp
  periodic/optimum.cpp
  periodic/qr.cpp
  periodic/review.cpp
  periodic/serial.cpp
  periodic/simulate.cpp
  runtime/checks.cpp
  runtime/placement.cpp
  runtime/resources.cpp
  runtime/shared_work.cpp
  vending/allocate.cpp
  vending/approximations.cpp
  vending/cost_map.cpp
  vending/cycle_allocation.cpp
  vending/cycle_job.cpp
  vending/decide.cpp
  vending/fit.cpp
  vending/fixed_cycle.cpp
  vending/lattice_curve.cpp
  vending/linear_program.cpp
  vending/method_choice.cpp
  vending/model.cpp
  vending/occupation.cpp
  vending/optimum.cpp
  vending/policy.cpp
  vending/ranked_states.cpp
  vending/reorder_search.cpp
  vending/replay.cpp
  vending/resolve.cpp
  vending/simple_rules.cpp
  vending/simulate.cpp
  vending/slot_values.cpp
  vending/solve.cpp
  vending/solve_by_simulation.cpp
  vending/state_curve.cpp
  vending/state_space.cpp
  vending/survival.cpp
  vending/timeline.cpp
  vending/trial.cpp)
target_include_directories(restock_models PUBLIC ${PROJECT_SOURCE_DIR}/include .)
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
  commands/arguments.cpp
  commands/can_order_command.cpp
  commands/catalogue.cpp
  commands/command.cpp
  commands/game_command.cpp
  commands/info_command.cpp
  commands/layout.cpp
  commands/log_arguments.cpp
  commands/log_command.cpp
  commands/page.cpp
  commands/per_command.cpp
  commands/periodic_command.cpp
  commands/planning_command.cpp
  commands/ranges.cpp
  commands/simulate_command.cpp
  commands/site_arguments.cpp
  commands/site_charts.cpp
  commands/solution_page.cpp
  commands/solution_text.cpp
  commands/solve_command.cpp
  commands/trial_command.cpp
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
  plot/bar_chart.cpp
  plot/canvas.cpp
  plot/heatmap.cpp
  plot/line_chart.cpp
  sweep/folder.cpp
  sweep/hash.cpp
  sweep/merge.cpp
  sweep/ranks.cpp
  sweep/records.cpp
  sweep/results_chart.cpp
  sweep/runner.cpp
  sweep/scenario.cpp
  sweep/shards.cpp
  sweep/study.cpp
  sweep/study_file.cpp
  sweep/sweep_command.cpp)

target_compile_definitions(restock_commands PUBLIC RESTOCK_VERSION="${PROJECT_VERSION}")
target_link_libraries(restock_commands PUBLIC restock_models nlohmann_json::nlohmann_json
                      PRIVATE date::date Threads::Threads ${CMAKE_DL_LIBS})
target_include_directories(restock_commands SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR})
set_source_files_properties(sweep/ranks.cpp PROPERTIES COMPILE_DEFINITIONS RESTOCK_MODULE_FOLDER="${RESTOCK_MODULE_FOLDER}")
list(JOIN CMAKE_CUDA_ARCHITECTURES " " architectures)
set_property(SOURCE commands/info_command.cpp PROPERTY COMPILE_DEFINITIONS
  RESTOCK_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
  RESTOCK_BUILD_TYPE="$<CONFIG>"
  RESTOCK_CUDA_BUILD="${CMAKE_CUDA_COMPILER_VERSION} for ${architectures} on the ${CMAKE_CUDA_RUNTIME_LIBRARY} runtime"
  RESTOCK_WITH_MPI=$<BOOL:${MPI_CXX_FOUND}>)

if(MPI_CXX_FOUND)
  add_library(restock_mpi MODULE sweep/ranks_mpi.cpp)
  target_include_directories(restock_mpi PRIVATE .)
  target_link_libraries(restock_mpi PRIVATE MPI::MPI_CXX)
  set_target_properties(restock_mpi PROPERTIES PREFIX "" OUTPUT_NAME restock-mpi
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

add_executable(restock_cli cli/command_line.cpp cli/main.cpp cli/manual.cpp cli/terminal.cpp)
target_link_libraries(restock_cli PRIVATE restock_commands CLI11::CLI11)
set_target_properties(restock_cli PROPERTIES OUTPUT_NAME restock RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(SKBUILD)
  set_target_properties(restock PROPERTIES EXCLUDE_FROM_ALL ON)
  add_subdirectory(python)
endif()
