# A layer is a folder whose files may include only their own headers, and those of the layers that it uses. Its
# include path is a folder in the build, with one link in it, so a header of any other layer is not found.

# add_layer(NAME USES...): the objects restock_NAME, for the folder NAME here. Its sources come from add_unit.
function(add_layer name)
  set(root ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${root}/${name} SYMBOLIC COPY_ON_ERROR)
  add_library(restock_${name} OBJECT)
  target_include_directories(restock_${name} PUBLIC ${root})
  list(TRANSFORM ARGN PREPEND restock_ OUTPUT_VARIABLE used)
  target_link_libraries(restock_${name} PUBLIC ${used})
  list_layer(${name} ${ARGN})
endfunction()

# The public headers are open to every layer, so tests/install/check_layers.py reads from these lists who calls whom.
function(list_layer name)
  file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/layers/$<CONFIG>/${name}.txt
       CONTENT "${ARGN}\n$<TARGET_OBJECTS:restock_${name}>\n")
endfunction()
