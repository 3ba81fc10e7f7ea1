# The program, sweeps and Python. They see include/ and nothing else of the library.

add_library(restock_app STATIC)
add_unit(restock_app commands
  commands/arguments.cpp
  commands/allocate_command.cpp
  commands/can_order_command.cpp
  commands/catalogue.cpp
  commands/command.cpp
  commands/decide_command.cpp
  commands/dispatch_command.cpp
  commands/fleet_arguments.cpp
  commands/fields.cpp
  commands/fit_command.cpp
  commands/game_command.cpp
  commands/joint_command.cpp
  commands/info_command.cpp
  commands/input_cache.cpp
  commands/log_arguments.cpp
  commands/per_command.cpp
  commands/periodic_command.cpp
  commands/ranges.cpp
  commands/remedies.cpp
  commands/replay_command.cpp
  commands/simulate_command.cpp
  commands/site_arguments.cpp
  commands/solve_command.cpp
  commands/trial_command.cpp)
add_unit(restock_app report
  report/bar_chart.cpp
  report/canvas.cpp
  report/dispatch_report.cpp
  report/fit_report.cpp
  report/route_instance.cpp
  report/heatmap.cpp
  report/joint_report.cpp
  report/layout.cpp
  report/line_chart.cpp
  report/page.cpp
  report/replay_report.cpp
  report/site_charts.cpp
  report/solution_page.cpp
  report/solution_text.cpp)
add_unit(restock_app sweep
  sweep/batch.cpp
  sweep/folder.cpp
  sweep/hash.cpp
  sweep/launch.cpp
  sweep/merge.cpp
  sweep/ranks.cpp
  sweep/records.cpp
  sweep/results_chart.cpp
  sweep/rows.cpp
  sweep/runner.cpp
  sweep/scenario.cpp
  sweep/shards.cpp
  sweep/study.cpp
  sweep/study_file.cpp
  sweep/sweep_command.cpp)
target_include_directories(restock_app PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_include_directories(restock_app SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR})
target_compile_definitions(restock_app
  PUBLIC RESTOCK_VERSION="${PROJECT_VERSION}"
  PRIVATE RESTOCK_MODULE_FOLDER="${RESTOCK_MODULE_FOLDER}" RESTOCK_WITH_MPI=$<BOOL:${MPI_CXX_FOUND}>)
target_link_libraries(restock_app PUBLIC fmt::fmt nlohmann_json::nlohmann_json PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
# This layer computes nothing, and compiles in half the time at the lower level.
target_compile_options(restock_app PUBLIC $<$<CONFIG:Release>:-O1>)

if(MPI_CXX_FOUND)
  add_library(restock_mpi MODULE sweep/ranks_mpi.cpp)
  target_include_directories(restock_mpi PRIVATE .)
  target_link_libraries(restock_mpi PRIVATE MPI::MPI_CXX)
  set_target_properties(restock_mpi PROPERTIES PREFIX "" OUTPUT_NAME restock-mpi
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

add_executable(restock_cli)
add_unit(restock_cli cli cli/command_line.cpp cli/main.cpp cli/manual.cpp cli/terminal.cpp)
target_link_libraries(restock_cli PRIVATE restock_app restock CLI11::CLI11)
set_target_properties(restock_cli PROPERTIES OUTPUT_NAME restock RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(RESTOCK_PYTHON)
  add_subdirectory(python)
endif()
