# Components: program, library (headers and the CMake package), and libraries, which is left out of a plain install.
# That one holds copies of the shared libraries in use, and makes the wheel and the tarball self-contained.
include(CMakePackageConfigHelpers)

set(private_folder ${CMAKE_INSTALL_LIBDIR}/restock)
set(notice_folder ${CMAKE_INSTALL_DOCDIR}/notices)
cmake_path(GET RESTOCK_MODULE_FOLDER PARENT_PATH library_folder)
set_target_properties(restock_cli PROPERTIES INSTALL_RPATH "$ORIGIN/${library_folder};$ORIGIN/${RESTOCK_MODULE_FOLDER}")
set_target_properties(restock PROPERTIES INSTALL_RPATH "$ORIGIN/restock")

install(TARGETS restock_cli COMPONENT program)
foreach(module restock_mpi restock_parquet)
  if(TARGET ${module})
    install(TARGETS ${module} DESTINATION ${private_folder} COMPONENT program)
  endif()
endforeach()

foreach(entry "man;${CMAKE_INSTALL_MANDIR}/man1;restock.1"
              "bash;${CMAKE_INSTALL_DATADIR}/bash-completion/completions;restock"
              "fish;${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d;restock.fish")
  list(POP_FRONT entry format folder name)
  add_custom_command(OUTPUT manual.${format} COMMAND restock_cli manual ${format} > manual.${format} DEPENDS restock_cli)
  install(FILES ${PROJECT_BINARY_DIR}/manual.${format} DESTINATION ${folder} RENAME ${name} COMPONENT program)
endforeach()
add_custom_target(restock_manuals ALL DEPENDS manual.man manual.bash manual.fish)

install(TARGETS restock EXPORT restock LIBRARY COMPONENT program NAMELINK_COMPONENT library)
install(DIRECTORY include/restock DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT library)
install(EXPORT restock NAMESPACE restock:: FILE restockConfig.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/restock
        COMPONENT library)
# Programs that were written against a release keep working with every later one.
write_basic_package_version_file(restockConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/restockConfigVersion.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/restock
        COMPONENT library)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT library)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT library)

# The libraries whose code is compiled in, by one header each.
set(headers boost/version.hpp CLI/CLI.hpp date/date.h fmt/core.h hwy/highway.h nlohmann/json.hpp oneapi/tbb.h
            toml++/toml.h xxhash.h)
if(RESTOCK_WITH_CUDA)
  list(APPEND headers cuda_runtime_api.h)
endif()
if(RESTOCK_PYTHON)
  list(APPEND headers pybind11/pybind11.h)
endif()
set(compiled_in "")
foreach(header IN LISTS headers)
  unset(path)
  find_file(path ${header} HINTS ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES} ${pybind11_INCLUDE_DIR} NO_CACHE)
  list(APPEND compiled_in ${path})
endforeach()
set(collect_notices "\"${PROJECT_SOURCE_DIR}/cmake/collect-notices\" \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${notice_folder}\"")
install(CODE "set(files \"${compiled_in}\")
  execute_process(COMMAND ${collect_notices} \${files} COMMAND_ERROR_IS_FATAL ANY)" COMPONENT program)

# Copies the program's shared libraries whose names match PATTERN, under the names that the loader asks for, and their
# licence notices.
function(install_libraries pattern)
  install(CODE "
    file(GET_RUNTIME_DEPENDENCIES EXECUTABLES $<TARGET_FILE:restock_cli> RESOLVED_DEPENDENCIES_VAR found
         CONFLICTING_DEPENDENCIES_PREFIX same
         PRE_EXCLUDE_REGEXES \"^(ld-linux|lib(c|m|dl|rt|pthread|gcc_s|stdc..)[.]so)\")
    foreach(name IN LISTS same_FILENAMES)
      list(GET same_\${name} 0 first)
      list(APPEND found \${first})
    endforeach()
    list(FILTER found INCLUDE REGEX \"${pattern}\")
    list(FILTER found EXCLUDE REGEX \"/librestock[.]so\")
    execute_process(COMMAND ${collect_notices} \${found} COMMAND_ERROR_IS_FATAL ANY)
    foreach(library IN LISTS found)
      cmake_path(GET library FILENAME name)
      file(REAL_PATH \${library} real)
      file(INSTALL \${real} DESTINATION \${CMAKE_INSTALL_PREFIX}/${private_folder} RENAME \${name})
    endforeach()" ${ARGN})
endfunction()
# No distribution's package provides the toolkit's runtime, so it always travels along.
install_libraries(libcudart COMPONENT program)
install_libraries(. COMPONENT libraries EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The restock maintainers")
set(CPACK_PACKAGE_DESCRIPTION "When to send the van to a site of vending machines, and what that will cost.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_RESTOCK_BUILD ${PROJECT_BINARY_DIR})
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/PackageOptions.cmake)
include(CPack)
