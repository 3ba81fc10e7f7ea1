add_library(restock_core OBJECT)
add_unit(restock_core core
  core/demand/batch_sizes.cpp
  core/demand/demand_law.cpp
  core/demand/loss_table.cpp
  core/demand/poisson_law.cpp
  core/demand/size_weights.cpp
  core/numerics/quadrature.cpp
  core/numerics/special.cpp
  core/numerics/statistics.cpp
  core/runtime/checks.cpp
  core/runtime/machine.cpp
  core/runtime/placement.cpp
  core/runtime/resources.cpp
  core/runtime/shared_work.cpp
  core/runtime/side_by_side.cpp
  core/text/text.cpp)
list(JOIN CMAKE_CUDA_ARCHITECTURES " " architectures)
target_include_directories(restock_core PUBLIC core)
target_compile_definitions(restock_core
  PUBLIC RESTOCK_WITH_CLP=$<BOOL:${Clp_FOUND}>
  PRIVATE RESTOCK_VERSION="${PROJECT_VERSION}"
          RESTOCK_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}"
          RESTOCK_BUILD_TYPE="$<CONFIG>"
          RESTOCK_CUDA_BUILD="${CMAKE_CUDA_COMPILER_VERSION} for ${architectures} on the ${CMAKE_CUDA_RUNTIME_LIBRARY} runtime")
target_link_libraries(restock_core PUBLIC restock_kernels fmt::fmt PRIVATE date::date PkgConfig::Readers)
list_layer(core kernels)

add_layer(vending core)
add_unit(restock_vending vending
  vending/approximations.cpp
  vending/cost_curves.cpp
  vending/cost_map.cpp
  vending/decide.cpp
  vending/engine/adapters.cpp
  vending/engine/answers.cpp
  vending/engine/packed_curves.cpp
  vending/engine/leftovers.cpp
  vending/engine/methods.cpp
  vending/engine/obstacle.cpp
  vending/engine/plan.cpp
  vending/engine/run.cpp
  vending/engine/sites.cpp
  vending/fixed_cycle.cpp
  vending/forecast.cpp
  vending/model.cpp
  vending/policy.cpp
  vending/resolve.cpp
  vending/survival.cpp
  vending/trial.cpp
  vending/exact/lattice_curve.cpp
  vending/exact/linear_program.cpp
  vending/exact/occupation.cpp
  vending/exact/one_site.cpp
  vending/exact/optimum.cpp
  vending/exact/ranked_states.cpp
  vending/exact/reorder_search.cpp
  vending/exact/simple_rules.cpp
  vending/exact/state_curve.cpp
  vending/exact/state_space.cpp)
add_unit(restock_vending dispatch
  vending/dispatch/day_plan.cpp
  vending/dispatch/fills.cpp
  vending/dispatch/fleet_bound.cpp
  vending/dispatch/indices.cpp
  vending/dispatch/job_tables.cpp
  vending/dispatch/knapsack.cpp
  vending/dispatch/long_run.cpp
  vending/dispatch/round_shares.cpp
  vending/dispatch/simulated_plan.cpp
  vending/dispatch/site_worth.cpp
  vending/dispatch/visits.cpp)
add_unit(restock_vending planning
  vending/allocate/allocate.cpp
  vending/allocate/cycle_allocation.cpp
  vending/allocate/slot_values.cpp
  vending/simulate/cycle_job.cpp
  vending/simulate/jump_tables.cpp
  vending/simulate/rare_losses.cpp
  vending/simulate/simulate.cpp
  vending/simulate/solve_by_simulation.cpp)
add_unit(restock_vending logs
  vending/logs/bins.cpp
  vending/logs/census.cpp
  vending/logs/cut_off.cpp
  vending/logs/cycle_losses.cpp
  vending/logs/daily_costs.cpp
  vending/logs/dear_items.cpp
  vending/logs/evidence.cpp
  vending/logs/fit.cpp
  vending/logs/fit_checks.cpp
  vending/logs/foresight.cpp
  vending/logs/learner.cpp
  vending/logs/learning_rule.cpp
  vending/logs/look_runs.cpp
  vending/logs/policy_runs.cpp
  vending/logs/recorder.cpp
  vending/logs/replay.cpp
  vending/logs/site_logs.cpp
  vending/logs/stock_marks.cpp
  vending/logs/today.cpp
  vending/logs/timeline.cpp)
if(Clp_FOUND)
  target_link_libraries(restock_vending PRIVATE PkgConfig::Clp)
endif()

add_layer(backlog core)
add_unit(restock_backlog backlog
  backlog/item_checks.cpp
  backlog/leaps.cpp
  backlog/runs.cpp)

add_layer(can_order backlog)
add_unit(restock_can_order can_order
  can_order/coupled.cpp
  can_order/family.cpp
  can_order/item_model.cpp)

add_layer(joint can_order)
add_unit(restock_joint joint
  joint/given_rule.cpp
  joint/item_cycle.cpp
  joint/lower_bound.cpp
  joint/model.cpp
  joint/quantity_cycles.cpp
  joint/reviews.cpp
  joint/search.cpp
  joint/solve.cpp
  joint/trigger.cpp
  joint/value_iteration.cpp)

add_layer(periodic can_order)
add_unit(restock_periodic periodic
  periodic/brownian.cpp
  periodic/joint_plan.cpp
  periodic/optimum.cpp
  periodic/qr.cpp
  periodic/review.cpp
  periodic/serial.cpp
  periodic/simulate.cpp)

add_layer(game core)
add_unit(restock_game game
  game/opponents.cpp
  game/play.cpp
  game/regression.cpp
  game/stage.cpp)

add_layer(newsvendor core)
add_unit(restock_newsvendor newsvendor
  newsvendor/moments.cpp
  newsvendor/per.cpp
  newsvendor/plans.cpp)

add_layer(io core)
add_unit(restock_io io
  io/cell_text.cpp
  io/cell_words.cpp
  io/column_evidence.cpp
  io/column_profile.cpp
  io/date_column.cpp
  io/date_text.cpp
  io/family_table.cpp
  io/file.cpp
  io/fleet_file.cpp
  io/fleet_tables.cpp
  io/item_rows.cpp
  io/item_table.cpp
  io/known_rows.cpp
  io/levels_table.cpp
  io/log_amounts.cpp
  io/log_items.cpp
  io/log_layout.cpp
  io/log_rows.cpp
  io/log_survey.cpp
  io/model_columns.cpp
  io/number_text.cpp
  io/output_file.cpp
  io/period_tables.cpp
  io/periods.cpp
  io/record_reader.cpp
  io/roads_table.cpp
  io/row_filter.cpp
  io/sales_log.cpp
  io/sales_log_ahead.cpp
  io/sheet_cells.cpp
  io/slots_table.cpp
  io/suspects.cpp
  io/table.cpp
  io/table_columns.cpp
  io/table_stretches.cpp
  io/text_source.cpp
  io/unused_columns.cpp
  io/workbook.cpp
  io/xml_part.cpp
  io/zip_archive.cpp)
target_link_libraries(restock_io PRIVATE date::date PkgConfig::Readers)

# The library's objects and private headers, for the library itself, the tests and the benchmarks.
add_library(restock_internals INTERFACE)
foreach(layer core vending backlog can_order joint periodic game newsvendor io)
  target_link_libraries(restock_${layer} PRIVATE Boost::headers)
  target_link_libraries(restock_internals INTERFACE restock_${layer})
  target_sources(restock_internals INTERFACE $<TARGET_OBJECTS:restock_${layer}>)
endforeach()

# It is shared, so that a consumer needs none of its dependencies, and no CUDA toolkit.
add_library(restock SHARED)
add_library(restock::restock ALIAS restock)
target_link_libraries(restock PRIVATE $<BUILD_INTERFACE:restock_internals>)
target_link_options(restock PRIVATE $<HOST_LINK:LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map>)
target_compile_features(restock PUBLIC cxx_std_20)
target_include_directories(restock PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                          $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(restock PROPERTIES SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(app)
endif()
