pybind11_add_module(restock_python NO_EXTRAS)
add_unit(restock_python python call.cpp columns.cpp conversions.cpp core.cpp many.cpp)
target_include_directories(restock_python PRIVATE ..)
target_link_libraries(restock_python PRIVATE restock_app restock)
set_target_properties(restock_python PROPERTIES OUTPUT_NAME _core
                      INSTALL_RPATH "$ORIGIN/${CMAKE_INSTALL_LIBDIR};$ORIGIN/${CMAKE_INSTALL_LIBDIR}/restock")
install(TARGETS restock_python DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)
