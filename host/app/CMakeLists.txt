# The program, sweeps and Python. They see include/ and nothing else of the library.

add_layer(names)
target_sources(restock_names PRIVATE names/spelling.cpp)
target_include_directories(restock_names PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(restock_names PUBLIC RESTOCK_VERSION="${PROJECT_VERSION}")
target_link_libraries(restock_names PUBLIC fmt::fmt nlohmann_json::nlohmann_json)

add_layer(table names)
add_unit(restock_table table
  table/arrow_export.cpp
  table/arrow_import.cpp
  table/csv.cpp
  table/json_table.cpp
  table/modules.cpp
  table/parquet.cpp
  table/table.cpp)
target_compile_definitions(restock_table PRIVATE RESTOCK_MODULE_FOLDER="${RESTOCK_MODULE_FOLDER}")

add_layer(report names)
add_unit(restock_report report
  report/bar_chart.cpp
  report/canvas.cpp
  report/dispatch_report.cpp
  report/fit_report.cpp
  report/heatmap.cpp
  report/joint_report.cpp
  report/layout.cpp
  report/line_chart.cpp
  report/page.cpp
  report/replay_report.cpp
  report/site_charts.cpp
  report/solution_page.cpp
  report/solution_text.cpp)

add_layer(commands table report)
add_unit(restock_commands commands
  commands/allocate_command.cpp
  commands/can_order_command.cpp
  commands/catalogue.cpp
  commands/command.cpp
  commands/decide_command.cpp
  commands/dispatch_command.cpp
  commands/fit_command.cpp
  commands/fleet_arguments.cpp
  commands/game_command.cpp
  commands/info_command.cpp
  commands/joint_command.cpp
  commands/log_arguments.cpp
  commands/per_command.cpp
  commands/periodic_command.cpp
  commands/ranges.cpp
  commands/remedies.cpp
  commands/replay_command.cpp
  commands/route_instance.cpp
  commands/simulate_command.cpp
  commands/solve_command.cpp
  commands/trial_command.cpp)
add_unit(restock_commands cases
  commands/answer_columns.cpp
  commands/arguments.cpp
  commands/case_collector.cpp
  commands/chosen_columns.cpp
  commands/driving.cpp
  commands/input_cache.cpp
  commands/site_arguments.cpp
  commands/today_arguments.cpp)
target_compile_definitions(restock_commands PRIVATE RESTOCK_WITH_MPI=$<BOOL:${MPI_CXX_FOUND}>)

add_layer(sweep commands)
add_unit(restock_sweep study
  sweep/design.cpp
  sweep/folder.cpp
  sweep/launch.cpp
  sweep/ranks.cpp
  sweep/results_chart.cpp
  sweep/shards.cpp
  sweep/study_file.cpp
  sweep/sweep_command.cpp)
add_unit(restock_sweep sweep
  sweep/backlog.cpp
  sweep/format_1.cpp
  sweep/hash.cpp
  sweep/inventory.cpp
  sweep/merge.cpp
  sweep/records.cpp
  sweep/rows.cpp
  sweep/runner.cpp
  sweep/scenario.cpp
  sweep/schedule.cpp
  sweep/study.cpp)
target_include_directories(restock_sweep SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR})

# These units run once for a call, and compile in half the time at the lower level. The others run for each row.
compile_quickly(commands report study)

add_library(restock_app STATIC)
target_link_libraries(restock_app PUBLIC restock_names restock_table restock_report restock_commands restock_sweep
                      PRIVATE Threads::Threads ${CMAKE_DL_LIBS})

if(MPI_CXX_FOUND)
  add_library(restock_mpi MODULE sweep/ranks_mpi.cpp)
  target_include_directories(restock_mpi PRIVATE .)
  target_link_libraries(restock_mpi PRIVATE MPI::MPI_CXX)
  set_target_properties(restock_mpi PROPERTIES PREFIX "" OUTPUT_NAME restock-mpi
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

if(TARGET Parquet::parquet_shared)
  add_library(restock_parquet MODULE table/parquet_module.cpp)
  target_include_directories(restock_parquet PRIVATE .)
  target_link_libraries(restock_parquet PRIVATE Parquet::parquet_shared)
  # In a wheel, pyarrow's libraries lie three folders above the module.
  set_target_properties(restock_parquet PROPERTIES PREFIX "" OUTPUT_NAME restock-parquet
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                        INSTALL_RPATH "$ORIGIN/../../../pyarrow")
  if(RESTOCK_PYARROW_FOLDER AND NOT SKBUILD)
    set_property(TARGET restock_parquet APPEND PROPERTY INSTALL_RPATH ${RESTOCK_PYARROW_FOLDER})
  endif()
endif()

add_executable(restock_cli)
add_unit(restock_cli cli cli/command_line.cpp cli/main.cpp cli/manual.cpp cli/terminal.cpp)
compile_quickly(cli)
target_include_directories(restock_cli PRIVATE .)
target_link_libraries(restock_cli PRIVATE restock_app restock CLI11::CLI11)
set_target_properties(restock_cli PROPERTIES OUTPUT_NAME restock RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(RESTOCK_PYTHON)
  add_subdirectory(python)
endif()
