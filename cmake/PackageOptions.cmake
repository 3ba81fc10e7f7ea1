# Read by CPack for each generator. The .deb depends on the distribution's libraries; the tarball carries its own.
if(CPACK_GENERATOR STREQUAL "TGZ")
  list(APPEND CPACK_INSTALL_CMAKE_PROJECTS ${CPACK_RESTOCK_BUILD} restock libraries /)
endif()
