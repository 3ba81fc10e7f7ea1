# Built by pip, through scikit-build-core.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

pybind11_add_module(restock_python NO_EXTRAS core.cpp)
target_link_libraries(restock_python PRIVATE restock_commands)
# Its copies of TBB's and fmt's inline code must not mix with another extension's.
target_link_options(restock_python PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(restock_python PROPERTIES OUTPUT_NAME _core INSTALL_RPATH "$ORIGIN/${CMAKE_INSTALL_LIBDIR}/restock")
install(TARGETS restock_python DESTINATION . COMPONENT python)
