# Builds ptxsim/run and ptxsim/lib in the build folder.
set(output ${PROJECT_BINARY_DIR}/ptxsim)
configure_file(run.in ${output}/run COPYONLY)

# Every runtime call gets a stub, the aliases for per-thread streams, and the real library's symbol version.
find_path(PTXSIM_CUDA_HEADERS cuda_runtime_api.h HINTS ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES} REQUIRED)
set(calls "")
foreach(header cuda_runtime_api.h cuda_profiler_api.h)
  file(READ ${PTXSIM_CUDA_HEADERS}/${header} text)
  string(REGEX MATCHALL "CUDARTAPI *cuda[A-Za-z0-9]*\\(" found "${text}")
  list(TRANSFORM found REPLACE "CUDARTAPI *(.*)\\(" "\\1")
  list(APPEND calls ${found})
endforeach()
list(REMOVE_DUPLICATES calls)
set(stubs "")
set(aliases "__cudaLaunchKernel_ptsz = __cudaLaunchKernel; __cudaLaunchKernel_ptds = __cudaLaunchKernel;\n")
foreach(call IN LISTS calls)
  string(APPEND stubs "CALL(${call})\n")
  string(APPEND aliases "${call}_ptsz = ${call}; ${call}_ptds = ${call};\n")
endforeach()
file(CONFIGURE OUTPUT calls.inc CONTENT "${stubs}")
file(CONFIGURE OUTPUT aliases.ld CONTENT "${aliases}")
file(CONFIGURE OUTPUT versions.map CONTENT "libcudart.so.13 { global: cuda*; __cuda*; ptxsim*; local: *; };\n")

add_library(ptxsim_flags INTERFACE)
target_include_directories(ptxsim_flags INTERFACE ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(ptxsim_flags SYSTEM INTERFACE ${PTXSIM_CUDA_HEADERS})
target_compile_options(ptxsim_flags INTERFACE -fwrapv -fno-strict-aliasing -ffp-contract=off -fno-math-errno -fno-trapping-math)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  # It never leaves the machine that built it.
  target_compile_options(ptxsim_flags INTERFACE -march=native -mprefer-vector-width=512)
endif()

# A warp's instruction is a loop over 32 lanes, which these options turn into vectors.
add_library(ptxsim_instructions OBJECT)
add_unit(ptxsim_instructions ptxsim_instructions
  src/executor.cpp
  src/ops_control.cpp
  src/ops_convert.cpp
  src/ops_float.cpp
  src/ops_integer.cpp
  src/ops_memory.cpp
  src/races.cpp)
target_compile_options(ptxsim_instructions PRIVATE -O2 $<$<CXX_COMPILER_ID:GNU>:-fvect-cost-model=dynamic -fpeel-loops>)
target_link_libraries(ptxsim_instructions PUBLIC ptxsim_flags)

add_library(ptxsim SHARED src/unimplemented.cpp)
add_unit(ptxsim ptxsim
  src/decoder.cpp
  src/fatbin.cpp
  src/layout.cpp
  src/memory.cpp
  src/module.cpp
  src/parser.cpp
  src/queue.cpp
  src/totals.cpp
  src/api_device.cpp
  src/api_launch.cpp
  src/api_memory.cpp
  src/api_stream.cpp)
target_compile_options(ptxsim PRIVATE -O1)
target_link_libraries(ptxsim PRIVATE ptxsim_instructions ${CMAKE_CURRENT_BINARY_DIR}/aliases.ld ${CMAKE_DL_LIBS})
target_link_options(ptxsim PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/versions.map,-Bsymbolic,--no-undefined)
# With the real library's soname, the dynamic linker never loads the real library at all.
set_target_properties(ptxsim PROPERTIES OUTPUT_NAME cudart SOVERSION 13 LIBRARY_OUTPUT_DIRECTORY ${output}/lib)

add_library(ptxsim_no_driver SHARED src/no_driver.cpp)
target_link_libraries(ptxsim_no_driver PRIVATE ptxsim_flags)
set_target_properties(ptxsim_no_driver PROPERTIES OUTPUT_NAME cuda SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${output}/lib)
add_dependencies(ptxsim ptxsim_no_driver)

add_test(NAME emulator COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/selftest ${output}/run quick)
set_tests_properties(emulator PROPERTIES ENVIRONMENT NVCC=${CMAKE_CUDA_COMPILER} COST 100)
