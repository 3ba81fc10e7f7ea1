add_library(restock_kernels STATIC
  # Highway includes each of these once for every instruction set, so they are compiled apart.
  core/draws_cpu.cpp
  core/tails_cpu.cpp
  enumerate/ranking_cpu.cpp
  joint/joint_cpu.cpp
  lattice/lattice_cpu.cpp
  per/per_cpu.cpp
  simulate/jump_cpu.cpp
  simulate/walker_cpu.cpp
  split/split_cpu.cpp
  transform/tile_cpu.cpp)
add_unit(restock_kernels kernels
  core/executor.cpp
  core/samplers.cpp
  dispatch/fleet_cpu.cpp
  enumerate/enumerate_cpu.cpp
  simulate/looks_cpu.cpp
  simulate/simulate_cpu.cpp
  transform/pass_cpu.cpp
  transform/transform_cpu.cpp)
if(RESTOCK_WITH_CUDA)
  add_unit(restock_kernels kernels
    core/device_cuda.cu
    core/sums_cuda.cu
    dispatch/fleet_cuda.cu
    enumerate/enumerate_cuda.cu
    enumerate/ranking_cuda.cu
    joint/joint_cuda.cu
    lattice/lattice_cuda.cu
    per/per_cuda.cu
    simulate/simulate_cuda.cu
    split/split_cuda.cu)
  # The site kernel takes as long to compile as all the others.
  target_sources(restock_kernels PRIVATE transform/pass_cuda.cu transform/site_cuda.cu transform/transform_cuda.cu)
endif()
# Marking the scope of every vector would keep them all in memory, and make the tests many times as slow.
target_compile_options(restock_kernels PRIVATE "$<$<CONFIG:Sanitize>:-O2;-fno-sanitize-address-use-after-scope>")
list_layer(kernels)
target_include_directories(restock_kernels PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(restock_kernels PUBLIC RESTOCK_WITH_CUDA=${RESTOCK_WITH_CUDA})
# The kernels keep vectors in arrays and structs, which vectors of no fixed size cannot be. Those CPUs take NEON.
target_compile_definitions(restock_kernels PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
target_link_libraries(restock_kernels PUBLIC TBB::tbb hwy::hwy hwy::hwy_contrib ${CMAKE_DL_LIBS})
