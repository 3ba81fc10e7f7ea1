# Most of a source file's compile time goes into the headers of fmt, JSON, Boost, Catch2 or CUB. So related files are
# compiled as one unit, and their file-local names must differ. CMake's own unity builds leave out CUDA before 3.31.

# add_unit(TARGET NAME FILE...): the files are all C++ or all CUDA. With RESTOCK_UNITY off, each is compiled by itself.
function(add_unit target name)
  if(NOT RESTOCK_UNITY)
    target_sources(${target} PRIVATE ${ARGN})
    return()
  endif()
  set(text "")
  foreach(source IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH source NORMALIZE)
    cmake_path(GET source EXTENSION extension)
    string(APPEND text "#include \"${source}\"\n")
  endforeach()
  set(unit ${PROJECT_BINARY_DIR}/units/${name}${extension})
  file(CONFIGURE OUTPUT ${unit} CONTENT "${text}" @ONLY)
  target_sources(${target} PRIVATE ${unit})
endfunction()

# compile_quickly(NAME...): these C++ units of the present folder are optimised less.
function(compile_quickly)
  foreach(name IN LISTS ARGN)
    set_source_files_properties(${PROJECT_BINARY_DIR}/units/${name}.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
  endforeach()
endfunction()
